//! Pairing one chain's surpluses with its deficits.
//!
//! Each remint either finishes a surplus or empties a full list of deficits.

use alloc::vec::Vec;

use super::draft::Place;
use super::tally::Tally;
use super::{largest_first, Action, ChainSnapshot, Options};
use crate::fees::remint_fee;
use crate::synchronization::remint_allowance;
use crate::{ChainId, ColorId, Deficit, Moment, Result, MAX_DEFICITS};

pub fn plan(
    id: ChainId,
    chain: &ChainSnapshot,
    moment: Moment,
    options: Options,
    claimed: &Tally<Place>,
) -> Result<Vec<Action>> {
    let unclaimed = |color: ColorId, amount: u64| amount.saturating_sub(claimed.get((id, color)));
    let covered = chain.colors.iter().filter(|(&color, _)| options.covers(color));
    let mut surpluses = largest_first(covered.map(|(&color, ledger)| {
        let allowance = remint_allowance(color, ledger, moment);
        (color, allowance.min(unclaimed(color, ledger.delta.surplus())))
    }));
    surpluses.sort_by_key(|surplus| surplus.color != ColorId::REDEEMED);
    let debtors = chain.colors.iter().filter(|(&color, _)| color != ColorId::REDEEMED);
    let mut targets =
        largest_first(debtors.map(|(&color, it)| (color, unclaimed(color, it.slashable(moment)))));

    let mut actions = Vec::new();
    for Deficit { color, amount: mut left } in surpluses {
        loop {
            let front = targets.iter().take(MAX_DEFICITS).map(|deficit| deficit.amount);
            let amount = front.fold(0, u64::saturating_add).min(left);
            if amount < options.smallest_remint(color) {
                break;
            }
            let max_fee = match color {
                ColorId::REDEEMED => 0,
                _ => remint_fee(amount, chain.remint_fee_bps, chain.remint_fee_minimum)?,
            };
            let deficits = Deficit::take_front(&mut targets, amount);
            actions.push(Action::Remint { chain: id, color, deficits, amount, max_fee });
            left = left.saturating_sub(amount);
        }
    }
    Ok(actions)
}
