//! The lists that syncs and remints carry.

use alloc::vec::Vec;

use crate::error::{ensure, Checked};
use crate::{ColorId, Decode, Encode, Result, RuleError};

/// The longest list in a packet.
pub const MAX_DEFICITS: usize = 8;

/// A part of one color's deficit, as a sync moves it or a remint cancels it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Deficit {
    /// Never `redeemed`, and at most once in a list.
    pub color: ColorId,
    /// The size of the part, in base units. Above zero.
    pub amount: u64,
}

impl Deficit {
    /// The sum of the amounts, or [`RuleError::Overflow`].
    pub fn total(list: &[Self]) -> Result<u64> {
        list.iter().try_fold(0u64, |sum, deficit| sum.checked_add(deficit.amount)).or_overflow()
    }

    /// Checks the shape of a list: distinct real colors, each with an amount.
    pub(crate) fn validate(list: &[Self]) -> Result<()> {
        ensure((1..=MAX_DEFICITS).contains(&list.len()), RuleError::DeficitCount)?;
        for (index, deficit) in list.iter().enumerate() {
            ensure(deficit.amount > 0, RuleError::ZeroAmount)?;
            deficit.color.ensure_mintable()?;
            let repeated = list.iter().take(index).any(|earlier| earlier.color == deficit.color);
            ensure(!repeated, RuleError::RepeatedColor)?;
        }
        Ok(())
    }

    /// Removes up to `limit` from the front of a list, and returns what it removed.
    pub fn take_front(list: &mut Vec<Self>, mut limit: u64) -> Vec<Self> {
        let mut taken = Vec::with_capacity(list.len().min(MAX_DEFICITS));
        list.retain_mut(|deficit| {
            let amount = deficit.amount.min(limit);
            if amount > 0 {
                taken.push(Self { color: deficit.color, amount });
            }
            limit = limit.saturating_sub(amount);
            deficit.amount = deficit.amount.saturating_sub(amount);
            deficit.amount > 0
        });
        taken
    }
}
