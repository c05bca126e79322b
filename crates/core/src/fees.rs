//! Fees. A fee rounds up, and a share or a payout rounds down.

use crate::error::{ensure, Checked};
use crate::reserves::Coverage;
use crate::stream::divide;
use crate::synchronization::Caller;
use crate::{ColorId, Result, RuleError, Scale};

/// The whole, in basis points.
pub const WHOLE_BPS: u16 = 10_000;

/// `amount × numerator / denominator`, rounded down, and whether anything was left over.
fn ratio(amount: u64, numerator: u16, denominator: u16) -> Result<(u64, bool)> {
    let product = u128::from(amount).saturating_mul(numerator.into());
    let (quotient, remainder) = divide(product, denominator)?;
    Ok((u64::try_from(quotient).ok().or_overflow()?, remainder > 0))
}

fn ratio_up(amount: u64, numerator: u16, denominator: u16) -> Result<u64> {
    let (quotient, inexact) = ratio(amount, numerator, denominator)?;
    quotient.checked_add(inexact.into()).or_overflow()
}

/// `bps` basis points of `amount`, rounded down.
pub fn share(amount: u64, bps: u16) -> Result<u64> {
    Ok(ratio(amount, bps, WHOLE_BPS)?.0)
}

/// `redeemed` gains nothing by a remint, and the keeper's fee would only go to its own treasury.
pub fn is_free_remint(color: ColorId, caller: Caller) -> bool {
    color == ColorId::REDEEMED || caller == Caller::Keeper
}

/// The fee for reminting `amount`, in our units.
pub fn remint_fee(amount: u64, bps: u16, minimum: u64) -> Result<u64> {
    Ok(ratio_up(amount, bps, WHOLE_BPS)?.max(minimum))
}

/// How a redemption splits, in our units: `burned = loss + fee + payout`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redemption {
    /// What leaves the wallet: at most the amount asked for.
    pub burned: u64,
    /// The holder's part of what the reserves have lost.
    pub loss: u64,
    /// What the issuer keeps.
    pub fee: u64,
    /// What the holder gets, which the collateral can express exactly.
    pub payout: u64,
}

impl Redemption {
    /// Redeems up to `amount`. What the collateral is too coarse to pay for stays with the holder.
    ///
    /// ```
    /// # use colortrace_core::{fees::Redemption, reserves::Coverage, Scale};
    /// // 1.005 tokens at 10 basis points, for a collateral that counts in cents.
    /// let quote = Redemption::quote(1_005_000, 10, Scale::new(2)?, Coverage::FULL)?;
    /// assert_eq!(quote, Redemption { burned: 1_001_002, loss: 0, fee: 1_002, payout: 1_000_000 });
    /// # Ok::<(), colortrace_core::RuleError>(())
    /// ```
    pub fn quote(amount: u64, fee_bps: u16, scale: Scale, coverage: Coverage) -> Result<Self> {
        ensure(amount > 0, RuleError::ZeroAmount)?;
        let kept_bps = WHOLE_BPS.saturating_sub(fee_bps);
        let (mut burned, mut worth) = (amount, coverage.worth_down(amount)?);
        let after_fee = share(worth, kept_bps)?;
        let payout = scale.round_down(after_fee);
        ensure(payout > 0, RuleError::AmountTooSmall)?;
        if payout < after_fee {
            worth = ratio_up(payout, WHOLE_BPS, kept_bps)?;
            burned = coverage.tokens_up(worth)?;
        }
        let (loss, fee) = (burned.checked_sub(worth), worth.checked_sub(payout));
        Ok(Self { burned, loss: loss.or_overflow()?, fee: fee.or_overflow()?, payout })
    }
}
