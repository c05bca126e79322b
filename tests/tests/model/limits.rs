//! The model's rate limits. Each refills in four seconds, and no history lasts a day.

use crate::step::List;

pub const PERIOD_SECONDS: i64 = 4;
pub const MINT_CAPACITY: i64 = 800;
pub const REDEEM_CAPACITY: i64 = 200;

#[derive(Clone, Copy, Default)]
pub struct Bucket {
    /// A multiple of the period, so that a second refills whole units.
    capacity: Option<i64>,
    used: i64,
}

/// A route's attribution limit, with its queue.
#[derive(Clone, Default)]
pub struct Queue {
    pub bucket: Bucket,
    joined: i64,
    pub served: i64,
    synced: i64,
    reminted: i64,
}

impl Bucket {
    pub fn of(capacity: i64) -> Self {
        Self { capacity: Some(capacity), used: 0 }
    }

    pub fn resize(&mut self, capacity: i64) {
        *self = Self { capacity: Some(capacity), used: self.used.min(capacity) };
    }

    pub fn next_second(&mut self) {
        self.give_back(self.capacity.unwrap_or(0) / PERIOD_SECONDS);
    }

    /// Takes what it can, and makes as much room in the bucket of the opposite flow.
    pub fn take(&mut self, wanted: i64, opposite: &mut Self) -> i64 {
        let taken = self.take_after(0, wanted);
        opposite.give_back(taken);
        taken
    }

    pub fn take_after(&mut self, ahead: i64, wanted: i64) -> i64 {
        let Some(capacity) = self.capacity else { return wanted };
        let taken = (capacity - self.used - ahead).clamp(0, wanted);
        self.used += taken;
        taken
    }

    pub fn give_back(&mut self, amount: i64) {
        self.used = (self.used - amount).max(0);
    }
}

pub fn total(list: &List) -> i64 {
    list.iter().map(|entry| entry.1).sum()
}

impl Queue {
    /// Returns where the packet ends in the queue.
    pub fn join(&mut self, list: &List) -> i64 {
        self.joined += total(list);
        self.joined
    }

    pub fn admit_sync(&mut self, list: &mut List, end: i64, theta: i64) -> List {
        self.forget_refilled();
        let gone = (self.synced - theta.max(0)).max(0);
        self.bucket.give_back(gone);
        let admitted = self.admit(list, end);
        self.synced = (self.synced - gone + total(&admitted)).min(self.bucket.used);
        admitted
    }

    pub fn admit_remint(&mut self, list: &mut List, end: i64) -> List {
        self.forget_refilled();
        let admitted = self.admit(list, end);
        self.reminted = (self.reminted + total(&admitted)).min(self.bucket.used);
        admitted
    }

    pub fn net_remints(&mut self, moved: i64) {
        let undone = (self.reminted - moved).max(0);
        self.bucket.give_back(undone);
        self.reminted -= undone;
    }

    fn forget_refilled(&mut self) {
        self.synced = self.synced.min(self.bucket.used);
        self.reminted = self.reminted.min(self.bucket.used);
    }

    fn admit(&mut self, list: &mut List, end: i64) -> List {
        let ahead = (end - total(list) - self.served).max(0);
        let mut left = self.bucket.take_after(ahead, total(list));
        self.served += left;
        let mut admitted = List::new();
        for (color, amount) in list {
            let part = left.min(*amount);
            (*amount, left) = (*amount - part, left - part);
            admitted.extend((part > 0).then_some((*color, part)));
        }
        admitted
    }
}
