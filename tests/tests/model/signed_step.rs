//! The steps that depend on who signs them. People are indexes, and the first four own the wallets.

use rand::seq::IndexedRandom;
use rand::Rng;

use crate::administration::{ADMIN, PAUSER, PEOPLE, PRICER};
use crate::collateral::{FUND, RESERVES, WHOLE};
use crate::plain::{Model, CHAINS, COLORS, LONGEST_TIMELOCK, WALLETS};

pub const KINDS: usize = 28;

#[derive(Clone, Copy, Debug)]
pub enum SignedStep {
    ProposeRole { role: usize, to: usize },
    AcceptRole { role: usize },
    Rename { length: usize },
    SetTimelock { slots: usize },
    HoldClaims { color: usize, held: bool },
    ReplaceMinter { color: usize, to: usize },
    SetIssuerShare { bps: u16 },
    SetCap { reserve: usize, cap: i64 },
    PauseCollateral { reserve: usize, paused: bool },
    PauseRedemptions { paused: bool },
    OpenFund { open: bool },
    SetFloor { bps: i64 },
    PostPrice { cents: i64 },
    AcceptPrice { cents: i64 },
    WriteDown { reserve: usize, bps: i64 },
    Exchange { incoming: usize, amount: i64 },
    SetHouse { color: usize },
    Announce { far: usize, color: usize },
    Sweep { reserve: usize },
    ClaimIssuer { reserve: usize },
    CollectFees { far: usize },
    OpenColor { color: usize, open: bool },
    ProposeMinter { color: usize, to: usize },
    AcceptMinter { color: usize },
    ClaimYield { color: usize, reserve: usize },
    Appoint { wallet: usize, colorer: Option<usize> },
    PinFor { wallet: usize, color: usize },
    Reopen { wallet: usize },
}

impl SignedStep {
    pub fn concerns_reserves(self) -> bool {
        use SignedStep::*;
        matches!(
            self,
            PostPrice { .. }
                | AcceptPrice { .. }
                | WriteDown { .. }
                | Exchange { .. }
                | Sweep { .. }
                | ClaimIssuer { .. }
                | ClaimYield { .. }
                | PauseRedemptions { .. }
        )
    }

    /// A step, its chain and its signer, who is usually the right one.
    pub fn random(random: &mut impl Rng, model: &Model, chain: usize) -> (Self, usize, usize) {
        let wallet = random.random_range(0..WALLETS);
        let (role, color) = (random.random_range(0..3), random.random_range(1..COLORS));
        let [to, anyone] = [0; 2].map(|_| random.random_range(0..PEOPLE.len()));
        let (administration, rarely) = (&model.administration, random.random_bool(0.15));
        let [admin, vault_admin] =
            [chain, 0].map(|chain| administration.roles[chain][ADMIN].holder);
        let (minter, colorer) =
            (administration.minters[color], administration.colorers[chain][wallet]);
        let (reserve, fund) = (random.random_range(0..RESERVES), model.books.reserves[FUND]);
        let pauser = if rarely { administration.roles[0][PAUSER].holder } else { vault_admin };
        let (step, chain, by) = match random.random_range(0..KINDS + 4) {
            0 => (Self::ProposeRole { role, to }, chain, admin),
            1 => {
                let successor = administration.roles[chain][role].successor;
                (Self::AcceptRole { role }, chain, successor.unwrap_or(to))
            }
            2 => (Self::Rename { length: random.random_range(0..36) }, chain, admin),
            3 => (
                Self::SetTimelock { slots: random.random_range(0..=LONGEST_TIMELOCK) },
                chain,
                admin,
            ),
            4 => (Self::SetIssuerShare { bps: random.random_range(0..11_000) }, 0, vault_admin),
            5 => {
                let room = if rarely { 100 } else { 100_000 };
                let cap = model.books.reserves[reserve].backing + room;
                (Self::SetCap { reserve, cap }, 0, vault_admin)
            }
            6 => (Self::PauseCollateral { reserve, paused: rarely }, 0, pauser),
            7 => (Self::Announce { far: chain.max(1), color }, 0, vault_admin),
            8 => (Self::Sweep { reserve }, 0, vault_admin),
            9 => (Self::ClaimIssuer { reserve }, 0, vault_admin),
            10 => (Self::CollectFees { far: (chain + 1) % CHAINS }, chain, to),
            11 => (Self::OpenColor { color, open: !rarely }, 0, minter.holder),
            12 => (Self::ProposeMinter { color, to }, 0, minter.holder),
            13 => (Self::AcceptMinter { color }, 0, minter.successor.unwrap_or(to)),
            14 => (Self::ClaimYield { color, reserve }, 0, minter.holder),
            15 => {
                let by = if random.random() { wallet } else { admin };
                (Self::Appoint { wallet, colorer: (!rarely).then_some(to) }, chain, by)
            }
            16 => (Self::PinFor { wallet, color }, chain, colorer.unwrap_or(to)),
            17 => (Self::HoldClaims { color, held: random.random_bool(0.4) }, 0, vault_admin),
            18 => (Self::ReplaceMinter { color, to }, 0, vault_admin),
            19 => (Self::Reopen { wallet }, chain, wallet),
            20 => (Self::PauseRedemptions { paused: rarely }, 0, pauser),
            21 => (Self::OpenFund { open: !rarely }, 0, vault_admin),
            22 => {
                let bps = *[0, 0, 3_000, 9_000, WHOLE + 1].choose(random).unwrap();
                (Self::SetFloor { bps }, 0, vault_admin)
            }
            23 => (Self::SetHouse { color: random.random_range(0..COLORS) }, chain, admin),
            24 => (Self::AcceptPrice { cents: random.random_range(60..140) }, 0, vault_admin),
            25 | 26 => {
                let bps = *[100, 2_500, WHOLE, WHOLE + 1].choose(random).unwrap();
                (Self::WriteDown { reserve, bps: if rarely { bps } else { 0 } }, 0, vault_admin)
            }
            27 | 28 => {
                let most = model.books.reserves[1 - reserve].backing + 1;
                let amount = if rarely { most } else { random.random_range(0..=most / 2) };
                (Self::Exchange { incoming: reserve, amount }, 0, vault_admin)
            }
            _ => {
                let largest = if rarely { 50 } else { 5 };
                let cents = fund.accepted.clamp(60, 140) + random.random_range(-largest..=largest);
                (Self::PostPrice { cents }, 0, *[PRICER, vault_admin].choose(random).unwrap())
            }
        };
        (step, chain, if random.random_bool(0.2) { anyone } else { by })
    }
}
