//! Rate limits, as buckets that refill evenly.

use bytemuck::{Pod, Zeroable};

use crate::error::{ensure, Checked};
use crate::stream::divide;
use crate::{Decode, Encode, Result, RuleError};

/// At most `capacity` at once, refilling from empty to full in `period_seconds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Limit {
    /// What a full bucket holds, in base units. Zero lets nothing through.
    pub capacity: u64,
    /// At least 1.
    pub period_seconds: u64,
}

impl Limit {
    /// The largest capacity switches a limit off.
    pub const UNLIMITED: Self = Self { capacity: u64::MAX, period_seconds: 1 };

    /// A limit that refills from empty to full in 24 hours.
    pub const fn per_day(capacity: u64) -> Self {
        Self { capacity, period_seconds: 86_400 }
    }

    /// Whether the capacity is `u64::MAX`, whatever the period.
    pub const fn is_unlimited(&self) -> bool {
        self.capacity == u64::MAX
    }
}

/// A limit, and how much of it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Bucket {
    /// Set it with `configure`, which keeps `used` within it.
    pub limit: Limit,
    /// What was taken and has not refilled, as of `updated_at`.
    pub used: u64,
    /// The fraction of a unit refilled so far, so that frequent use loses nothing to rounding.
    pub carry: u64,
    /// When it last refilled, in Unix seconds.
    pub updated_at: i64,
}

impl Bucket {
    /// Changes the limit. What was used stays used, so a change is not a free refill.
    pub fn configure(&mut self, limit: Limit, now: i64) -> Result<()> {
        ensure(limit.period_seconds > 0, RuleError::InvalidSetting)?;
        self.refill(now)?;
        self.used = if limit.is_unlimited() { 0 } else { self.used.min(limit.capacity) };
        self.carry = 0;
        self.limit = limit;
        Ok(())
    }

    /// The most that `take` would allow at `now`.
    pub fn available(mut self, now: i64) -> Result<u64> {
        self.take_up_to(u64::MAX, now)
    }

    /// Takes all of `amount`, or fails with [`RuleError::RateLimited`].
    pub fn take(&mut self, amount: u64, now: i64) -> Result<()> {
        let available = self.take_up_to(amount, now)?;
        ensure(available == amount, RuleError::RateLimited { available })
    }

    /// Takes as much of `amount` as there is room for, and returns it.
    pub fn take_up_to(&mut self, amount: u64, now: i64) -> Result<u64> {
        if self.limit.is_unlimited() {
            return Ok(amount);
        }
        self.refill(now)?;
        let taken = amount.min(self.limit.capacity.saturating_sub(self.used));
        self.used = self.used.checked_add(taken).or_overflow()?;
        Ok(taken)
    }

    /// The least of a held packet of `size` that is worth a transaction. A bucket refills all the
    /// time, and taking each drop would cost one at every look.
    pub fn smallest_release(&self, size: u64) -> u64 {
        size.min(self.limit.capacity / 10).max(1)
    }

    /// Whether packets may be waiting for it, which keep it below twice their smallest release. A
    /// keeper sends no more then, or a loan that swings would pile them up without end.
    pub fn is_choked(&self, now: i64) -> bool {
        let clear = self.smallest_release(u64::MAX).saturating_mul(2).min(self.limit.capacity);
        self.available(now).map_or(true, |available| available < clear.max(1))
    }

    /// Makes room because `amount` flowed the opposite way.
    pub fn give_back(&mut self, amount: u64) {
        self.used = self.used.saturating_sub(amount);
    }

    fn refill(&mut self, now: i64) -> Result<()> {
        if now <= self.updated_at {
            return Ok(());
        }
        let seconds = now.abs_diff(self.updated_at);
        self.updated_at = now;
        if self.used > 0 {
            let earned = u128::from(seconds).saturating_mul(self.limit.capacity.into());
            let (units, carry) =
                divide(earned.saturating_add(self.carry.into()), self.limit.period_seconds)?;
            self.give_back(u64::try_from(units).unwrap_or(u64::MAX));
            self.carry = carry;
        }
        if self.used == 0 {
            self.carry = 0;
        }
        Ok(())
    }
}
