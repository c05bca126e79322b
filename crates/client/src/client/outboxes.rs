//! Finding the packets that a chain has sent, in a route's ring or where an earlier release put them.

use std::collections::BTreeMap;

use color_token::state::{Outbox, RingPlace, Route};
use colortrace_core::packet::Packet;
use colortrace_core::ChainId;

use crate::{Client, Inbox, PacketState, Pubkey, Result, RingState};

/// How often a packet is looked for, while the ring changes under the search.
const SEARCHES: usize = 4;
/// How many packets `sent_in` reads at a time.
const NEWEST: u64 = 32;

/// A packet that its source can still show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SentPacket {
    /// With its number and memo.
    pub packet: Packet,
    /// The owner of a transfer's tokens, or who called for any other packet. For a packet of an
    /// earlier release, who paid for it.
    pub sender: Pubkey,
    /// When it was sent or restored.
    pub sent_slot: u64,
    /// The same, in Unix seconds.
    pub sent_at: i64,
    /// It has an account of its own, whose rent goes back to `sender`.
    pub is_numbered: bool,
}

/// What a route's outbox holds of some packets.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outboxes {
    /// The slot that the route was read at.
    pub slot: u64,
    /// How many packets it had sent by then. An earlier one that is not found was reclaimed.
    pub sent: u64,
    /// Those that wait for receipts, by number.
    pub packets: BTreeMap<u64, SentPacket>,
    /// The reclaimed ones whose places in the ring have not been used again.
    pub reclaimed: BTreeMap<u64, SentPacket>,
}

impl Outboxes {
    /// A packet that is still in the outbox.
    pub fn packet(&self, sequence: u64) -> Option<&Packet> {
        self.packets.get(&sequence).map(|sent| &sent.packet)
    }

    /// A packet that can still be read, reclaimed or not.
    pub fn known(&self, sequence: u64) -> Option<&SentPacket> {
        self.packets.get(&sequence).or(self.reclaimed.get(&sequence))
    }

    /// Takes in the packets of `ring` that are among the rising `wanted`.
    fn add(&mut self, ring: &RingState, wanted: &[u64]) {
        for (place, packet) in ring.packets() {
            let RingPlace { sequence, sender, sent_slot, sent_at, .. } = *place;
            if wanted.binary_search(&sequence).is_ok() {
                let list = if place.is_taken() { &mut self.packets } else { &mut self.reclaimed };
                list.insert(
                    sequence,
                    SentPacket { packet, sender, sent_slot, sent_at, is_numbered: false },
                );
            }
        }
    }
}

impl Client {
    /// None before the packet is sent, and after it is reclaimed.
    pub async fn outbox(&self, destination: ChainId, sequence: u64) -> Result<Option<SentPacket>> {
        Ok(self.outboxes(destination, &[sequence]).await?.packets.remove(&sequence))
    }

    /// Looks for the packets `sequences`. What it reads grows with them, and not with the ring.
    pub async fn outboxes(&self, destination: ChainId, sequences: &[u64]) -> Result<Outboxes> {
        let (slot, mut routes) = self.read_many::<Route>(&[self.at.route(destination)]).await?;
        let Some(mut route) = routes.pop().flatten() else { return Ok(Outboxes::default()) };
        let mut found = Outboxes { slot, sent: route.sent.packets, ..Default::default() };
        let mut missing = Vec::from_iter(sequences.iter().copied().filter(|&it| it < found.sent));
        missing.sort_unstable();
        let has_numbered = route.numbered_packets() > 0;
        for _ in 0..SEARCHES {
            if missing.is_empty() || route.ring_places == 0 {
                break;
            }
            let (ring, is_torn) = self.ring_places(&route, &missing).await?;
            found.add(&ring, &missing);
            missing.retain(|&number| found.known(number).is_none());
            if missing.is_empty() {
                break;
            }
            let searched = std::mem::replace(&mut route, self.route(destination).await?);
            if !is_torn && searched.ring_places == route.ring_places {
                break;
            }
        }
        if has_numbered {
            // Release 2 restored a packet to an account, even while a freed place still showed it.
            missing.extend(found.reclaimed.keys());
            found.packets.extend(self.numbered_outboxes(destination, &missing).await?);
        }
        Ok(found)
    }

    /// Those of `sequences` that an earlier release gave an account of their own.
    pub async fn numbered_outboxes(
        &self,
        destination: ChainId,
        sequences: &[u64],
    ) -> Result<BTreeMap<u64, SentPacket>> {
        let addresses: Vec<Pubkey> =
            sequences.iter().map(|&sequence| self.at.outbox(destination, sequence)).collect();
        let outboxes = self.read_many::<Outbox>(&addresses).await?.1.into_iter().flatten();
        let sent = |outbox: Outbox| {
            let (packet, Outbox { payer: sender, sent_slot, sent_at, .. }) =
                (outbox.packet(), outbox);
            (packet.sequence, SentPacket { packet, sender, sent_slot, sent_at, is_numbered: true })
        };
        Ok(outboxes.map(sent).collect())
    }

    /// The packets that this chain, `source`, has sent over `route` and that have not landed.
    pub async fn in_flight(
        &self,
        source: ChainId,
        route: &Route,
        destination: &Client,
    ) -> Result<Vec<SentPacket>> {
        let waiting = self.waiting(source, route, destination).await?;
        Ok(waiting.into_iter().map(|(outbox, _)| outbox).collect())
    }

    /// As `in_flight`, and whether each is in flight or blocked.
    pub async fn waiting(
        &self,
        source: ChainId,
        route: &Route,
        destination: &Client,
    ) -> Result<Vec<(SentPacket, PacketState)>> {
        let sent = route.sent.packets;
        let pages = destination.inboxes(source, sent).await?;
        let is_open = |&(number, inbox): &(u64, &Inbox)| {
            !inbox.is_taken(number) || inbox.fingerprints.contains_key(&number)
        };
        let numbers = Inbox::all(&pages).take_while(|&(number, _)| number < sent).filter(is_open);
        let (numbers, inboxes): (Vec<u64>, Vec<_>) = numbers.unzip();
        let mut found = self.outboxes(route.chain, &numbers).await?.packets;
        let waiting = numbers.into_iter().zip(inboxes).filter_map(|(number, inbox)| {
            let outbox = found.remove(&number).filter(|outbox| !inbox.has(&outbox.packet))?;
            let state = inbox.state(number, Some(&outbox.packet));
            Some((outbox, state))
        });
        Ok(waiting.collect())
    }

    /// The packets that `sender` sent in `slot`, by number. That is how it learns its number without
    /// the transaction's record. It reads from the newest packet back to that slot.
    pub async fn sent_in(
        &self,
        destination: ChainId,
        sender: Pubkey,
        slot: u64,
    ) -> Result<Vec<Packet>> {
        let (mut end, mut own) = (self.route(destination).await?.sent.packets, Vec::new());
        loop {
            let numbers = Vec::from_iter(end.saturating_sub(NEWEST)..end);
            let found = self.outboxes(destination, &numbers).await?;
            let known = Vec::from_iter(numbers.iter().rev().filter_map(|&it| found.known(it)));
            let is_own = |it: &&&SentPacket| it.sender == sender && it.sent_slot == slot;
            own.extend(known.iter().filter(is_own).map(|it| it.packet.clone()));
            if known.is_empty() || known.iter().any(|it| it.sent_slot < slot) {
                own.reverse();
                return Ok(own);
            }
            end = end.saturating_sub(NEWEST);
        }
    }
}
