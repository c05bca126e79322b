//! What a collateral is worth. A price is that of one whole token in ours, with 12 decimals.

use bytemuck::{Pod, Zeroable};

use crate::fees::WHOLE_BPS;
use crate::{Decode, Encode};

/// The decimals of a price.
pub const PRICE_DECIMALS: u8 = 12;
/// The price of a token that is worth one of ours.
pub const PAR: u64 = 1_000_000_000_000;

const DAY_SECONDS: u64 = 86_400;
/// Token-2022's year, of 365.24 days, times a whole in basis points.
const WHOLE_YEAR: u128 = 31_556_736 * 10_000;
/// The fixed point of [`compounded`].
const FINE: u128 = 1_000_000_000_000_000;
/// e to this power is still a price.
const LARGEST_EXPONENT: u128 = 16 * FINE;

/// What a price's source says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quote {
    /// The price.
    pub present: u64,
    /// The one that is scheduled to follow it, or the same.
    pub next: u64,
}

/// A price that may move only so far in a day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct PriceFeed {
    /// The last price that was within the limit. Zero before the first.
    pub accepted: u64,
    /// The latest word from the source. It differs after a jump, or ahead of a scheduled change.
    pub quoted: u64,
    /// In Unix seconds.
    pub accepted_at: i64,
    /// How much of a day's allowance recent moves had used at `accepted_at`.
    pub moved_seconds: u32,
    /// How long an accepted price is fresh. Zero is for ever.
    pub max_age_seconds: u32,
}

impl Quote {
    /// A price with no change scheduled.
    pub fn of(price: u64) -> Self {
        Self { present: price, next: price }
    }
}

impl PriceFeed {
    /// Takes the quote if it is within `max_move_bps` a day, and otherwise only notes it. The
    /// allowance refills evenly, and goes on growing while no price is accepted. A first price has
    /// nothing to be held against, so only `accept` takes one.
    pub fn observe(&mut self, quote: Quote, max_move_bps: u16, now: i64) {
        let elapsed = u64::try_from(now.saturating_sub(self.accepted_at)).unwrap_or(0);
        let moved = u64::from(self.moved_seconds)
            .saturating_sub(elapsed)
            .saturating_add(self.seconds_to_reach(quote.present, max_move_bps))
            .saturating_sub(elapsed.saturating_sub(DAY_SECONDS));
        match u32::try_from(moved) {
            Ok(moved_seconds) if moved <= DAY_SECONDS && quote.present.min(self.accepted) > 0 => {
                self.accept(quote, now);
                self.moved_seconds = moved_seconds;
            }
            _ => self.quoted = quote.present,
        }
    }

    /// Takes the quote, however far it has moved.
    pub fn accept(&mut self, quote: Quote, now: i64) {
        (self.accepted, self.quoted) = (quote.present, quote.next);
        (self.accepted_at, self.moved_seconds) = (now, 0);
    }

    /// Whether the latest word is beyond the limit.
    pub fn has_jumped(&self, max_move_bps: u16) -> bool {
        let needed = self.seconds_to_reach(self.quoted, max_move_bps);
        needed.saturating_add(self.moved_seconds.into()) > DAY_SECONDS
    }

    /// Whether there is no price yet, or it is too old.
    pub fn is_stale(&self, now: i64) -> bool {
        let age = now.saturating_sub(self.accepted_at);
        self.accepted == 0 || (self.max_age_seconds > 0 && age > self.max_age_seconds.into())
    }

    /// How long the limit takes to allow a move to `price`.
    fn seconds_to_reach(&self, price: u64, max_move_bps: u16) -> u64 {
        let per_day = u128::from(self.accepted).saturating_mul(max_move_bps.into());
        if per_day == 0 {
            return 0;
        }
        let distance = u128::from(price.abs_diff(self.accepted)).saturating_mul(WHOLE_BPS.into());
        saturated(distance.saturating_mul(DAY_SECONDS.into()).div_ceil(per_day))
    }
}

/// The price of an interest-bearing token, whose yearly rates in basis points, each times its
/// seconds, add up to `bps_seconds`. It compounds continuously, as Token-2022 shows it.
///
/// ```
/// # use colortrace_core::price::compounded;
/// // A year at 5%.
/// assert_eq!(compounded(500 * 31_556_736), 1_051_271_096_376);
/// ```
pub fn compounded(bps_seconds: i128) -> u64 {
    let exponent = quotient(bps_seconds.unsigned_abs().saturating_mul(FINE), WHOLE_YEAR);
    let exponent = exponent.min(LARGEST_EXPONENT);
    let (mut sum, mut term, mut divisor) = (FINE, FINE, FINE);
    while term > 0 {
        term = quotient(term.saturating_mul(exponent), divisor);
        (sum, divisor) = (sum.saturating_add(term), divisor.saturating_add(FINE));
    }
    let (numerator, denominator) = if bps_seconds < 0 { (FINE, sum) } else { (sum, FINE) };
    saturated(quotient(numerator.saturating_mul(PAR.into()), denominator))
}

/// The price that the bits of a 64-bit float stand for, rounded down. Zero unless it is a positive
/// number.
pub fn from_float(bits: u64) -> u64 {
    const FRACTION_BITS: u32 = 52;
    /// With this exponent, the mantissa is the number itself.
    const WHOLE: u64 = 1_023 + FRACTION_BITS as u64;
    /// With this one or above, it is infinite, negative or no number.
    const UNUSABLE: u64 = 0x7ff;
    let mantissa = u128::from(bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS);
    match bits >> FRACTION_BITS {
        UNUSABLE.. => 0,
        WHOLE.. => u64::MAX,
        exponent => {
            let shift = u32::try_from(WHOLE.saturating_sub(exponent)).unwrap_or(u32::MAX);
            saturated(mantissa.saturating_mul(PAR.into()).checked_shr(shift).unwrap_or(0))
        }
    }
}

fn quotient(dividend: u128, divisor: u128) -> u128 {
    dividend.checked_div(divisor).unwrap_or(0)
}

fn saturated(number: u128) -> u64 {
    u64::try_from(number).unwrap_or(u64::MAX)
}
