//! The synchronization layer, on a chain: moving deficits, and pairing them with surpluses.

use alloc::vec::Vec;

use crate::error::ensure;
use crate::{Book, ColorId, ColorLedger, Deficit, Delta, Result, RuleError, Window};

/// Who asks for a sync. Only the keeper may move a deficit that is cooling down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caller {
    /// The key that the deployment's settings name.
    Keeper,
    /// Every other signer.
    Anyone,
}

/// Whether a remint may take less than it lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// Take the whole list, or fail.
    Exact,
    /// Take what the rules allow now, and fail only if that is nothing.
    Partial,
}

fn take_deficit(ledger: &mut ColorLedger, window: Window, amount: u64) -> Result<()> {
    ensure(amount <= ledger.delta.deficit(), RuleError::DeficitTooSmall)?;
    ensure(amount <= ledger.slashable(window), RuleError::DeficitTooRecent)?;
    ledger.restate(Delta(amount.into()))
}

/// A slash, or the keeper's sync, takes the part that is cooling down first.
fn take_cooling_deficit(ledger: &mut ColorLedger, window: Window, amount: u64) -> Result<()> {
    ledger.cooling = ledger.cooling.saturating_sub(amount);
    take_deficit(ledger, window, amount)
}

/// SyncSend. Returns the total.
pub fn sync_send(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    window: Window,
    caller: Caller,
    deficits: &[Deficit],
) -> Result<u64> {
    Deficit::validate(deficits)?;
    let total = Deficit::total(deficits)?;
    ensure(total <= theta.surplus(), RuleError::ThetaTooSmall)?;
    *theta = theta.minus(total)?;
    for &Deficit { color, amount } in deficits {
        colors.update(color, |ledger| match caller {
            Caller::Keeper => take_cooling_deficit(ledger, window, amount),
            Caller::Anyone => {
                let syncable = ledger.syncable(window);
                take_deficit(ledger, window, amount)?;
                ensure(amount <= syncable, RuleError::DeficitCoolingDown)
            }
        })?;
    }
    Ok(total)
}

/// SyncReceive. What arrives can be slashed at once.
pub fn sync_receive(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    window: Window,
    cooldown_slots: u64,
    deficits: &[Deficit],
) -> Result<()> {
    *theta = theta.plus(Deficit::total(deficits)?)?;
    for &Deficit { color, amount } in deficits {
        colors.update(color, |ledger| {
            ledger.cooling = ledger.cooling_at(window).saturating_add(amount);
            ledger.cooling_until_slot = window.slot.saturating_add(cooldown_slots);
            ledger.restate(Delta::ZERO.minus(amount)?)
        })?;
    }
    Ok(())
}

/// The surplus that a remint of `color` may use. `redeemed` needs no wait.
pub fn remint_allowance(color: ColorId, ledger: &ColorLedger, window: Window) -> u64 {
    if color == ColorId::REDEEMED {
        ledger.delta.surplus()
    } else {
        ledger.remintable(window)
    }
}

/// RemintSend. Returns the deficits that it took, in the order listed.
pub fn remint_send(
    colors: &mut impl Book<ColorLedger>,
    window: Window,
    color: ColorId,
    listed: &[Deficit],
    fill: Fill,
) -> Result<Vec<Deficit>> {
    Deficit::validate(listed)?;
    ensure(listed.iter().all(|deficit| deficit.color != color), RuleError::RepeatedColor)?;
    let (surplus, allowance) = colors.update(color, |ledger| {
        Ok((ledger.delta.surplus(), remint_allowance(color, ledger, window)))
    })?;
    let taken = match fill {
        Fill::Exact => listed.to_vec(),
        Fill::Partial => trim(colors, listed, allowance, |ledger| ledger.slashable(window))?,
    };
    let total = Deficit::total(&taken)?;
    ensure(total > 0, RuleError::NothingToRemint)?;
    ensure(total <= surplus, RuleError::SurplusTooSmall)?;
    ensure(total <= allowance, RuleError::SurplusTooRecent)?;
    colors.update(color, |ledger| ledger.restate(Delta::ZERO.minus(total)?))?;
    for deficit in &taken {
        colors
            .update(deficit.color, |ledger| take_cooling_deficit(ledger, window, deficit.amount))?;
    }
    Ok(taken)
}

/// Cuts a list down to what `caller` can sync now. One deficit that has just moved then does not
/// hold up the others.
pub fn trim_sync(
    colors: &mut impl Book<ColorLedger>,
    theta: Delta,
    window: Window,
    caller: Caller,
    listed: &[Deficit],
) -> Result<Vec<Deficit>> {
    Deficit::validate(listed)?;
    let taken = trim(colors, listed, theta.surplus(), |ledger| match caller {
        Caller::Keeper => ledger.slashable(window),
        Caller::Anyone => ledger.syncable(window),
    })?;
    ensure(!taken.is_empty(), RuleError::NothingToSync)?;
    Ok(taken)
}

/// Cuts each deficit down to its `limit`, and the list to `allowance` in all.
fn trim(
    colors: &mut impl Book<ColorLedger>,
    listed: &[Deficit],
    allowance: u64,
    limit: impl Fn(&ColorLedger) -> u64,
) -> Result<Vec<Deficit>> {
    let mut limited = listed.to_vec();
    for deficit in &mut limited {
        deficit.amount =
            deficit.amount.min(colors.update(deficit.color, |ledger| Ok(limit(ledger)))?);
    }
    Ok(Deficit::take_front(&mut limited, allowance))
}
