//! The lowest that a Δ has been at the end of a recent slot, in constant space.
//!
//! One number serves both timelock rules. Above zero it is the surplus that has stood throughout,
//! and below zero it is the deepest deficit. Only the ends of slots count, so changes that cancel
//! within a slot leave no trace.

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

/// What is remembered of one eighth of the timelock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Mark {
    /// The lowest Δ that any slot of the span ended with.
    pub low: Delta,
    /// The last slot that the mark covers.
    pub until_slot: u64,
}

/// One color's recent past on one chain, from which the timelock rules are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct History {
    /// The last slot in which Δ changed.
    pub changed_slot: u64,
    /// A ring with one mark per span, and one for the span that is leaving the window.
    pub marks: [Mark; 9],
}

impl Window {
    fn covers(self, mark: &Mark) -> bool {
        mark.until_slot.saturating_add(self.timelock_slots) >= self.slot
    }
}

impl History {
    /// Notes that every slot since the last change ended with `live`. Call it before a change.
    pub(crate) fn record(&mut self, live: Delta, window: Window) {
        if window.slot <= self.changed_slot {
            return;
        }
        self.changed_slot = window.slot;
        let until_slot = window.slot.saturating_sub(1);
        let span = until_slot.checked_div(window.timelock_slots.div_ceil(SPANS)).unwrap_or(0);
        let index = usize::try_from(span % (SPANS + 1)).unwrap_or(0);
        if let Some(mark) = self.marks.get_mut(index) {
            let low = if window.covers(mark) { mark.low.min(live) } else { live };
            *mark = Mark { low, until_slot };
        }
    }

    pub(crate) fn low(&self, live: Delta, window: Window) -> Delta {
        let unchanged = (self.changed_slot < window.slot).then_some(live);
        let marks = self.marks.iter().filter(|mark| window.covers(mark)).map(|mark| mark.low);
        marks.chain(unchanged).min().unwrap_or(live)
    }

    /// Moves the past along with the present, so that what was reminted is not offered again.
    pub(crate) fn shift(&mut self, change: Delta) -> Result<()> {
        for mark in &mut self.marks {
            mark.low = mark.low.plus(change)?;
        }
        Ok(())
    }
}
