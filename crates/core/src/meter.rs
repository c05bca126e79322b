//! A color's circulation × time on one chain, which nobody can change afterwards.
//!
//! The clock ticks in whole seconds, and only in some slots. So time is counted in slots, and each
//! *span* of them is converted by its own seconds. A loan in the slot of a tick then counts for a
//! slot, and a halt counts for those who held through it.

use bytemuck::{Pod, Zeroable};

use crate::{Decode, Encode, Wide};

/// Earlier releases kept a slot where a meter keeps this.
const STARTED: u64 = u64::MAX;

/// When a step runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    /// The chain's slot.
    pub slot: u64,
    /// Its clock, in Unix seconds.
    pub now: i64,
    /// How old a span must be to close. At least 1.
    pub span_seconds: u64,
}

/// Its other fields mean nothing until it has started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Meter {
    /// `u64::MAX` once it has started, at the first touch.
    pub started: u64,
    /// The circulation then. It counts as if it had stood since 1970, so that the vault can tell
    /// what the meter showed at its own start, whenever that was.
    pub opening: u64,
    /// Token-seconds, up to the open span.
    pub closed: Wide,
    /// The open span's first slot.
    pub span_slot: u64,
    /// Its first second.
    pub span_time: i64,
    /// Its token-slots, up to `touched_slot`.
    pub span_tokens: Wide,
    /// The slot of the last touch.
    pub touched_slot: u64,
    /// The last report's figure. A report converts the open span too, and a later one may convert
    /// it to a little less, so none goes below this.
    pub reported: Wide,
    /// When anyone last reported it, in Unix seconds.
    pub reported_at: i64,
    /// When the keeper role did.
    pub keeper_reported_at: i64,
    /// When a span last opened with the meter at zero.
    pub empty_until: i64,
    /// When one last opened with nothing to report.
    pub quiet_until: i64,
}

/// It cannot wrap. A transfer pays several times as much for a product in 128 bits as for these two.
pub(crate) fn product(amount: u64, count: u64) -> u128 {
    if count >> 32 != 0 {
        return u128::from(amount).wrapping_mul(count.into());
    }
    let [high, low] = [amount >> 32, amount & 0xffff_ffff].map(|half| half.wrapping_mul(count));
    (u128::from(high) << 32).wrapping_add(low.into())
}

/// The seconds from `from` to `to`, or zero if that is backwards.
pub(crate) fn seconds(from: i64, to: i64) -> u64 {
    u64::try_from(to.saturating_sub(from)).unwrap_or(0)
}

impl Meter {
    pub(crate) fn is_started(&self) -> bool {
        self.started == STARTED
    }

    /// Whether tokens may have moved in `slot` already.
    pub(crate) fn is_touched_in(&self, slot: u64) -> bool {
        self.is_started() && self.touched_slot >= slot
    }

    /// Counts `circulation` for each slot that has ended since the last touch.
    pub(crate) fn touch(&mut self, circulation: u64, moment: Moment) {
        if !self.is_started() {
            let closed = Wide(product(circulation, seconds(0, moment.now)));
            *self = Self { started: STARTED, opening: circulation, closed, ..Self::default() };
            self.open_span(moment);
        } else if seconds(self.span_time, moment.now) >= moment.span_seconds {
            self.closed = Wide(self.total(circulation, moment));
            self.open_span(moment);
        } else if moment.slot > self.touched_slot {
            self.span_tokens = Wide(self.token_slots(circulation, moment));
            self.touched_slot = moment.slot;
        }
    }

    /// The token-seconds up to `moment`, with the open span converted as it stands.
    pub(crate) fn total(&self, circulation: u64, moment: Moment) -> u128 {
        // Most spans of a quiet color have one circulation throughout, and need no division.
        let mean = if self.touched_slot == self.span_slot {
            circulation
        } else {
            let slots = moment.slot.max(self.touched_slot).saturating_sub(self.span_slot);
            let token_slots = self.token_slots(circulation, moment);
            // A wide division is dear, and only tens of billions of tokens need one.
            let mean = match u64::try_from(token_slots) {
                Ok(narrow) => narrow.checked_div(slots),
                Err(_) => token_slots.checked_div(slots.into()).and_then(|it| it.try_into().ok()),
            };
            mean.unwrap_or(circulation)
        };
        self.closed.get().saturating_add(product(mean, seconds(self.span_time, moment.now)))
    }

    fn token_slots(&self, circulation: u64, moment: Moment) -> u128 {
        let slots = moment.slot.saturating_sub(self.touched_slot);
        self.span_tokens.get().saturating_add(product(circulation, slots))
    }

    fn open_span(&mut self, Moment { slot, now, .. }: Moment) {
        (self.span_slot, self.span_time, self.span_tokens) = (slot, now, Wide(0));
        self.touched_slot = slot;
        if self.closed <= self.reported {
            self.quiet_until = now;
            if self.closed == Wide(0) {
                self.empty_until = now;
            }
        }
    }
}
