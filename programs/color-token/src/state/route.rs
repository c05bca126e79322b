use anchor_lang::prelude::*;
use colortrace_core::attestation::Audience;
use colortrace_core::packet::{Body, Path};
use colortrace_core::synchronization::Caller;
use colortrace_core::{
    defaults, Bucket, ChainId, Commitment, Delta, Flag, Limit, Wide, WireAddress,
};

use super::Deployment;
use crate::errors::{refusal, ColorTraceError};
use crate::events::RouteConfigured;
use crate::versions::Versioned;

/// Who may sync over a route.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncPolicy {
    Closed,
    Keeper,
    Open,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteSettings {
    /// What a packet prepays, in lamports, for its delivery and for opening its recipient.
    pub delivery_fee: u64,
    pub sync_policy: SyncPolicy,
    /// A retired route takes no new transfers. Packets still land, and deltas still converge.
    pub retired: bool,
    pub outbound: Limit,
    pub inbound: Limit,
    /// Limits the syncs and remints that arrive.
    pub attribution: Limit,
}

/// Running totals, which let an audit count what is in flight without reading any packet.
#[zero_copy]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub packets: u64,
    pub tokens: Wide,
    pub theta: Delta,
}

/// The link to one other chain, in both directions.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Route {
    pub version: u8,
    pub paused: Flag,
    pub retired: Flag,
    /// A `SyncPolicy`.
    pub sync_policy: u8,
    pub padding: [u8; 2],
    pub chain: ChainId,
    pub mint: Pubkey,
    pub remote_mint: Pubkey,
    pub delivery_fee: u64,
    pub outbound: Bucket,
    pub inbound: Bucket,
    pub attribution: Bucket,
    /// `sent.packets` is also the number of the next packet.
    pub sent: Traffic,
    /// Counts a packet when it lands, and its contents as they are applied.
    pub received: Traffic,
    pub voided: Traffic,
    /// How many packets have left the outbox on a receipt.
    pub reclaimed_packets: u64,
    /// How many packets are held now.
    pub held_packets: u64,
    /// The far end's network id, or zeros. Until the route is converted, it holds other bytes.
    pub remote_network_id: [u8; 32],
    /// Release 2 left other bytes than zeros here.
    pub unused: [u8; 24],
    /// How many places the ring has. Zero until it is created.
    pub ring_places: u32,
    /// How many of them wait for a receipt.
    pub ring_used: u32,
    /// How many fingerprints the inbox's pages hold.
    pub fingerprints: u32,
    /// Release 2 left other bytes than zeros here too.
    pub spare: [u8; 4],
    /// To every packet sent since this release.
    pub commitment: Commitment,
    pub reserved: [u8; 8],
}

#[zero_copy]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct RouteTail {
    /// To the packets that have landed, as far as their fingerprints have been dropped.
    pub landed: Commitment,
    pub reserved: [u8; 16],
}

impl SyncPolicy {
    pub fn allows(self, caller: Caller) -> bool {
        self == Self::Open || (self == Self::Keeper && caller == Caller::Keeper)
    }
}

impl RouteSettings {
    pub fn production(to_primary: bool) -> Self {
        Self {
            delivery_fee: defaults::DELIVERY_FEE,
            sync_policy: if to_primary { SyncPolicy::Open } else { SyncPolicy::Keeper },
            retired: false,
            outbound: defaults::ROUTE_LIMIT,
            inbound: defaults::ROUTE_LIMIT,
            attribution: defaults::ATTRIBUTION_LIMIT,
        }
    }
}

impl Traffic {
    pub(crate) fn add_contents(&mut self, body: &Body) -> colortrace_core::Result<()> {
        self.tokens = self.tokens.plus(body.tokens())?;
        self.theta = self.theta.plus(body.theta()?)?;
        Ok(())
    }
}

impl Versioned for Route {
    const VERSION: u8 = 2;
    type Tail = RouteTail;

    fn header(&mut self) -> (&mut u8, Pubkey) {
        (&mut self.version, self.mint)
    }

    fn upgrade(&mut self) {
        self.remote_network_id = [0; 32];
    }
}

impl Route {
    pub const SEED: &'static [u8] = b"route";

    pub fn sync_policy(&self) -> SyncPolicy {
        SyncPolicy::try_from_slice(&[self.sync_policy]).unwrap_or(SyncPolicy::Closed)
    }

    pub fn settings(&self) -> RouteSettings {
        RouteSettings {
            delivery_fee: self.delivery_fee,
            sync_policy: self.sync_policy(),
            retired: self.retired.is_set(),
            outbound: self.outbound.limit,
            inbound: self.inbound.limit,
            attribution: self.attribution.limit,
        }
    }

    pub fn ring_has_room(&self) -> bool {
        self.ring_used < self.ring_places
    }

    /// The far end's network id, once the route is bound to it.
    pub fn remote_network(&self) -> Option<[u8; 32]> {
        Some(self.remote_network_id).filter(|id| self.version == Self::VERSION && *id != [0; 32])
    }

    /// What ties signatures to this end of the route: for its packets, and for receipts of ours.
    pub fn audience(&self, here: &Deployment) -> std::result::Result<Audience, ColorTraceError> {
        // Until then it may have no network id, and would take another network's signatures.
        if !here.is_converted() {
            return Err(ColorTraceError::NotConverted);
        }
        let witnessed = self.remote_network().ok_or(ColorTraceError::RouteNotBound)?;
        Ok(Audience { checker: here.network_id, witnessed, epoch: here.epoch })
    }

    /// How many packets of earlier releases still have accounts of their own.
    pub fn numbered_packets(&self) -> u64 {
        let open = self.sent.packets.saturating_sub(self.reclaimed_packets);
        open.saturating_sub(self.ring_used.into())
    }

    pub fn outbound_path(&self, deployment: &Deployment) -> Path {
        Path {
            source_chain: deployment.chain,
            destination_chain: self.chain,
            source_mint: WireAddress(self.mint.to_bytes()),
            destination_mint: WireAddress(self.remote_mint.to_bytes()),
        }
    }

    pub fn inbound_path(&self, deployment: &Deployment) -> Path {
        Path {
            source_chain: self.chain,
            destination_chain: deployment.chain,
            source_mint: WireAddress(self.remote_mint.to_bytes()),
            destination_mint: WireAddress(self.mint.to_bytes()),
        }
    }

    pub(crate) fn configure(&mut self, settings: RouteSettings) -> Result<()> {
        let now = Clock::get()?.unix_timestamp;
        self.delivery_fee = settings.delivery_fee;
        self.sync_policy = settings.sync_policy as u8;
        self.retired = settings.retired.into();
        self.outbound.configure(settings.outbound, now).map_err(refusal)?;
        self.inbound.configure(settings.inbound, now).map_err(refusal)?;
        self.attribution.configure(settings.attribution, now).map_err(refusal)?;
        let Self { mint, chain, remote_mint, .. } = *self;
        emit!(RouteConfigured { mint, chain, remote_mint, settings });
        Ok(())
    }

    /// Takes from `throttled` as much as the rate limit lets in now. A relayer calls this on a copy,
    /// to see what a release would do.
    pub fn admit(&mut self, throttled: &mut Body, now: i64) -> colortrace_core::Result<Body> {
        let is_transfer = matches!(throttled, Body::Transfer(_));
        let bucket = if is_transfer { &mut self.inbound } else { &mut self.attribution };
        let admitted = throttled.take_front(bucket.take_up_to(throttled.size()?, now)?);
        self.outbound.give_back(admitted.tokens());
        self.received.add_contents(&admitted)?;
        Ok(admitted)
    }
}
