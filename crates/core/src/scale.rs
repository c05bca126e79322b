//! Converting between our units and another token's.

use crate::error::{ensure, Checked};
use crate::price::PAR;
use crate::stream::divide;
use crate::{Result, RuleError};

/// The decimals of every ColorTrace mint.
pub const DECIMALS: u8 = 6;
/// The most decimals that a collateral or fee token may have.
pub const MAX_DECIMALS: u8 = 18;

/// At par, `ours` of our base units are worth `theirs` of the other token's. One of the two is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    ours: u64,
    theirs: u64,
    price: u64,
}

impl Scale {
    /// The scale for a token with `decimals` places, up to [`MAX_DECIMALS`], at par.
    pub fn new(decimals: u8) -> Result<Self> {
        ensure(decimals <= MAX_DECIMALS, RuleError::InvalidSetting)?;
        let power = |exponent: u8| 10u64.pow(exponent.into());
        Ok(Self {
            ours: power(DECIMALS.saturating_sub(decimals)),
            theirs: power(decimals.saturating_sub(DECIMALS)),
            price: PAR,
        })
    }

    /// The same token at another [price](crate::price).
    pub fn at(self, price: u64) -> Self {
        Self { price, ..self }
    }

    /// The largest part of `amount` that the other token can express exactly, at par.
    pub fn round_down(self, amount: u64) -> u64 {
        amount.saturating_sub(amount.checked_rem(self.ours).unwrap_or(0))
    }

    /// `amount` in the other token's units, rounded up.
    pub fn to_theirs(self, amount: u64) -> Result<u64> {
        let (units, is_inexact) = convert(amount, self.their_worth(), self.our_worth())?;
        units.checked_add(is_inexact.into()).or_overflow()
    }

    /// `amount` in the other token's units, rounded down.
    pub fn to_payout(self, amount: u64) -> Result<u64> {
        Ok(convert(amount, self.their_worth(), self.our_worth())?.0)
    }

    /// `units` of the other token in ours, rounded down.
    pub fn to_ours(self, units: u64) -> Result<u64> {
        Ok(convert(units, self.our_worth(), self.their_worth())?.0)
    }

    /// As `to_ours`, for a reserve's balance. One too large to express covers anything.
    pub fn value_of(self, units: u64) -> u64 {
        self.to_ours(units).unwrap_or(u64::MAX)
    }

    /// So many of our units are worth `their_worth` of the other token's.
    fn our_worth(self) -> u128 {
        u128::from(self.ours).saturating_mul(self.price.into())
    }

    fn their_worth(self) -> u128 {
        u128::from(self.theirs).saturating_mul(PAR.into())
    }
}

/// `amount × numerator / denominator`, rounded down, and whether anything was left over.
fn convert(amount: u64, numerator: u128, denominator: u128) -> Result<(u64, bool)> {
    // Most collateral is at par with our decimals, and is spared a 128-bit division.
    if numerator == denominator {
        return Ok((amount, false));
    }
    let (quotient, remainder) =
        divide(numerator.checked_mul(amount.into()).or_overflow()?, denominator)?;
    Ok((u64::try_from(quotient).ok().or_overflow()?, remainder > 0))
}
