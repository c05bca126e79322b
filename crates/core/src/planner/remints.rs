//! Pairing one chain's surpluses with its deficits.
//!
//! Each remint either finishes a surplus or empties a full list of deficits.

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::draft::Place;
use super::tally::Tally;
use super::{largest_first, Action, ChainSnapshot, Options};
use crate::fees::remint_fee;
use crate::synchronization::remint_allowance;
use crate::{ChainId, ColorId, ColorLedger, Deficit, Result, Window, MAX_DEFICITS};

/// Deficits of about the same age go by size, which takes the fewest remints.
const MATURITIES: u128 = 8;

/// The deficits that a chain's remints can still name.
struct Targets {
    /// What can be slashed now, the most mature first and then the largest.
    live: VecDeque<Deficit>,
    /// How much deeper each color's deficit has recently been. It can swing back at any time.
    swings: BTreeMap<ColorId, u64>,
    /// The swings of colors with nothing left in `live`. Listing them takes nothing that a later
    /// remint counts on.
    standby: BTreeSet<(Reverse<u64>, ColorId)>,
}

pub fn plan(
    id: ChainId,
    chain: &ChainSnapshot,
    window: Window,
    options: Options,
    claimed: &Tally<Place>,
) -> Result<Vec<Action>> {
    let unclaimed = |color: ColorId, amount: u64| amount.saturating_sub(claimed.get((id, color)));
    let covered = chain.colors.iter().filter(|(&color, _)| options.covers(color));
    let mut surpluses = largest_first(covered.map(|(&color, ledger)| {
        let allowance = remint_allowance(color, ledger, window);
        (color, allowance.min(unclaimed(color, ledger.delta.surplus())))
    }));
    surpluses.sort_by_key(|surplus| surplus.color != ColorId::REDEEMED);

    let mut targets = Targets::new(chain, window, options.minimum_remint, unclaimed);
    let mut actions = Vec::new();
    for Deficit { color, amount: mut left } in surpluses {
        let surplus = chain.colors.get(&color).map_or(0, |ledger| ledger.delta.surplus());
        let smallest = options.smallest_remint(color);
        while let Some((amount, deficits)) = targets.take(color, left, smallest)? {
            let most = Deficit::total(&deficits)?.min(surplus);
            let max_fee = match color {
                ColorId::REDEEMED => 0,
                _ => remint_fee(most, chain.remint_fee_bps, chain.remint_fee_minimum)?,
            };
            actions.push(Action::Remint { chain: id, color, deficits, amount, max_fee });
            left = left.saturating_sub(amount);
        }
    }
    Ok(actions)
}

impl Targets {
    fn new(
        chain: &ChainSnapshot,
        window: Window,
        smallest: u64,
        unclaimed: impl Fn(ColorId, u64) -> u64,
    ) -> Self {
        let (mut live, mut swings, mut standby) = (Vec::new(), BTreeMap::new(), BTreeSet::new());
        for (&color, ledger) in chain.colors.iter().filter(|(&color, _)| color != ColorId::REDEEMED)
        {
            let slashable = ledger.slashable(window);
            let left = unclaimed(color, slashable);
            let swing = ledger.recent_deficit(window).saturating_sub(slashable);
            live.push((color, left));
            if swing == 0 {
                continue;
            }
            swings.insert(color, swing);
            if left == 0 {
                standby.insert((Reverse(swing), color));
            }
        }
        let mut live = largest_first(live.into_iter());
        // By size alone, an old deficit could shelter for ever behind a large loan's fresh one.
        live.sort_by_cached_key(|deficit| {
            let ledger = chain.colors.get(&deficit.color).filter(|_| deficit.amount >= smallest);
            Reverse(ledger.map_or(0, |ledger| maturity(ledger, window)))
        });
        Self { live: live.into(), swings, standby }
    }

    /// The amount of `color`'s next remint, from `smallest` to `limit`, and its list.
    fn take(
        &mut self,
        color: ColorId,
        limit: u64,
        smallest: u64,
    ) -> Result<Option<(u64, Vec<Deficit>)>> {
        // A standby always gets a place, or swinging a full list at once would escape.
        let places = MAX_DEFICITS.saturating_sub((!self.standby.is_empty()).into());
        let mut front: Vec<Deficit> = self.live.iter().take(places).copied().collect();
        let mut list = Deficit::take_front(&mut front, limit);
        let amount = Deficit::total(&list)?;
        if amount < smallest {
            return Ok(None);
        }
        // A color can have a mean surplus although it was lately in deficit.
        let others = self.standby.iter().filter(|swing| swing.1 != color);
        let standby = others.take(MAX_DEFICITS.saturating_sub(list.len()));
        let mut standby: Vec<Deficit> =
            standby.map(|&(Reverse(amount), color)| Deficit { color, amount }).collect();
        // The whole list must add up to a number that an instruction can hold.
        let mut room = u64::MAX.saturating_sub(amount);
        for listed in &mut list {
            let swing = self.consume(listed.amount).min(room);
            listed.amount = listed.amount.saturating_add(swing);
            room = room.saturating_sub(swing);
        }
        list.extend(Deficit::take_front(&mut standby, room));
        Ok(Some((amount, list)))
    }

    /// Takes `amount` from the first live deficit. Returns its swing, if that used it up.
    fn consume(&mut self, amount: u64) -> u64 {
        let Some(first) = self.live.front_mut() else { return 0 };
        first.amount = first.amount.saturating_sub(amount);
        let Deficit { color, amount: 0 } = *first else { return 0 };
        self.live.pop_front();
        let Some(swing) = self.swings.remove(&color) else { return 0 };
        self.standby.insert((Reverse(swing), color));
        swing
    }
}

/// How much of a deficit its mean shows too, from 0 for a new one to `MATURITIES`.
fn maturity(ledger: &ColorLedger, window: Window) -> u128 {
    let mean = u128::from(ledger.mean(window).deficit()).saturating_mul(MATURITIES);
    mean.checked_div(ledger.delta.deficit().into()).unwrap_or(0).min(MATURITIES)
}
