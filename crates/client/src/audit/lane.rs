//! One direction of a route, packet by packet.

use std::collections::BTreeMap;

use color_token::state::Route;
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, ColorId};

use super::arrivals::Arrivals;
use super::report::{Findings, Invariant::Finality};
use crate::amount::tokens;
use crate::{Client, Inbox, Outboxes, PacketState, Result};

/// A finding names up to this many packets of a lane, and counts the rest.
const MOST_NAMED: usize = 20;

/// Attribution by color.
pub(super) type Carried = BTreeMap<ColorId, i128>;

/// Each end as its chain was read. Either may have been read first.
pub(super) struct Lane<'a> {
    pub source: (ChainId, &'a Client, &'a Route),
    pub destination: (&'a Client, &'a Route, &'a Arrivals),
}

impl Lane<'_> {
    /// Names the packets that a false one has harmed. Returns the attribution that had left the
    /// source's books and not reached the destination's, or `None` if that cannot be told.
    pub async fn check(&self, findings: &mut Findings<'_>) -> Result<Option<Carried>> {
        let ((source, near, outbound), (far, _, arrivals)) = (self.source, self.destination);
        let sent = outbound.sent.packets;
        let is_open = |&(number, inbox): &(u64, &Inbox)| {
            (number < sent) != inbox.is_taken(number) || inbox.fingerprints.contains_key(&number)
        };
        let open: Vec<_> = Inbox::all(&arrivals.pages).filter(is_open).collect();
        let numbers: Vec<u64> = open.iter().map(|&(number, _)| number).collect();
        let outboxes = near.outboxes(outbound.chain, &numbers).await?;

        let (mut blocked, mut unsent, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for (number, inbox) in open {
            let packet = outboxes.packet(number);
            match (inbox.state(number, packet), packet) {
                (PacketState::Blocked, Some(packet)) => {
                    blocked.push(describe(number, &packet.body))
                }
                (PacketState::InFlight, None) => missing.push(number),
                _ if number >= outboxes.sent => unsent.push(number.to_string()),
                _ => {}
            }
        }
        // One that is missing has mostly landed and been reclaimed since the destination was read.
        let (mut erased, mut pages) = (Vec::new(), Vec::new());
        if let Some(last) = missing.last() {
            pages = far.inboxes(source, last + 1).await?;
        }
        for (number, inbox) in Inbox::all(&pages).filter(|(n, _)| missing.binary_search(n).is_ok())
        {
            erased.extend((!inbox.is_taken(number)).then(|| number.to_string()));
        }

        let mut is_sound = true;
        for (packets, what) in [
            (blocked, "cannot land, since a false one took the number"),
            (unsent, "landed, and was never sent"),
            (erased, "was erased from the outbox, and has not landed"),
        ] {
            is_sound &= packets.is_empty();
            let more = if packets.len() > MOST_NAMED { ", and more" } else { "" };
            let named = packets[..packets.len().min(MOST_NAMED)].join(", ");
            let detail = format_args!("packet {named}{more} from chain {source} {what}");
            findings.equal(Finality, super::total([packets.len()]), 0, detail);
        }
        Ok(self.carried(&outboxes).filter(|_| is_sound))
    }

    fn carried(&self, outboxes: &Outboxes) -> Option<Carried> {
        let ((_, _, outbound), (_, inbound, arrivals)) = (self.source, self.destination);
        let mut carried = Carried::new();
        let mut add = |parts: &[(ColorId, colortrace_core::Delta)], sign: i128| {
            for (color, amount) in parts {
                let sum = carried.entry(*color).or_default();
                *sum = sum.saturating_add(sign * amount.get());
            }
        };
        let (mut landed, mut seen) = (0, 0);
        for (number, inbox) in Inbox::all(&arrivals.pages) {
            let (was_sent, has_landed) = (number < outbound.sent.packets, inbox.is_taken(number));
            (landed, seen) = (landed + u64::from(has_landed), seen + u64::from(was_sent));
            // One that was sent after its source was read still counts in the source's books.
            if was_sent != has_landed {
                let packet = outboxes.packet(number).or(outboxes.reclaimed.get(&number))?;
                add(&packet.body.attribution().ok()?, if was_sent { 1 } else { -1 });
            }
        }
        for held in &arrivals.held {
            add(&held.pending.throttled.attribution().ok()?, 1);
        }
        arrivals.pages.iter().for_each(|inbox| add(&inbox.voided_attribution, 1));
        let voided: usize = arrivals.pages.iter().map(|inbox| inbox.voided.len()).sum();
        let found = [seen, landed, arrivals.held.len() as u64, voided as u64];
        let counted = [
            outbound.sent.packets,
            inbound.received.packets,
            inbound.held_packets,
            inbound.voided.packets,
        ];
        (found == counted).then_some(carried)
    }
}

fn describe(number: u64, body: &Body) -> String {
    match body.tokens() {
        0 => number.to_string(),
        amount => format!("{number} ({} tokens)", tokens(amount)),
    }
}
