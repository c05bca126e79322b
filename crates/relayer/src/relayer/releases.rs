//! Releasing one lane's held packets.

use std::collections::BTreeSet;

use colortrace_client::token::state::{Held, Route};
use colortrace_client::{Commitment, Pubkey};
use colortrace_core::packet::Body;
use colortrace_network::Chain;
use futures::future::join_all;

use super::retries::Retries;
use super::{Outcome, Relayer};
use crate::reads::Reads;
use crate::{Lane, Result};

pub struct Releases {
    relayer: Relayer,
    lane: Lane,
    held: BTreeSet<u64>,
    /// How many packets had been sent and had landed at the last scan. No other can be held.
    scanned_at: (u64, u64),
    retries: Retries,
}

impl Releases {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        let (relayer, retries) = (relayer.clone(), Retries::new(relayer.options));
        Self { relayer, lane, held: BTreeSet::new(), scanned_at: (0, 0), retries }
    }

    /// Only packets before `sent` are released. A later number can only be a forgery.
    pub async fn step(&mut self, sent: u64) -> Result<Vec<Outcome>> {
        let (network, lane) = (self.relayer.network.clone(), self.lane);
        let (source, destination) = (network.chain(lane.source)?, network.chain(lane.destination)?);
        let view = destination.view(&[lane.source], Commitment::Confirmed).await?;
        let Some(route) = view.open_route(source) else {
            return Ok(Vec::new());
        };
        let queue = self.find(destination, route, sent).await?;
        let oldest = queue.iter().map(|held| held.held_at).min().unwrap_or(view.now);
        let age = view.now.saturating_sub(oldest).max(0).unsigned_abs();
        self.relayer.metrics.set_oldest_held(lane, age);
        if queue.is_empty() {
            return Ok(Vec::new());
        }
        let mut route = *route;
        let (mut due, thawed) = (Vec::new(), thawed_recipients(destination, &queue).await?);
        for held in queue.iter().filter(|held| self.retries.is_ready(held.sequence)) {
            let is_payable = unpaid_recipient(held).is_some_and(|owner| thawed.contains(&owner));
            if take_step(held, &mut route, view.now)? || is_payable {
                due.push(lane.packet(held.sequence));
            }
        }
        let mut outcomes = Vec::new();
        for ids in due.chunks(self.relayer.options.concurrency.max(1)) {
            let results = join_all(ids.iter().map(|&id| self.relayer.release(id))).await;
            outcomes.extend(ids.iter().zip(results).map(|(&id, result)| Outcome { id, result }));
        }
        for outcome in &outcomes {
            if self.relayer.record("release", outcome) {
                self.retries.forget(outcome.id.sequence);
            } else {
                self.retries.fail(outcome.id.sequence);
            }
        }
        Ok(outcomes)
    }

    /// The held packets, by number. The bitmaps are read only when the route's count says that
    /// some are unknown.
    async fn find(&mut self, destination: &Chain, route: &Route, sent: u64) -> Result<Vec<Held>> {
        let known = self.refresh(destination).await?;
        let is_complete = self.held.len() as u64 >= route.held_packets;
        if is_complete || self.scanned_at == (sent, route.received.packets) {
            return Ok(known);
        }
        self.held.extend(destination.client.held_numbers(route, sent).await?);
        self.scanned_at = (sent, route.received.packets);
        self.refresh(destination).await
    }

    async fn refresh(&mut self, destination: &Chain) -> Result<Vec<Held>> {
        let sequences: Vec<u64> = self.held.iter().copied().collect();
        let accounts = destination.held::<Held>(self.lane.source, &sequences).await?;
        for (&sequence, _) in sequences.iter().zip(&accounts).filter(|(_, held)| held.is_none()) {
            self.held.remove(&sequence);
            self.retries.forget(sequence);
        }
        Ok(accounts.into_iter().flatten().collect())
    }
}

/// Takes from `route` what a release would, if that is worth a transaction.
fn take_step(held: &Held, route: &mut Route, now: i64) -> Result<bool> {
    let (mut body, mut after) = (held.pending.throttled.clone(), *route);
    let bucket = if let Body::Transfer(_) = body { route.inbound } else { route.attribution };
    let smallest = bucket.smallest_release(body.size()?);
    let is_worthwhile = after.admit(&mut body, now)?.size()? >= smallest;
    if is_worthwhile {
        *route = after;
    }
    Ok(is_worthwhile)
}

/// Whose wallet was frozen when the packet's tokens arrived.
fn unpaid_recipient(held: &Held) -> Option<Pubkey> {
    match held.pending.throttled {
        Body::Transfer(it) if held.pending.unpaid > 0 => Some(it.recipient.0.into()),
        _ => None,
    }
}

/// Each wallet is read once, however many packets wait for it.
async fn thawed_recipients(destination: &Chain, held: &[Held]) -> Result<BTreeSet<Pubkey>> {
    let owners: BTreeSet<Pubkey> = held.iter().filter_map(unpaid_recipient).collect();
    let client = &destination.client;
    let addresses: Vec<Pubkey> = owners.iter().map(|&owner| client.at.wallet(owner)).collect();
    let wallets = owners.into_iter().zip(client.wallets_at(&addresses).await?);
    Ok(wallets.filter(|(_, wallet)| !wallet.is_frozen()).map(|(owner, _)| owner).collect())
}
