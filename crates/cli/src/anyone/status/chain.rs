//! One chain's part of the status.

use std::collections::BTreeMap;

use anyhow::Result;
use colortrace_client::amount::tokens;
use colortrace_client::token::state::{ColorDelta, Role, Route};
use colortrace_client::{ChainState, Pubkey};
use colortrace_core::synchronization::remint_allowance;
use colortrace_core::{Bucket, ColorId};
use colortrace_network::setup::{role_name, settings_in_force, Fields};
use colortrace_network::{color_name, Config};
use serde::Serialize;

use super::waits::Waits;

pub type Settings = BTreeMap<&'static str, String>;

#[derive(Serialize)]
pub struct ChainStatus {
    pub id: u16,
    pub chain: String,
    pub mint: String,
    pub slot: u64,
    pub paused: bool,
    pub supply: String,
    pub theta: String,
    pub unpaid: String,
    pub house: Option<String>,
    pub ledger: &'static str,
    pub holder_burn: bool,
    pub seizable: bool,
    /// What signatures for this deployment must cover, once it is bound.
    network_id: Option<String>,
    pub colors: Vec<ChainColor>,
    pub routes: Vec<RouteStatus>,
    pub roles: [RoleStatus; 3],
    attesters: Vec<String>,
    threshold: u8,
    settings: Settings,
}

#[derive(Serialize)]
pub struct ChainColor {
    id: u32,
    pub color: String,
    circulation: String,
    pub delta: String,
    pub remintable: String,
    pub slashable: String,
}

#[derive(Serialize)]
pub struct RouteStatus {
    pub peer: String,
    pub paused: bool,
    pub retired: bool,
    sent: u64,
    /// Unknown while the peer cannot be read.
    pub in_flight: Option<u64>,
    pub oldest_in_flight_seconds: Option<u64>,
    received: u64,
    pub held: u64,
    pub oldest_held_seconds: Option<u64>,
    voided: u64,
    /// How many more packets fit the ring, before senders pay for more places.
    pub ring_room: u32,
    ring_places: u32,
    pub outbound_room: String,
    pub inbound_room: String,
    attribution_room: String,
    settings: Settings,
}

#[derive(Serialize)]
pub struct RoleStatus {
    pub role: &'static str,
    pub holder: String,
    pub successor: Option<String>,
}

impl ChainStatus {
    pub fn new(
        config: &Config,
        state: &ChainState,
        waits: &Waits,
        all: &[ChainState],
    ) -> Result<Self> {
        let (deployment, moment) = (&state.deployment, state.moment());
        let house =
            state.colors.get(&deployment.house.color).filter(|it| it.color != ColorId::REDEEMED);
        let color = |color: &ColorDelta| ChainColor {
            id: color.color.0,
            color: color_name(color.color, color.name.as_str()),
            circulation: tokens(color.ledger.circulation),
            delta: tokens(color.ledger.delta),
            remintable: tokens(remint_allowance(color.color, &color.ledger, moment)),
            slashable: tokens(color.ledger.slashable(moment)),
        };
        let role = |role| {
            let seat = deployment.roles.seat(role);
            let (holder, successor) = (seat.holder.to_string(), optional(seat.successor));
            RoleStatus { role: role_name(role), holder, successor }
        };
        let attesters = deployment.quorum.attesters().iter();
        let routes =
            state.routes.values().map(|it| RouteStatus::new(config, state, it, waits, all));
        Ok(Self {
            id: deployment.chain.0,
            chain: config.chain_name(deployment.chain),
            mint: deployment.mint.to_string(),
            slot: state.clock.slot,
            paused: deployment.paused.is_set(),
            supply: tokens(state.supply),
            theta: tokens(state.theta.delta),
            unpaid: tokens(state.theta.unpaid),
            house: house.map(|it| color_name(it.color, it.name.as_str())),
            ledger: if deployment.shared_ledger.is_set() { "shared" } else { "per-color" },
            holder_burn: deployment.holder_burn.is_set(),
            seizable: deployment.seizable.is_set(),
            network_id: optional(deployment.network_id.into()),
            colors: state.colors.values().map(color).collect(),
            routes: routes.collect::<Result<_>>()?,
            roles: [Role::Admin, Role::Pauser, Role::Compliance].map(role),
            attesters: attesters.map(|key| Pubkey::from(key.0).to_string()).collect(),
            threshold: deployment.quorum.threshold,
            settings: settings(&settings_in_force(deployment)),
        })
    }
}

impl RouteStatus {
    fn new(
        config: &Config,
        state: &ChainState,
        route: &Route,
        waits: &Waits,
        all: &[ChainState],
    ) -> Result<Self> {
        let now = state.clock.unix_timestamp;
        let far = all.iter().find(|far| far.deployment.chain == route.chain);
        let far_end = far.and_then(|far| far.routes.get(&state.deployment.chain));
        Ok(Self {
            peer: config.chain_name(route.chain),
            paused: route.paused.is_set(),
            retired: route.retired.is_set(),
            sent: route.sent.packets,
            in_flight: far_end.map(|end| route.sent.packets.saturating_sub(end.received.packets)),
            oldest_in_flight_seconds: waits.oldest_in_flight.get(&route.chain).copied(),
            received: route.received.packets,
            held: route.held_packets,
            oldest_held_seconds: waits.oldest_held(route.chain),
            voided: route.voided.packets,
            ring_room: route.ring_places.saturating_sub(route.ring_used),
            ring_places: route.ring_places,
            outbound_room: room(route.outbound, now)?,
            inbound_room: room(route.inbound, now)?,
            attribution_room: room(route.attribution, now)?,
            settings: settings(&route.settings()),
        })
    }
}

/// What a rate limit would let through now.
pub fn room(bucket: Bucket, now: i64) -> Result<String> {
    if bucket.limit.is_unlimited() {
        return Ok("unlimited".into());
    }
    Ok(tokens(bucket.available(now)?))
}

pub fn settings(settings: &impl Fields) -> Settings {
    settings.fields().into_iter().collect()
}

/// The programs store the zero key for nobody.
pub fn optional(address: Pubkey) -> Option<String> {
    (address != Pubkey::default()).then(|| address.to_string())
}
