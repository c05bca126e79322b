//! The model's roles, and the steps that depend on who signs.

use crate::collateral::{FUND, WHOLE};
use crate::plain::{need, Cargo, Model, CHAINS, COLORS, POOL, WALLETS};
use crate::signed_step::SignedStep;
use crate::step::Step;

pub const PEOPLE: [&str; 11] = [
    "ann",
    "ben",
    "cho",
    "pool",
    "admin",
    "pauser",
    "compliance",
    "minter-1",
    "minter-2",
    "minter-3",
    "pricer",
];
pub const PRICER: usize = 10;
pub const ADMIN: usize = 0;
pub const PAUSER: usize = 1;
pub const MAX_SPAN_SECONDS: i64 = 3_600;

pub type Colorers = [[Option<usize>; WALLETS]; CHAINS];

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
    pub colorers: Colorers,
    pub restricted: [bool; COLORS],
    pub claims_held: [bool; COLORS],
    pub remint_fees: i64,
}

impl Default for Administration {
    fn default() -> Self {
        let seat = |holder| Seat { holder, successor: None };
        Self {
            roles: [[4, 5, 6].map(seat); CHAINS],
            minters: [0, 7, 8, 9].map(seat),
            colorers: Default::default(),
            restricted: Default::default(),
            claims_held: Default::default(),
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

impl Model {
    /// The owner's first choice ends the term of a colorer that the admin appointed.
    pub fn note_owners_choice(&mut self, chain: usize, wallet: usize) {
        if !std::mem::replace(&mut self.chains[chain].wallets[wallet].chose, true) {
            self.administration.colorers[chain][wallet] = None;
        }
    }

    pub fn apply_signed(&mut self, step: SignedStep, chain: usize, by: usize) -> Option<()> {
        let administration = &mut self.administration;
        let roles = &mut administration.roles[chain];
        let admin = need(roles[ADMIN].holder == by);
        let pauser = need(roles[PAUSER].holder == by);
        let may_pause = |paused: bool| admin.or(pauser.and(need(paused)));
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
            SignedStep::SetSpan { seconds } => {
                admin.and(need((1..=MAX_SPAN_SECONDS).contains(&seconds)))?;
                self.chains[chain].span_seconds = seconds;
            }
            SignedStep::SetStream { seconds } => {
                self.payouts.stream_seconds = admin.and(need(seconds > 0)).and(Some(seconds))?
            }
            SignedStep::HoldClaims { color, held } => {
                may_pause(held)?;
                administration.claims_held[color] = held;
            }
            SignedStep::ReplaceMinter { color, to } => {
                admin.and(need(administration.claims_held[color]))?;
                administration.minters[color] = Seat { holder: to, successor: None };
            }
            SignedStep::SetDefaultShare { bps } => {
                admin.and(need(i64::from(bps) <= WHOLE))?;
                if std::mem::replace(&mut self.books.issuer_bps, bps) != bps {
                    self.payouts.change_default_share();
                }
            }
            SignedStep::SetOwnShare { color, bps } => {
                admin.and(self.payouts.set_share(color, bps, self.books.issuer_bps))?
            }
            SignedStep::LowerEarned { color, amount } => {
                admin.and(self.payouts.lower(color, amount))?
            }
            SignedStep::StreamArrears { amount } => {
                admin.and(self.payouts.stream_arrears(amount))?
            }
            SignedStep::SetCap { reserve, cap } => {
                self.books.reserves[reserve].cap = admin.and(Some(Some(cap)))?
            }
            SignedStep::PauseCollateral { reserve, paused } => {
                self.books.reserves[reserve].paused = may_pause(paused).and(Some(paused))?
            }
            SignedStep::PauseRedemptions { paused } => {
                self.books.redemptions_paused = may_pause(paused).and(Some(paused))?
            }
            SignedStep::OpenFund { open } => {
                self.books.reserves[FUND].open = admin.and(Some(open))?
            }
            SignedStep::SetFloor { bps } => {
                self.books.floor_bps = admin.and(need(bps <= WHOLE)).and(Some(bps))?
            }
            SignedStep::PostPrice { cents } => {
                admin.or(need(by == PRICER)).and(self.post_price(cents, admin.is_some()))?
            }
            SignedStep::AcceptPrice { cents } => admin.and(self.accept_price(cents))?,
            SignedStep::WriteDown { reserve, bps } => {
                self.books.reserves[reserve].written_down_bps =
                    admin.and(need(bps <= WHOLE)).and(Some(bps))?;
                self.books.revalue(reserve);
            }
            SignedStep::Exchange { incoming, amount } => {
                admin.and(self.exchange(incoming, amount))?
            }
            SignedStep::SetHouse { color } => {
                let here = &mut self.chains[chain];
                here.house = admin.and(need(!here.layout.shared_ledger)).and(Some(color))?;
            }
            SignedStep::Announce { far, .. } => {
                admin.and(self.post(0, far, Cargo::Announcement))?
            }
            SignedStep::Sweep { reserve } => admin.and(self.sweep(reserve))?,
            SignedStep::ClaimIssuer { reserve } => {
                self.books.issuer_owed -= admin.and(self.claim(reserve, self.books.issuer_owed))?
            }
            SignedStep::CollectFees { .. } => {}
            SignedStep::OpenColor { color, open } => {
                administration.restricted[color] = minter(color).and(Some(!open))?;
            }
            SignedStep::ProposeMinter { color, to } => {
                administration.minters[color].successor = minter(color).and(Some(Some(to)))?;
            }
            SignedStep::AcceptMinter { color } => administration.minters[color].accept(by)?,
            SignedStep::ClaimYield { color, reserve } => {
                minter(color).and(need(!administration.claims_held[color]))?;
                let owed = self.true_up(color);
                let paid = self.claim(reserve, owed)?;
                self.payouts.sheet.dues[color].claimed += paid;
                self.books.claimed += paid;
            }
            SignedStep::Appoint { wallet, colorer } => {
                let state = self.chains[chain].wallets[wallet].tagged()?;
                need(by == wallet).or(admin.and(need(wallet == POOL && !state.chose)))?;
                state.chose |= by == wallet;
                administration.colorers[chain][wallet] = colorer;
            }
            SignedStep::PinFor { wallet, color } => {
                need(by == wallet || administration.colorers[chain][wallet] == Some(by))?;
                self.chains[chain].pin(wallet, color)?;
                if by == wallet {
                    self.note_owners_choice(chain, wallet);
                }
            }
            SignedStep::Reopen { wallet } => {
                need(by == wallet).and(self.apply(&Step::Untag { chain, wallet }))?;
                self.chains[chain].open(wallet);
            }
        }
        Some(())
    }
}
