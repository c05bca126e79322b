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
        let taken = self.take_up_to(wanted);
        opposite.give_back(taken);
        taken
    }

    pub fn take_up_to(&mut self, wanted: i64) -> i64 {
        let Some(capacity) = self.capacity else { return wanted };
        let taken = (capacity - self.used).clamp(0, wanted);
        self.used += taken;
        taken
    }

    /// Takes what it can from the front of a sync's or a remint's list, and returns that.
    pub fn admit(&mut self, list: &mut List) -> List {
        let mut admitted = List::new();
        for (color, amount) in list {
            let part = self.take_up_to(*amount);
            *amount -= part;
            admitted.extend((part > 0).then_some((*color, part)));
        }
        admitted
    }

    pub fn give_back(&mut self, amount: i64) {
        self.used = (self.used - amount).max(0);
    }
}

pub fn total(list: &List) -> i64 {
    list.iter().map(|entry| entry.1).sum()
}
