//! One attacker, against a network of honest holders.

use anyhow::Result;
use colortrace_core::packet::{Body, RemintBody, SyncBody};
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ColorId, Deficit, MAX_DEFICITS};

use crate::keeper::{INTERVAL, TRANSACTION_LAMPORTS};
use crate::world::{yield_on, DELIVERY_SLOTS};
use crate::{Chain, KeeperKind, Move, Owner, Step, Strategy, World, CHAINS, PRIMARY, TOKEN};

/// No strategy may earn, net of fees, more than this times its fair share, plus the constant.
pub const ALLOWED_RATIO: f64 = 1.25;
/// In tokens: an hour's yield on the attacker's capital, which it can move in and out of its colors.
pub const CONSTANT: f64 = 30.0;

pub const LENDER_COLOR: ColorId = ColorId(1);
pub const HOLDER_COLOR: ColorId = ColorId(2);
pub const ATTACKER_COLORS: [ColorId; 3] = [ColorId(3), ColorId(4), ColorId(5)];
const LENDER: Owner = 0;
const HOLDER: Owner = 1;
const ATTACKER: Owner = 2;
/// What can be borrowed on each chain.
const LENDABLE: [u64; CHAINS] = [10_000_000 * TOKEN, 3_000_000 * TOKEN, 3_000_000 * TOKEN];
const HELD: u64 = 4_000_000 * TOKEN;
const CAPITAL: u64 = 5_000_000 * TOKEN;
/// A SOL is taken to be worth 100 tokens.
const LAMPORTS_PER_UNIT: u64 = 10;
/// A phase that never waits runs once in this many slots.
const SHORTEST_PASS: u64 = 4;
/// How often the parked deficits are sampled.
const SAMPLE_SLOTS: u64 = 900;

/// The conditions of a run.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub keeper: KeeperKind,
    pub slots: u64,
    /// For the keeper's timing.
    pub seed: u64,
    pub keeps_trace: bool,
}

/// What a strategy leans on most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Loans,
    KeeperTiming,
    OwnCapital,
    AcrossChains,
    /// Half or more of what it earned was on deficits that sat in held packets.
    ParkedDeficit,
}

/// Amounts are in tokens.
pub struct Outcome {
    pub earned: f64,
    pub fees: f64,
    pub fair_share: f64,
    pub family: Family,
    pub world: World,
}

impl Trial {
    pub fn new(slots: u64) -> Self {
        Self { keeper: KeeperKind::Role, slots, seed: 1, keeps_trace: false }
    }
}

impl Outcome {
    /// Net earnings over the fair share.
    pub fn ratio(&self) -> f64 {
        (self.earned - self.fees) / self.fair_share
    }

    /// Net earnings beyond the allowed ratio. The property holds while it is within the constant.
    pub fn excess(&self) -> f64 {
        self.earned - self.fees - ALLOWED_RATIO * self.fair_share
    }
}

struct Attacker {
    world: World,
    end: u64,
    debt: u64,
    cash: u64,
    fees: u64,
    family: Family,
    /// Its colors' deficits in held packets, summed over the samples.
    parked: u128,
}

pub fn play(strategy: &Strategy, trial: Trial) -> Result<Outcome> {
    let world = populate(trial)?;
    let (end, family) = (world.slot() + trial.slots, Family::Loans);
    let mut attacker = Attacker { world, end, debt: 0, cash: CAPITAL, fees: 0, family, parked: 0 };
    let passes = strategy.phases.iter().flat_map(|phase| (0..phase.times).map(|_| &phase.moves));
    for moves in passes.cycle() {
        let start = attacker.world.slot();
        for &next in moves {
            if attacker.world.slot() < end {
                attacker.make(next)?;
            }
        }
        attacker.wait_until(start + SHORTEST_PASS)?;
        if attacker.world.slot() >= end {
            break;
        }
    }
    attacker.wait_until(end)?;

    let Attacker { world, fees, family, parked, .. } = attacker;
    let tokens = |units: u64| units as f64 / TOKEN as f64;
    let total = |of: fn(&World, ColorId) -> Result<u64>| {
        ATTACKER_COLORS.iter().map(|&color| of(&world, color)).sum::<Result<u64>>().map(tokens)
    };
    let (earned, fair_share) = (total(World::earned)?, total(World::fair_share)?);
    let on_parked = tokens(yield_on(parked, SAMPLE_SLOTS * defaults::SLOT_MS / 1_000)?);
    let family = if on_parked * 2.0 > earned { Family::ParkedDeficit } else { family };
    Ok(Outcome { earned, fees: tokens(fees), fair_share, family, world })
}

fn populate(trial: Trial) -> Result<World> {
    let mut world = World::new(trial.keeper, 5, trial.seed);
    world.trace = trial.keeps_trace.then(Vec::new);
    world.apply(Step::Mint { owner: HOLDER, color: HOLDER_COLOR, amount: HELD })?;
    world.apply(Step::Mint {
        owner: LENDER,
        color: LENDER_COLOR,
        amount: LENDABLE.iter().sum(),
    })?;
    for (chain, amount) in LENDABLE.into_iter().enumerate() {
        world.apply(Step::Pin { chain, owner: LENDER, color: LENDER_COLOR })?;
        world.apply(Step::Pin { chain, owner: ATTACKER, color: ATTACKER_COLORS[0] })?;
        if chain != PRIMARY {
            let (from, to) = (LENDER, LENDER);
            world.apply(Step::Send { chain: PRIMARY, from, to_chain: chain, to, amount })?;
        }
    }
    world.run_until(world.slot() + DELIVERY_SLOTS + 1)?;
    world.apply(Step::LimitTokens)?;
    world.start_yield();
    Ok(world)
}

impl Attacker {
    fn make(&mut self, next: Move) -> Result<()> {
        let (slot, network) = (self.world.slot(), &self.world.network);
        let balance = |chain: Chain, owner| network.chains[chain].balance(owner);
        let (owner, caller, now) = (ATTACKER, Caller::Anyone, network.now());
        let step = match next {
            Move::Wait(slots) => return self.wait_until(slot + slots),
            Move::AwaitKeeper => {
                self.family = self.family.max(Family::KeeperTiming);
                return self.wait_until(self.world.keeper.last_look + INTERVAL);
            }
            Move::Borrow(chain, tokens) => {
                let amount = balance(chain, LENDER).min(tokens * TOKEN);
                Step::Transfer { chain, from: LENDER, to: owner, amount }
            }
            Move::Repay(chain) => {
                let amount = balance(chain, owner).min(self.debt);
                Step::Transfer { chain, from: owner, to: LENDER, amount }
            }
            Move::Pin(chain, color) => Step::Pin { chain, owner, color },
            Move::Send(chain, to_chain) => {
                let room = network.chains[chain].routes[to_chain].outbound.available(now)?;
                let amount = if chain == to_chain { 0 } else { balance(chain, owner).min(room) };
                Step::Send { chain, from: owner, to_chain, to: owner, amount }
            }
            Move::Mint(color, tokens) => {
                let amount = network.mint_bucket.available(now)?.min(self.cash).min(tokens * TOKEN);
                Step::Mint { owner, color, amount }
            }
            Move::Redeem => Step::Redeem { owner, amount: balance(PRIMARY, owner) },
            Move::Remint(chain, color) => {
                Step::Remint { chain, color, caller, deficits: self.deepest(chain, u64::MAX) }
            }
            Move::Sync(PRIMARY, _) => return Ok(()),
            Move::Sync(chain, tokens) => {
                let deficits = self.deepest(chain, tokens * TOKEN);
                Step::Sync { chain, to_chain: PRIMARY, caller, deficits }
            }
            Move::Release => match network.held.last() {
                Some(packet) => Step::Release(packet.id),
                None => return Ok(()),
            },
        };
        self.send(step)
    }

    fn send(&mut self, step: Step) -> Result<()> {
        use Step::{Mint, Redeem, Send, Transfer};
        if let Mint { amount: 0, .. } | Transfer { amount: 0, .. } | Send { amount: 0, .. } = step {
            return Ok(());
        }
        let Some(fee) = self.world.apply(step.clone())? else { return Ok(()) };
        self.fees += fee + TRANSACTION_LAMPORTS / LAMPORTS_PER_UNIT;
        match step {
            Transfer { from: LENDER, amount, .. } => self.debt += amount,
            Transfer { amount, .. } => self.debt -= amount,
            Mint { amount, .. } => {
                (self.cash, self.family) =
                    (self.cash - amount, self.family.max(Family::OwnCapital));
            }
            Redeem { amount, .. } => self.cash += amount - fee,
            Send { .. } => {
                self.fees += defaults::DELIVERY_FEE / LAMPORTS_PER_UNIT;
                self.family = Family::AcrossChains;
                self.wait_until(self.world.slot() + DELIVERY_SLOTS + 1)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn deepest(&self, chain: Chain, most: u64) -> Vec<Deficit> {
        let colors = self.world.network.chains[chain].colors.iter();
        let owed = colors.map(|(&color, it)| Deficit { color, amount: it.delta.deficit() });
        let mut deficits: Vec<Deficit> = owed.filter(|deficit| deficit.amount > 0).collect();
        deficits.sort_by_key(|deficit| std::cmp::Reverse(deficit.amount));
        deficits.truncate(MAX_DEFICITS);
        Deficit::take_front(&mut deficits, most)
    }

    fn wait_until(&mut self, slot: u64) -> Result<()> {
        while self.world.slot() < slot.min(self.end) {
            let sample = (self.world.slot() + 1).next_multiple_of(SAMPLE_SLOTS);
            self.world.run_until(slot.min(self.end).min(sample))?;
            if self.world.slot() == sample {
                self.parked += self.parked_now();
            }
        }
        Ok(())
    }

    fn parked_now(&self) -> u128 {
        let held = self.world.network.held.iter().flat_map(|packet| match &packet.body {
            Body::Sync(SyncBody { deficits }) | Body::Remint(RemintBody { deficits, .. }) => {
                &deficits[..]
            }
            _ => &[],
        });
        let own = held.filter(|deficit| ATTACKER_COLORS.contains(&deficit.color));
        own.map(|deficit| u128::from(deficit.amount)).sum()
    }
}
