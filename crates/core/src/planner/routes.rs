//! Shortest paths over the sync routes, which can form any directed graph.

use alloc::collections::{BTreeMap, VecDeque};

use super::Snapshot;
use crate::ChainId;

/// A source and a destination, which need not be neighbors.
pub type Pair = (ChainId, ChainId);

#[derive(Clone, Copy)]
pub struct Way {
    pub next_hop: ChainId,
    pub hops: u16,
}

pub struct Routes(BTreeMap<Pair, Way>);

impl Routes {
    pub fn new(snapshot: &Snapshot) -> Self {
        let neighbors = |id: ChainId| {
            let routes = snapshot.chains.get(&id).into_iter().flat_map(|chain| &chain.sync_routes);
            routes.copied().filter(|next| snapshot.chains.contains_key(next))
        };
        let mut ways = BTreeMap::new();
        for &from in snapshot.chains.keys() {
            let first = neighbors(from).map(|next_hop| (next_hop, Way { next_hop, hops: 1 }));
            let mut queue: VecDeque<(ChainId, Way)> = first.collect();
            while let Some((to, way)) = queue.pop_front() {
                if to != from && !ways.contains_key(&(from, to)) {
                    ways.insert((from, to), way);
                    let onward = Way { hops: way.hops.saturating_add(1), ..way };
                    queue.extend(neighbors(to).map(|next| (next, onward)));
                }
            }
        }
        Self(ways)
    }

    pub fn way(&self, pair: Pair) -> Option<Way> {
        self.0.get(&pair).copied()
    }

    /// The chains between the two ends.
    pub fn stops(&self, (from, to): Pair) -> impl Iterator<Item = ChainId> + '_ {
        let next = move |&chain: &ChainId| Some(self.way((chain, to))?.next_hop);
        core::iter::successors(next(&from), next).filter(move |&chain| chain != to)
    }
}
