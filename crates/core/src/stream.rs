//! Yield: fundings stream out evenly, and are set aside for each color by mint × time.
//!
//! Amounts here have 64 fractional bits. One index holds the yield per unit of mint since the
//! start, so a step costs the same however many colors there are.

use bytemuck::{Pod, Zeroable};

use crate::error::{ensure, Checked};
use crate::{Decode, Encode, Result, RuleError, Wide};

/// How many fundings can stream at once.
pub const MAX_FUNDINGS: usize = 16;
const FRACTION_BITS: u32 = 64;

/// One funding. Each keeps its own end, so a later one never delays it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Funding {
    /// The rate, in base units with 64 fractional bits.
    pub per_second: Wide,
    /// Zero marks a free place.
    pub seconds_left: u32,
    /// What rounding left out of the rate. The last second pays it.
    pub remainder: u32,
}

/// All the yield that is being paid out, and how far it has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Stream {
    /// Yield per unit of mint since the start.
    pub index: Wide,
    /// What the last accrual could not divide evenly. Carrying it makes frequent claims harmless.
    pub carry: u64,
    /// The time of the last accrual, in Unix seconds.
    pub updated_at: i64,
    /// Everything ever funded. Its 64 bits bound every product in this module.
    pub funded: u64,
    /// Those under way, and free places, in no order.
    pub fundings: [Funding; 16],
}

/// What the stream has set aside for one color, and what that color has been paid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Earnings {
    /// The stream's index when `earned` was last updated.
    pub index: Wide,
    /// Everything ever set aside, with its fraction.
    pub earned: Wide,
    /// Everything ever paid out, in base units.
    pub claimed: u64,
}

impl Funding {
    fn advance(&mut self, seconds: u32) -> Result<u128> {
        let seconds = seconds.min(self.seconds_left);
        let streamed = self.per_second.get().checked_mul(seconds.into()).or_overflow()?;
        self.seconds_left = self.seconds_left.saturating_sub(seconds);
        let last = if self.seconds_left == 0 { core::mem::take(self).remainder } else { 0 };
        streamed.checked_add(last.into()).or_overflow()
    }
}

impl Stream {
    /// Starts to stream `amount` evenly over `period_seconds`. Both are above zero, and at most
    /// [`MAX_FUNDINGS`] stream at once.
    pub fn fund(&mut self, amount: u64, period_seconds: u32) -> Result<()> {
        ensure(amount > 0, RuleError::ZeroAmount)?;
        let (per_second, remainder) = divide(fixed(amount), period_seconds)?;
        let free = self.fundings.iter_mut().find(|funding| funding.seconds_left == 0);
        *free.ok_or(RuleError::TooManyFundings)? =
            Funding { per_second: Wide(per_second), seconds_left: period_seconds, remainder };
        self.funded = self.funded.checked_add(amount).or_overflow()?;
        Ok(())
    }

    /// The stream stands still while nothing is minted, so that time loses no yield. Returns what
    /// has streamed.
    pub(crate) fn accrue(&mut self, now: i64, total_mint: u64) -> Result<u128> {
        if now <= self.updated_at {
            return Ok(0);
        }
        let seconds = u32::try_from(now.abs_diff(self.updated_at)).unwrap_or(u32::MAX);
        self.updated_at = now;
        if total_mint == 0 {
            return Ok(0);
        }
        let mut streamed = Wide(0);
        for funding in self.fundings.iter_mut().filter(|funding| funding.seconds_left > 0) {
            streamed = streamed.plus(funding.advance(seconds)?)?;
        }
        let (per_unit, carry) = divide(streamed.plus(self.carry)?.get(), total_mint)?;
        self.index = self.index.plus(per_unit)?;
        self.carry = carry;
        Ok(streamed.get())
    }

    /// When the last of the fundings that end by `now` does so, unless the stream stands still.
    pub(crate) fn last_end_by(&self, now: i64) -> Option<i64> {
        let gone = now.saturating_sub(self.updated_at);
        let left = self.fundings.iter().map(|funding| i64::from(funding.seconds_left));
        left.filter(|left| (1..=gone).contains(left)).max()?.checked_add(self.updated_at)
    }

    /// All that has yet to stream.
    pub(crate) fn remaining(&self) -> u128 {
        let mut fundings = self.fundings;
        let each = fundings.iter_mut().map(|funding| funding.advance(u32::MAX).unwrap_or(0));
        each.fold(0, u128::saturating_add)
    }

    /// What streams in a second for each of `units`.
    pub(crate) fn rate_per_unit(&self, units: u64) -> u128 {
        let rates = self.fundings.iter().map(|funding| funding.per_second.get());
        rates.fold(0, u128::saturating_add).checked_div(units.into()).unwrap_or(0)
    }

    /// The carry belongs to the mints as they were. Passing it on could overpay a color.
    pub(crate) fn drop_carry(&mut self) {
        self.carry = 0;
    }
}

impl Earnings {
    pub(crate) fn update(&mut self, index: Wide, mint: u64) -> Result<()> {
        let per_unit = index.get().checked_sub(self.index.get()).or_overflow()?;
        self.earned = self.earned.plus(per_unit.checked_mul(mint.into()).or_overflow()?)?;
        self.index = index;
        Ok(())
    }

    /// Whole units set aside, as of the last update.
    pub fn total(&self) -> u64 {
        whole(self.earned.get())
    }

    /// Records a payout.
    pub fn claim(&mut self, amount: u64) -> Result<()> {
        self.claimed = self.claimed.checked_add(amount).or_overflow()?;
        Ok(())
    }
}

/// Base units, with fractional bits.
pub(crate) fn fixed(amount: u64) -> u128 {
    u128::from(amount) << FRACTION_BITS
}

/// The whole base units of an amount with fractional bits.
pub(crate) fn whole(amount: u128) -> u64 {
    u64::try_from(amount >> FRACTION_BITS).unwrap_or(u64::MAX)
}

/// The quotient and the remainder, with one 128-bit division.
pub(crate) fn divide<T>(dividend: u128, divisor: T) -> Result<(u128, T)>
where
    T: Into<u128> + TryFrom<u128>,
{
    let divisor = divisor.into();
    let quotient = dividend.checked_div(divisor).ok_or(RuleError::InvalidSetting)?;
    let remainder = dividend.wrapping_sub(quotient.wrapping_mul(divisor));
    Ok((quotient, T::try_from(remainder).ok().or_overflow()?))
}

/// Whether the keeper may sweep. Seven times in a stream's period leaves half of the stream's places
/// to the funder.
pub fn is_sweep_due(swept_at: i64, stream_seconds: u32, now: i64) -> bool {
    const SWEEPS_PER_STREAM: u32 = 7;
    now.saturating_sub(swept_at) >= stream_seconds.div_ceil(SWEEPS_PER_STREAM).into()
}
