//! The model's roles, collateral and yield.

use crate::chore::Chore;
use crate::plain::{need, Cargo, Model, Wallet, CHAINS, COLORS, WALLETS};
use crate::step::Step;

pub const PEOPLE: [&str; 9] =
    ["ann", "ben", "cho", "admin", "pauser", "compliance", "minter-1", "minter-2", "minter-3"];
pub const ADMIN: usize = 0;
const PAUSER: usize = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Seat {
    pub holder: usize,
    pub successor: Option<usize>,
}

/// All of it is compared with the accounts.
#[derive(Clone, Debug, PartialEq)]
pub struct Office {
    pub roles: [[Seat; 3]; CHAINS],
    pub minters: [Seat; COLORS],
    pub colorers: [[Option<usize>; WALLETS]; CHAINS],
    pub restricted: [bool; COLORS],
    pub collateral_paused: bool,
    pub cap: Option<i64>,
    pub backing: i64,
    pub issuer_bps: u16,
    pub issuer_owed: i64,
    pub claimed: i64,
}

/// Every funding streams within a second.
#[derive(Clone, Default)]
pub struct Earnings {
    streaming: i64,
    exact: [f64; COLORS],
    /// The vault's own rounding of `exact`.
    rounded: [i64; COLORS],
    claimed: [i64; COLORS],
}

impl Default for Office {
    fn default() -> Self {
        let seat = |holder| Seat { holder, successor: None };
        Self {
            roles: [[3, 4, 5].map(seat); CHAINS],
            minters: [0, 6, 7, 8].map(seat),
            colorers: Default::default(),
            restricted: Default::default(),
            collateral_paused: false,
            cap: None,
            backing: 0,
            issuer_bps: 0,
            issuer_owed: 0,
            claimed: 0,
        }
    }
}

impl Seat {
    fn accept(&mut self, by: usize) -> Option<()> {
        need(self.successor == Some(by))?;
        *self = Self { holder: by, successor: None };
        Some(())
    }
}

impl Office {
    pub fn deposit(&mut self, by: usize, color: usize, amount: i64) -> Option<()> {
        self.backing += amount;
        need(!self.collateral_paused && self.cap.is_none_or(|cap| self.backing <= cap))?;
        need(!self.restricted[color] || self.minters[color].holder == by)
    }
}

impl Earnings {
    pub fn stream(&mut self, mint: [i64; COLORS]) {
        let total: i64 = mint.iter().sum();
        if total > 0 {
            let each = std::mem::take(&mut self.streaming) as f64 / total as f64;
            self.exact.iter_mut().zip(mint).for_each(|(sum, mint)| *sum += each * mint as f64);
        }
    }

    /// Takes the vault's figures if each is the exact one, rounded down.
    pub fn agree_with(&mut self, rounded: [i64; COLORS]) -> bool {
        self.rounded = rounded;
        let shortfalls = self.exact.iter().zip(rounded).map(|(exact, found)| exact - found as f64);
        shortfalls.into_iter().all(|short| (-1e-6..1.0 + 1e-6).contains(&short))
    }
}

impl Model {
    pub fn fund(&mut self, amount: i64) -> Option<()> {
        need(amount > 0 && !self.chains[0].paused)?;
        let share = amount * i64::from(self.office.issuer_bps) / 10_000;
        self.office.backing += amount;
        self.office.issuer_owed += share;
        self.earnings.streaming += amount - share;
        Some(())
    }

    fn pay_out(&mut self, amount: i64) -> Option<()> {
        self.office.backing -= amount;
        need(amount > 0 && !self.chains[0].paused)
    }

    pub fn do_chore(&mut self, chore: Chore, chain: usize, by: usize) -> Option<()> {
        let office = &mut self.office;
        let roles = &mut office.roles[chain];
        let admin = need(roles[ADMIN].holder == by);
        let minter = |color: usize| need(office.minters[color].holder == by);
        match chore {
            Chore::ProposeRole { role, to } => roles[role].successor = admin.and(Some(Some(to)))?,
            Chore::AcceptRole { role } => {
                roles[role].accept(by)?;
                if role == ADMIN {
                    roles.iter_mut().for_each(|seat| seat.successor = None);
                }
            }
            Chore::Rename { length } => admin.and(need((1..=32).contains(&length)))?,
            Chore::SetTimelock { slots } => admin.and(need(slots > 0))?,
            Chore::SetIssuerShare { bps } => {
                office.issuer_bps = admin.and(need(bps <= 10_000)).and(Some(bps))?;
            }
            Chore::SetCap { cap } => office.cap = admin.and(Some(Some(cap)))?,
            Chore::PauseCollateral { paused } => {
                admin.or(need(paused && roles[PAUSER].holder == by))?;
                office.collateral_paused = paused;
            }
            Chore::Announce { far, .. } => admin.and(self.post(0, far, Cargo::Announcement))?,
            Chore::Sweep { amount } => admin.and(self.fund(amount))?,
            Chore::ClaimIssuer => {
                let owed = std::mem::take(&mut office.issuer_owed);
                admin.and(self.pay_out(owed))?;
            }
            Chore::CollectFees { .. } => {}
            Chore::OpenColor { color, open } => {
                office.restricted[color] = minter(color).and(Some(!open))?;
            }
            Chore::ProposeMinter { color, to } => {
                office.minters[color].successor = minter(color).and(Some(Some(to)))?;
            }
            Chore::AcceptMinter { color } => office.minters[color].accept(by)?,
            Chore::ClaimYield { color } => {
                minter(color)?;
                let owed = self.earnings.rounded[color] - self.earnings.claimed[color];
                self.earnings.claimed[color] += owed;
                office.claimed += owed;
                self.pay_out(owed)?;
            }
            Chore::Appoint { wallet, colorer } => {
                office.colorers[chain][wallet] = need(by == wallet).and(Some(colorer))?;
            }
            Chore::PinFor { wallet, color } => {
                need(by == wallet || office.colorers[chain][wallet] == Some(by))?;
                self.apply(&Step::Pin { chain, wallet, color })?;
            }
            Chore::Reopen { wallet } => {
                let old = std::mem::take::<Wallet>(&mut self.chains[chain].wallets[wallet]);
                need(by == wallet && old.balance == 0 && !old.frozen)?;
                office.colorers[chain][wallet] = None;
            }
        }
        Some(())
    }
}
