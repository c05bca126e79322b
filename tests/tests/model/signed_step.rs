//! The steps that depend on who signs them. People are indexes, and the first four own the wallets.

use rand::seq::IndexedRandom;
use rand::Rng;

use crate::administration::{Administration, ADMIN, MAX_SPAN_SECONDS, PAUSER, PEOPLE, PRICER};
use crate::collateral::{DOLLAR, FUND, RESERVES, WHOLE};
use crate::draw::near;
use crate::plain::{Model, CHAINS, COLORS, WALLETS};
use crate::rounding::floor;

pub const KINDS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub enum SignedStep {
    ProposeRole { role: usize, to: usize },
    AcceptRole { role: usize },
    Rename { length: usize },
    SetSpan { seconds: i64 },
    SetStream { seconds: u32 },
    HoldClaims { color: usize, held: bool },
    ReplaceMinter { color: usize, to: usize },
    SetDefaultShare { bps: u16 },
    SetOwnShare { color: usize, bps: Option<u16> },
    LowerEarned { color: usize, amount: i64 },
    StreamArrears { amount: i64 },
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
    /// The step of this `roll`, which is below 4, with its chain and its signer.
    pub fn for_wallet(
        random: &mut impl Rng,
        model: &Model,
        roll: usize,
        chain: usize,
    ) -> (Self, usize, usize) {
        let (wallet, color) = (random.random_range(0..WALLETS), random.random_range(1..COLORS));
        let (administration, to) = (&model.administration, random.random_range(0..PEOPLE.len()));
        let colorer = Some(to).filter(|_| random.random_bool(0.85));
        let (step, by) = match roll {
            0 => (Self::Appoint { wallet, colorer }, wallet),
            1 => (Self::Appoint { wallet, colorer }, administration.roles[chain][ADMIN].holder),
            2 => (
                Self::PinFor { wallet, color },
                administration.colorers[chain][wallet].unwrap_or(to),
            ),
            _ => (Self::Reopen { wallet }, wallet),
        };
        (step, chain, usually(random, by))
    }

    /// The same for a `roll` below 34. Those below 19 concern the reserves.
    pub fn for_role(
        random: &mut impl Rng,
        model: &Model,
        roll: usize,
        chain: usize,
    ) -> (Self, usize, usize) {
        let (role, color) = (random.random_range(0..3), random.random_range(1..COLORS));
        let (to, rarely) = (random.random_range(0..PEOPLE.len()), random.random_bool(0.15));
        let (reserve, reserves) = (random.random_range(0..RESERVES), &model.books.reserves);
        let (roles, minter) = (&model.administration.roles, model.administration.minters[color]);
        let [admin, vault_admin] = [chain, 0].map(|chain| roles[chain][ADMIN].holder);
        let pauser = *[roles[0][PAUSER].holder, vault_admin].choose(random).unwrap();
        // A step that follows another is drawn for what awaits it, or it would seldom succeed.
        let Administration { minters, claims_held, .. } = &model.administration;
        let offered_role = roles[chain].iter().position(|seat| seat.successor.is_some());
        let offered_color = minters.iter().position(|seat| seat.successor.is_some());
        let held_color = claims_held.iter().position(|&held| held);
        let (step, chain, by) = match roll {
            0..4 => {
                let largest = if rarely { 50 } else { 5 };
                let cents = reserves[FUND].accepted.clamp(60, 140)
                    + random.random_range(-largest..=largest);
                (Self::PostPrice { cents }, 0, *[PRICER, vault_admin].choose(random).unwrap())
            }
            4 => (Self::AcceptPrice { cents: random.random_range(60..140) }, 0, vault_admin),
            5..8 => {
                let bps = *[100, 2_500, WHOLE, WHOLE + 1].choose(random).unwrap();
                (Self::WriteDown { reserve, bps: if rarely { bps } else { 0 } }, 0, vault_admin)
            }
            8..10 => {
                let most = reserves[1 - reserve].backing + 1;
                let amount = if rarely { most } else { random.random_range(0..=most / 2) };
                (Self::Exchange { incoming: reserve, amount }, 0, vault_admin)
            }
            10 => (Self::Sweep { reserve }, 0, vault_admin),
            11 => (Self::ClaimIssuer { reserve }, 0, vault_admin),
            12..14 => (Self::ClaimYield { color, reserve }, 0, minter.holder),
            14 => (Self::PauseRedemptions { paused: rarely }, 0, pauser),
            15 => (Self::PauseCollateral { reserve, paused: rarely }, 0, pauser),
            16 => (Self::OpenFund { open: !rarely }, 0, vault_admin),
            17 => {
                let bps = *[0, 0, 3_000, 9_000, WHOLE + 1].choose(random).unwrap();
                (Self::SetFloor { bps }, 0, vault_admin)
            }
            18 => {
                let cap = reserves[reserve].backing + if rarely { 100 } else { 100_000 };
                (Self::SetCap { reserve, cap }, 0, vault_admin)
            }
            19..23 if offered_role.is_none() != rarely => {
                (Self::ProposeRole { role, to }, chain, admin)
            }
            19..23 => {
                let role = offered_role.unwrap_or(role);
                (Self::AcceptRole { role }, chain, roles[chain][role].successor.unwrap_or(to))
            }
            23 => (Self::Rename { length: random.random_range(0..36) }, chain, admin),
            24 => (Self::Announce { far: chain.max(1), color }, 0, vault_admin),
            25 => (Self::CollectFees { far: (chain + 1) % CHAINS }, chain, to),
            26 => (Self::OpenColor { color, open: !rarely }, 0, minter.holder),
            27..29 if offered_color.is_none() != rarely => {
                (Self::ProposeMinter { color, to }, 0, minter.holder)
            }
            27..29 => {
                let color = offered_color.unwrap_or(color);
                (Self::AcceptMinter { color }, 0, minters[color].successor.unwrap_or(to))
            }
            29..31 if held_color.is_some() != rarely => {
                (Self::ReplaceMinter { color: held_color.unwrap_or(color), to }, 0, vault_admin)
            }
            29..32 => {
                let (color, held) = (held_color.unwrap_or(color), held_color.is_none());
                (Self::HoldClaims { color, held }, 0, pauser)
            }
            _ => (Self::SetHouse { color: random.random_range(0..COLORS) }, chain, admin),
        };
        (step, chain, usually(random, by))
    }

    /// The same for a `roll` below 13, about who is paid.
    pub fn for_yield(
        random: &mut impl Rng,
        model: &Model,
        roll: usize,
        chain: usize,
    ) -> (Self, usize, usize) {
        let (color, rarely) = (random.random_range(1..COLORS), random.random_bool(0.15));
        let (administration, sheet) = (&model.administration, &model.payouts.sheet);
        let (dues, bps) =
            (sheet.dues[color], *[0, 700, 2_500, 10_000, 10_001].choose(random).unwrap());
        let step = match roll {
            0..4 => Self::ClaimYield { color, reserve: if rarely { FUND } else { DOLLAR } },
            4 => Self::SetDefaultShare { bps },
            5 => Self::SetOwnShare { color, bps: random.random_bool(0.6).then_some(bps) },
            6..8 => {
                let unclaimed = (floor(dues.earnings.minter) - dues.claimed).max(0);
                Self::LowerEarned { color, amount: near(random, unclaimed) }
            }
            8..10 => {
                let spare = (sheet.arrears - sheet.lacking).max(0);
                let most = if roll == 8 { spare } else { sheet.arrears };
                Self::StreamArrears { amount: near(random, most) }
            }
            10 => Self::SetStream { seconds: *[0, 1, 2, 4, 8].choose(random).unwrap() },
            _ => {
                let longest = MAX_SPAN_SECONDS + random.random_range(0..2);
                Self::SetSpan { seconds: if rarely { longest } else { random.random_range(0..6) } }
            }
        };
        let (chain, by) = match step {
            Self::ClaimYield { .. } => (0, administration.minters[color].holder),
            Self::SetSpan { .. } => (chain, administration.roles[chain][ADMIN].holder),
            _ => (0, administration.roles[0][ADMIN].holder),
        };
        (step, chain, usually(random, by))
    }
}

fn usually(random: &mut impl Rng, signer: usize) -> usize {
    if random.random_bool(0.25) {
        random.random_range(0..PEOPLE.len())
    } else {
        signer
    }
}
