//! The model's reserves: a dollar at par, and a fund whose price is posted, in cents.

use crate::limits::{Bucket, MINT_CAPACITY};
use crate::plain::{fee, need, Model};

pub const RESERVES: usize = 2;
pub const DOLLAR: usize = 0;
pub const FUND: usize = 1;
/// What a holder who never acts has minted, against the dollar and in the last color.
pub const SAVINGS: i64 = 10_000;
pub const MAX_MOVE_BPS: i64 = 3_000;
pub const MAX_AGE_SECONDS: i64 = 8;
pub const WHOLE: i64 = 10_000;
const DAY_SECONDS: i64 = 86_400;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reserve {
    pub units: i64,
    pub backing: i64,
    /// Zero before the first price.
    pub accepted: i64,
    pub quoted: i64,
    pub written_down_bps: i64,
    pub cap: Option<i64>,
    pub open: bool,
    pub paused: bool,
    pub frozen: bool,
}

/// All of it is compared with the accounts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Books {
    pub reserves: [Reserve; RESERVES],
    pub shortfall: i64,
    /// What fundings have made good of shortfalls.
    pub advanced: i64,
    pub floor_bps: i64,
    pub redemptions_paused: bool,
    pub issuer_bps: u16,
    pub issuer_owed: i64,
    pub claimed: i64,
}

/// What time changes at the reserves.
#[derive(Clone, Default)]
pub struct Allowances {
    inflows: [Bucket; RESERVES],
    price_age: i64,
    /// Of the day's allowance, when the fund's price was accepted.
    moved_seconds: i64,
}

impl Reserve {
    /// Of a million units, at this price.
    fn worth(&self, cents: i64) -> i64 {
        cents * (WHOLE - self.written_down_bps)
    }

    fn value(&self, cents: i64) -> i64 {
        self.units * self.worth(cents) / 1_000_000
    }

    fn low(&self) -> i64 {
        self.accepted.min(self.quoted)
    }

    pub fn has_jumped(&self) -> bool {
        self.accepted != self.quoted
    }

    pub fn is_whole(&self) -> bool {
        self.backing <= if self.frozen { 0 } else { self.value(self.low()) }
    }

    fn has_room(&self) -> bool {
        !self.paused && self.cap.is_none_or(|cap| self.backing <= cap)
    }

    fn pay(&mut self, amount: i64) -> Option<()> {
        let units = (amount * 1_000_000).checked_div(self.worth(self.accepted.max(self.quoted)))?;
        (self.units, self.backing) = (self.units - units, self.backing - amount);
        need(units > 0 && self.backing >= 0 && !self.frozen)
    }
}

impl Books {
    pub fn new() -> Self {
        let fund = Reserve { open: true, ..Reserve::default() };
        let dollar =
            Reserve { units: SAVINGS, backing: SAVINGS, accepted: 100, quoted: 100, ..fund };
        Self { reserves: [dollar, fund], ..Self::default() }
    }

    pub fn backing(&self) -> i64 {
        self.reserves.iter().map(|reserve| reserve.backing).sum()
    }

    pub fn has_unbooked_loss(&self) -> bool {
        self.reserves.iter().any(|it| it.value(it.accepted) < it.backing)
    }

    pub fn revalue(&mut self, reserve: usize) {
        let reserve = &mut self.reserves[reserve];
        let change = (reserve.value(reserve.accepted) - reserve.backing).min(self.shortfall);
        reserve.backing += change;
        self.shortfall -= change;
    }

    fn keeps_floor(&self, backing: i64) -> bool {
        let most = backing * (WHOLE - self.floor_bps) / WHOLE;
        self.floor_bps == 0 || self.reserves[FUND].backing <= most
    }
}

impl Allowances {
    pub fn new() -> Self {
        Self { inflows: [Bucket::of(MINT_CAPACITY); RESERVES], ..Self::default() }
    }

    pub fn next_second(&mut self) {
        self.price_age += 1;
        self.inflows.iter_mut().for_each(Bucket::next_second);
    }
}

impl Model {
    fn need_sound_price(&self, reserve: usize) -> Option<()> {
        let (it, is_fresh) =
            (&self.books.reserves[reserve], self.allowances.price_age <= MAX_AGE_SECONDS);
        need(reserve == DOLLAR || (it.accepted > 0 && !it.has_jumped() && is_fresh))
    }

    fn deposit(&mut self, reserve: usize, amount: i64) -> Option<()> {
        self.need_sound_price(reserve)?;
        let it = &mut self.books.reserves[reserve];
        let worth = it.worth(it.low());
        it.units += (amount * 1_000_000 + worth - 1).checked_div(worth)?;
        it.backing += amount;
        need(amount > 0 && !it.frozen)
    }

    fn stream(&mut self, amount: i64) -> Option<()> {
        if amount > 0 {
            self.payouts.fund(amount)
        } else {
            Some(())
        }
    }

    /// The collateral's side of a mint.
    pub fn take_in(&mut self, reserve: usize, amount: i64) -> Option<()> {
        self.books.revalue(reserve);
        need(self.books.backing() >= self.supply())?;
        need(self.allowances.inflows[reserve].take_up_to(amount) == amount)?;
        self.deposit(reserve, amount)?;
        let it = self.books.reserves[reserve];
        need(it.open && it.written_down_bps == 0 && it.has_room())?;
        need(reserve == DOLLAR || self.books.keeps_floor(self.books.reserves[DOLLAR].backing))
    }

    /// The collateral's side of a redemption.
    pub fn pay_out(&mut self, reserve: usize, amount: i64) -> Option<()> {
        self.books.revalue(reserve);
        self.allowances.inflows[reserve].give_back(amount);
        let (supply, books) = (self.supply(), &mut self.books);
        let worth =
            if books.backing() < supply { amount * books.backing() / supply } else { amount };
        books.shortfall -= amount - worth;
        books.issuer_owed += fee(worth);
        need(!books.redemptions_paused && books.shortfall >= 0)?;
        need(books.reserves[reserve].written_down_bps == 0)?;
        books.reserves[reserve].pay(worth - fee(worth))
    }

    pub fn fund(&mut self, reserve: usize, amount: i64) -> Option<()> {
        self.books.revalue(reserve);
        self.deposit(reserve, amount)?;
        let covered = amount.min(self.books.shortfall);
        self.books.shortfall -= covered;
        self.books.advanced += covered;
        self.stream(amount - covered)
    }

    pub fn sweep(&mut self, reserve: usize) -> Option<()> {
        let books = &mut self.books;
        books.revalue(reserve);
        let it = &mut books.reserves[reserve];
        let gain = it.value(it.low()) - it.backing;
        need(gain > 0 && books.shortfall == 0 && !self.chains[0].paused)?;
        it.backing += gain;
        let repaid = gain.min(books.advanced);
        books.advanced -= repaid;
        books.issuer_owed += repaid;
        self.stream(gain - repaid)
    }

    /// Returns how much of `owed` the reserve paid.
    pub fn claim(&mut self, reserve: usize, owed: i64) -> Option<i64> {
        let books = &mut self.books;
        books.revalue(reserve);
        need(books.shortfall == 0 && books.reserves.iter().all(Reserve::is_whole))?;
        let it = &mut books.reserves[reserve];
        need(!it.has_jumped() && it.written_down_bps == 0 && !self.chains[0].paused)?;
        let paid = owed.min(it.backing);
        it.pay(paid).and(Some(paid))
    }

    pub fn exchange(&mut self, incoming: usize, amount: i64) -> Option<()> {
        let outgoing = 1 - incoming;
        self.books.revalue(incoming);
        self.books.revalue(outgoing);
        self.need_sound_price(outgoing)?;
        self.deposit(incoming, amount)?;
        let books = &mut self.books;
        books.reserves[outgoing].pay(amount)?;
        need(books.reserves[incoming].has_room() && !self.chains[0].paused)?;
        need(incoming == DOLLAR || books.keeps_floor(books.backing()))
    }

    pub fn post_price(&mut self, cents: i64, by_admin: bool) -> Option<()> {
        let Allowances { price_age, moved_seconds, .. } = self.allowances;
        let fund = &mut self.books.reserves[FUND];
        if fund.accepted == 0 {
            return need(by_admin).and(self.accept_price(cents));
        }
        let per_day = fund.accepted * MAX_MOVE_BPS;
        let needed = ((cents - fund.accepted).abs() * WHOLE * DAY_SECONDS + per_day - 1) / per_day;
        let moved = (moved_seconds - price_age).max(0) + needed;
        fund.quoted = cents;
        if moved <= DAY_SECONDS {
            self.accept_price(cents)?;
            self.allowances.moved_seconds = moved;
        }
        self.books.revalue(FUND);
        need(cents > 0)
    }

    pub fn accept_price(&mut self, cents: i64) -> Option<()> {
        let fund = &mut self.books.reserves[FUND];
        (fund.accepted, fund.quoted) = (cents, cents);
        (self.allowances.price_age, self.allowances.moved_seconds) = (0, 0);
        self.books.revalue(FUND);
        need(cents > 0)
    }
}
