//! One direction of a route, packet by packet.

use std::collections::BTreeMap;

use color_token::state::Route;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId};

use super::arrivals::Arrivals;
use super::report::{Findings, Invariant::Finality};
use crate::amount::tokens;
use crate::{Client, Inbox, Outboxes, Result};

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
        let is_between = |&(number, inbox): &(u64, &Inbox)| {
            (number < outbound.sent.packets) != inbox.is_taken(number)
        };
        let between = Vec::from_iter(Inbox::all(&arrivals.pages).filter(is_between).map(|it| it.0));
        let (outboxes, found) = futures::try_join!(
            near.outboxes(outbound.chain, &between),
            near.compare((source, outbound.chain), far)
        )?;

        let numbers = |list: &[u64]| Vec::from_iter(list.iter().map(u64::to_string));
        for (packets, what) in [
            (
                found.blocked.iter().map(describe).collect(),
                "cannot land, since a false one took the number",
            ),
            (numbers(&found.unsent), "landed, and was never sent"),
            (numbers(&found.erased), "was erased from the outbox, and has not landed"),
        ] {
            let more = if packets.len() > MOST_NAMED { ", and more" } else { "" };
            let named = packets[..packets.len().min(MOST_NAMED)].join(", ");
            let detail = format_args!("packet {named}{more} from chain {source} {what}");
            findings.equal(Finality, super::total([packets.len()]), 0, detail);
        }
        let suspects = found.unconfirmed.keys();
        let (which, advice) = match suspects.clone().min().zip(suspects.max()) {
            Some((first, last)) => (
                format!("among packets {first} to {last}"),
                "; `colortrace packets trace` finds it",
            ),
            None => ("packet".to_owned(), ""),
        };
        let detail = format_args!(
            "one {which} from chain {source} landed otherwise than it was sent, by the route's \
             commitments{advice}"
        );
        findings.equal(Finality, found.differs.into(), 0, detail);
        let unchecked = format_args!(
            "a false one may be {which} from chain {source}, which cannot be checked until the \
             erased ones are restored"
        );
        findings.equal(Finality, found.is_unchecked.into(), 0, unchecked);
        Ok(self.carried(&outboxes).filter(|_| found.is_sound()))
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
                let packet = &outboxes.known(number)?.packet;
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

fn describe(Packet { sequence: number, body, .. }: &Packet) -> String {
    match body.tokens() {
        0 => number.to_string(),
        amount => format!("{number} ({} tokens)", tokens(amount)),
    }
}
