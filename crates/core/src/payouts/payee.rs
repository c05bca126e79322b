//! One color at the vault: what its reports add, and what covers that.

use alloc::vec::Vec;

use bytemuck::{Pod, Zeroable};

use super::{part, Payouts, Point};
use crate::error::{ensure, Checked};
use crate::fees::WHOLE_BPS;
use crate::meter::{product, seconds};
use crate::packet::{Opening, Reading};
use crate::stream::{fixed, whole};
use crate::{Attribution, ChainId, Decode, Delta, Encode, Flag, Result, RuleError, Wide};

/// A report from further in the future is ignored, or a false one could block every true one.
const MAX_CLOCK_LEAD_SECONDS: u64 = 2 * 3_600;

/// What a color's meters have shown. Its other fields mean nothing until it is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Dues {
    /// The minter's part, ever.
    pub shown: Wide,
    /// The issuer's part, ever.
    pub share: Wide,
    /// What it has drawn from the arrears, less what it has given them, in base units.
    pub moved: Delta,
    /// How much of `share` has been taken from its cover, in base units.
    pub collected: u64,
    /// Set by `open`.
    pub is_open: Flag,
    /// Zeros, for alignment.
    pub padding: [u8; 7],
}

/// Where a color's entries start, the issuer's share of it, and what it has yet to draw. Zeros suit
/// a color that is older than the meters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Terms {
    /// When it was registered.
    pub origin: Point,
    /// What its cover was short of its dues at its last true-up, in base units.
    pub lacking: u64,
    /// Its own share last changed when this much had streamed, in base units.
    pub share_since: u64,
    /// The share at `origin`.
    pub origin_share_bps: u16,
    /// It counts only with `has_own_share`.
    pub own_share_bps: u16,
    /// Otherwise the vault's default applies.
    pub has_own_share: Flag,
    /// Zeros, for alignment.
    pub padding: [u8; 3],
}

/// The last report of one color from one chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Entry {
    /// Where it came from.
    pub chain: ChainId,
    /// The issuer's share at `point`.
    pub share_bps: u16,
    /// Zeros, for alignment.
    pub padding: [u8; 4],
    /// By that chain's clock, in Unix seconds.
    pub reported_at: i64,
    /// What it said, in token-seconds.
    pub meter: Wide,
    /// The mean circulation since the report before, and at most the supply.
    pub mean: u64,
    /// How far the stream has been paid for.
    pub point: Point,
}

/// All that decides what one color is paid, apart from what its mint has been set aside.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Payee {
    /// Its totals.
    pub dues: Dues,
    /// Its start and its share.
    pub terms: Terms,
    /// One for each chain that has reported it.
    pub entries: Vec<Entry>,
}

impl Dues {
    /// Starts a color at what it had earned when the vault started. Call it before each change
    /// to `attribution`, and after the first it does nothing.
    pub fn open(&mut self, payouts: &Payouts, attribution: &Attribution) -> Result<()> {
        if !self.is_open.is_set() {
            let mut earnings = attribution.earnings;
            earnings.update(payouts.start_index, attribution.mint)?;
            *self = Self { shown: earnings.earned, is_open: true.into(), ..Self::default() };
        }
        Ok(())
    }

    /// The minter's part in base units.
    pub fn earned(&self) -> u64 {
        whole(self.shown.get())
    }

    /// The issuer's part that is not collected yet.
    pub fn share_due(&self) -> u64 {
        whole(self.share.get()).saturating_sub(self.collected)
    }

    /// The yield that the vault holds, or has paid, for the color.
    pub fn cover(&self, attribution: &Attribution) -> u64 {
        let set_aside = i128::from(attribution.earnings.total());
        Delta(self.moved.get().saturating_add(set_aside).saturating_sub(self.collected.into()))
            .surplus()
    }

    /// What a claim would pay, right after a true-up.
    pub fn claimable(&self, attribution: &Attribution) -> u64 {
        self.cover(attribution).min(self.earned()).saturating_sub(attribution.earnings.claimed)
    }

    /// Takes back `amount` that a false report showed, with the issuer's share that is not covered.
    pub fn lower(&mut self, claimed: u64, amount: u64) -> Result<()> {
        ensure(amount > 0, RuleError::ZeroAmount)?;
        ensure(amount <= self.earned().saturating_sub(claimed), RuleError::AlreadyClaimed)?;
        self.share = Wide(self.share.get().saturating_sub(fixed(self.share_due())));
        self.shown = Wide(self.shown.get().saturating_sub(fixed(amount)));
        Ok(())
    }
}

impl Terms {
    /// For a color that is registered now.
    pub fn new(payouts: &Payouts, default_share_bps: u16) -> Self {
        let mut terms = Self { origin: payouts.latest, ..Self::default() };
        if whole(terms.origin.streamed.get()) >= payouts.share_since {
            terms.origin_share_bps = default_share_bps;
        }
        terms
    }

    /// The color's own share, in basis points.
    pub fn own_share(&self) -> Option<u16> {
        self.has_own_share.is_set().then_some(self.own_share_bps)
    }

    /// The share, and how much must have streamed for it to apply.
    pub fn share(&self, payouts: &Payouts, default_bps: u16) -> (u16, u64) {
        match self.own_share() {
            Some(bps) => (bps, self.share_since),
            None => (default_bps, self.share_since.max(payouts.share_since)),
        }
    }
}

/// The issuer's part of a `gain` between two points. What streamed before `since` is shared as it
/// was then.
fn issuers_part(gain: u128, ends: [Point; 2], earlier_bps: u16, (bps, since): (u16, u64)) -> u128 {
    let [start, end] = ends.map(|point| whole(point.streamed.get()));
    let before = match since > end {
        true => gain,
        false => part(gain, since.saturating_sub(start), end.saturating_sub(start)),
    };
    let share_of = |amount, bps: u16| part(amount, bps.into(), WHOLE_BPS.into());
    share_of(before, earlier_bps).saturating_add(share_of(gain.saturating_sub(before), bps))
}

impl Entry {
    /// Whether a report that was made at `time` is news: both clocks have moved on.
    pub fn accepts(&self, payouts: &Payouts, time: i64) -> bool {
        let now = payouts.latest.time;
        time > self.reported_at
            && time.min(now) > self.point.time
            && seconds(now, time) <= MAX_CLOCK_LEAD_SECONDS
    }
}

impl Payee {
    /// The entry of `chain`, or the one that its first report starts from. `opening` is the meter's.
    pub fn entry(&self, payouts: &Payouts, chain: ChainId, opening: u64) -> Entry {
        self.entries.iter().find(|entry| entry.chain == chain).copied().unwrap_or_else(|| {
            let Terms { origin, origin_share_bps: share_bps, .. } = self.terms;
            let time = origin.time.max(payouts.started_at);
            let (meter, point) =
                (Wide(product(opening, seconds(0, time))), Point { time, ..origin });
            Entry { chain, share_bps, reported_at: time, meter, point, ..Entry::default() }
        })
    }

    /// Adds what a report shows. It was made at `time` on `chain`, and is priced as of then, so
    /// holding it back gains nothing. No report is refused: one that is not news is passed over.
    pub fn show(
        &mut self,
        payouts: &Payouts,
        (supply, default_share_bps): (u64, u16),
        (chain, time): (ChainId, i64),
        reading: Reading,
    ) {
        let mut last = self.entry(payouts, chain, reading.opening.tokens());
        if !last.accepts(payouts, time) {
            return;
        }
        // A color's first tokens on a chain have no part in the rates from before they came.
        if let (Opening::EmptyUntil(came), Wide(0)) = (reading.opening, last.meter) {
            if last.accepts(payouts, came) && came < time.min(payouts.latest.time) {
                (last.reported_at, last.point) = (came, payouts.point_at(last.point, came));
            }
        }
        let (from, to) = (last.point, payouts.point_at(last.point, time));
        let (own_seconds, gap) = (seconds(last.reported_at, time), seconds(from.time, to.time));
        // A meter that has fallen adds nothing, and is the new base.
        let rise = last.meter.rise_to(reading.meter);
        let mean = |seconds: u64| rise.checked_div(seconds.into()).unwrap_or(0);
        let (per_token, streamed) =
            (from.per_token.rise_to(to.per_token), from.streamed.rise_to(to.streamed));
        let rest = u64::try_from(rise.checked_rem(gap.into()).unwrap_or(0)).unwrap_or(0);
        let priced = mean(gap).saturating_mul(per_token).saturating_add(part(per_token, rest, gap));
        let gain = priced.min(part(streamed, own_seconds, gap));

        let terms @ (bps, since) = self.terms.share(payouts, default_share_bps);
        let share = issuers_part(gain, [from, to], last.share_bps, terms);
        let share_bps = if since > whole(to.streamed.get()) { last.share_bps } else { bps };

        let add = |total: &mut Wide, amount| *total = Wide(total.get().saturating_add(amount));
        add(&mut self.dues.shown, gain.saturating_sub(share));
        add(&mut self.dues.share, share);
        let mean = u64::try_from(mean(own_seconds)).unwrap_or(u64::MAX).min(supply);
        let entry =
            Entry { share_bps, reported_at: time, meter: reading.meter, mean, point: to, ..last };
        match self.entries.iter_mut().find(|entry| entry.chain == chain) {
            Some(kept) => *kept = entry,
            None => self.entries.push(entry),
        }
    }

    /// Changes the share of what streams from now on. `None` is the vault's default.
    pub fn set_share(
        &mut self,
        payouts: &Payouts,
        default_bps: u16,
        bps: Option<u16>,
    ) -> Result<()> {
        ensure(bps.is_none_or(|bps| bps <= WHOLE_BPS), RuleError::InvalidSetting)?;
        // An entry knows of one change, so one that is not reported yet is folded into its share.
        let (share, terms) = (self.terms.share(payouts, default_bps), &mut self.terms);
        let mean = |from: Point, earlier_bps: u16| {
            let all = WHOLE_BPS.into();
            let mean = issuers_part(all, [from, payouts.latest], earlier_bps, share);
            u16::try_from(mean).unwrap_or(WHOLE_BPS)
        };
        terms.origin_share_bps = mean(terms.origin, terms.origin_share_bps);
        self.entries.iter_mut().for_each(|it| it.share_bps = mean(it.point, it.share_bps));
        (terms.has_own_share, terms.own_share_bps) = (bps.is_some().into(), bps.unwrap_or(0));
        terms.share_since = whole(payouts.latest.streamed.get()).max(payouts.share_since);
        Ok(())
    }

    /// The cover that it can give up: what is beyond its dues, and beyond what it has likely earned
    /// since its reports. So a color whose report is late loses nothing to a false one.
    pub fn excess(&self, payouts: &Payouts, attribution: &Attribution) -> u64 {
        let unreported = self.entries.iter().map(|entry| {
            entry
                .point
                .per_token
                .rise_to(payouts.latest.per_token)
                .saturating_mul(entry.mean.into())
        });
        let keep = whole(unreported.fold(self.dues.shown.get(), u128::saturating_add));
        self.dues.cover(attribution).saturating_sub(keep).saturating_sub(self.dues.share_due())
    }

    /// Gives the arrears its excess, or draws what it lacks from them. Then the issuer's share is
    /// taken from what is beyond the minter's, and returned. `attribution` is up to date.
    pub fn true_up(&mut self, payouts: &mut Payouts, attribution: &Attribution) -> Result<u64> {
        let (excess, dues) = (self.excess(payouts, attribution), &mut self.dues);
        let due = dues.earned().saturating_add(dues.share_due());
        let drawn = due.saturating_sub(dues.cover(attribution)).min(payouts.arrears);
        dues.moved = dues.moved.plus(drawn)?.minus(excess)?;
        payouts.arrears =
            payouts.arrears.saturating_sub(drawn).checked_add(excess).or_overflow()?;

        let taken = dues.cover(attribution).saturating_sub(dues.earned()).min(dues.share_due());
        dues.collected = dues.collected.checked_add(taken).or_overflow()?;
        payouts.collected = payouts.collected.checked_add(taken).or_overflow()?;

        let lacking =
            dues.earned().saturating_add(dues.share_due()).saturating_sub(dues.cover(attribution));
        let lacked = core::mem::replace(&mut self.terms.lacking, lacking);
        payouts.lacking =
            Wide(payouts.lacking.get().saturating_sub(lacked.into())).plus(lacking)?;
        Ok(taken)
    }
}
