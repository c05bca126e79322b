//! One packet, as a row of a list.

use anyhow::{ensure, Result};
use colortrace_client::amount::tokens;
use colortrace_client::sends::Departure;
use colortrace_client::token::state::Held;
use colortrace_client::{PacketState, Pubkey, SentPacket, Signature};
use colortrace_core::packet::{Body, Packet};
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
    /// Known until the packet's place in the ring is used again.
    #[serde(flatten)]
    pub contents: Option<Contents>,
    #[serde(flatten)]
    waiting: Option<Waiting>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sent_in: Option<String>,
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
    sender: Option<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub memo: String,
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
    ("SENDER", |it| it.contents.as_ref().map(|it| &it.sender).text()),
    ("RECIPIENT", |it| it.contents.as_ref().map(|it| &it.recipient).text()),
    ("MEMO", |it| it.contents.as_ref().map(|it| &it.memo).filter(|it| !it.is_empty()).text()),
];

impl Row {
    /// Where a packet is now. With its `departure`, a false one is told from it however old it is.
    pub async fn read(
        source: &Chain,
        destination: &Chain,
        number: u64,
        departure: Option<&Departure>,
    ) -> Result<Self> {
        let (near, far) = (&source.client, &destination.client);
        let outboxes = near.outboxes(destination.id, &[number]).await?;
        let known = outboxes.known(number);
        let sent = departure.map(|it| (&it.packet, it.sender));
        let sent = sent.or(known.map(|it| (&it.packet, Some(it.sender))));
        let state = far.inbox(source.id, number).await?.state(number, sent.map(|it| it.0));
        let colors = Colors::read(near).await?;
        let contents =
            sent.map(|(packet, sender)| Contents::sent(packet, sender, &colors)).transpose()?;
        if let Some(held) =
            far.held(source.id, number).await?.filter(|_| state != PacketState::Blocked)
        {
            let now = far.clock().await?.unix_timestamp;
            let mut row = Self::held(source, destination, &held, &colors, now)?;
            if let Some((left, whole)) = row.contents.as_mut().zip(contents) {
                (left.sender, left.memo) = (whole.sender, whole.memo);
            }
            return Ok(row);
        }
        let (from, to) = (&source.name, &destination.name);
        let exists = state != PacketState::InFlight || sent.is_some();
        ensure!(exists, "chain {from} has no packet {number} for chain {to}");
        let age_seconds = match outboxes.packets.get(&number) {
            Some(waiting) => Some(age(waiting.sent_at, near.clock().await?.unix_timestamp)),
            None => None,
        };
        let whereabouts = Whereabouts::new(source, destination, number, state);
        Ok(Self { whereabouts, age_seconds, contents, waiting: None, sent_in: None })
    }

    pub fn sent(
        source: &Chain,
        destination: &Chain,
        (sent, state): (&SentPacket, PacketState),
        colors: &Colors,
        now: i64,
    ) -> Result<Self> {
        Ok(Self {
            whereabouts: Whereabouts::new(source, destination, sent.packet.sequence, state),
            age_seconds: Some(age(sent.sent_at, now)),
            contents: Some(Contents::sent(&sent.packet, Some(sent.sender), colors)?),
            waiting: None,
            sent_in: None,
        })
    }

    pub fn sent_in(self, signature: &Signature) -> Self {
        Self { sent_in: Some(signature.to_string()), ..self }
    }

    /// A line of its own, since a signature is too wide for a column.
    pub fn origin(&self) -> Option<String> {
        let number = self.whereabouts.number;
        self.sent_in.as_ref().map(|signature| format!("Packet {number} was sent in {signature}"))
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
            sent_in: None,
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
            sender: None,
            memo: String::new(),
        })
    }

    fn sent(packet: &Packet, sender: Option<Pubkey>, colors: &Colors) -> Result<Self> {
        let (sender, memo) = (sender.map(|it| it.to_string()), packet.memo.clone());
        Ok(Self { sender, memo, ..Self::new(&packet.body, colors)? })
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
