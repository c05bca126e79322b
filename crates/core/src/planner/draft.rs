//! Choosing the deficits that carry θ, and packing them into syncs.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::routes::{Pair, Routes};
use super::tally::Tally;
use super::transport::Transport;
use super::{largest_first, Action, ChainSnapshot, Options, Snapshot};
use crate::{ChainId, ColorId, Deficit, Moment, Result, MAX_DEFICITS};

/// One color on one chain.
pub type Place = (ChainId, ColorId);

#[derive(Default)]
pub struct Syncs {
    pub actions: Vec<Action>,
    /// The deficits that these syncs take, and the surpluses that they will cancel.
    pub claimed: Tally<Place>,
}

#[derive(Clone)]
pub struct Draft<'a> {
    snapshot: &'a Snapshot,
    routes: &'a Routes,
    options: Options,
    pub transport: Transport,
    /// Chains where a deficit may vanish into a surplus that it is not meant for.
    pub absorbing: BTreeSet<ChainId>,
    /// The part of each chain's supply that has landed, and so can leave.
    sendable: Tally<ChainId>,
    deficits: Tally<Place>,
    surpluses: Tally<Place>,
    /// What goes over each route, by color.
    cargo: BTreeMap<Pair, Tally<ColorId>>,
    /// The surpluses that each route's cargo of a color is meant to cancel.
    cancels: BTreeMap<(Pair, ColorId), Tally<ChainId>>,
}

impl<'a> Draft<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        routes: &'a Routes,
        options: Options,
        clock: fn(Moment) -> Moment,
        wanted: &Tally<ChainId>,
    ) -> Result<Self> {
        let mut transport = Transport::default();
        let mut sendable = Tally::default();
        let (mut deficits, mut surpluses) = (Tally::default(), Tally::default());
        for (&id, chain) in &snapshot.chains {
            let theta = chain.theta.plus(chain.incoming_theta)?;
            transport.supply.set(id, theta.surplus());
            transport.demand.set(id, theta.deficit().min(wanted.get(id)));
            sendable.set(id, theta.min(chain.theta).surplus());
            for (&color, ledger) in &chain.colors {
                if theta.surplus() > 0 {
                    deficits.set((id, color), ledger.slashable(clock(chain.moment)));
                } else if options.covers(color) {
                    surpluses.set((id, color), ledger.delta.surplus());
                }
            }
        }
        let (absorbing, cargo, cancels) = Default::default();
        Ok(Self {
            snapshot,
            routes,
            options,
            transport,
            absorbing,
            sendable,
            deficits,
            surpluses,
            cargo,
            cancels,
        })
    }

    /// Sends deficits to surpluses of their own color, within `quotas` if there are any.
    ///
    /// A surplus that is cancelled whole saves a remint, so those go first, from the smallest.
    pub fn cancel_surpluses(&mut self, quotas: Option<&Tally<Pair>>) {
        let mut surpluses: Vec<(Place, u64)> = self.surpluses.iter().collect();
        surpluses.sort_by_key(|&(_, amount)| amount);
        surpluses.retain(|&(place, amount)| {
            let offers = self.offers(place, quotas);
            let is_whole =
                offers.iter().map(|offer| offer.1).fold(amount, u64::saturating_sub) == 0;
            if is_whole {
                self.accept(place, &offers);
            }
            !is_whole
        });
        for &(place, _) in surpluses.iter().rev() {
            self.accept(place, &self.offers(place, quotas));
        }
    }

    /// The fewest chains that can cancel the most of a surplus, each with its part.
    fn offers(&self, (to, color): Place, quotas: Option<&Tally<Pair>>) -> Vec<(ChainId, u64)> {
        let reaching =
            self.sendable.iter().filter(|&(from, _)| self.routes.way((from, to)).is_some());
        let limits = reaching.map(|(from, sendable)| {
            let quota = quotas.map_or(u64::MAX, |quotas| quotas.get((from, to)));
            let room = quota.saturating_sub(self.transport.shipments.get((from, to)));
            (from, self.deficits.get((from, color)).min(sendable).min(room))
        });
        let mut offers: Vec<(ChainId, u64)> = limits.collect();
        let mut wanted = self.surpluses.get((to, color)).min(self.transport.demand.get(to));
        offers.sort_by_key(|&(_, amount)| (Reverse(amount.min(wanted)), amount));
        offers.retain_mut(|(from, amount)| {
            *amount = wanted.min(*amount);
            // Cancelling dust could fill a packet that is then too small to send.
            let is_useful = *amount >= self.smallest_sync(*from);
            if is_useful {
                wanted = wanted.saturating_sub(*amount);
            }
            is_useful
        });
        offers
    }

    fn accept(&mut self, (to, color): Place, offers: &[(ChainId, u64)]) {
        for &(from, amount) in offers {
            if let Some(route) = self.load((from, to), Deficit { color, amount }) {
                self.cancels.entry((route, color)).or_default().add(to, amount);
            }
        }
    }

    /// Makes up `amount` from the source's largest deficits.
    pub fn fill(&mut self, (from, to): Pair, amount: u64) {
        let here = self.deficits.iter().filter(|&((chain, _), _)| chain == from);
        let mut deficits = largest_first(here.map(|((_, color), amount)| (color, amount)));
        deficits.sort_by_key(|deficit| self.has_foreign_surplus((to, deficit.color)));
        for deficit in Deficit::take_front(&mut deficits, amount.min(self.sendable.get(from))) {
            if self.has_foreign_surplus((to, deficit.color)) {
                self.absorbing.insert(to);
            }
            self.load((from, to), deficit);
        }
    }

    /// Whether there is a surplus here of a color that the plan does not act for.
    fn has_foreign_surplus(&self, (chain, color): Place) -> bool {
        let ledger = self.snapshot.chains.get(&chain).and_then(|chain| chain.colors.get(&color));
        !self.options.covers(color) && ledger.is_some_and(|ledger| ledger.delta.surplus() > 0)
    }

    /// Puts a deficit on the first route of its way, and returns that route.
    fn load(&mut self, pair @ (from, _): Pair, Deficit { color, amount }: Deficit) -> Option<Pair> {
        let route = (from, self.routes.way(pair)?.next_hop);
        self.absorbing.extend(self.routes.stops(pair));
        self.transport.ship(pair, amount);
        self.sendable.remove(from, amount);
        self.deficits.remove((from, color), amount);
        self.cargo.entry(route).or_default().add(color, amount);
        Some(route)
    }

    fn smallest_sync(&self, chain: ChainId) -> u64 {
        self.snapshot.chains.get(&chain).map_or(u64::MAX, ChainSnapshot::smallest_sync)
    }

    pub fn pack(&self) -> Result<Syncs> {
        let mut syncs = Syncs::default();
        for (&route @ (chain, to_chain), cargo) in &self.cargo {
            for deficits in largest_first(cargo.iter()).chunks(MAX_DEFICITS) {
                if Deficit::total(deficits)? < self.smallest_sync(chain) {
                    break;
                }
                for &Deficit { color, amount } in deficits {
                    syncs.claimed.add((chain, color), amount);
                    let cancels =
                        self.cancels.get(&(route, color)).into_iter().flat_map(Tally::iter);
                    cancels.for_each(|(to, amount)| syncs.claimed.add((to, color), amount));
                }
                syncs.actions.push(Action::Sync { chain, to_chain, deficits: deficits.to_vec() });
            }
        }
        Ok(syncs)
    }
}
