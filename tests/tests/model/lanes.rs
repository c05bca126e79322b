//! The model's rings, batches and inboxes: what each end of a route keeps of its packets.

use std::array::from_fn;
use std::collections::VecDeque;

use crate::plain::{need, Model, Packet, Stage, CHAINS};

/// How many batches the relayer keeps on a chain.
pub const PLACES: usize = 3;

#[derive(Clone, Default)]
pub struct Ring {
    sent: u64,
    used: usize,
    /// The next to be used comes first. Each still shows the number that it held last.
    free: VecDeque<Option<u64>>,
}

#[derive(Clone, PartialEq)]
pub struct Batch {
    pub epoch: u32,
    pub packets: Vec<usize>,
}

/// What is compared with one end of a route.
#[derive(Debug, Default, PartialEq)]
pub struct RouteView {
    pub epoch: u32,
    pub sent: u64,
    pub places: usize,
    pub used: usize,
    pub trimmed: u64,
}

/// Every source and destination.
pub fn lanes() -> impl Iterator<Item = (usize, usize)> {
    (0..CHAINS)
        .flat_map(|from| (0..CHAINS).map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
}

impl Ring {
    pub fn holding(packets: usize) -> Self {
        Self { sent: packets.try_into().unwrap(), used: packets, ..Self::default() }
    }

    pub fn places(&self) -> usize {
        self.used + self.free.len()
    }

    /// Returns the packet's number.
    pub fn send(&mut self) -> u64 {
        self.take_place();
        self.sent += 1;
        self.sent - 1
    }

    /// With none free, the ring grows.
    pub fn take_place(&mut self) {
        self.free.pop_front();
        self.used += 1;
    }

    pub fn grow_to(&mut self, places: usize) -> Option<()> {
        self.free.extend((self.places()..places).map(|_| None));
        need(places > 0)
    }
}

impl Packet {
    /// A receipt has taken it, although it has not landed.
    pub fn is_erased(&self) -> bool {
        !self.in_outbox && matches!(self.stage, Stage::InFlight | Stage::Blocked(_))
    }

    /// An honest quorum would sign for it.
    pub fn is_flying(&self) -> bool {
        self.in_outbox && self.stage == Stage::InFlight
    }
}

impl Model {
    /// The packets from one chain to another, false ones included, with their indexes.
    pub fn lane(&self, from: usize, to: usize) -> impl Iterator<Item = (usize, &Packet)> {
        self.packets.iter().enumerate().filter(move |(_, it)| (it.from, it.to) == (from, to))
    }

    /// Whether its source can still show a true packet.
    pub fn shows(&self, packet: &Packet) -> bool {
        let ring = &self.chains[packet.from].routes[packet.to].ring;
        packet.in_outbox || ring.free.contains(&Some(packet.number))
    }

    /// Whether nothing has landed under a packet's number, or it has been reopened.
    pub fn is_number_free(&self, packet: usize) -> bool {
        let Packet { from, to, number, .. } = self.packets[packet];
        self.lane(from, to).any(|(_, it)| it.number == number && it.stage == Stage::InFlight)
    }

    pub fn routes(&self) -> [[RouteView; CHAINS]; CHAINS] {
        let view = |chain: usize, far: usize| {
            let (epoch, route) = (self.chains[chain].epoch, &self.chains[chain].routes[far]);
            let Ring { sent, used, .. } = route.ring;
            RouteView { epoch, sent, places: route.ring.places(), used, trimmed: route.trimmed }
        };
        from_fn(|chain| {
            from_fn(|far| if far == chain { RouteView::default() } else { view(chain, far) })
        })
    }

    /// Posting the same batch again is allowed, since its parts may come in any order.
    pub fn post_batch(&mut self, place: usize, packets: Vec<usize>) -> Option<()> {
        let chain = &mut self.chains[self.packets[packets[0]].to];
        let batch = Batch { epoch: chain.epoch, packets };
        need(*chain.batches[place].get_or_insert(batch.clone()) == batch)
    }

    pub fn reclaim(&mut self, packet: usize) -> Option<()> {
        let Packet { from, to, number, in_outbox, .. } = &mut self.packets[packet];
        let ring = &mut self.chains[*from].route(*to)?.ring;
        need(std::mem::take(in_outbox))?;
        ring.used -= 1;
        ring.free.push_back(Some(*number));
        Some(())
    }

    /// The keeper keeps all evidence while the two ends disagree, and stops at the first gap.
    pub fn trim(&mut self, from: usize, to: usize) -> Option<()> {
        let is_harmed = |it: &Packet| it.is_erased() || matches!(it.stage, Stage::Blocked(_));
        need(!self.lane(from, to).any(|(_, it)| is_harmed(it)))?;
        let gap = self.lane(from, to).find(|(_, it)| it.stage == Stage::InFlight);
        let end = gap.map_or(self.chains[from].routes[to].ring.sent, |(_, it)| it.number);
        need(std::mem::replace(&mut self.chains[to].route(from)?.trimmed, end) < end)
    }
}
