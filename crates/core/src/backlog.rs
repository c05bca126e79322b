//! How syncs and remints share a route's attribution limit.
//!
//! A deficit cannot be slashed while its packet is held, so nobody may keep one waiting for free.
//! Packets are served oldest first, and use the limit only while their effect lasts.

use bytemuck::{Pod, Zeroable};

use crate::drift::day_of;
use crate::{Bucket, Decode, Delta, Encode, Result, Wide};

/// The queue of one route's syncs and remints, and what they have used of its limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Backlog {
    /// The sizes of all that have landed.
    pub joined: Wide,
    /// How much of that has been applied or voided.
    pub served: Wide,
    /// How much of the bucket is used by syncs, and may be given back.
    pub synced: u64,
    /// The same for the remints of `day`.
    pub reminted: u64,
    /// Days since 1970, at the last remint.
    pub day: u64,
}

/// Where a packet ends in its route's backlog. Release 1 kept no queue, so what it held has the
/// default, and goes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(pub u128);

impl Backlog {
    /// Queues a packet that has just landed.
    pub fn join(&mut self, size: u64) -> Result<Place> {
        self.joined = self.joined.plus(size)?;
        Ok(Place(self.joined.get()))
    }

    /// Takes from `bucket` what a sync with `size` left may have now.
    ///
    /// Earlier syncs count only as far as the chain's `theta` still shows them. One that has met a
    /// surplus, or was sent onward, was a leg of a round trip.
    pub fn admit_sync(
        &mut self,
        bucket: &mut Bucket,
        theta: Delta,
        place: Place,
        size: u64,
        now: i64,
    ) -> Result<u64> {
        self.refill(bucket, now)?;
        keep_at_most(&mut self.synced, theta.surplus(), bucket);
        let taken = self.take(bucket, place, size, now)?;
        self.synced = self.synced.saturating_add(taken).min(bucket.used);
        Ok(taken)
    }

    /// Takes from `bucket` what a remint with `size` left may have now.
    pub fn admit_remint(
        &mut self,
        bucket: &mut Bucket,
        place: Place,
        size: u64,
        now: i64,
    ) -> Result<u64> {
        self.refill(bucket, now)?;
        let taken = self.take(bucket, place, size, now)?;
        let day = day_of(now);
        let earlier = if self.day == day { self.reminted } else { 0 };
        (self.reminted, self.day) = (earlier.saturating_add(taken).min(bucket.used), day);
        Ok(taken)
    }

    /// Today's remints count only as far as the vault's attribution has `moved` today, net.
    /// Call it right after `admit_remint`.
    pub fn net_remints(&mut self, bucket: &mut Bucket, moved: u64) {
        keep_at_most(&mut self.reminted, moved, bucket);
    }

    /// Counts `amount` of a packet as applied or voided.
    pub fn leave(&mut self, place: Place, amount: u64) -> Result<()> {
        if place != Place::default() {
            self.served = self.served.plus(amount)?;
        }
        Ok(())
    }

    /// Room is kept for older packets, whether or not anyone releases them.
    fn take(&mut self, bucket: &mut Bucket, place: Place, size: u64, now: i64) -> Result<u64> {
        let mut room = bucket.available(now)?;
        if !bucket.limit.is_unlimited() {
            let ahead = place.0.saturating_sub(size.into()).saturating_sub(self.served.get());
            room = room.saturating_sub(u64::try_from(ahead).unwrap_or(u64::MAX));
        }
        let taken = bucket.take_up_to(size.min(room), now)?;
        self.leave(place, taken)?;
        Ok(taken)
    }

    /// What time has given back cannot be given back again.
    fn refill(&mut self, bucket: &mut Bucket, now: i64) -> Result<()> {
        bucket.take_up_to(0, now)?;
        self.synced = self.synced.min(bucket.used);
        self.reminted = self.reminted.min(bucket.used);
        Ok(())
    }
}

fn keep_at_most(used: &mut u64, lasting: u64, bucket: &mut Bucket) {
    bucket.give_back(used.saturating_sub(lasting));
    *used = lasting.min(*used);
}
