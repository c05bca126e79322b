//! The model's yield. It streams second by second to every color, and reports say who is paid.

use crate::collateral::WHOLE;
use crate::driver::to;
use crate::plain::{need, Model, CHAINS, COLORS};
use crate::rounding::{floor, is_near, Rounding};

/// It and every other period are powers of two, so that floats hold what has streamed exactly.
pub const STREAM_SECONDS: u32 = 4;
pub const MAX_LEAD_SECONDS: i64 = 7_200;
const MAX_FUNDINGS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub time: i64,
    pub readings: Vec<Reading>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub color: usize,
    pub meter: u128,
    pub opening: Opening,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opening {
    EmptyUntil(i64),
    /// From before the meters. No history has such tokens, so only a false report says this.
    Tokens(u64),
}

/// How far the stream had got.
#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub time: i64,
    pub per_token: f64,
    pub streamed: f64,
}

/// The last report of a color from a chain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Entry {
    pub made_at: i64,
    pub meter: u128,
    pub mean: i64,
    pub share_bps: u16,
    pub paid_to: Point,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Earnings {
    pub set_aside: f64,
    /// What reports have shown for the minter, and for the issuer.
    pub minter: f64,
    pub issuer: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dues {
    pub earnings: Earnings,
    pub moved: i64,
    pub collected: i64,
    pub claimed: i64,
    /// As of its last true-up.
    pub lacking: i64,
    pub own_bps: Option<u16>,
    /// The share that an entry starts with.
    pub first_bps: u16,
    pub entries: [Option<Entry>; CHAINS],
}

/// All of it is compared with the accounts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    pub now: Point,
    pub dues: [Dues; COLORS],
    pub arrears: i64,
    pub lacking: i64,
    pub restreamed: i64,
}

#[derive(Clone, Default)]
pub struct Payouts {
    pub sheet: Sheet,
    pub stream_seconds: u32,
    pub rounding: Rounding,
    start: Point,
    /// The last second at which nothing had streamed.
    dry: Point,
    /// The last start or end of a funding.
    bend: Point,
    /// What each pays in a second, and when it ends.
    fundings: Vec<(f64, i64)>,
    /// What had streamed when the share that each color follows was last set.
    shared_at: [i64; COLORS],
}

impl PartialEq for Point {
    fn eq(&self, other: &Self) -> bool {
        self.time == other.time
            && is_near(self.per_token, other.per_token)
            && is_near(self.streamed, other.streamed)
    }
}

impl PartialEq for Earnings {
    fn eq(&self, other: &Self) -> bool {
        is_near(self.set_aside, other.set_aside)
            && is_near(self.minter, other.minter)
            && is_near(self.issuer, other.issuer)
    }
}

/// One to `most` distinct colors, and not `redeemed`.
pub fn need_listable(colors: &[usize], most: usize) -> Option<()> {
    let is_new = |(index, color): (usize, &usize)| *color != 0 && !colors[..index].contains(color);
    need((1..=most).contains(&colors.len()) && colors.iter().enumerate().all(is_new))
}

impl Payouts {
    pub fn new(time: i64) -> Self {
        let start = Point { time, ..Point::default() };
        let sheet = Sheet { now: start, ..Sheet::default() };
        Self {
            sheet,
            stream_seconds: STREAM_SECONDS,
            start,
            dry: start,
            bend: start,
            ..Self::default()
        }
    }

    pub fn fund(&mut self, amount: i64) -> Option<()> {
        let (now, seconds) = (self.sheet.now, self.stream_seconds);
        self.fundings.push((amount as f64 / f64::from(seconds), now.time + i64::from(seconds)));
        self.bend = now;
        need(amount > 0 && self.fundings.len() <= MAX_FUNDINGS)
    }

    /// The saver's tokens keep the mints and the supply above zero.
    pub fn next_second(&mut self, mint: [i64; COLORS], supply: i64) {
        let (Sheet { now, dues, .. }, total) = (&mut self.sheet, mint.iter().sum::<i64>());
        let streamed: f64 = self.fundings.iter().map(|funding| funding.0).sum();
        now.time += 1;
        now.streamed += streamed;
        now.per_token += streamed / supply as f64;
        for (dues, mint) in dues.iter_mut().zip(mint) {
            dues.earnings.set_aside += streamed * mint as f64 / total as f64;
        }
        if now.streamed == 0.0 {
            self.dry = *now;
        }
        if self.fundings.extract_if(.., |funding| funding.1 == now.time).count() > 0 {
            self.bend = *now;
        }
    }

    pub fn set_share(&mut self, color: usize, bps: Option<u16>, default_bps: u16) -> Option<()> {
        let (now, mut dues) = (self.sheet.now, self.sheet.dues[color]);
        let latest = i64::from(std::mem::replace(&mut dues.own_bps, bps).unwrap_or(default_bps));
        // Each entry's share becomes its mean so far, in whole basis points.
        let entries = dues.entries.iter_mut().flatten().map(|it| (it.paid_to, &mut it.share_bps));
        for (from, share) in entries.chain([(self.start, &mut dues.first_bps)]) {
            let (before, all) = self.before_change(color, from, now).unwrap_or((1, 1));
            let weight = WHOLE * before / all;
            *share = to(weight * i64::from(*share) / WHOLE + (WHOLE - weight) * latest / WHOLE);
        }
        self.sheet.dues[color] = dues;
        self.shared_at[color] = floor(self.sheet.now.streamed);
        need(bps.is_none_or(|bps| i64::from(bps) <= WHOLE))
    }

    pub fn change_default_share(&mut self) {
        for color in (0..COLORS).filter(|&it| self.sheet.dues[it].own_bps.is_none()) {
            self.shared_at[color] = floor(self.sheet.now.streamed);
        }
    }

    pub fn lower(&mut self, color: usize, amount: i64) -> Option<()> {
        let Dues { earnings, collected, claimed, .. } = &mut self.sheet.dues[color];
        need(amount > 0 && amount <= self.rounding.whole(earnings.minter) - *claimed)?;
        earnings.minter -= amount as f64;
        earnings.issuer -= (self.rounding.whole(earnings.issuer) - *collected) as f64;
        Some(())
    }

    pub fn stream_arrears(&mut self, amount: i64) -> Option<()> {
        need(amount <= self.sheet.arrears - self.sheet.lacking)?;
        self.sheet.arrears -= amount;
        self.sheet.restreamed += amount;
        self.fund(amount)
    }

    /// The vault knows the stream at a few points, and joins those by lines.
    fn estimate(&self, from: Point, time: i64) -> Point {
        let known =
            [self.dry, self.bend, self.sheet.now].into_iter().filter(|it| it.time > from.time);
        let (before, after): (Vec<_>, Vec<_>) = known.partition(|it| it.time < time);
        let (a, b) = (*before.last().unwrap_or(&from), after[0]);
        let along =
            |x: f64, y: f64| x + (y - x) * (time - a.time) as f64 / (b.time - a.time) as f64;
        let per_token = along(a.per_token, b.per_token);
        Point { time, per_token, streamed: along(a.streamed, b.streamed) }
    }

    /// How much of what streamed from `from` to `to` came before the color's share was last set, as
    /// a fraction. None if that was set later still.
    fn before_change(&mut self, color: usize, from: Point, to: Point) -> Option<(i64, i64)> {
        let [start, end] = [from, to].map(|point| self.rounding.whole(point.streamed));
        let change = self.shared_at[color];
        (change <= end).then(|| ((change - start).max(0), (end - start).max(1)))
    }
}

impl Model {
    /// Reads meters on a chain.
    pub fn report(&mut self, chain: usize, colors: &[usize]) -> Report {
        let (here, start) = (&mut self.chains[chain], self.payouts.start.time);
        let read = |&color: &usize| {
            let meter = to(here.meters[color].report(here.span_seconds));
            let opening = Opening::EmptyUntil(start + here.meters[color].empty_for);
            Reading { color, meter, opening }
        };
        Report { time: self.payouts.sheet.now.time, readings: colors.iter().map(read).collect() }
    }

    pub fn receive_report(&mut self, chain: usize, report: &Report) {
        for &reading in report.readings.iter().filter(|reading| reading.color < COLORS) {
            self.show(chain, report.time, reading);
            self.true_up(reading.color);
        }
    }

    fn show(&mut self, chain: usize, made_at: i64, Reading { color, meter, opening }: Reading) {
        let (supply, payouts) = (self.supply(), &mut self.payouts);
        let (start, now, dues) = (payouts.start, payouts.sheet.now.time, payouts.sheet.dues[color]);
        let tokens = if let Opening::Tokens(tokens) = opening { tokens } else { 0 };
        let mut last = dues.entries[chain].unwrap_or(Entry {
            made_at: start.time,
            meter: u128::from(tokens) * to::<_, u128>(start.time),
            paid_to: start,
            share_bps: dues.first_bps,
            ..Entry::default()
        });
        if made_at <= last.made_at || made_at > now + MAX_LEAD_SECONDS || now == last.paid_to.time {
            return;
        }
        // The time before a color's first tokens came is left out.
        if let Opening::EmptyUntil(came) = opening {
            if last.meter == 0 && last.made_at < came && came < made_at.min(now) {
                (last.made_at, last.paid_to) = (came, payouts.estimate(last.paid_to, came));
            }
        }
        let from = last.paid_to;
        let paid_to = payouts.estimate(from, made_at.min(now));
        let (rise, seconds) = (meter.saturating_sub(last.meter), made_at - last.made_at);
        let by_meter = rise as f64 * (paid_to.per_token - from.per_token);
        let by_stream = seconds as f64 * (paid_to.streamed - from.streamed);
        let gain = by_meter.min(by_stream) / (paid_to.time - from.time) as f64;

        let (old, new) = (last.share_bps, dues.own_bps.unwrap_or(self.books.issuer_bps));
        let split = payouts.before_change(color, from, paid_to);
        let (before, share_bps) =
            split.map_or((1.0, old), |(part, all)| (part as f64 / all as f64, new));
        let share = (before * f64::from(old) + (1.0 - before) * f64::from(new)) / WHOLE as f64;
        let mean = to((rise / to::<_, u128>(seconds)).min(to(supply)));
        let dues = &mut payouts.sheet.dues[color];
        dues.earnings.minter += gain * (1.0 - share);
        dues.earnings.issuer += gain * share;
        dues.entries[chain] = Some(Entry { made_at, meter, mean, share_bps, paid_to });
    }

    /// Returns what the color can then claim.
    pub fn true_up(&mut self, color: usize) -> i64 {
        let Payouts { sheet: Sheet { now, dues, arrears, lacking, .. }, rounding, .. } =
            &mut self.payouts;
        let dues = &mut dues[color];
        let since = |entry: &Entry| entry.mean as f64 * (now.per_token - entry.paid_to.per_token);
        let unreported: f64 = dues.entries.iter().flatten().map(since).sum();
        let Earnings { set_aside, minter, issuer } = dues.earnings;
        let [set_aside, earned, share, keep] =
            [set_aside, minter, issuer, minter + unreported].map(|it| rounding.whole(it));

        // All that the vault has held for the color, whoever it was then paid to.
        let had = set_aside + dues.moved;
        let has = had.min(keep + share).max(earned + share).min(had + *arrears);
        dues.moved += has - had;
        *arrears -= has - had;
        let short = (earned + share - has).max(0);
        *lacking += short - std::mem::replace(&mut dues.lacking, short);
        // The minter comes first.
        let collected = (has - earned).min(share).max(dues.collected);
        self.books.issuer_owed += collected - std::mem::replace(&mut dues.collected, collected);
        earned.min(has - collected) - dues.claimed
    }
}
