//! docs/design/protocol.md in plain integers, with fees of 1%.
//! A step that gives `None` is refused, and its half-changed model is thrown away.

use colortrace_client::token::state::Layout;

use crate::administration::Administration;
use crate::collateral::{Allowances, Books, FUND, SAVINGS};
use crate::lanes::{Batch, Ring, PLACES};
use crate::limits::{total, Bucket, MINT_CAPACITY, REDEEM_CAPACITY};
use crate::meters::Meter;
use crate::payouts::{need_listable, Payouts, Report};
use crate::step::{List, Step};

pub const CHAINS: usize = 3;
pub const COLORS: usize = 4;
pub const WALLETS: usize = 4;
/// The wallet that a program owns.
pub const POOL: usize = 3;
/// Of a shared ledger.
const HOUSE: usize = 1;
/// The most colors in a report's packet, and in a report on the primary chain.
pub const READINGS: usize = 3;
const LOCAL_READINGS: usize = 8;
const MEMO_BYTES: usize = 32;
pub const FEE_BPS: u16 = 100;
pub const REMINT_FEE_MINIMUM: i64 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wallet {
    pub color: usize,
    pub balance: i64,
    pub pinned: bool,
    pub frozen: bool,
    pub untagged: bool,
    /// It is a program's, and the first color that it gets will stay.
    pub awaits_color: bool,
    /// Its owner has pinned, unpinned or appointed.
    pub chose: bool,
}

/// What goes wrong in a history, beyond what strangers and markets can do.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Trust {
    #[default]
    Kept,
    AdminVoids,
    /// The admin then voids too.
    QuorumLies,
}

impl Wallet {
    /// It behaves as if pinned to the house color.
    pub const UNTAGGED: Self = Self {
        color: HOUSE,
        balance: 0,
        pinned: true,
        frozen: false,
        untagged: true,
        awaits_color: false,
        chose: false,
    };

    pub fn tagged(&mut self) -> Option<&mut Self> {
        Some(self).filter(|wallet| !wallet.untagged)
    }

    fn set_pinned(&mut self, pinned: bool) {
        (self.pinned, self.awaits_color) = (pinned, false);
    }
}

#[derive(Clone, Default)]
pub struct Route {
    pub paused: bool,
    retired: bool,
    outbound: Bucket,
    inbound: Bucket,
    attribution: Bucket,
    pub ring: Ring,
    /// The inbox has dropped the fingerprints below this number.
    pub trimmed: u64,
}

#[derive(Clone, Default)]
pub struct Chain {
    pub layout: Layout,
    /// Zero is none.
    pub house: usize,
    pub paused: bool,
    pub theta: i64,
    pub delta: [i64; COLORS],
    pub wallets: [Wallet; WALLETS],
    /// Each Δ without the token moves of this slot.
    lasting: [i64; COLORS],
    pub meters: [Meter; COLORS],
    pub span_seconds: i64,
    pub routes: [Route; CHAINS],
    pub epoch: u32,
    pub batches: [Option<Batch>; PLACES],
}

#[derive(Clone, PartialEq)]
pub enum Cargo {
    Tokens { to: usize, color: usize, amount: i64, surplus: i64, unpaid: i64 },
    Sync(List),
    Remint(usize, List),
    Announcement,
    Report(Report),
}

/// At the destination.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    InFlight,
    Held,
    Done,
    /// The false packet at this index has its number.
    Blocked(usize),
}

#[derive(Clone)]
pub struct Packet {
    pub stage: Stage,
    pub from: usize,
    pub to: usize,
    pub number: u64,
    pub cargo: Cargo,
    pub memo: &'static str,
    pub is_false: bool,
    /// No receipt has taken it from its source.
    pub in_outbox: bool,
}

#[derive(Clone, Default)]
pub struct Model {
    pub chains: [Chain; CHAINS],
    pub packets: Vec<Packet>,
    /// What recipients have been shown, in order.
    pub memos: Vec<&'static str>,
    pub administration: Administration,
    pub payouts: Payouts,
    pub books: Books,
    pub allowances: Allowances,
    pub trust: Trust,
    mint: [i64; COLORS],
    pool: [i64; COLORS],
    paused_colors: [bool; COLORS],
    mint_limit: Bucket,
    redeem_limit: Bucket,
}

/// What is compared with the accounts.
#[derive(Debug, PartialEq)]
pub struct View {
    pub mint: [i64; COLORS],
    pub pool: [i64; COLORS],
    pub chains: [(i64, [i64; COLORS], [Wallet; WALLETS]); CHAINS],
    /// Each color's circulation, and what a report would say of it.
    pub meters: [[(i64, i64); COLORS]; CHAINS],
}

pub fn need(condition: bool) -> Option<()> {
    condition.then_some(())
}

pub fn fee(amount: i64) -> i64 {
    (amount * i64::from(FEE_BPS) + 9_999) / 10_000
}

impl Route {
    fn buckets(&mut self) -> [&mut Bucket; 3] {
        [&mut self.outbound, &mut self.inbound, &mut self.attribution]
    }
}

impl Chain {
    /// On a shared ledger the wallets start without tags.
    fn new(layout: Layout) -> Self {
        let wallets = [Wallet::UNTAGGED; WALLETS];
        let mut chain = Self { layout, wallets, span_seconds: 1, ..Self::default() };
        if layout.shared_ledger {
            chain.house = HOUSE;
        } else {
            (0..WALLETS).for_each(|wallet| chain.open(wallet));
        }
        chain
    }

    pub fn open(&mut self, index: usize) {
        let wallet = &mut self.wallets[index];
        if wallet.untagged && wallet.balance == 0 {
            *wallet = Wallet { awaits_color: index == POOL, ..Wallet::default() };
        }
        wallet.untagged = false;
        if wallet.awaits_color && self.house != 0 {
            wallet.color = self.house;
            wallet.set_pinned(true);
        }
    }

    pub fn pin(&mut self, wallet: usize, color: usize) -> Option<()> {
        let old = *self.wallets[wallet].tagged()?;
        need(color != 0 && !self.paused && !old.frozen)?;
        self.recolor(old.color, color, old.balance);
        self.wallets[wallet].color = color;
        self.wallets[wallet].set_pinned(true);
        Some(())
    }

    fn recolor(&mut self, from: usize, to: usize, amount: i64) {
        if from != to && amount > 0 {
            self.add(from, -amount, -amount);
            self.add(to, amount, amount);
        }
    }

    /// Changes a color's circulation by `amount`, and its Δ by `surplus`.
    fn add(&mut self, color: usize, amount: i64, surplus: i64) {
        self.meters[color].touch(amount, self.span_seconds);
        self.delta[color] += surplus;
    }

    fn credit(&mut self, to: usize, color: usize, amount: i64) {
        let wallet = self.wallets[to];
        if !wallet.pinned && amount > wallet.balance {
            self.recolor(wallet.color, color, wallet.balance);
            self.wallets[to].color = color;
        } else {
            self.recolor(color, wallet.color, amount);
        }
        if wallet.awaits_color && amount > 0 {
            self.wallets[to].set_pinned(true);
        }
        self.wallets[to].balance += amount;
    }

    fn debit(&mut self, from: usize, amount: i64) -> Option<usize> {
        let wallet = &mut self.wallets[from];
        need(!wallet.frozen && amount <= wallet.balance)?;
        wallet.balance -= amount;
        Some(wallet.color)
    }

    /// Takes tokens off the chain, and returns the surplus that goes with them.
    fn remove(&mut self, color: usize, amount: i64) -> i64 {
        let surplus = self.delta[color].clamp(0, amount);
        self.add(color, -amount, -surplus);
        surplus
    }

    fn restate(&mut self, color: usize, change: i64) {
        self.delta[color] += change;
        self.lasting[color] += change;
    }

    fn end_slot(&mut self, seconds: i64) {
        self.lasting = self.delta;
        self.meters.iter_mut().for_each(|meter| meter.end_slot(seconds));
    }

    pub fn remintable(&self, color: usize) -> i64 {
        self.delta[color].min(if color == 0 { i64::MAX } else { self.lasting[color] })
    }

    fn slash(&mut self, list: &List) -> Option<()> {
        need(!list.is_empty())?;
        for &(color, amount) in list {
            need(amount > 0 && amount <= -self.delta[color] && amount <= -self.lasting[color])?;
            self.restate(color, amount);
        }
        Some(())
    }

    pub fn route(&mut self, far: usize) -> Option<&mut Route> {
        need(!self.paused && !self.routes[far].paused)?;
        Some(&mut self.routes[far])
    }
}

impl Model {
    pub fn new(layouts: [Layout; CHAINS], time: i64) -> Self {
        let (mint_limit, redeem_limit) = (Bucket::of(MINT_CAPACITY), Bucket::of(REDEEM_CAPACITY));
        let (mut chains, books, allowances) =
            (layouts.map(Chain::new), Books::new(), Allowances::new());
        let mut mint = [0; COLORS];
        mint[COLORS - 1] = SAVINGS;
        chains[0].add(COLORS - 1, SAVINGS, 0);
        // The colors have been announced.
        chains[0].routes[1..].iter_mut().for_each(|route| route.ring = Ring::holding(COLORS - 1));
        let payouts = Payouts::new(time);
        Self {
            chains,
            books,
            allowances,
            payouts,
            mint,
            mint_limit,
            redeem_limit,
            ..Self::default()
        }
    }

    /// On every chain, and in packets.
    pub fn supply(&self) -> i64 {
        self.mint.iter().chain(&self.pool).sum()
    }

    pub fn view(&self) -> View {
        let chains = self.chains.each_ref().map(|chain| (chain.theta, chain.delta, chain.wallets));
        let read = |chain: &Chain| chain.meters.map(|it| (it.circulation, it.reading()));
        View { mint: self.mint, pool: self.pool, chains, meters: self.chains.each_ref().map(read) }
    }

    fn running(&mut self, chain: usize) -> Option<&mut Chain> {
        Some(&mut self.chains[chain]).filter(|chain| !chain.paused)
    }

    fn settle(&mut self, color: usize) {
        let paid_for: i64 = self.pool[1..].iter().sum();
        let applied = self.pool[color].clamp(-self.mint[color], paid_for.max(0));
        if color != 0 {
            self.mint[color] += applied;
            self.pool[color] -= applied;
        }
    }

    fn remint_receive(&mut self, color: usize, list: &List) {
        list.iter().for_each(|&(slashed, amount)| self.pool[slashed] -= amount);
        self.pool[color] += total(list);
        list.iter().for_each(|&(slashed, _)| self.settle(slashed));
        if !list.is_empty() {
            self.settle(color);
        }
    }

    pub fn post(&mut self, from: usize, to: usize, cargo: Cargo) -> Option<()> {
        let (number, stage) = (self.chains[from].route(to)?.ring.send(), Stage::InFlight);
        let (memo, is_false, in_outbox) = ("", false, true);
        self.packets.push(Packet { stage, from, to, number, cargo, memo, is_false, in_outbox });
        Some(())
    }

    /// Applies what it can of a packet, and returns whether that was anything.
    pub fn land(&mut self, index: usize) -> Option<bool> {
        let Packet { from, to: at, mut cargo, memo, .. } = self.packets[index].clone();
        let chain = &mut self.chains[at];
        let route = chain.route(from)?;
        let (moved, left) = match &mut cargo {
            Cargo::Tokens { to, color, amount, surplus, unpaid } => {
                let admitted = route.inbound.take(*amount, &mut route.outbound);
                let carried = admitted.min(*surplus);
                (*amount, *surplus, *unpaid) =
                    (*amount - admitted, *surplus - carried, *unpaid + admitted);
                chain.theta -= carried;
                if *unpaid > 0 {
                    chain.add(*color, admitted, carried);
                    chain.open(*to);
                }
                let paid = if chain.wallets[*to].frozen { 0 } else { std::mem::take(unpaid) };
                chain.credit(*to, *color, paid);
                self.memos.extend(Some(memo).filter(|memo| paid > 0 && !memo.is_empty()));
                (admitted + paid, *amount + *unpaid)
            }
            Cargo::Announcement => (0, 0),
            Cargo::Report(report) => {
                self.receive_report(from, report);
                (0, 0)
            }
            Cargo::Sync(list) => {
                let admitted = route.attribution.admit(list);
                admitted.iter().for_each(|&(color, amount)| chain.restate(color, -amount));
                chain.theta += total(&admitted);
                (total(&admitted), total(list))
            }
            Cargo::Remint(color, list) => {
                let admitted = route.attribution.admit(list);
                self.remint_receive(*color, &admitted);
                (total(&admitted), total(list))
            }
        };
        let stage = if left > 0 { Stage::Held } else { Stage::Done };
        (self.packets[index].stage, self.packets[index].cargo) = (stage, cargo);
        Some(moved > 0)
    }

    pub fn apply(&mut self, step: &Step) -> Option<()> {
        match step.clone() {
            Step::Mint { wallet, color, reserve, amount } => {
                let Administration { restricted, minters, .. } = &self.administration;
                need(!restricted[color] || minters[color].holder == wallet)?;
                need(!self.paused_colors[color] && !self.chains[0].wallets[wallet].frozen)?;
                need(self.mint_limit.take(amount, &mut self.redeem_limit) == amount)?;
                self.take_in(reserve, amount)?;
                self.chains[0].open(wallet);
                self.running(0)?.add(color, amount, 0);
                self.chains[0].credit(wallet, color, amount);
                self.mint[color] += amount;
            }
            Step::Redeem { wallet, reserve, amount } => {
                need(self.redeem_limit.take(amount, &mut self.mint_limit) == amount)?;
                self.pay_out(reserve, amount)?;
                let chain = self.running(0)?;
                let color = chain.debit(wallet, amount)?;
                let surplus = chain.remove(color, amount);
                chain.delta[0] += surplus;
                self.pool[0] -= surplus;
                self.pool[color] -= amount - surplus;
                self.settle(color);
            }
            Step::Transfer { chain, wallet, to, amount } => {
                self.chains[chain].open(to);
                self.apply(&Step::StockTransfer { chain, wallet, to, amount })?;
            }
            Step::Untag { chain, wallet } => {
                let wallet_state = self.chains[chain].wallets[wallet].tagged()?;
                need(wallet_state.balance == 0 && !wallet_state.frozen)?;
                *wallet_state = Wallet::UNTAGGED;
                self.administration.colorers[chain][wallet] = None;
            }
            Step::Open { chain, wallet } => self.chains[chain].open(wallet),
            Step::Evict { chain, wallet } => {
                let is_blank = self.administration.colorers[chain][wallet].is_none();
                need(is_blank && !self.chains[chain].wallets[wallet].chose)?;
                self.apply(&Step::Untag { chain, wallet })?;
                self.chains[chain].open(wallet);
            }
            Step::Seize { chain, wallet, to, amount } => {
                let here = self.running(chain).filter(|it| it.layout.seizable && amount > 0)?;
                need(here.wallets[wallet].frozen && !here.wallets[to].frozen)?;
                here.wallets[wallet].frozen = false;
                self.apply(&Step::Transfer { chain, wallet, to, amount })?;
                self.chains[chain].wallets[wallet].frozen = true;
            }
            Step::Convert { .. } => {}
            Step::Revalue { reserve } => self.books.revalue(reserve),
            Step::Donate { reserve, units } => {
                need(!self.books.reserves[reserve].frozen)?;
                self.books.reserves[reserve].units += units;
            }
            Step::Confiscate { units } => {
                let fund = &mut self.books.reserves[FUND];
                fund.units -= units;
                need(fund.units >= 0 && !fund.frozen)?;
            }
            Step::FreezeReserve { reserve, frozen } => {
                need(std::mem::replace(&mut self.books.reserves[reserve].frozen, frozen) != frozen)?
            }
            Step::Burn { chain, wallet, amount } => {
                need(self.chains[chain].layout.holder_burn)?;
                self.chains[chain].debit(wallet, amount)?;
            }
            // Token-2022 does not call the hook for these, so a pause does not refuse them.
            Step::StockTransfer { chain, wallet, to, amount } if wallet == to => {
                self.chains[chain].clone().debit(wallet, amount)?;
            }
            Step::StockTransfer { chain, wallet, to, amount } => {
                let chain = self.running(chain).filter(|chain| !chain.wallets[to].frozen)?;
                let color = chain.debit(wallet, amount)?;
                chain.credit(to, color, amount);
            }
            Step::Pin { chain, wallet, color } => {
                self.chains[chain].open(wallet);
                self.chains[chain].pin(wallet, color)?;
                self.note_owners_choice(chain, wallet);
            }
            Step::Unpin { chain, wallet } => {
                self.chains[chain].wallets[wallet].tagged()?.set_pinned(false);
                self.note_owners_choice(chain, wallet);
            }
            Step::Send { chain, wallet, to_chain, to, amount, memo } => {
                need(memo.len() <= MEMO_BYTES && !memo.contains(char::is_control))?;
                let here = &mut self.chains[chain];
                let route = here.route(to_chain)?;
                need(
                    amount > 0
                        && !route.retired
                        && route.outbound.take(amount, &mut route.inbound) == amount,
                )?;
                let color = here.debit(wallet, amount)?;
                let surplus = here.remove(color, amount);
                here.theta += surplus;
                self.post(
                    chain,
                    to_chain,
                    Cargo::Tokens { to, color, amount, surplus, unpaid: 0 },
                )?;
                self.packets.last_mut()?.memo = memo;
            }
            Step::Sync { chain, to_chain, list } => {
                let here = &mut self.chains[chain];
                here.slash(&list)?;
                here.theta -= total(&list);
                need(here.theta >= 0)?;
                self.post(chain, to_chain, Cargo::Sync(list))?;
            }
            Step::Remint { chain, color, list, by_keeper } => {
                if color != 0 && !by_keeper {
                    self.administration.remint_fees += fee(total(&list)).max(REMINT_FEE_MINIMUM);
                }
                let (here, amount) = (self.running(chain)?, total(&list));
                need(amount <= here.remintable(color))?;
                here.restate(color, -amount);
                here.slash(&list)?;
                match chain {
                    0 => self.remint_receive(color, &list),
                    _ => self.post(chain, 0, Cargo::Remint(color, list))?,
                }
            }
            Step::Settle { color } => {
                self.running(0)?;
                self.settle(color);
            }
            Step::Report { colors } => {
                need_listable(&colors, LOCAL_READINGS)?;
                let report = self.report(0, &colors);
                self.receive_report(0, &report);
            }
            Step::SendReport { chain, far, colors } => {
                need(far == 0).and(need_listable(&colors, READINGS))?;
                let report = self.report(chain, &colors);
                self.post(chain, far, Cargo::Report(report))?;
            }
            Step::Deliver { packet } => {
                need(self.packets[packet].stage == Stage::InFlight)?;
                self.land(packet)?;
            }
            Step::Release { packet } => need(self.land(packet)?)?,
            Step::Void { packet } => {
                let Packet { stage, from, to, cargo, .. } = &mut self.packets[packet];
                let chain = &mut self.chains[*to];
                need(chain.routes[*from].paused)?;
                if let Cargo::Tokens { color, unpaid: unpaid @ 1.., .. } = *cargo {
                    chain.theta += chain.remove(color, unpaid);
                }
                *stage = Stage::Done;
            }
            Step::PostBatch { place, packets } => self.post_batch(place, packets)?,
            Step::DeliverFromBatch { place, packet } => {
                let chain = &self.chains[self.packets[packet].to];
                let batch = chain.batches[place].as_ref()?;
                need(batch.epoch == chain.epoch && batch.packets.contains(&packet))?;
                self.apply(&Step::Deliver { packet })?;
            }
            Step::CloseBatch { chain, place } => {
                self.chains[chain].batches[place].take().map(drop)?
            }
            Step::Reclaim { packets } => packets.into_iter().try_for_each(|it| self.reclaim(it))?,
            Step::GrowRing { chain, far, places } => {
                self.chains[chain].routes[far].ring.grow_to(places)?
            }
            Step::Trim { chain, far } => self.trim(far, chain)?,
            Step::Forge { .. }
            | Step::ForgeReport { .. }
            | Step::Redirect { .. }
            | Step::Erase { .. }
            | Step::ReopenNumber { .. }
            | Step::Restore { .. } => self.apply_lie_or_repair(step)?,
            Step::Pause { chain, paused } => self.chains[chain].paused = paused,
            Step::PauseRoute { chain, far, paused } => {
                self.chains[chain].routes[far].paused = paused
            }
            Step::PauseColor { color, paused } => self.paused_colors[color] = paused,
            Step::Freeze { chain, wallet, frozen } => {
                self.chains[chain].wallets[wallet].tagged()?.frozen = frozen
            }
            Step::Configure { chain, far, retired, capacities } => {
                let route = &mut self.chains[chain].routes[far];
                route.retired = retired;
                route.buckets().into_iter().zip(capacities).for_each(|(it, size)| it.resize(size));
            }
            Step::Rotate { chain, count, threshold, .. } => {
                need((1..=count).contains(&threshold) && count <= 16)?;
                self.chains[chain].epoch += 1;
            }
            Step::Fund { reserve, amount } => self.fund(reserve, amount)?,
            Step::Signed { step, chain, by } => self.apply_signed(step, chain, by)?,
            Step::NextSlot => self.chains.iter_mut().for_each(|chain| chain.end_slot(0)),
            Step::NextSecond => {
                self.chains.iter_mut().for_each(|chain| chain.end_slot(1));
                self.payouts.next_second(self.mint, self.supply());
                self.allowances.next_second();
                let routes = self.chains.iter_mut().flat_map(|chain| &mut chain.routes);
                let at_vault = [&mut self.mint_limit, &mut self.redeem_limit];
                routes.flat_map(Route::buckets).chain(at_vault).for_each(Bucket::next_second);
            }
        }
        Some(())
    }
}
