//! One chain's colors, under either release's history.

use std::collections::BTreeMap;

use colortrace_core::{Book, ColorId, ColorLedger, Result, RuleError, Window};

use crate::Rules;

#[derive(Clone)]
pub struct Ledgers {
    pub rules: Rules,
    pub window: Window,
    pub stored: BTreeMap<ColorId, ColorLedger>,
}

impl Ledgers {
    /// The ledgers as the rules and the planner should see them now.
    pub fn view(&self) -> BTreeMap<ColorId, ColorLedger> {
        match self.rules {
            Rules::Today => self.stored.clone(),
            Rules::Release1 => {
                self.stored.iter().map(|(&id, it)| (id, at_its_lowest(*it, self.window))).collect()
            }
        }
    }
}

impl Book<ColorLedger> for Ledgers {
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut ColorLedger) -> Result<R>,
    ) -> Result<R> {
        let stored = self.stored.get_mut(&color).ok_or(RuleError::MissingColor)?;
        if self.rules == Rules::Today {
            return change(stored);
        }
        let before = at_its_lowest(*stored, self.window);
        let mut after = before;
        let result = change(&mut after)?;
        record_lowest(stored, self.window);
        let shift = after.history.marks[0].low.minus(before.history.marks[0].low)?;
        for mark in &mut stored.history.marks {
            mark.low = mark.low.plus(shift)?;
        }
        *stored = ColorLedger { history: stored.history, ..after };
        Ok(result)
    }
}

/// A ledger whose whole past is its lowest mark, so that today's mean gives release 1's answer.
fn at_its_lowest(mut ledger: ColorLedger, window: Window) -> ColorLedger {
    record_lowest(&mut ledger, window);
    let history = &mut ledger.history;
    let recent = history.marks.iter().filter(|mark| is_recent(mark.until_slot, window));
    let low = recent.map(|mark| mark.low).min().unwrap_or(ledger.delta);
    for mark in &mut history.marks {
        (mark.low, mark.until_slot) = (low, window.slot - 1);
    }
    ledger
}

/// Release 1 kept the lowest Δ of each eighth of the timelock.
fn record_lowest(ledger: &mut ColorLedger, window: Window) {
    let (history, until_slot) = (&mut ledger.history, window.slot - 1);
    if std::mem::replace(&mut history.changed_slot, window.slot) < window.slot {
        let span = until_slot / window.timelock_slots.div_ceil(8);
        let mark = &mut history.marks[usize::try_from(span % 9).unwrap_or(0)];
        let kept = if is_recent(mark.until_slot, window) { mark.low } else { ledger.delta };
        (mark.low, mark.until_slot) = (kept.min(ledger.delta), until_slot);
    }
}

fn is_recent(slot: u64, window: Window) -> bool {
    slot + window.timelock_slots >= window.slot
}
