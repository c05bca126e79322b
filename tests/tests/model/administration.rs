//! The model's roles, collateral and yield.

use crate::plain::{need, Cargo, Model, Wallet, CHAINS, COLORS, WALLETS};
use crate::signed_step::SignedStep;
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
pub struct Administration {
    pub roles: [[Seat; 3]; CHAINS],
    pub minters: [Seat; COLORS],
    pub colorers: [[Option<usize>; WALLETS]; CHAINS],
    pub restricted: [bool; COLORS],
    pub claims_held: [bool; COLORS],
    pub collateral_paused: bool,
    pub cap: Option<i64>,
    pub backing: i64,
    pub issuer_bps: u16,
    pub issuer_owed: i64,
    pub claimed: i64,
    pub remint_fees: i64,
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

impl Default for Administration {
    fn default() -> Self {
        let seat = |holder| Seat { holder, successor: None };
        Self {
            roles: [[3, 4, 5].map(seat); CHAINS],
            minters: [0, 6, 7, 8].map(seat),
            colorers: Default::default(),
            restricted: Default::default(),
            claims_held: Default::default(),
            collateral_paused: false,
            cap: None,
            backing: 0,
            issuer_bps: 0,
            issuer_owed: 0,
            claimed: 0,
            remint_fees: 0,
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

impl Administration {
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
        let share = amount * i64::from(self.administration.issuer_bps) / 10_000;
        self.administration.backing += amount;
        self.administration.issuer_owed += share;
        self.earnings.streaming += amount - share;
        Some(())
    }

    fn pay_out(&mut self, amount: i64) -> Option<()> {
        self.administration.backing -= amount;
        need(amount > 0 && !self.chains[0].paused)
    }

    pub fn apply_signed(&mut self, step: SignedStep, chain: usize, by: usize) -> Option<()> {
        let administration = &mut self.administration;
        let roles = &mut administration.roles[chain];
        let admin = need(roles[ADMIN].holder == by);
        let minter = |color: usize| need(administration.minters[color].holder == by);
        match step {
            SignedStep::ProposeRole { role, to } => {
                roles[role].successor = admin.and(Some(Some(to)))?
            }
            SignedStep::AcceptRole { role } => {
                roles[role].accept(by)?;
                if role == ADMIN {
                    roles.iter_mut().for_each(|seat| seat.successor = None);
                }
            }
            SignedStep::Rename { length } => admin.and(need((1..=32).contains(&length)))?,
            SignedStep::SetTimelock { slots } => {
                self.chains[chain].extra_slots = admin.and(slots.checked_sub(1))?;
            }
            SignedStep::HoldClaims { color, held } => {
                admin.or(need(held && roles[PAUSER].holder == by))?;
                administration.claims_held[color] = held;
            }
            SignedStep::ReplaceMinter { color, to } => {
                admin.and(need(administration.claims_held[color]))?;
                administration.minters[color] = Seat { holder: to, successor: None };
            }
            SignedStep::SetIssuerShare { bps } => {
                administration.issuer_bps = admin.and(need(bps <= 10_000)).and(Some(bps))?;
            }
            SignedStep::SetCap { cap } => administration.cap = admin.and(Some(Some(cap)))?,
            SignedStep::PauseCollateral { paused } => {
                admin.or(need(paused && roles[PAUSER].holder == by))?;
                administration.collateral_paused = paused;
            }
            SignedStep::Announce { far, .. } => {
                admin.and(self.post(0, far, Cargo::Announcement))?
            }
            SignedStep::Sweep { amount } => admin.and(self.fund(amount))?,
            SignedStep::ClaimIssuer => {
                let owed = std::mem::take(&mut administration.issuer_owed);
                admin.and(self.pay_out(owed))?;
            }
            SignedStep::CollectFees { .. } => {}
            SignedStep::OpenColor { color, open } => {
                administration.restricted[color] = minter(color).and(Some(!open))?;
            }
            SignedStep::ProposeMinter { color, to } => {
                administration.minters[color].successor = minter(color).and(Some(Some(to)))?;
            }
            SignedStep::AcceptMinter { color } => administration.minters[color].accept(by)?,
            SignedStep::ClaimYield { color } => {
                minter(color).and(need(!administration.claims_held[color]))?;
                let owed = self.earnings.rounded[color] - self.earnings.claimed[color];
                self.earnings.claimed[color] += owed;
                administration.claimed += owed;
                self.pay_out(owed)?;
            }
            SignedStep::Appoint { wallet, colorer } => {
                self.chains[chain].wallets[wallet].tagged()?;
                administration.colorers[chain][wallet] = need(by == wallet).and(Some(colorer))?;
            }
            SignedStep::PinFor { wallet, color } => {
                self.chains[chain].wallets[wallet].tagged()?;
                need(by == wallet || administration.colorers[chain][wallet] == Some(by))?;
                self.apply(&Step::Pin { chain, wallet, color })?;
            }
            SignedStep::Reopen { wallet } => {
                let old = std::mem::take::<Wallet>(self.chains[chain].wallets[wallet].tagged()?);
                need(by == wallet && old.balance == 0 && !old.frozen)?;
                administration.colorers[chain][wallet] = None;
            }
        }
        Some(())
    }
}
