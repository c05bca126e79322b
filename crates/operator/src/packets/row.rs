//! One packet, as a row of a list.

use anyhow::{ensure, Result};
use colortrace_client::amount::tokens;
use colortrace_client::token::state::{Held, Outbox};
use colortrace_client::Pubkey;
use colortrace_config::Chain;
use colortrace_core::packet::Body;
use serde_json::{json, Value};

use crate::names::Colors;

/// Where a packet is now. What it carried is known until its outbox account is reclaimed.
pub async fn read(source: &Chain, destination: &Chain, number: u64) -> Result<Value> {
    let (near, far) = (&source.client, &destination.client);
    let outbox = near.outbox(destination.id, number).await?;
    let landed = far.is_delivered(source.id, number).await?;
    let colors = Colors::read(near).await?;
    let mut row = match (far.held(source.id, number).await?, outbox) {
        (Some(waiting), _) => held(&waiting, &colors, far.clock().await?.unix_timestamp)?,
        (None, Some(outbox)) => sent(&outbox, &colors, near.clock().await?.unix_timestamp)?,
        (None, None) => {
            let (source, destination) = (&source.name, &destination.name);
            ensure!(landed, "chain {source} has no packet {number} for chain {destination}");
            json!({ "number": number })
        }
    };
    if landed && row["state"] != "held" {
        row["state"] = "landed".into();
    }
    Ok(between(source, destination, row))
}

pub fn between(source: &Chain, destination: &Chain, mut row: Value) -> Value {
    row["source"] = source.name.as_str().into();
    row["destination"] = destination.name.as_str().into();
    row
}

pub fn sent(outbox: &Outbox, colors: &Colors, now: i64) -> Result<Value> {
    let mut row = contents(&outbox.packet.body, colors)?;
    row["number"] = outbox.packet.sequence.into();
    row["state"] = "in-flight".into();
    row["age_seconds"] = now.saturating_sub(outbox.sent_at).max(0).into();
    Ok(row)
}

/// Its amount is what still waits: `throttled` for a rate limit, `unpaid` for a frozen wallet.
pub fn held(held: &Held, colors: &Colors, now: i64) -> Result<Value> {
    let (throttled, unpaid) = (held.pending.throttled.size()?, held.pending.unpaid);
    let mut row = contents(&held.pending.throttled, colors)?;
    row["number"] = held.sequence.into();
    row["state"] = "held".into();
    row["age_seconds"] = now.saturating_sub(held.held_at).max(0).into();
    row["amount"] = tokens(waiting(held)?).into();
    row["throttled"] = tokens(throttled).into();
    row["unpaid"] = tokens(unpaid).into();
    Ok(row)
}

pub fn waiting(held: &Held) -> Result<i128> {
    Ok(i128::from(held.pending.throttled.size()?) + i128::from(held.pending.unpaid))
}

pub fn contents(body: &Body, colors: &Colors) -> Result<Value> {
    let (kind, color, recipient) = match body {
        Body::Transfer(it) => ("transfer", Some(it.color), Some(Pubkey::from(it.recipient.0))),
        Body::Sync(_) => ("sync", None, None),
        Body::Remint(it) => ("remint", Some(it.color), None),
        Body::Announce(it) => ("announcement", Some(it.color), None),
    };
    Ok(json!({
        "kind": kind,
        "amount": tokens(body.size()?),
        "color": color.map(|id| colors.name(id)),
        "recipient": recipient.map(|owner| owner.to_string()),
    }))
}
