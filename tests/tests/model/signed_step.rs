//! The steps that depend on who signs them. People are indexes, and the first three own the wallets.

use rand::Rng;

use crate::administration::{ADMIN, PEOPLE};
use crate::plain::{Model, CHAINS, COLORS, LONGEST_TIMELOCK, WALLETS};

pub const KINDS: usize = 20;

#[derive(Clone, Copy, Debug)]
pub enum SignedStep {
    ProposeRole { role: usize, to: usize },
    AcceptRole { role: usize },
    Rename { length: usize },
    SetTimelock { slots: usize },
    HoldClaims { color: usize, held: bool },
    ReplaceMinter { color: usize, to: usize },
    SetIssuerShare { bps: u16 },
    SetCap { cap: i64 },
    PauseCollateral { paused: bool },
    Announce { far: usize, color: usize },
    Sweep { amount: i64 },
    ClaimIssuer,
    CollectFees { far: usize },
    OpenColor { color: usize, open: bool },
    ProposeMinter { color: usize, to: usize },
    AcceptMinter { color: usize },
    ClaimYield { color: usize },
    Appoint { wallet: usize, colorer: Option<usize> },
    PinFor { wallet: usize, color: usize },
    Reopen { wallet: usize },
}

impl SignedStep {
    /// A step, its chain and its signer, who is usually the right one.
    pub fn random(random: &mut impl Rng, model: &Model) -> (Self, usize, usize) {
        let (chain, wallet) = (random.random_range(0..CHAINS), random.random_range(0..WALLETS));
        let (role, color) = (random.random_range(0..3), random.random_range(1..COLORS));
        let [to, anyone] = [0; 2].map(|_| random.random_range(0..PEOPLE.len()));
        let (administration, rarely) = (&model.administration, random.random_bool(0.15));
        let [admin, vault_admin] =
            [chain, 0].map(|chain| administration.roles[chain][ADMIN].holder);
        let (minter, colorer) =
            (administration.minters[color], administration.colorers[chain][wallet]);
        let (step, chain, by) = match random.random_range(0..KINDS) {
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
                (Self::SetCap { cap: administration.backing + room }, 0, vault_admin)
            }
            6 => (Self::PauseCollateral { paused: rarely }, 0, vault_admin),
            7 => (Self::Announce { far: chain.max(1), color }, 0, vault_admin),
            8 => (Self::Sweep { amount: random.random_range(0..100) }, 0, vault_admin),
            9 => (Self::ClaimIssuer, 0, vault_admin),
            10 => (Self::CollectFees { far: (chain + 1) % CHAINS }, chain, to),
            11 => (Self::OpenColor { color, open: !rarely }, 0, minter.holder),
            12 => (Self::ProposeMinter { color, to }, 0, minter.holder),
            13 => (Self::AcceptMinter { color }, 0, minter.successor.unwrap_or(to)),
            14 => (Self::ClaimYield { color }, 0, minter.holder),
            15 => (Self::Appoint { wallet, colorer: (!rarely).then_some(to) }, chain, wallet),
            16 => (Self::PinFor { wallet, color }, chain, colorer.unwrap_or(to)),
            17 => (Self::HoldClaims { color, held: random.random_bool(0.4) }, 0, vault_admin),
            18 => (Self::ReplaceMinter { color, to }, 0, vault_admin),
            _ => (Self::Reopen { wallet }, chain, wallet),
        };
        (step, chain, if random.random_bool(0.2) { anyone } else { by })
    }
}
