//! What a Δ has been over the timelock, in constant space.
//!
//! Its mean is the surplus that a color may remint, and its lowest mark the deficit that may be
//! slashed. Only the ends of slots count, so changes that cancel within a slot leave no trace.

use core::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use crate::{Decode, Delta, Encode, Result};

/// The timelock is cut into this many spans. Changes within one span share a mark, so a Δ that
/// keeps changing waits up to an eighth of the timelock longer.
const SPANS: u64 = 8;

/// The present slot, and how many slots before it count as recent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The slot in which the step runs.
    pub slot: u64,
    /// The deployment's timelock. At least 1.
    pub timelock_slots: u64,
}

/// What is remembered of the slots since the mark before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Mark {
    /// The mean of the Δ that those slots ended with, or less. Release 1 stored the lowest, which
    /// is why its marks vouch for no more than they did.
    pub low: Delta,
    /// The last slot that the mark covers.
    pub until_slot: u64,
}

/// One color's recent past on one chain, from which the timelock rules are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct History {
    /// The last slot in which tokens moved Δ.
    pub changed_slot: u64,
    /// A ring with one mark per span, and one for the span that is leaving the window.
    pub marks: [Mark; 9],
}

impl Window {
    fn covers(self, mark: &Mark) -> bool {
        mark.until_slot.saturating_add(self.timelock_slots) >= self.slot
    }

    /// How many of the window's slots come after the mark.
    fn slots_after(self, mark: &Mark) -> u64 {
        self.slot.saturating_sub(mark.until_slot).saturating_sub(1).min(self.timelock_slots)
    }
}

impl History {
    /// Notes that every slot since the last change ended with `live`. Call it before a change.
    pub(crate) fn record(&mut self, live: Delta, window: Window) {
        if window.slot <= self.changed_slot {
            return;
        }
        let span_slots = window.timelock_slots.div_ceil(SPANS);
        let span = window.slot.saturating_sub(1).checked_div(span_slots).unwrap_or(0);
        // It cannot wrap, and a checked product takes 128 bits.
        let start = span.wrapping_mul(span_slots);
        // Closing the span before keeps a long quiet stretch out of the mean of this one.
        if self.changed_slot < start {
            let earlier = start.saturating_sub(span_slots);
            self.extend(span.saturating_sub(1), earlier..start, live, window);
        }
        self.extend(span, start..window.slot, live, window);
    }

    /// Brings a span's mark up to the end of `slots`, which start where the span does.
    #[inline(always)]
    fn extend(&mut self, span: u64, slots: core::ops::Range<u64>, live: Delta, window: Window) {
        let first = core::mem::replace(&mut self.changed_slot, slots.end);
        let is_continued = first > slots.start && self.starts_at(span, slots.start);
        let Some(mark) = self.marks.get_mut(place(span)) else { return };
        let low = if is_continued && mark.until_slot == first.saturating_sub(1) {
            let weight = slots.end.saturating_sub(first);
            blend(mark.low, live, weight, slots.end.saturating_sub(slots.start))
        } else if mark.until_slot > 0 && window.covers(mark) {
            // Written by release 1, or under another timelock, so its length is unknown.
            mark.low.min(live)
        } else {
            live
        };
        *mark = Mark { low, until_slot: slots.end.saturating_sub(1) };
    }

    /// Whether a span's mark covers no slot before the span.
    fn starts_at(&self, span: u64, start: u64) -> bool {
        let before = span.checked_sub(1).and_then(|span| self.marks.get(place(span)));
        before.is_none_or(|mark| mark.until_slot == start.saturating_sub(1))
    }

    pub(crate) fn low(&self, live: Delta, window: Window) -> Delta {
        let unchanged = (self.changed_slot < window.slot).then_some(live);
        let marks = self.marks.iter().filter(|mark| window.covers(mark)).map(|mark| mark.low);
        marks.chain(unchanged).min().unwrap_or(live)
    }

    /// The mean over the window's slots, rounded down.
    pub(crate) fn mean(&self, live: Delta, window: Window) -> Delta {
        let mut marks = self.marks;
        marks.sort_unstable_by_key(|mark| Reverse(mark.until_slot));
        // Each value stood from the end of the next mark. The oldest stands for all before it.
        let ends = marks.iter().map(|mark| window.slots_after(mark)).chain([window.timelock_slots]);
        let values = [live].into_iter().chain(marks.iter().map(|mark| mark.low));
        let (low, mut counted, mut above) = (self.low(live, window), 0, 0u128);
        for (value, end) in values.zip(ends) {
            let slots = end.saturating_sub(core::mem::replace(&mut counted, end));
            let height = u128::try_from(value.get().saturating_sub(low.get())).unwrap_or(0);
            above = above.saturating_add(height.saturating_mul(slots.into()));
        }
        let above = above.checked_div(window.timelock_slots.into()).unwrap_or(0);
        Delta(low.get().saturating_add_unsigned(above))
    }

    /// Moves the past along with the present, so that what was reminted is not offered again.
    pub(crate) fn shift(&mut self, change: Delta) -> Result<()> {
        for mark in &mut self.marks {
            mark.low = mark.low.plus(change)?;
        }
        Ok(())
    }
}

fn place(span: u64) -> usize {
    usize::try_from(span % (SPANS + 1)).unwrap_or(0)
}

/// The mean of `slots` slots, of which `weight` had `new` and the rest `old`, rounded down.
fn blend(old: Delta, new: Delta, weight: u64, slots: u64) -> Delta {
    let (low, high, high_slots) =
        if new > old { (old, new, weight) } else { (new, old, slots.saturating_sub(weight)) };
    // Every recoloring transfer runs this, and 128-bit arithmetic costs ten times as much.
    // Nothing here wraps, as the mean lies between `low` and `high`.
    let height = high.get().wrapping_sub(low.get()).cast_unsigned();
    let narrow = u64::try_from(height).ok().zip(u32::try_from(slots).ok());
    let above = narrow.and_then(|(height, _)| {
        let (whole, rest) = (height.checked_div(slots)?, height.checked_rem(slots)?);
        let part = rest.wrapping_mul(high_slots).checked_div(slots)?;
        Some(whole.wrapping_mul(high_slots).wrapping_add(part).into())
    });
    let wide = || height.saturating_mul(high_slots.into()).checked_div(slots.into());
    Delta(low.get().wrapping_add_unsigned(above.or_else(wide).unwrap_or(0)))
}
