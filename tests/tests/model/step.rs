//! The steps, and how they are drawn. Chains, colors and wallets are indexes; color 0 is `redeemed`.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::Rng;

use crate::collateral::{DOLLAR, FUND, RESERVES};
use crate::limits::PERIOD_SECONDS;
use crate::plain::{Model, Stage, Trust, CHAINS, COLORS, WALLETS};
use crate::signed_step::{self, SignedStep};

pub const KINDS: usize = 37 + signed_step::KINDS;

pub type List = Vec<(usize, i64)>;

#[derive(Clone, Debug)]
pub enum Step {
    Mint {
        wallet: usize,
        color: usize,
        reserve: usize,
        amount: i64,
    },
    Redeem {
        wallet: usize,
        reserve: usize,
        amount: i64,
    },
    Transfer {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// As `Transfer`, without opening the recipient.
    StockTransfer {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// Closes an empty wallet's tag, on a shared ledger.
    Untag {
        chain: usize,
        wallet: usize,
    },
    Open {
        chain: usize,
        wallet: usize,
    },
    /// The owner closes its token account, the tag's payer closes the tag, and both are made again.
    Evict {
        chain: usize,
        wallet: usize,
    },
    Seize {
        chain: usize,
        wallet: usize,
        to: usize,
        amount: i64,
    },
    /// Converts accounts that are of this release already.
    Convert {
        chain: usize,
        far: usize,
    },
    Revalue {
        reserve: usize,
    },
    Donate {
        reserve: usize,
        units: i64,
    },
    /// The fund's issuer burns from the reserve.
    Confiscate {
        units: i64,
    },
    /// By the collateral's issuer.
    FreezeReserve {
        reserve: usize,
        frozen: bool,
    },
    Burn {
        chain: usize,
        wallet: usize,
        amount: i64,
    },
    Pin {
        chain: usize,
        wallet: usize,
        color: usize,
    },
    Unpin {
        chain: usize,
        wallet: usize,
    },
    Send {
        chain: usize,
        wallet: usize,
        to_chain: usize,
        to: usize,
        amount: i64,
    },
    Sync {
        chain: usize,
        to_chain: usize,
        list: List,
    },
    Remint {
        chain: usize,
        color: usize,
        list: List,
        by_keeper: bool,
    },
    Settle {
        color: usize,
    },
    Deliver {
        packet: usize,
    },
    Release {
        packet: usize,
    },
    Void {
        packet: usize,
    },
    Reclaim {
        packet: usize,
    },
    /// A stolen quorum lands a transfer of its own under the number of a packet in flight.
    Forge {
        victim: usize,
        to: usize,
        color: usize,
        amount: i64,
        surplus: i64,
    },
    /// It signs a receipt for a packet that has not landed.
    Erase {
        packet: usize,
    },
    ReopenNumber {
        packet: usize,
    },
    Restore {
        packet: usize,
    },
    Pause {
        chain: usize,
        paused: bool,
    },
    PauseRoute {
        chain: usize,
        far: usize,
        paused: bool,
    },
    PauseColor {
        color: usize,
        paused: bool,
    },
    Freeze {
        chain: usize,
        wallet: usize,
        frozen: bool,
    },
    /// The capacities are outbound, inbound and attribution.
    Configure {
        chain: usize,
        far: usize,
        retired: bool,
        capacities: [i64; 3],
    },
    Rotate {
        chain: usize,
        first: usize,
        threshold: u8,
    },
    Fund {
        reserve: usize,
        amount: i64,
    },
    Signed {
        step: SignedStep,
        chain: usize,
        by: usize,
    },
    NextSlot,
    NextSecond,
}

/// What a stretch of steps keeps to, so that several in a row meet at the same accounts.
#[derive(Clone, Copy)]
pub enum Focus {
    Everything,
    Wallets { chain: usize },
    Reserves,
}

impl Focus {
    pub fn random(random: &mut impl Rng) -> Self {
        match random.random_range(0..6) {
            0 => Self::Wallets { chain: random.random_range(0..CHAINS) },
            1 => Self::Reserves,
            _ => Self::Everything,
        }
    }

    pub fn step(self, random: &mut impl Rng, model: &Model) -> Step {
        use Step::*;
        loop {
            let chain = match self {
                Self::Wallets { chain } => chain,
                _ => random.random_range(0..CHAINS),
            };
            let step = Step::random(random, model, chain);
            let fits = match (self, &step) {
                (Self::Everything, _) | (_, Mint { .. }) => true,
                (Self::Wallets { .. }, step) => matches!(
                    step,
                    Transfer { .. }
                        | StockTransfer { .. }
                        | Open { .. }
                        | Untag { .. }
                        | Evict { .. }
                        | Seize { .. }
                        | Freeze { .. }
                ),
                (Self::Reserves, Signed { step, .. }) => step.concerns_reserves(),
                (Self::Reserves, step) => matches!(
                    step,
                    Redeem { .. }
                        | Fund { .. }
                        | Revalue { .. }
                        | Donate { .. }
                        | Confiscate { .. }
                        | FreezeReserve { .. }
                        | NextSecond
                ),
            };
            if fits {
                return step;
            }
        }
    }
}

impl Step {
    pub fn kind(&self) -> String {
        let text = match self {
            Self::Signed { step, .. } => format!("{step:?}"),
            step => format!("{step:?}"),
        };
        text.split(' ').next().unwrap().into()
    }

    /// Mostly a step that could work, and often one that is a unit too large.
    fn random(random: &mut impl Rng, model: &Model, chain: usize) -> Self {
        let far = (chain + random.random_range(1..CHAINS)) % CHAINS;
        let [wallet, to] = [0; 2].map(|_| random.random_range(0..WALLETS));
        let color = random.random_range(1..COLORS);
        let here = &model.chains[chain];
        let (balance, rarely) = (here.wallets[wallet].balance, random.random_bool(0.15));
        let reserve = if random.random_bool(0.7) { DOLLAR } else { FUND };
        let packet = |random: &mut _, wanted: fn(&Stage) -> bool| {
            let matching =
                model.packets.iter().enumerate().filter(|(_, packet)| wanted(&packet.stage));
            matching.map(|(index, _)| index).collect::<Vec<_>>().choose(random).copied()
        };
        let step = match random
            .random_range(0..if model.trust == Trust::QuorumLies { 185 } else { 155 })
        {
            155..165 => packet(random, |stage| *stage == Stage::InFlight).map(|victim| {
                let amount = random.random_range(1..150);
                let surplus = random.random_range(0..=amount);
                Self::Forge { victim, to, color, amount, surplus }
            }),
            165..173 => packet(random, |stage| *stage == Stage::InFlight)
                .map(|packet| Self::Erase { packet }),
            173.. => model.next_repair(rarely),
            0..8 | 150..152 => {
                Some(Self::Mint { wallet, color, reserve, amount: random.random_range(0..200) })
            }
            8..12 => Some(Self::Redeem {
                wallet,
                reserve,
                amount: near(random, model.chains[0].wallets[wallet].balance),
            }),
            12..18 if here.layout.shared_ledger && balance == 0 => {
                Some(Self::Untag { chain, wallet })
            }
            12..18 | 152..155 if here.layout.shared_ledger => {
                Some(Self::StockTransfer { chain, wallet, to, amount: near(random, balance) })
            }
            98..100 => Some(Self::Burn { chain, wallet, amount: near(random, balance.min(20)) }),
            12..22 | 152..155 => {
                Some(Self::Transfer { chain, wallet, to, amount: near(random, balance) })
            }
            22..26 => Some(Self::Pin { chain, wallet, color: if rarely { 0 } else { color } }),
            26..29 => Some(Self::Unpin { chain, wallet }),
            29..41 => {
                Some(Self::Send { chain, wallet, to_chain: far, to, amount: near(random, balance) })
            }
            41..47 => Some(Self::Sync {
                chain,
                to_chain: far,
                list: list(random, &here.delta, here.theta),
            }),
            47..55 => {
                let surpluses: Vec<_> =
                    (0..COLORS).filter(|&color| here.delta[color] > 0).collect();
                let color = surpluses.choose(random).copied().unwrap_or(color);
                Some(Self::Remint {
                    chain,
                    color,
                    list: list(random, &here.delta, here.remintable(color).max(1)),
                    by_keeper: random.random(),
                })
            }
            55..57 => Some(Self::Settle { color }),
            57..67 => packet(random, |stage| *stage == Stage::InFlight)
                .map(|packet| Self::Deliver { packet }),
            67..69 => packet(random, |stage| *stage != Stage::Erased)
                .filter(|&it| !model.packets[it].is_false)
                .map(|packet| Self::Deliver { packet }),
            69..74 | 148..150 => {
                packet(random, |stage| *stage == Stage::Held).map(|packet| Self::Release { packet })
            }
            74..77 if model.trust != Trust::Kept => packet(random, |stage| *stage == Stage::Held)
                .map(|packet| {
                    let (chain, far) = (model.packets[packet].to, model.packets[packet].from);
                    if rarely || model.chains[chain].routes[far].paused {
                        Self::Void { packet }
                    } else {
                        Self::PauseRoute { chain, far, paused: true }
                    }
                }),
            77 | 95..98 => {
                let landed = packet(random, |stage| *stage == Stage::Done);
                landed
                    .filter(|&it| !model.packets[it].is_false)
                    .map(|packet| Self::Reclaim { packet })
            }
            78..80 => Some(Self::Pause { chain, paused: rarely && !here.paused }),
            80..84 => Some(Self::PauseRoute { chain, far, paused: rarely }),
            84 => Some(Self::PauseColor { color, paused: rarely }),
            85..88 => Some(Self::Freeze { chain, wallet, frozen: rarely }),
            88..90 => {
                let capacities =
                    [250, 15, 8].map(|most| PERIOD_SECONDS * random.random_range(0..most));
                Some(Self::Configure { chain, far, retired: rarely, capacities })
            }
            90 => Some(Self::Rotate { chain, first: to, threshold: random.random_range(0..7) }),
            91 | 130..133 => {
                let due = if rarely { 0 } else { model.books.shortfall };
                Some(Self::Fund { reserve, amount: due + random.random_range(0..100) })
            }
            133..136 => Some(Self::Open { chain, wallet }),
            136 => Some(Self::Evict { chain, wallet }),
            137..139 => {
                let wallet = here.wallets.iter().position(|it| it.frozen).unwrap_or(wallet);
                let amount = near(random, here.wallets[wallet].balance);
                Some(Self::Seize { chain, wallet, to, amount })
            }
            139 => Some(Self::Convert { chain, far }),
            140..142 => Some(Self::Revalue { reserve: random.random_range(0..RESERVES) }),
            142 => Some(Self::Donate { reserve, units: random.random_range(0..300) }),
            143 => {
                let units = near(random, model.books.reserves[FUND].units.min(500));
                Some(Self::Confiscate { units })
            }
            144..146 => {
                let thawing = model.books.reserves.iter().position(|it| it.frozen);
                let freezing = rarely.then_some(Self::FreezeReserve { reserve, frozen: true });
                thawing.map(|reserve| Self::FreezeReserve { reserve, frozen: false }).or(freezing)
            }
            92..95 => Some(Self::NextSecond),
            100..130 => {
                let (step, chain, by) = SignedStep::random(random, model, chain);
                Some(Self::Signed { step, chain, by })
            }
            _ => None,
        };
        step.unwrap_or(Self::NextSlot)
    }
}

fn near(random: &mut impl Rng, most: i64) -> i64 {
    match random.random_range(0..10) {
        0 => most + 1,
        1 | 2 => most,
        _ => random.random_range(0..=most),
    }
}

fn list(random: &mut impl Rng, delta: &[i64; COLORS], mut budget: i64) -> List {
    let mut colors: Vec<_> = (1..COLORS).filter(|&color| delta[color] < 0).collect();
    colors.shuffle(random);
    let mut list = List::new();
    for color in colors {
        if budget > 0 {
            list.push((color, near(random, budget.min(-delta[color]))));
            budget -= list.last().unwrap().1;
        }
    }
    list
}
