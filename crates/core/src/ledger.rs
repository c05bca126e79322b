use bytemuck::{Pod, Zeroable};

use crate::error::Checked;
use crate::{Decode, Delta, Encode, History, Result, Window};

/// What one chain knows about one color.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct ColorLedger {
    /// Circulation here, minus what the vault has been told.
    pub delta: Delta,
    /// Tokens of this color in wallets here, or held for a frozen one.
    pub circulation: u64,
    /// The part of the deficit that arrived by sync. It counts only before `cooling_until_slot`.
    pub cooling: u64,
    /// The first slot in which anyone may sync `cooling` onward.
    pub cooling_until_slot: u64,
    /// What `delta` has been over the timelock.
    pub history: History,
}

impl ColorLedger {
    /// The mean of Δ over the timelock, by time.
    pub fn mean(&self, window: Window) -> Delta {
        self.history.mean(self.delta, window)
    }

    /// The mean surplus, up to its live size. Tokens held for half the timelock count by half.
    pub fn remintable(&self, window: Window) -> u64 {
        self.mean(window).min(self.delta).surplus()
    }

    /// Whether a surplus has stood throughout the timelock.
    pub fn has_standing_surplus(&self, window: Window) -> bool {
        self.history.low(self.delta, window).min(self.delta).surplus() > 0
    }

    /// The recent deficit, up to its live size.
    pub fn slashable(&self, window: Window) -> u64 {
        self.history.low(self.delta, window).max(self.delta).deficit()
    }

    /// The deepest deficit that the history shows, even if it has since moved away: that of a
    /// recent span, or the live one if it dates from an earlier slot.
    pub fn recent_deficit(&self, window: Window) -> u64 {
        self.history.low(self.delta, window).deficit()
    }

    /// The deficit that anyone but the keeper may sync onward.
    pub fn syncable(&self, window: Window) -> u64 {
        let cooled = self.delta.deficit().saturating_sub(self.cooling_at(window));
        self.slashable(window).min(cooled)
    }

    pub(crate) fn cooling_at(&self, window: Window) -> u64 {
        if window.slot < self.cooling_until_slot {
            self.cooling
        } else {
            0
        }
    }

    pub(crate) fn add_tokens(&mut self, amount: u64) -> Result<()> {
        self.circulation = self.circulation.checked_add(amount).or_overflow()?;
        Ok(())
    }

    pub(crate) fn remove_tokens(&mut self, amount: u64) -> Result<()> {
        self.circulation = self.circulation.checked_sub(amount).or_overflow()?;
        Ok(())
    }

    /// Sets Δ because tokens moved. The timelock starts from here.
    pub(crate) fn set_delta(&mut self, delta: Delta, window: Window) {
        self.history.record(self.delta, window);
        self.delta = delta;
    }

    /// Changes Δ by a remint or sync. These only restate who is owed what, so they count at once.
    pub(crate) fn restate(&mut self, change: Delta) -> Result<()> {
        self.delta = self.delta.plus(change)?;
        self.history.shift(change)
    }
}
