//! One packet, as a row of a list.

use anyhow::{ensure, Result};
use colortrace_client::amount::tokens;
use colortrace_client::token::state::{Held, Outbox};
use colortrace_client::{PacketState, Pubkey};
use colortrace_core::packet::Body;
use colortrace_network::{Chain, Colors};
use serde::Serialize;

use crate::shared::output::{Column, Text};
use crate::shared::whereabouts::Whereabouts;

#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    whereabouts: Whereabouts,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age_seconds: Option<u64>,
    /// Known until the packet is reclaimed.
    #[serde(flatten)]
    pub contents: Option<Contents>,
    #[serde(flatten)]
    waiting: Option<Waiting>,
}

#[derive(Serialize)]
pub struct Contents {
    kind: &'static str,
    amount: String,
    color: Option<String>,
    /// Whose meters a report carries.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    colors: Vec<String>,
    recipient: Option<String>,
}

/// The parts of a held packet's amount.
#[derive(Serialize)]
struct Waiting {
    /// Behind a rate limit.
    throttled: String,
    /// For a frozen wallet.
    unpaid: String,
}

pub const COLUMNS: &[Column<Row>] = &[
    ("SOURCE", |it| it.whereabouts.source.text()),
    ("DESTINATION", |it| it.whereabouts.destination.text()),
    ("NUMBER", |it| it.whereabouts.number.text()),
    ("STATE", |it| it.whereabouts.state.to_string()),
    ("AGE SECONDS", |it| it.age_seconds.text()),
    ("KIND", |it| it.contents.as_ref().map(|it| it.kind).text()),
    ("AMOUNT", |it| it.contents.as_ref().map(|it| &it.amount).text()),
    ("COLOR", |it| it.contents.as_ref().and_then(Contents::colors).text()),
    ("RECIPIENT", |it| it.contents.as_ref().map(|it| &it.recipient).text()),
];

impl Row {
    /// Where a packet is now.
    pub async fn read(source: &Chain, destination: &Chain, number: u64) -> Result<Self> {
        let (near, far) = (&source.client, &destination.client);
        let outbox = near.outbox(destination.id, number).await?;
        let sent = outbox.as_ref().map(|outbox| &outbox.packet);
        let state = far.inbox(source.id, number).await?.state(number, sent);
        let colors = Colors::read(near).await?;
        if let Some(held) =
            far.held(source.id, number).await?.filter(|_| state != PacketState::Blocked)
        {
            let now = far.clock().await?.unix_timestamp;
            return Self::held(source, destination, &held, &colors, now);
        }
        let Some(outbox) = outbox else {
            let (from, to) = (&source.name, &destination.name);
            ensure!(
                state != PacketState::InFlight,
                "chain {from} has no packet {number} for chain {to}"
            );
            let whereabouts = Whereabouts::new(source, destination, number, state);
            return Ok(Self { whereabouts, age_seconds: None, contents: None, waiting: None });
        };
        let now = near.clock().await?.unix_timestamp;
        Self::sent(source, destination, (&outbox, state), &colors, now)
    }

    pub fn sent(
        source: &Chain,
        destination: &Chain,
        (outbox, state): (&Outbox, PacketState),
        colors: &Colors,
        now: i64,
    ) -> Result<Self> {
        let number = outbox.packet.sequence;
        Ok(Self {
            whereabouts: Whereabouts::new(source, destination, number, state),
            age_seconds: Some(age(outbox.sent_at, now)),
            contents: Some(Contents::new(&outbox.packet.body, colors)?),
            waiting: None,
        })
    }

    /// Its amount is what still waits.
    pub fn held(
        source: &Chain,
        destination: &Chain,
        held: &Held,
        colors: &Colors,
        now: i64,
    ) -> Result<Self> {
        let (body, amount) = (&held.pending.throttled, tokens(waiting(held)?));
        let (throttled, unpaid) = (tokens(body.size()?), tokens(held.pending.unpaid));
        Ok(Self {
            whereabouts: Whereabouts::new(source, destination, held.sequence, PacketState::Held),
            age_seconds: Some(age(held.held_at, now)),
            contents: Some(Contents { amount, ..Contents::new(body, colors)? }),
            waiting: Some(Waiting { throttled, unpaid }),
        })
    }
}

impl Contents {
    pub fn new(body: &Body, colors: &Colors) -> Result<Self> {
        let (kind, color, recipient) = match body {
            Body::Transfer(it) => ("transfer", Some(it.color), Some(Pubkey::from(it.recipient.0))),
            Body::Sync(_) => ("sync", None, None),
            Body::Remint(it) => ("remint", Some(it.color), None),
            Body::Report(_) => ("report", None, None),
            Body::Announce(it) => ("announcement", Some(it.color), None),
        };
        let reported = if let Body::Report(report) = body { report.colors() } else { Vec::new() };
        Ok(Self {
            kind,
            colors: reported.into_iter().map(|id| colors.name(id)).collect(),
            amount: tokens(body.size()?),
            color: color.map(|id| colors.name(id)),
            recipient: recipient.map(|owner| owner.to_string()),
        })
    }

    fn colors(&self) -> Option<String> {
        self.color.clone().or_else(|| (!self.colors.is_empty()).then(|| self.colors.join(", ")))
    }
}

pub fn waiting(held: &Held) -> Result<i128> {
    Ok(i128::from(held.pending.throttled.size()?) + i128::from(held.pending.unpaid))
}

/// Zero if the clock has gone back.
fn age(since: i64, now: i64) -> u64 {
    now.saturating_sub(since).try_into().unwrap_or(0)
}
