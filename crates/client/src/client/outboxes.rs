//! Finding the packets that a chain has sent, in a route's ring or in accounts of their own.

use std::collections::BTreeMap;

use color_token::pda::space_of;
use color_token::state::{Outbox, Ring, RingPlace, Route, ACCOUNT_VERSION};
use colortrace_core::packet::Packet;
use colortrace_core::ChainId;

use crate::{Account, Client, Inbox, PacketState, Programs, Pubkey, Result, Stored};

/// A ring with its places.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RingState {
    /// The route that it belongs to.
    pub ring: Ring,
    /// In no order. A freed one keeps its last packet until it is used again.
    pub places: Vec<RingPlace>,
}

/// What a route's outbox holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outboxes {
    /// The slot that the route was read at.
    pub slot: u64,
    /// How many packets it had sent by then. An earlier one that is not found was reclaimed.
    pub sent: u64,
    /// By number: those asked for, and all that are in the ring.
    pub packets: BTreeMap<u64, Outbox>,
    /// The reclaimed packets whose places in the ring have not been used again.
    pub reclaimed: BTreeMap<u64, Packet>,
}

impl RingState {
    /// Each place that has been used, with its packet.
    pub fn packets(&self) -> impl Iterator<Item = (&RingPlace, Packet)> {
        let path = self.ring.path();
        (self.places.iter()).filter_map(move |place| {
            Some((place, Packet::new(path, place.sequence, place.body()?)))
        })
    }
}

impl Stored for RingState {
    const KIND: &'static str = Ring::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        let places = account.data.get(space_of::<Ring>()..)?.chunks_exact(size_of::<RingPlace>());
        let places = places.map(bytemuck::pod_read_unaligned).collect();
        Some(Self { ring: Ring::decode(programs, account)?, places })
    }
}

impl Outboxes {
    /// A packet that is still in the outbox.
    pub fn packet(&self, sequence: u64) -> Option<&Packet> {
        self.packets.get(&sequence).map(|outbox| &outbox.packet)
    }
}

impl Client {
    /// `None` if the route has no ring.
    pub async fn ring(&self, destination: ChainId) -> Result<Option<RingState>> {
        self.read_optional(self.at.ring(destination)).await
    }

    /// None before the packet is sent, and after it is reclaimed.
    pub async fn outbox(&self, destination: ChainId, sequence: u64) -> Result<Option<Outbox>> {
        Ok(self.outboxes(destination, &[sequence]).await?.packets.remove(&sequence))
    }

    /// Reads the ring, and then the numbered accounts of those `sequences` that it lacks.
    pub async fn outboxes(&self, destination: ChainId, sequences: &[u64]) -> Result<Outboxes> {
        let (route, ring) = (self.at.route(destination), self.at.ring(destination));
        let read = self.accounts(&[route, ring]).await?;
        let Some(route) = self.decode::<Route>(route, read.accounts[0].as_ref())? else {
            return Ok(Outboxes::default());
        };
        let mut found =
            Outboxes { slot: read.slot, sent: route.sent.packets, ..Default::default() };
        let state = self.decode::<RingState>(ring, read.accounts[1].as_ref())?;
        for (place, packet) in state.iter().flat_map(RingState::packets) {
            let RingPlace { sequence, sent_slot, sent_at, .. } = *place;
            if place.is_taken() {
                let outbox =
                    Outbox { version: ACCOUNT_VERSION, payer: ring, sent_slot, sent_at, packet };
                found.packets.insert(sequence, outbox);
            } else {
                found.reclaimed.insert(sequence, packet);
            }
        }
        if route.numbered_packets() > 0 {
            let is_missing = |number: &u64| *number < found.sent && found.packet(*number).is_none();
            let missing: Vec<u64> = sequences.iter().copied().filter(is_missing).collect();
            found.packets.extend(self.numbered_outboxes(destination, &missing).await?);
        }
        Ok(found)
    }

    /// Those of `sequences` that have an account of their own.
    pub async fn numbered_outboxes(
        &self,
        destination: ChainId,
        sequences: &[u64],
    ) -> Result<BTreeMap<u64, Outbox>> {
        let addresses: Vec<Pubkey> =
            sequences.iter().map(|&sequence| self.at.outbox(destination, sequence)).collect();
        let outboxes = self.read_many::<Outbox>(&addresses).await?.1.into_iter().flatten();
        Ok(outboxes.map(|outbox| (outbox.packet.sequence, outbox)).collect())
    }

    /// The packets that this chain, `source`, has sent over `route` and that have not landed.
    pub async fn in_flight(
        &self,
        source: ChainId,
        route: &Route,
        destination: &Client,
    ) -> Result<Vec<Outbox>> {
        let waiting = self.waiting(source, route, destination).await?;
        Ok(waiting.into_iter().map(|(outbox, _)| outbox).collect())
    }

    /// As `in_flight`, and whether each is in flight or blocked.
    pub async fn waiting(
        &self,
        source: ChainId,
        route: &Route,
        destination: &Client,
    ) -> Result<Vec<(Outbox, PacketState)>> {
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

    /// The packets that `payer` put in the ring in `slot`. That is how a sender learns its number
    /// without the transaction's log.
    pub async fn sent_in(
        &self,
        destination: ChainId,
        payer: Pubkey,
        slot: u64,
    ) -> Result<Vec<Packet>> {
        let ring = self.ring(destination).await?;
        let own = (ring.iter().flat_map(RingState::packets))
            .filter(|(place, _)| place.payer == payer && place.sent_slot == slot);
        Ok(own.map(|(_, packet)| packet).collect())
    }
}
