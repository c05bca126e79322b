//! How far remints have moved attribution today, net. A remint that another undoes moves nothing.

use bytemuck::{Pod, Zeroable};

use crate::packet::RemintBody;
use crate::{Book, ColorId, Decode, Deficit, Delta, Encode, Result};

/// A sum that starts again each day. A color's is its gains less its losses by remint, and the
/// vault's is the sum of the colors' net losses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Drift {
    /// It counts on `day` alone.
    pub amount: Delta,
    /// Days since 1970.
    pub day: u64,
}

pub(crate) fn day_of(now: i64) -> u64 {
    u64::try_from(now).unwrap_or(0) / 86_400
}

impl Drift {
    /// Adds a remint to the vault's drift and to its colors', and returns the vault's.
    pub fn record(
        &mut self,
        colors: &mut impl Book<Self>,
        remint: &RemintBody,
        now: i64,
    ) -> Result<u64> {
        let day = day_of(now);
        let mut add = |color, change| {
            let (before, after) = colors.update(color, |drift| drift.add(change, day))?;
            self.add(Delta(after.deficit().into()).minus(before.deficit())?, day)
        };
        for deficit in &remint.deficits {
            add(deficit.color, Delta::ZERO.minus(deficit.amount)?)?;
        }
        if remint.color != ColorId::REDEEMED {
            add(remint.color, Delta(Deficit::total(&remint.deficits)?.into()))?;
        }
        Ok(self.amount.surplus())
    }

    /// Returns the amount before and after.
    fn add(&mut self, change: Delta, day: u64) -> Result<(Delta, Delta)> {
        let before = if self.day == day { self.amount } else { Delta::ZERO };
        *self = Self { amount: before.plus(change)?, day };
        Ok((before, self.amount))
    }
}
