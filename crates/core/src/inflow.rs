//! The limit on a collateral's net inflow.

use bytemuck::{Pod, Zeroable};

use crate::{Bucket, Decode, Encode, Limit, Result, RuleError};

/// A [`Bucket`] in fewer bytes, which follows another limit until it is given its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Inflow {
    /// Of its own limit.
    pub capacity: u64,
    /// As a bucket's.
    pub used: u64,
    /// As a bucket's.
    pub updated_at: i64,
    /// Zero while it has no limit of its own.
    pub period_seconds: u32,
    /// As a bucket's.
    pub carry: u32,
}

impl Inflow {
    /// Its own limit.
    pub fn limit(&self) -> Option<Limit> {
        let limit = Limit { capacity: self.capacity, period_seconds: self.period_seconds.into() };
        (self.period_seconds > 0).then_some(limit)
    }

    /// What was used stays used. A period is 1 to 2³² − 1 seconds.
    pub fn configure(&mut self, limit: Option<Limit>) -> Result<()> {
        let period = |limit: Limit| u32::try_from(limit.period_seconds).ok().filter(|&it| it > 0);
        self.period_seconds = limit.map_or(Some(0), period).ok_or(RuleError::InvalidSetting)?;
        (self.capacity, self.carry) = (limit.map_or(0, |limit| limit.capacity), 0);
        Ok(())
    }

    /// The bucket that it stands for, with the limit `otherwise` unless it has its own.
    pub fn bucket(&self, otherwise: Limit) -> Bucket {
        let (limit, updated_at) = (self.limit().unwrap_or(otherwise), self.updated_at);
        Bucket { limit, used: self.used.min(limit.capacity), carry: self.carry.into(), updated_at }
    }

    /// As [`Bucket::take`].
    pub fn take(&mut self, amount: u64, otherwise: Limit, now: i64) -> Result<()> {
        let mut bucket = self.bucket(otherwise);
        bucket.take(amount, now)?;
        (self.used, self.updated_at) = (bucket.used, bucket.updated_at);
        self.carry = u32::try_from(bucket.carry).unwrap_or(u32::MAX);
        Ok(())
    }

    /// As [`Bucket::give_back`].
    pub fn give_back(&mut self, amount: u64) {
        self.used = self.used.saturating_sub(amount);
    }
}
