//! The synchronization layer, on a chain: moving deficits, pairing them with surpluses, and
//! reporting meters.

use alloc::vec::Vec;

use crate::error::ensure;
use crate::packet::{Reading, ReportBody, MAX_LOCAL_READINGS};
use crate::{Book, ColorId, ColorLedger, Deficit, Delta, Moment, Result, RuleError};

/// Who asks for a sync, a remint or a report.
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

fn take_deficit(ledger: &mut ColorLedger, moment: Moment, amount: u64) -> Result<()> {
    ensure(amount <= ledger.delta.deficit(), RuleError::DeficitTooSmall)?;
    ensure(amount <= ledger.slashable(moment), RuleError::DeficitTooRecent)?;
    ledger.restate(Delta(amount.into()))
}

/// SyncSend. Returns the total.
pub fn sync_send(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    moment: Moment,
    deficits: &[Deficit],
) -> Result<u64> {
    Deficit::validate(deficits)?;
    let total = Deficit::total(deficits)?;
    ensure(total <= theta.surplus(), RuleError::ThetaTooSmall)?;
    *theta = theta.minus(total)?;
    for &Deficit { color, amount } in deficits {
        colors.update(color, |ledger| take_deficit(ledger, moment, amount))?;
    }
    Ok(total)
}

/// SyncReceive. What arrives can be slashed at once.
pub fn sync_receive(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    deficits: &[Deficit],
) -> Result<()> {
    *theta = theta.plus(Deficit::total(deficits)?)?;
    for &Deficit { color, amount } in deficits {
        colors.update(color, |ledger| ledger.restate(Delta::ZERO.minus(amount)?))?;
    }
    Ok(())
}

/// The surplus that a remint of `color` may use. `redeemed` needs no wait.
pub fn remint_allowance(color: ColorId, ledger: &ColorLedger, moment: Moment) -> u64 {
    if color == ColorId::REDEEMED {
        ledger.delta.surplus()
    } else {
        ledger.remintable(moment)
    }
}

/// RemintSend. Returns the deficits that it took, in the order listed.
pub fn remint_send(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    color: ColorId,
    listed: &[Deficit],
    fill: Fill,
) -> Result<Vec<Deficit>> {
    Deficit::validate(listed)?;
    ensure(listed.iter().all(|deficit| deficit.color != color), RuleError::RepeatedColor)?;
    let (surplus, allowance) = colors.update(color, |ledger| {
        Ok((ledger.delta.surplus(), remint_allowance(color, ledger, moment)))
    })?;
    let taken = match fill {
        Fill::Exact => listed.to_vec(),
        Fill::Partial => trim(colors, listed, allowance, |ledger| ledger.slashable(moment))?,
    };
    let total = Deficit::total(&taken)?;
    ensure(total > 0, RuleError::NothingToRemint)?;
    ensure(total <= surplus, RuleError::SurplusTooSmall)?;
    ensure(total <= allowance, RuleError::SurplusTooRecent)?;
    colors.update(color, |ledger| ledger.restate(Delta::ZERO.minus(total)?))?;
    for deficit in &taken {
        colors.update(deficit.color, |ledger| take_deficit(ledger, moment, deficit.amount))?;
    }
    Ok(taken)
}

/// Report: reads the meters of distinct colors. A packet has room for fewer than this allows.
pub fn report(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    caller: Caller,
    listed: &[ColorId],
) -> Result<ReportBody> {
    ReportBody::validate(listed, MAX_LOCAL_READINGS)?;
    let read = |&color| colors.update(color, |ledger| Ok(ledger.report(color, moment, caller)));
    let readings: Result<Vec<Reading>> = listed.iter().map(read).collect();
    Ok(ReportBody { time: moment.now, readings: readings? })
}

/// Cuts a list down to what can be synced now. One deficit that has just moved then does not
/// hold up the others.
pub fn trim_sync(
    colors: &mut impl Book<ColorLedger>,
    theta: Delta,
    moment: Moment,
    listed: &[Deficit],
) -> Result<Vec<Deficit>> {
    Deficit::validate(listed)?;
    let taken = trim(colors, listed, theta.surplus(), |ledger| ledger.slashable(moment))?;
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
