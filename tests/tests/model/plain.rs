//! docs/protocol.md in plain integers, with a timelock of one slot and no fees.
//! A step that gives `None` is refused, and its half-changed model is thrown away.

use crate::administration::{Administration, Earnings};
use crate::step::{List, Step};

pub const CHAINS: usize = 3;
pub const COLORS: usize = 4;
pub const WALLETS: usize = 3;

const OUTBOUND: usize = 0;
const INBOUND: usize = 1;
const ATTRIBUTION: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wallet {
    pub color: usize,
    pub balance: i64,
    pub pinned: bool,
    pub frozen: bool,
}

#[derive(Clone, Default)]
pub struct Route {
    pub paused: bool,
    retired: bool,
    capacities: Option<[i64; 3]>,
    used: [i64; 3],
}

#[derive(Clone, Default)]
pub struct Chain {
    pub paused: bool,
    pub theta: i64,
    pub delta: [i64; COLORS],
    pub wallets: [Wallet; WALLETS],
    /// Each Δ at the end of the last slot.
    past: [i64; COLORS],
    pub routes: [Route; CHAINS],
}

#[derive(Clone)]
pub enum Cargo {
    Tokens { to: usize, color: usize, amount: i64, surplus: i64, unpaid: i64 },
    Sync(List),
    Remint(usize, List),
    Announcement,
}

#[derive(Clone, PartialEq)]
pub enum Stage {
    InFlight,
    Held,
    Done,
    Reclaimed,
}

#[derive(Clone)]
pub struct Packet {
    pub stage: Stage,
    pub from: usize,
    pub to: usize,
    cargo: Cargo,
}

#[derive(Clone, Default)]
pub struct Model {
    pub chains: [Chain; CHAINS],
    pub packets: Vec<Packet>,
    pub administration: Administration,
    pub earnings: Earnings,
    mint: [i64; COLORS],
    pool: [i64; COLORS],
    paused_colors: [bool; COLORS],
}

/// What is compared with the accounts.
#[derive(Debug, PartialEq)]
pub struct View {
    pub mint: [i64; COLORS],
    pub pool: [i64; COLORS],
    pub chains: [(i64, [i64; COLORS], [Wallet; WALLETS]); CHAINS],
}

pub fn need(condition: bool) -> Option<()> {
    condition.then_some(())
}

fn total(list: &List) -> i64 {
    list.iter().map(|entry| entry.1).sum()
}

impl Route {
    fn take(&mut self, bucket: usize, wanted: i64) -> i64 {
        let Some(capacities) = self.capacities else { return wanted };
        let taken = wanted.min(capacities[bucket] - self.used[bucket]);
        self.used[bucket] += taken;
        if bucket != ATTRIBUTION {
            self.used[1 - bucket] = (self.used[1 - bucket] - taken).max(0);
        }
        taken
    }

    fn take_list(&mut self, list: &mut List) -> List {
        let parts: List =
            list.iter().map(|&(color, amount)| (color, self.take(ATTRIBUTION, amount))).collect();
        list.iter_mut().zip(&parts).for_each(|(entry, part)| entry.1 -= part.1);
        parts.into_iter().filter(|part| part.1 > 0).collect()
    }
}

impl Chain {
    fn recolor(&mut self, from: usize, to: usize, amount: i64) {
        self.delta[from] -= amount;
        self.delta[to] += amount;
    }

    fn credit(&mut self, to: usize, color: usize, amount: i64) {
        let wallet = self.wallets[to];
        if !wallet.pinned && amount > wallet.balance {
            self.recolor(wallet.color, color, wallet.balance);
            self.wallets[to].color = color;
        } else {
            self.recolor(color, wallet.color, amount);
        }
        self.wallets[to].balance += amount;
    }

    fn debit(&mut self, from: usize, amount: i64) -> Option<usize> {
        let wallet = &mut self.wallets[from];
        need(!wallet.frozen && amount <= wallet.balance)?;
        wallet.balance -= amount;
        Some(wallet.color)
    }

    fn take_surplus(&mut self, color: usize, amount: i64) -> i64 {
        let surplus = self.delta[color].clamp(0, amount);
        self.delta[color] -= surplus;
        surplus
    }

    fn restate(&mut self, color: usize, change: i64) {
        self.delta[color] += change;
        self.past[color] += change;
    }

    fn slash(&mut self, list: &List) -> Option<()> {
        need(!list.is_empty())?;
        for &(color, amount) in list {
            need(amount > 0 && amount <= -self.delta[color] && amount <= -self.past[color])?;
            self.restate(color, amount);
        }
        Some(())
    }

    fn route(&mut self, far: usize) -> Option<&mut Route> {
        need(!self.paused && !self.routes[far].paused)?;
        Some(&mut self.routes[far])
    }
}

impl Model {
    pub fn view(&self) -> View {
        let chains = self.chains.each_ref().map(|chain| (chain.theta, chain.delta, chain.wallets));
        View { mint: self.mint, pool: self.pool, chains }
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
        self.chains[from].route(to)?;
        self.packets.push(Packet { stage: Stage::InFlight, from, to, cargo });
        Some(())
    }

    /// Applies what it can of a packet, and returns whether that was anything.
    fn land(&mut self, index: usize) -> Option<bool> {
        let Packet { from, to: at, mut cargo, .. } = self.packets[index].clone();
        let chain = &mut self.chains[at];
        let (moved, left) = match &mut cargo {
            Cargo::Tokens { to, color, amount, surplus, unpaid } => {
                let admitted = chain.route(from)?.take(INBOUND, *amount);
                let carried = admitted.min(*surplus);
                (*amount, *surplus, *unpaid) =
                    (*amount - admitted, *surplus - carried, *unpaid + admitted);
                chain.delta[*color] += carried;
                chain.theta -= carried;
                let paid = if chain.wallets[*to].frozen { 0 } else { std::mem::take(unpaid) };
                chain.credit(*to, *color, paid);
                (admitted + paid, *amount + *unpaid)
            }
            Cargo::Announcement => chain.route(from).map(|_| (0, 0))?,
            Cargo::Sync(list) => {
                let admitted = chain.route(from)?.take_list(list);
                admitted.iter().for_each(|&(color, amount)| chain.restate(color, -amount));
                chain.theta += total(&admitted);
                (total(&admitted), total(list))
            }
            Cargo::Remint(color, list) => {
                let admitted = chain.route(from)?.take_list(list);
                self.remint_receive(*color, &admitted);
                (total(&admitted), total(list))
            }
        };
        let stage = if left > 0 { Stage::Held } else { Stage::Done };
        self.packets[index] = Packet { stage, from, to: at, cargo };
        Some(moved > 0)
    }

    pub fn apply(&mut self, step: &Step) -> Option<()> {
        match step.clone() {
            Step::Mint { wallet, color, amount } => {
                need(
                    amount > 0
                        && !self.paused_colors[color]
                        && !self.chains[0].wallets[wallet].frozen,
                )?;
                self.running(0)?.credit(wallet, color, amount);
                self.mint[color] += amount;
                self.administration.deposit(wallet, color, amount)?;
            }
            Step::Redeem { wallet, amount } => {
                let chain = self.running(0).filter(|_| amount > 0)?;
                let color = chain.debit(wallet, amount)?;
                let surplus = chain.take_surplus(color, amount);
                chain.delta[0] += surplus;
                self.administration.backing -= amount;
                self.pool[0] -= surplus;
                self.pool[color] -= amount - surplus;
                self.settle(color);
            }
            // Token-2022 does not call the hook for these, so a pause does not refuse them.
            Step::Transfer { chain, wallet, to, amount } if wallet == to => {
                self.chains[chain].clone().debit(wallet, amount)?;
            }
            Step::Transfer { chain, wallet, to, amount } => {
                let chain = self.running(chain).filter(|chain| !chain.wallets[to].frozen)?;
                let color = chain.debit(wallet, amount)?;
                chain.credit(to, color, amount);
            }
            Step::Pin { chain, wallet, color } => {
                let chain = self.running(chain).filter(|_| color != 0)?;
                let old = chain.wallets[wallet];
                chain.recolor(old.color, color, old.balance);
                chain.wallets[wallet] = Wallet { color, pinned: true, ..old };
            }
            Step::Unpin { chain, wallet } => self.chains[chain].wallets[wallet].pinned = false,
            Step::Send { chain, wallet, to_chain, to, amount } => {
                let here = &mut self.chains[chain];
                let route = here.route(to_chain)?;
                need(amount > 0 && !route.retired && route.take(OUTBOUND, amount) == amount)?;
                let color = here.debit(wallet, amount)?;
                let surplus = here.take_surplus(color, amount);
                here.theta += surplus;
                self.post(
                    chain,
                    to_chain,
                    Cargo::Tokens { to, color, amount, surplus, unpaid: 0 },
                )?;
            }
            Step::Sync { chain, to_chain, list } => {
                let here = &mut self.chains[chain];
                here.slash(&list)?;
                here.theta -= total(&list);
                need(here.theta >= 0)?;
                self.post(chain, to_chain, Cargo::Sync(list))?;
            }
            Step::Remint { chain, color, list } => {
                let (here, amount) = (self.running(chain)?, total(&list));
                need(amount <= here.delta[color] && (color == 0 || amount <= here.past[color]))?;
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
            Step::Deliver { packet } => {
                need(self.packets[packet].stage == Stage::InFlight)?;
                self.land(packet)?;
            }
            Step::Release { packet } => need(self.land(packet)?)?,
            Step::Void { packet } => {
                let Packet { stage, from, to, cargo } = &mut self.packets[packet];
                let chain = &mut self.chains[*to];
                need(chain.routes[*from].paused)?;
                if let Cargo::Tokens { color, unpaid, .. } = *cargo {
                    chain.theta += chain.take_surplus(color, unpaid);
                }
                *stage = Stage::Done;
            }
            Step::Reclaim { packet } => {
                let Packet { stage, from, to, .. } = &mut self.packets[packet];
                self.chains[*from].route(*to)?;
                *stage = Stage::Reclaimed;
            }
            Step::Pause { chain, paused } => self.chains[chain].paused = paused,
            Step::PauseRoute { chain, far, paused } => {
                self.chains[chain].routes[far].paused = paused
            }
            Step::PauseColor { color, paused } => self.paused_colors[color] = paused,
            Step::Freeze { chain, wallet, frozen } => {
                self.chains[chain].wallets[wallet].frozen = frozen
            }
            Step::Configure { chain, far, retired, capacities } => {
                let route = &mut self.chains[chain].routes[far];
                let used = std::array::from_fn(|bucket| route.used[bucket].min(capacities[bucket]));
                *route = Route { retired, capacities: Some(capacities), used, ..*route };
            }
            Step::Rotate { threshold, .. } => need((1..=5).contains(&threshold))?,
            Step::Fund { amount } => self.fund(amount)?,
            Step::Signed { step, chain, by } => self.apply_signed(step, chain, by)?,
            Step::NextSlot => self.chains.iter_mut().for_each(|chain| chain.past = chain.delta),
            Step::NextSecond => {
                self.earnings.stream(self.mint);
                self.chains
                    .iter_mut()
                    .flat_map(|chain| &mut chain.routes)
                    .for_each(|route| route.used = [0; 3]);
            }
        }
        Some(())
    }
}
