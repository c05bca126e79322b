//! Deciding how much θ each chain should get, and where it comes from.

use super::draft::{Draft, Syncs};
use super::routes::Routes;
use super::tally::Tally;
use super::transport::measure;
use super::{ChainSnapshot, Options, Snapshot};
use crate::{ColorId, Moment, Result};

pub fn plan(snapshot: &Snapshot, options: Options, clock: fn(Moment) -> Moment) -> Result<Syncs> {
    let routes = Routes::new(snapshot);
    let mut wanted = Tally::default();
    for (&id, chain) in &snapshot.chains {
        wanted.set(
            id,
            options.color.map_or(u64::MAX, |color| missing_deficit(chain, color, options)),
        );
    }
    loop {
        let draft = assign(Draft::new(snapshot, &routes, options, clock, &wanted)?, &routes);
        // Feeding such a chain one color's need at a time could take a round for each unit.
        match draft.absorbing.iter().find(|&&chain| wanted.get(chain) < u64::MAX) {
            Some(&chain) => wanted.set(chain, u64::MAX),
            None => return draft.pack(),
        }
    }
}

/// How much more deficit a chain needs before all of `color`'s surplus there can be reminted.
fn missing_deficit(chain: &ChainSnapshot, color: ColorId, options: Options) -> u64 {
    let surplus = chain.colors.get(&color).map_or(0, |ledger| ledger.delta.surplus());
    if !chain.can_remint || surplus < options.smallest_remint(color) {
        return 0;
    }
    let deficits = chain.colors.values().map(|ledger| ledger.delta.deficit());
    deficits.chain([chain.incoming_theta.surplus()]).fold(surplus, u64::saturating_sub)
}

/// Lets the colors choose the destinations, unless that strands θ or sends it a longer way.
fn assign<'a>(blank: Draft<'a>, routes: &Routes) -> Draft<'a> {
    let cheapest = blank.transport.solve(routes);
    let mut draft = blank.clone();
    draft.cancel_surpluses(None);
    let mut rest = draft.transport.solve(routes);
    let chosen = draft.transport.shipments.iter().chain(rest.iter());
    if measure(chosen, routes) != measure(cheapest.iter(), routes) {
        draft = blank;
        draft.cancel_surpluses(Some(&cheapest));
        rest = cheapest;
        draft.transport.shipments.iter().for_each(|(pair, amount)| rest.remove(pair, amount));
    }
    rest.iter().for_each(|(pair, amount)| draft.fill(pair, amount));
    draft
}
