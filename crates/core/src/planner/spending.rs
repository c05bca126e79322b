//! Which of a plan's actions are worth their cost, and within the operator's budget.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::{Action, ChainSnapshot, Snapshot};
use crate::fees::{is_free_remint, remint_fee, WHOLE_BPS};
use crate::synchronization::Caller;
use crate::{Bucket, ChainId, Deficit, Limit, Result};

/// This fraction of a day's budget can be spent at once. The rest trickles in, so a burst of bait
/// cannot idle the keeper for the day.
const BURST_FRACTION: u64 = 4;
const DAY_SECONDS: u64 = 86_400;

/// What a keeper may spend. Start from the default: later releases may add fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The most in remint fees in any 24 hours, in our units.
    pub daily_fees: u64,
    /// The most in transaction fees in any 24 hours, over all chains.
    pub daily_lamports: u64,
    /// The most for one remint. A larger one is trimmed to it.
    pub max_fee: u64,
    /// A fee is paid only if today's rate of yield would repay it in this time. `None` pays any.
    pub payback_seconds: Option<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            daily_fees: 100_000_000,
            daily_lamports: 1_000_000_000,
            max_fee: u64::MAX,
            payback_seconds: Some(7 * DAY_SECONDS),
        }
    }
}

/// What is left of a budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Purse {
    budget: Budget,
    fees: Bucket,
    lamports: Bucket,
}

/// A plan's actions, sorted by whether to send them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    /// In the plan's order. A remint may have been trimmed.
    pub actions: Vec<Action>,
    /// Over the budget, or not worth their fee.
    pub too_costly: Vec<Action>,
    /// Left to the keeper role, which does them for free and is not overdue.
    pub left_to_role: Vec<Action>,
}

impl Action {
    /// The most that this can cost its sender in remint fees, in our units.
    pub fn fee(&self, snapshot: &Snapshot) -> u64 {
        let Self::Remint { chain, color, max_fee, .. } = self else { return 0 };
        let is_free = |chain: &ChainSnapshot| is_free_remint(*color, chain.caller);
        if snapshot.chains.get(chain).is_some_and(is_free) {
            0
        } else {
            *max_fee
        }
    }

    /// What this prepays for its delivery, in lamports.
    pub fn delivery_fee(&self, snapshot: &Snapshot) -> u64 {
        let (from, to) = match self {
            Self::Sync { chain, to_chain, .. } => (chain, to_chain),
            Self::Remint { chain, .. } | Self::Report { chain, .. } => (chain, &snapshot.primary),
            Self::Settle { .. } => return 0,
        };
        snapshot.chains.get(from).and_then(|it| it.delivery_fees.get(to)).copied().unwrap_or(0)
    }

    /// The chain that it is sent to.
    pub fn chain(&self, primary: ChainId) -> ChainId {
        match *self {
            Self::Sync { chain, .. } | Self::Remint { chain, .. } | Self::Report { chain, .. } => {
                chain
            }
            Self::Settle { .. } => primary,
        }
    }

    fn size(&self, snapshot: &Snapshot) -> u64 {
        match self {
            // Reports decide who is paid, and the rest only how soon.
            Self::Report { .. } => u64::MAX,
            Self::Sync { deficits, .. } => Deficit::total(deficits).unwrap_or(u64::MAX),
            Self::Remint { amount, .. } => *amount,
            Self::Settle { color } => (snapshot.vault.colors.get(color))
                .map_or(0, |color| color.pool.surplus().max(color.pool.deficit())),
        }
    }
}

impl Purse {
    /// A full purse.
    pub fn new(budget: Budget) -> Self {
        let bucket = |daily: u64| {
            let capacity = daily / BURST_FRACTION;
            let limit = Limit { capacity, period_seconds: DAY_SECONDS / (BURST_FRACTION - 1) };
            Bucket { limit, used: 0, carry: 0, updated_at: 0 }
        };
        Self { budget, fees: bucket(budget.daily_fees), lamports: bucket(budget.daily_lamports) }
    }

    /// Takes the cost of one transaction, or fails with `RateLimited` and takes nothing.
    pub fn spend(&mut self, fee: u64, lamports: u64, now: i64) -> Result<()> {
        let mut after = *self;
        after.fees.take(fee, now)?;
        after.lamports.take(lamports, now)?;
        *self = after;
        Ok(())
    }

    /// Takes as much of a cost as is left. It is for what was spent before a restart, in order.
    pub fn charge(&mut self, fee: u64, lamports: u64, at: i64) -> Result<()> {
        self.fees.take_up_to(fee, at)?;
        self.lamports.take_up_to(lamports, at).map(drop)
    }

    /// Takes back the fee of a remint that is known not to have happened.
    pub fn refund(&mut self, fee: u64) {
        self.fees.give_back(fee);
    }

    /// Chooses the largest actions first, so that dust cannot crowd out a real slash.
    /// `lamports` is the most that one transaction costs on a chain.
    pub fn choose(
        mut self,
        snapshot: &Snapshot,
        actions: Vec<Action>,
        lamports: impl Fn(ChainId) -> u64,
    ) -> Result<Choice> {
        let (now, is_role_overdue) = (snapshot.now(), !snapshot.overdue_reports()?.is_empty());
        let mut ranked: Vec<(usize, Action)> = actions.into_iter().enumerate().collect();
        ranked.sort_by_key(|(_, action)| Reverse(action.size(snapshot)));
        let (mut chosen, mut choice) = (Vec::new(), Choice::default());
        for (place, action) in ranked {
            let chain = action.chain(snapshot.primary);
            let has_role =
                snapshot.chains.get(&chain).is_some_and(|it| it.caller == Caller::Keeper);
            if !has_role && !is_role_overdue {
                choice.left_to_role.push(action);
                continue;
            }
            let lamports = lamports(chain).saturating_add(action.delivery_fee(snapshot));
            let worthwhile = self.worthwhile(snapshot, &action, now)?;
            match worthwhile.filter(|it| self.spend(it.fee(snapshot), lamports, now).is_ok()) {
                Some(action) => chosen.push((place, action)),
                None => choice.too_costly.push(action),
            }
        }
        chosen.sort_by_key(|(place, _)| *place);
        choice.actions = chosen.into_iter().map(|(_, action)| action).collect();
        Ok(choice)
    }

    /// The action, trimmed to the fee that can be paid, if the yield will repay that.
    fn worthwhile(&self, snapshot: &Snapshot, action: &Action, now: i64) -> Result<Option<Action>> {
        let (Action::Remint { chain: id, color, deficits, amount, .. }, fee @ 1..) =
            (action, action.fee(snapshot))
        else {
            return Ok(Some(action.clone()));
        };
        let Some(chain) = snapshot.chains.get(id) else { return Ok(None) };
        let cap = self.fees.available(now)?.min(self.budget.max_fee);
        let (mut deficits, mut amount, mut max_fee) = (deficits.clone(), *amount, fee);
        let fee_on = |amount| remint_fee(amount, chain.remint_fee_bps, chain.remint_fee_minimum);
        if fee > cap {
            deficits = Deficit::take_front(&mut deficits, largest_remint(chain, cap));
            amount = Deficit::total(&deficits)?;
            max_fee = fee_on(amount)?;
        }
        let gain = |seconds| snapshot.vault.ledger.yield_on(amount, seconds, now);
        let gain = self.budget.payback_seconds.map_or(Ok(u64::MAX), gain)?;
        let is_worthwhile = amount > 0 && max_fee <= cap && gain >= fee_on(amount)?;
        Ok(is_worthwhile.then_some(Action::Remint {
            chain: *id,
            color: *color,
            deficits,
            amount,
            max_fee,
        }))
    }
}

/// The most that can be reminted for `fee` at the chain's rate.
fn largest_remint(chain: &ChainSnapshot, fee: u64) -> u64 {
    let scaled = u128::from(fee).saturating_mul(WHOLE_BPS.into());
    let amount = scaled.checked_div(chain.remint_fee_bps.into());
    amount.and_then(|amount| amount.try_into().ok()).unwrap_or(u64::MAX)
}
