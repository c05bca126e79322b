//! Which chain's θ should go to which: as much as the routes allow, in the fewest hops.
//!
//! This is the transportation problem, solved by successive shortest paths. Because each round
//! follows a cheapest solution, no later round sends θ back over a route that it came by.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::routes::{Pair, Routes};
use super::tally::Tally;
use crate::ChainId;

/// The θ that chains have to give, the θ that others lack, and what is assigned so far.
#[derive(Clone, Default)]
pub struct Transport {
    pub supply: Tally<ChainId>,
    pub demand: Tally<ChainId>,
    pub shipments: Tally<Pair>,
}

/// The best known way to reach a chain: its cost in hops, then its number of steps.
type Label = ((i32, u32), Option<ChainId>);

impl Transport {
    pub fn ship(&mut self, (from, to): Pair, amount: u64) {
        self.supply.remove(from, amount);
        self.demand.remove(to, amount);
        self.shipments.add((from, to), amount);
    }

    /// The cheapest way to ship what is not assigned yet.
    pub fn solve(&self, routes: &Routes) -> Tally<Pair> {
        let mut rest = Self { shipments: Tally::default(), ..self.clone() };
        let pairs = self.supply.iter().flat_map(|(from, _)| {
            self.demand.iter().filter_map(move |(to, _)| {
                routes.way((from, to)).map(|way| ((from, to), i32::from(way.hops)))
            })
        });
        let costs: Vec<(Pair, i32)> = pairs.collect();
        while let Some(path) = rest.cheapest_path(&costs) {
            rest.augment(&path);
        }
        rest.shipments
    }

    /// A path from a chain with demand back to one with supply. Every second step undoes a shipment.
    fn cheapest_path(&self, costs: &[(Pair, i32)]) -> Option<Vec<ChainId>> {
        let undo = (costs.iter().filter(|(pair, _)| self.shipments.get(*pair) > 0))
            .map(|&((from, to), cost)| ((to, from), cost.saturating_neg()));
        let steps: Vec<(Pair, i32)> = costs.iter().copied().chain(undo).collect();
        let mut labels: BTreeMap<ChainId, Label> =
            self.supply.iter().map(|(chain, _)| (chain, ((0, 0), None))).collect();
        let mut improved = true;
        while core::mem::take(&mut improved) {
            for &((from, to), cost) in &steps {
                let Some(&((so_far, count), _)) = labels.get(&from) else { continue };
                let reached = (so_far.saturating_add(cost), count.saturating_add(1));
                if labels.get(&to).is_none_or(|&(known, _)| reached < known) {
                    labels.insert(to, (reached, Some(from)));
                    improved = true;
                }
            }
        }
        let ends = self.demand.iter().filter_map(|(to, _)| Some((labels.get(&to)?.0, to)));
        let (_, end) = ends.min()?;
        Some(core::iter::successors(Some(end), |chain| labels.get(chain)?.1).collect())
    }

    fn augment(&mut self, path: &[ChainId]) {
        let (Some(&end), Some(&start)) = (path.first(), path.last()) else { return };
        let (sinks, sources) = (path.iter().step_by(2), path.iter().skip(1).step_by(2));
        let added = sources.clone().copied().zip(sinks.clone().copied());
        let undone = sources.copied().zip(sinks.skip(1).copied());
        let most = self.supply.get(start).min(self.demand.get(end));
        let amount = undone.clone().map(|pair| self.shipments.get(pair)).fold(most, u64::min);
        self.supply.remove(start, amount);
        self.demand.remove(end, amount);
        added.for_each(|pair| self.shipments.add(pair, amount));
        undone.for_each(|pair| self.shipments.remove(pair, amount));
    }
}

/// The θ that shipments move, and the θ × hops that it takes.
pub fn measure(shipments: impl Iterator<Item = (Pair, u64)>, routes: &Routes) -> (u128, u128) {
    shipments.fold((0, 0), |(moved, cost), (pair, amount)| {
        let hops = routes.way(pair).map_or(0, |way| way.hops);
        let amount = u128::from(amount);
        (moved.saturating_add(amount), cost.saturating_add(amount.saturating_mul(hops.into())))
    })
}
