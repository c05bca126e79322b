//! One chain's part of the status.

use anyhow::Result;
use colortrace_client::amount::tokens;
use colortrace_client::setup::{role_name, Fields};
use colortrace_client::token::state::{ColorDelta, Role, Route};
use colortrace_client::{ChainState, Pubkey};
use colortrace_config::Config;
use colortrace_core::synchronization::remint_allowance;
use colortrace_core::Bucket;
use serde_json::{json, Value};

use crate::names::color_name;

pub fn json(config: &Config, state: &ChainState, all: &[ChainState]) -> Result<Value> {
    let deployment = &state.deployment;
    let color = |color: &ColorDelta| {
        json!({
            "id": color.color.0,
            "color": color_name(color.color, color.name.as_str()),
            "circulation": tokens(color.ledger.circulation),
            "delta": tokens(color.ledger.delta),
            "remintable": tokens(remint_allowance(color.color, &color.ledger, state.window())),
            "slashable": tokens(color.ledger.slashable(state.window())),
        })
    };
    let role = |role| {
        let seat = deployment.roles.seat(role);
        let (holder, successor) = (seat.holder.to_string(), optional(seat.successor));
        json!({ "role": role_name(role), "holder": holder, "successor": successor })
    };
    let attesters = deployment.quorum.attesters().iter().map(|key| Pubkey::from(key.0).to_string());
    let routes = state.routes.values().map(|it| route(config, state, it, all));
    Ok(json!({
        "id": deployment.chain.0,
        "chain": config.chain_name(deployment.chain),
        "mint": deployment.mint.to_string(),
        "slot": state.clock.slot,
        "paused": deployment.paused.is_set(),
        "supply": tokens(state.supply),
        "theta": tokens(state.theta.delta),
        "unpaid": tokens(state.theta.unpaid),
        "colors": state.colors.values().map(color).collect::<Vec<_>>(),
        "routes": routes.collect::<Result<Vec<_>>>()?,
        "roles": ([Role::Admin, Role::Pauser, Role::Compliance].map(role)),
        "attesters": attesters.collect::<Vec<_>>(),
        "threshold": deployment.quorum.threshold,
        "settings": settings(&deployment.settings),
    }))
}

fn route(config: &Config, state: &ChainState, route: &Route, all: &[ChainState]) -> Result<Value> {
    let now = state.clock.unix_timestamp;
    let far = all.iter().find(|far| far.deployment.chain == route.chain);
    let received =
        far.and_then(|far| far.routes.get(&state.deployment.chain)).map(|it| it.received);
    Ok(json!({
        "peer": config.chain_name(route.chain),
        "paused": route.paused.is_set(),
        "retired": route.retired.is_set(),
        "sent": route.sent.packets,
        "in_flight": received.map(|received| route.sent.packets.saturating_sub(received.packets)),
        "received": route.received.packets,
        "held": route.held_packets,
        "voided": route.voided.packets,
        "outbound_room": room(route.outbound, now)?,
        "inbound_room": room(route.inbound, now)?,
        "attribution_room": room(route.attribution, now)?,
        "settings": settings(&route.settings()),
    }))
}

/// What a rate limit would let through now.
pub fn room(bucket: Bucket, now: i64) -> Result<String> {
    if bucket.limit.is_unlimited() {
        return Ok("unlimited".into());
    }
    Ok(tokens(bucket.available(now)?))
}

pub fn settings(settings: &impl Fields) -> Value {
    settings.fields().into_iter().collect()
}

/// The programs store the zero key for nobody.
pub fn optional(address: Pubkey) -> Option<String> {
    (address != Pubkey::default()).then(|| address.to_string())
}
