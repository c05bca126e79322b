//! A color's figures over time, and the gaps that hide some of them.

use colortrace_network::{Decimal, Tokens};
use serde::{Deserialize, Serialize};

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
/// How long the closes of each span are kept. Those of days are kept for ever.
pub const KEPT: [(i64, i64); 2] = [(MINUTE, 2 * HOUR), (HOUR, 7 * DAY)];

/// A color's figures just before `time`. Yield and fees count from its beginning.
#[derive(Clone, Copy, Debug, Default)]
pub struct Close {
    pub time: i64,
    pub circulation: u64,
    pub mint: u64,
    pub fair_share: u64,
    pub earned: u64,
    pub claimed: u64,
    pub remint_fees: u64,
    pub redeem_fees: u64,
    /// Whether the vault paid by the meter, so that `earned` rests on the circulation too.
    pub is_metered: bool,
    /// What is earned, and neither claimed nor claimable yet.
    pub waiting: u64,
}

/// A time for which a chain's history is not known. Both ends are Unix seconds, and included.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Gap {
    pub chain: u16,
    pub from: i64,
    pub to: i64,
    /// Whether it hides the vault's figures too.
    pub vault: bool,
    pub cause: String,
}

/// A close, without what a gap hides.
#[derive(Clone, Copy, Serialize)]
pub struct Point {
    pub time: i64,
    pub circulation: Option<Tokens>,
    pub mint: Option<Tokens>,
    pub earned: Option<Tokens>,
    pub claimed: Option<Tokens>,
}

impl Gap {
    /// Whether it touches the time from `start` until just before `end`.
    pub(crate) fn overlaps(&self, start: i64, end: i64) -> bool {
        self.from < end && start <= self.to
    }
}

impl Close {
    /// The longest span that ends at its time, or a second if it is only the latest so far.
    pub fn span(&self) -> i64 {
        [DAY, HOUR, MINUTE].into_iter().find(|span| self.time % span == 0).unwrap_or(1)
    }

    pub fn point(&self, gaps: &[Gap]) -> Point {
        let over = || gaps.iter().filter(|gap| gap.overlaps(self.time, self.time));
        let vault = |amount| (!over().any(|gap| gap.vault)).then_some(Decimal(amount));
        let is_whole = over().next().is_none();
        Point {
            time: self.time,
            circulation: is_whole.then_some(Decimal(self.circulation)),
            mint: vault(self.mint),
            earned: vault(self.earned).filter(|_| is_whole || !self.is_metered),
            claimed: vault(self.claimed),
        }
    }

    pub fn claimable(&self, gaps: &[Gap]) -> Option<Tokens> {
        let earned = self.point(gaps).earned?.0;
        Some(Decimal(earned.saturating_sub(self.claimed).saturating_sub(self.waiting)))
    }
}

/// The first close after `time` that will still be kept at `horizon`.
pub fn next_close(time: i64, horizon: i64) -> i64 {
    let after = |time: i64, span: i64| (time.div_euclid(span) + 1) * span;
    let finer = KEPT.map(|(span, kept)| after(time.max(horizon - kept), span));
    finer.into_iter().fold(after(time, DAY), i64::min)
}
