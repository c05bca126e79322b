//! Yield by the meter. The stream sets yield aside on each color's mint, but a color is paid what
//! its meters show, and a pool of *arrears* moves the difference.
//!
//! A `Wide` amount of yield has 64 fractional bits, as in the stream, unless it says otherwise.

mod books;
mod outlook;
mod payee;

use bytemuck::{Pod, Zeroable};

pub use books::VaultBooks;
pub use outlook::{Meters, Outlook};
pub use payee::{Dues, Entry, Payee, Terms};

use crate::error::{ensure, Checked};
use crate::meter::seconds;
use crate::stream::whole;
use crate::{Decode, Encode, Result, RuleError, VaultLedger, Wide};

/// How far the stream had got at some time, counted from the vault's start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Point {
    /// By the vault's clock, in Unix seconds.
    pub time: i64,
    /// What one base unit of the supply has earned.
    pub per_token: Wide,
    /// What all of it has.
    pub streamed: Wide,
}

/// The vault's sums over all colors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Payouts {
    /// The first accrual under these rules. Zero until then.
    pub started_at: i64,
    /// The stream's index then. What a color had been set aside by that is its own.
    pub start_index: Wide,
    /// At the last accrual.
    pub latest: Point,
    /// At the last start or end of a funding, so that a report which crossed it is priced rightly.
    pub bend: Point,
    /// What colors lacked of their dues, each as of its last true-up, in base units.
    pub lacking: Wide,
    /// What was set aside for colors beyond their due, and no other has drawn yet.
    pub arrears: u64,
    /// All of the issuer's share that has been taken from colors' cover.
    pub collected: u64,
    /// All the arrears that have been streamed again.
    pub restreamed: u64,
    /// The vault's default share applies once this much has streamed, in base units.
    pub share_since: u64,
    /// The last accrual at which nothing had streamed yet. A funding may wait long for a first mint.
    pub dry_until: i64,
}

/// `amount × numerator ÷ denominator`, rounded down. It divides first, and saturates.
fn part(amount: u128, numerator: u64, denominator: u64) -> u128 {
    let (numerator, denominator) = (u128::from(numerator), u128::from(denominator));
    let Some(quotient) = amount.checked_div(denominator) else { return 0 };
    let rest = amount.wrapping_sub(quotient.wrapping_mul(denominator)).wrapping_mul(numerator);
    quotient.saturating_mul(numerator).saturating_add(rest.checked_div(denominator).unwrap_or(0))
}

impl Point {
    /// The point at `time`, on the straight line from here to `end`.
    fn toward(self, end: Self, time: i64) -> Self {
        if time >= end.time {
            return end;
        }
        let (gone, all) = (seconds(self.time, time), seconds(self.time, end.time));
        let along = |from: Wide, to: Wide| {
            Wide(from.get().saturating_add(part(from.rise_to(to), gone, all)))
        };
        let per_token = along(self.per_token, end.per_token);
        Self { time, per_token, streamed: along(self.streamed, end.streamed) }
    }
}

impl Payouts {
    /// Streams yield up to `now`, in Unix seconds. Call it before any other step of the vault.
    pub fn accrue(&mut self, ledger: &mut VaultLedger, now: i64) -> Result<()> {
        if self.started_at == 0 {
            return self.start(ledger, now);
        }
        if let Some(end) = ledger.stream.last_end_by(now) {
            self.advance(ledger, end)?;
            self.bend = self.latest;
        }
        self.advance(ledger, now)
    }

    fn start(&mut self, ledger: &mut VaultLedger, now: i64) -> Result<()> {
        ledger.accrue(now)?;
        (self.started_at, self.start_index) = (now.max(1), ledger.stream.index);
        self.latest.time = self.started_at;
        // An earlier release took the issuer's share of a funding before it streamed.
        self.share_since = whole(ledger.stream.remaining());
        Ok(())
    }

    fn advance(&mut self, ledger: &mut VaultLedger, now: i64) -> Result<()> {
        let supply = ledger.supply()?.surplus();
        let streamed = ledger.stream.accrue(now, if supply > 0 { ledger.total_mint } else { 0 })?;
        let latest = &mut self.latest;
        latest.time = latest.time.max(now);
        if streamed > 0 {
            latest.streamed = latest.streamed.plus(streamed)?;
            latest.per_token =
                latest.per_token.plus(streamed.checked_div(supply.into()).or_overflow()?)?;
        } else if latest.streamed == Wide(0) {
            self.dry_until = latest.time;
        }
        Ok(())
    }

    /// Starts to stream `amount` evenly over `period_seconds`.
    pub fn fund(
        &mut self,
        ledger: &mut VaultLedger,
        amount: u64,
        period_seconds: u32,
    ) -> Result<()> {
        self.bend = self.latest;
        ledger.stream.fund(amount, period_seconds)
    }

    /// The arrears that no meter has shown a claim to. One that is not reported yet may have one.
    pub fn spare_arrears(&self) -> u64 {
        self.arrears.saturating_sub(self.lacking.get().try_into().unwrap_or(u64::MAX))
    }

    /// Streams spare arrears again, as a funding.
    pub fn restream(
        &mut self,
        ledger: &mut VaultLedger,
        amount: u64,
        period_seconds: u32,
    ) -> Result<()> {
        ensure(amount <= self.spare_arrears(), RuleError::ArrearsOwed)?;
        self.arrears = self.arrears.saturating_sub(amount);
        self.restreamed = self.restreamed.checked_add(amount).or_overflow()?;
        self.fund(ledger, amount, period_seconds)
    }

    /// Notes that the vault's default share changes now.
    pub fn change_share(&mut self) {
        self.share_since = self.share_since.max(whole(self.latest.streamed.get()));
    }

    /// The point at `time`, which is after `from`, as nearly as the vault can tell.
    fn point_at(&self, from: Point, time: i64) -> Point {
        let from = Point { time: from.time.max(self.dry_until.min(time)), ..from };
        match self.bend {
            bend if bend.time <= from.time => from.toward(self.latest, time),
            bend if bend.time < time => bend.toward(self.latest, time),
            bend => from.toward(bend, time),
        }
    }
}
