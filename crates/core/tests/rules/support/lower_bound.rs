//! The fewest syncs and remints that can bring a network to rest.
//!
//! It binds every schedule in which θ moves only from chains above zero to chains below, and never
//! past zero. Shuttling θ back and forth can cancel more surpluses, at the price of a round of
//! finality for each trip. A remint on the primary counts as a packet here.

use std::collections::BTreeMap;

use colortrace_core::planner::Action;
use colortrace_core::{ColorId, MAX_DEFICITS};

use super::network::{Chain, Network};

pub fn packets(actions: &[Action]) -> usize {
    actions.iter().filter(|action| !matches!(action, Action::Settle { .. })).count()
}

pub fn lower_bound(network: &Network) -> usize {
    let (mut net, mut movable) = (BTreeMap::new(), BTreeMap::new());
    for chain in &network.chains {
        for (&color, ledger) in &chain.colors {
            *net.entry(color).or_insert(0) += ledger.delta.get();
            if chain.theta.get() > 0 {
                *movable.entry(color).or_insert(0) += ledger.delta.deficit();
            }
        }
    }
    let (mut remints, mut syncs, mut sent) = (0, 0, 0);
    for chain in &network.chains {
        let mut deficits: Vec<u64> = chain.colors.values().map(|c| c.delta.deficit()).collect();
        deficits.retain(|&amount| amount > 0);
        deficits.sort_unstable_by(|a, b| b.cmp(a));
        // θ leaves in the fewest entries if the largest deficits carry it.
        let entries =
            chain.theta.surplus().checked_sub(1).map_or(0, |most| fitting(&deficits, most) + 1);
        let (own_remints, own_syncs) = (fewest_remints(chain, &movable), lists(entries));
        remints += own_remints;
        syncs += own_syncs;
        // Each deficit is listed in some packet that its own chain sends.
        sent += lists(deficits.len()).max(own_remints + own_syncs);
    }
    // A color that is down over all chains is listed in some remint.
    let slashed = lists(net.values().filter(|&&sum| sum < 0).count());
    let by_color = net.keys().map(|color| fewest_remints_of(network, color, &movable)).sum();
    sent.max(syncs + remints.max(slashed).max(by_color))
}

/// The same count for one color, whose syncs add up to at most its deficits that can move.
fn fewest_remints_of(
    network: &Network,
    color: &ColorId,
    movable: &BTreeMap<ColorId, u64>,
) -> usize {
    let surpluses = network.chains.iter().map(|chain| chain.colors[color].delta.surplus());
    let mut surpluses: Vec<u64> = surpluses.filter(|&amount| amount > 0).collect();
    surpluses.sort_unstable();
    surpluses.len() - fitting(&surpluses, movable.get(color).copied().unwrap_or(0))
}

/// A remint has one surplus. Only a sync of the same color can spare a surplus its remint, and the
/// syncs to a chain add up to its −θ.
fn fewest_remints(chain: &Chain, movable: &BTreeMap<ColorId, u64>) -> usize {
    let all = chain.colors.iter().map(|(color, ledger)| (color, ledger.delta.surplus()));
    let surpluses = all.filter(|&(_, amount)| amount > 0);
    let matched = surpluses.clone().filter(|(color, amount)| movable.get(color) >= Some(amount));
    let mut matched: Vec<u64> = matched.map(|(_, amount)| amount).collect();
    matched.sort_unstable();
    surpluses.count() - fitting(&matched, chain.theta.deficit())
}

/// How many of the first amounts add up to at most `limit`.
fn fitting(amounts: &[u64], limit: u64) -> usize {
    let left = amounts.iter().scan(limit, |left, &amount| {
        *left = left.checked_sub(amount)?;
        Some(())
    });
    left.count()
}

fn lists(entries: usize) -> usize {
    entries.div_ceil(MAX_DEFICITS)
}
