//! Which meters to report. The vault prices a report at the mean rate since the one before, so a
//! change of the rate must not stay between two for long.

use alloc::vec::Vec;

use super::{Action, ChainSnapshot, Options, Snapshot};
use crate::meter::seconds;
use crate::packet::{MAX_LOCAL_READINGS, MAX_READINGS};
use crate::payouts::{Entry, Payouts};
use crate::stream::{fixed, whole};
use crate::synchronization::Caller;
use crate::{ChainId, ColorId, ColorLedger, Result};

/// No meter that earns goes unreported for longer.
const PERIOD_SECONDS: u64 = 86_400;
/// Nor does any, even an idle one, while a token earns more than this fraction of itself. That is a
/// month at 5% a year. It bounds what a false report can take, or a mint that dwarfs the supply.
const TRAIL_FRACTION: u128 = 256;
/// One is reported at once if today's rate is off the mean since its last by this fraction.
const DRIFT_FRACTION: u128 = 128;
/// An idle one is too, at this fraction, or the first tokens to come would get a rate of long ago.
const IDLE_DRIFT_FRACTION: u128 = 4;
/// Unless no more than this is at stake, in base units.
const DUST: u64 = 1_000;
/// How long a report may be due, or on its way, before that counts as a fault.
const GRACE_SECONDS: u64 = 3_600;

/// One color's meter on one chain, against its last report.
struct Unreported {
    color: ColorId,
    entry: Entry,
    /// As a report now would leave it.
    ledger: ColorLedger,
    /// A report would show something, or free some cover.
    is_active: bool,
    is_mispriced: bool,
    /// The entry is missing, false, far behind, or has an old share.
    is_unfit: bool,
    /// Since the entry, in seconds. It is zero while nothing has streamed.
    age: u64,
}

impl Snapshot {
    /// The reports that the keeper role should have made an hour ago.
    pub fn overdue_reports(&self) -> Result<Vec<(ChainId, ColorId)>> {
        let (payouts, rate) = self.streaming()?;
        let mut overdue = Vec::new();
        for (&id, chain) in &self.chains {
            let is_late = |it: &Unreported| {
                let has_missed_a_bend = it.entry.point.time < payouts.bend.time
                    && seconds(payouts.bend.time, payouts.latest.time) > GRACE_SECONDS;
                // Tokens that have just come to an idle meter have given the keeper no time yet.
                let is_new = it.entry.mean == 0
                    && seconds(it.ledger.meter.quiet_until, chain.moment.now) <= GRACE_SECONDS;
                it.is_active
                    && !is_new
                    && (it.age > PERIOD_SECONDS.saturating_add(GRACE_SECONDS)
                        || (it.is_mispriced && has_missed_a_bend))
            };
            let late = self.unreported(id, chain, &payouts, rate).filter(is_late);
            overdue.extend(late.map(|it| (id, it.color)));
        }
        Ok(overdue)
    }

    /// The vault's sums as of now, and what a base unit earns in a second.
    fn streaming(&self) -> Result<(Payouts, u128)> {
        let (mut payouts, mut ledger) = (self.vault.payouts, self.vault.ledger);
        payouts.accrue(&mut ledger, self.now())?;
        let supply = if ledger.total_mint > 0 { ledger.supply()?.surplus() } else { 0 };
        Ok((payouts, ledger.stream.rate_per_unit(supply)))
    }

    fn unreported<'a>(
        &'a self,
        id: ChainId,
        chain: &'a ChainSnapshot,
        payouts: &'a Payouts,
        rate: u128,
    ) -> impl Iterator<Item = Unreported> + 'a {
        chain.colors.iter().filter_map(move |(&color, &(mut ledger))| {
            let reading = ledger.reading(color, chain.moment);
            let payee = self.vault.payees.get(&color)?;
            let entry = payee.entry(payouts, id, reading.opening.tokens());
            ledger.touch(chain.moment);
            let elapsed = seconds(entry.point.time, payouts.latest.time);
            let earned = entry.point.per_token.rise_to(payouts.latest.per_token);
            let expected = rate.saturating_mul(elapsed.into());
            let (rise, all) = (entry.meter.rise_to(reading.meter), self.vault.ledger.total_mint);
            let own_seconds = seconds(entry.reported_at, chain.moment.now);
            let mean = rise.checked_div(own_seconds.into()).unwrap_or(0);
            let (fraction, at_stake) =
                if rise > 0 { (DRIFT_FRACTION, mean) } else { (IDLE_DRIFT_FRACTION, all.into()) };
            // A chain whose clock lags cannot report a change until its clock has reached that.
            let has_caught_up = own_seconds >= seconds(chain.moment.now, payouts.latest.time);

            let is_active = reading.meter != entry.meter || entry.mean > 0;
            let is_missing = !payee.entries.iter().any(|entry| entry.chain == id);
            let is_false = reading.meter < entry.meter || mean > all.into();
            let (share_bps, since) = payee.terms.share(payouts, self.vault.default_share_bps);
            let has_old_share =
                entry.share_bps != share_bps && whole(payouts.latest.streamed.get()) >= since;
            let drift = earned.abs_diff(expected);
            Some(Unreported {
                color,
                entry,
                ledger,
                is_active,
                is_unfit: earned > 0
                    && (is_missing
                        || is_false
                        || (is_active && has_old_share)
                        || (has_caught_up && earned > fixed(1) / TRAIL_FRACTION)),
                is_mispriced: has_caught_up
                    && drift.saturating_mul(fraction) > earned.max(expected)
                    && whole(drift.saturating_mul(at_stake)) > DUST,
                age: if earned > 0 { elapsed } else { 0 },
            })
        })
    }
}

pub fn plan(snapshot: &Snapshot, options: Options) -> Result<Vec<Action>> {
    let (payouts, rate) = snapshot.streaming()?;
    let mut actions = Vec::new();
    for (&id, chain) in snapshot.chains.iter().filter(|(_, chain)| chain.can_report) {
        let now = chain.moment.now;
        let is_due = |it: &Unreported| {
            // The role does not wait for a stranger's report, which may never be delivered.
            let sent_at = match chain.caller {
                Caller::Keeper => it.ledger.meter.keeper_reported_at,
                Caller::Anyone => it.ledger.meter.reported_at,
            };
            let is_on_its_way =
                sent_at > it.entry.reported_at && seconds(sent_at, now) < GRACE_SECONDS;
            let is_stale = it.is_mispriced
                || it.is_unfit
                || (it.is_active && it.age >= PERIOD_SECONDS)
                || (options.is_funding && (it.is_active || id == snapshot.primary));
            // After an upgrade, the first report starts the vault.
            (snapshot.vault.payouts.started_at == 0 && id == snapshot.primary)
                || (is_stale && !is_on_its_way && it.entry.accepts(&payouts, now))
        };
        let due = snapshot.unreported(id, chain, &payouts, rate).filter(is_due);
        let due: Vec<_> = due.map(|it| it.color).filter(|&color| options.covers(color)).collect();
        let most = if id == snapshot.primary { MAX_LOCAL_READINGS } else { MAX_READINGS };
        actions.extend(due.chunks(most).map(|it| Action::Report { chain: id, colors: it.into() }));
    }
    Ok(actions)
}
