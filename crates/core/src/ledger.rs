use bytemuck::{Pod, Zeroable};

use crate::error::Checked;
use crate::packet::{Opening, Reading};
use crate::synchronization::Caller;
use crate::{ColorId, Decode, Delta, Encode, Meter, Moment, Result, Wide};

/// What one chain knows about one color.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct ColorLedger {
    /// Circulation here, minus what the vault has been told.
    pub delta: Delta,
    /// Tokens of this color in wallets here, or held for a frozen one.
    pub circulation: u64,
    /// The net change that token moves have made to `delta`, in the slot of the meter's last touch.
    pub fresh: Delta,
    /// Circulation × time, which decides what the color is paid.
    pub meter: Meter,
    /// Zeros, once the meter has started. A shared ledger's entries cannot change their size.
    pub reserved: [u64; 13],
}

impl ColorLedger {
    /// The surplus that stood when the slot began, and still does.
    pub fn remintable(&self, moment: Moment) -> u64 {
        self.lasting(moment).min(self.delta).surplus()
    }

    /// The same for a deficit. It may be slashed, or synced.
    pub fn slashable(&self, moment: Moment) -> u64 {
        self.lasting(moment).max(self.delta).deficit()
    }

    fn lasting(&self, moment: Moment) -> Delta {
        let fresh = if self.meter.is_touched_in(moment.slot) { self.fresh.get() } else { 0 };
        Delta(self.delta.get().saturating_sub(fresh))
    }

    /// What a report would say of this ledger, which is `color`'s.
    pub fn reading(mut self, color: ColorId, moment: Moment) -> Reading {
        self.report(color, moment, Caller::Anyone)
    }

    /// Reads the meter for a report.
    pub(crate) fn report(&mut self, color: ColorId, moment: Moment, caller: Caller) -> Reading {
        self.touch(moment);
        let meter = &mut self.meter;
        meter.reported = meter.reported.max(Wide(meter.total(self.circulation, moment)));
        meter.reported_at = moment.now;
        if caller == Caller::Keeper {
            meter.keeper_reported_at = moment.now;
        }
        let opening = match meter.opening {
            0 => Opening::EmptyUntil(meter.empty_until),
            tokens => Opening::Tokens(tokens),
        };
        Reading { color, meter: meter.reported, opening }
    }

    /// Adds tokens, of which `surplus` are unknown to the vault.
    pub(crate) fn add_tokens(&mut self, amount: u64, surplus: u64, moment: Moment) -> Result<()> {
        self.touch(moment);
        self.circulation = self.circulation.checked_add(amount).or_overflow()?;
        (self.delta, self.fresh) = (self.delta.plus(surplus)?, self.fresh.plus(surplus)?);
        Ok(())
    }

    /// Removes tokens, of which `surplus` leave without the vault's knowing.
    pub(crate) fn remove_tokens(
        &mut self,
        amount: u64,
        surplus: u64,
        moment: Moment,
    ) -> Result<()> {
        self.touch(moment);
        self.circulation = self.circulation.checked_sub(amount).or_overflow()?;
        (self.delta, self.fresh) = (self.delta.minus(surplus)?, self.fresh.minus(surplus)?);
        Ok(())
    }

    /// Changes Δ by a remint or sync. These only restate who is owed what, so they count at once.
    pub(crate) fn restate(&mut self, change: Delta) -> Result<()> {
        self.delta = self.delta.plus(change)?;
        Ok(())
    }

    pub(crate) fn touch(&mut self, moment: Moment) {
        if !self.meter.is_touched_in(moment.slot) {
            self.fresh = Delta::ZERO;
        }
        if !self.meter.is_started() {
            self.reserved = Default::default();
        }
        self.meter.touch(self.circulation, moment);
    }
}
