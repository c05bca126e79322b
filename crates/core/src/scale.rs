//! Converting between our units and another token's, which is worth the same per whole token.

use crate::error::{ensure, Checked};
use crate::{Result, RuleError};

/// The decimals of every ColorTrace mint.
pub const DECIMALS: u8 = 6;
/// The most decimals that a collateral or fee token may have.
pub const MAX_DECIMALS: u8 = 18;

/// `ours` of our base units are worth `theirs` of the other token's. One of the two is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    ours: u64,
    theirs: u64,
}

impl Scale {
    /// The scale for a token with `decimals` places, up to [`MAX_DECIMALS`].
    pub fn new(decimals: u8) -> Result<Self> {
        ensure(decimals <= MAX_DECIMALS, RuleError::InvalidSetting)?;
        let power = |exponent: u8| 10u64.pow(exponent.into());
        Ok(Self {
            ours: power(DECIMALS.saturating_sub(decimals)),
            theirs: power(decimals.saturating_sub(DECIMALS)),
        })
    }

    /// The largest part of `amount` that the other token can express exactly.
    pub fn round_down(self, amount: u64) -> u64 {
        amount.saturating_sub(amount.checked_rem(self.ours).unwrap_or(0))
    }

    /// `amount` in the other token's units, rounded up.
    pub fn to_theirs(self, amount: u64) -> Result<u64> {
        amount.div_ceil(self.ours).checked_mul(self.theirs).or_overflow()
    }

    /// `units` of the other token in ours, rounded down.
    pub fn to_ours(self, units: u64) -> Result<u64> {
        units.checked_div(self.theirs).and_then(|whole| whole.checked_mul(self.ours)).or_overflow()
    }
}
