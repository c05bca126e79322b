//! One attacker, against a network of honest holders.

use anyhow::Result;
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ColorId, Deficit, MAX_DEFICITS};

use crate::keeper::TRANSACTION_LAMPORTS;
use crate::world::{Side, DELIVERY_SLOTS};
use crate::{
    seconds_at, Ambush, Chain, Move, Owner, Schedule, Step, Strategy, Trial, World, CHAINS, EAST,
    HOUR, PRIMARY, TOKEN, WEST,
};

/// No strategy may be paid more than this times its fair share, beyond an hour's yield on its capital.
pub const ALLOWED_RATIO: f64 = 1.02;
/// Nor may a rival be paid less than this times its own.
pub const LEAST_RIVAL_RATIO: f64 = 0.99;

pub const LENDER_COLOR: ColorId = ColorId(1);
pub const HOLDER_COLOR: ColorId = ColorId(2);
pub const ATTACKER_COLORS: [ColorId; 3] = [ColorId(3), ColorId(4), ColorId(5)];
const LENDER: Owner = 0;
const ATTACKER: Owner = 1;
/// What can be borrowed on each chain.
const LENDABLE: [u64; CHAINS] = [10_000_000 * TOKEN, 3_000_000 * TOKEN, 3_000_000 * TOKEN];
/// Who lends nothing.
const HOLDERS: [(Owner, ColorId, u64); 2] =
    [(2, LENDER_COLOR, 1_000_000 * TOKEN), (3, HOLDER_COLOR, 3_000_000 * TOKEN)];
const CAPITAL: u64 = 5_000_000 * TOKEN;
/// A SOL is taken to be worth 100 tokens.
const LAMPORTS_PER_UNIT: u64 = 10;
/// A phase that never waits runs once in this many slots.
const SHORTEST_PASS: u64 = 4;

/// What a strategy leans on most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Loans,
    OwnCapital,
    AcrossChains,
    Ambushes,
    Clocks,
    Rates,
    Reports,
}

/// Amounts are in tokens.
pub struct Outcome {
    pub paid: f64,
    pub fees: f64,
    pub fair_share: f64,
    /// An hour's yield on its own capital, at the run's mean rate.
    pub allowance: f64,
    /// The least that a rival was paid, over its fair share.
    pub rival_ratio: f64,
    pub family: Family,
    pub world: World,
}

impl Outcome {
    /// What it was paid over its fair share, whatever it spent on fees.
    pub fn ratio(&self) -> f64 {
        self.paid / self.fair_share
    }

    /// How much of what the property allows it has used: to gain, or to harm a rival.
    pub fn strain(&self) -> f64 {
        let gain = (self.paid - self.fair_share)
            / ((ALLOWED_RATIO - 1.0) * self.fair_share + self.allowance);
        gain.max((1.0 - self.rival_ratio) / (1.0 - LEAST_RIVAL_RATIO))
    }

    pub fn holds(&self) -> bool {
        self.strain() <= 1.0
    }
}

struct Attacker<'a> {
    ambush: Option<&'a Ambush>,
    end: u64,
    debt: u64,
    cash: u64,
    fees: u64,
    family: Family,
}

pub fn play(strategy: &Strategy, trial: Trial) -> Result<Outcome> {
    let mut world = populate(trial)?;
    let (end, family) = (world.slot() + trial.slots, Family::Loans);
    let mut attacker = Attacker { ambush: None, end, debt: 0, cash: CAPITAL, fees: 0, family };
    'run: for phase in strategy.phases.iter().cycle() {
        for _ in 0..phase.times {
            let start = world.slot();
            for &next in &phase.moves {
                if world.slot() < end {
                    attacker.make(&mut world, next)?;
                }
            }
            attacker.wait_until(&mut world, start + SHORTEST_PASS)?;
            if world.slot() >= end {
                break 'run;
            }
        }
        attacker.ambush = Some(&strategy.ambush);
    }
    attacker.wait_until(&mut world, end)?;
    world.pay_out()?;

    let tokens = |units: f64| units / TOKEN as f64;
    let rivals =
        [LENDER_COLOR, HOLDER_COLOR].map(|it| world.paid(it) as f64 / world.fair_share(it));
    Ok(Outcome {
        paid: ATTACKER_COLORS.iter().map(|&color| tokens(world.paid(color) as f64)).sum(),
        fees: tokens(attacker.fees as f64),
        fair_share: ATTACKER_COLORS.iter().map(|&color| tokens(world.fair_share(color))).sum(),
        allowance: tokens(CAPITAL as f64 * world.yield_per_token()) * HOUR as f64
            / trial.slots as f64,
        rival_ratio: rivals[0].min(rivals[1]),
        family: attacker.family,
        world,
    })
}

fn populate(trial: Trial) -> Result<World> {
    let mut world = World::new(5, trial)?;
    let lender = (LENDER, LENDER_COLOR, LENDABLE.iter().sum());
    for (owner, color, amount) in HOLDERS.into_iter().chain([lender]) {
        world.apply(Step::Mint { owner, color, amount })?;
    }
    for (chain, amount) in LENDABLE.into_iter().enumerate() {
        world.apply(Step::Pin { chain, owner: LENDER, color: LENDER_COLOR })?;
        world.apply(Step::Pin { chain, owner: ATTACKER, color: ATTACKER_COLORS[0] })?;
        if chain != PRIMARY {
            let (from, to) = (LENDER, LENDER);
            world.apply(Step::Send { chain: PRIMARY, from, to_chain: chain, to, amount })?;
        }
    }
    world.run(DELIVERY_SLOTS + 1)?;
    world.apply(Step::LimitRoutes)?;
    if trial.schedule != Schedule::Growth {
        world.apply(Step::LimitVault)?;
    }
    world.start_yield();
    Ok(world)
}

impl Attacker<'_> {
    fn make(&mut self, world: &mut World, next: Move) -> Result<()> {
        let slot = world.slot();
        let (until, family) = match next {
            Move::Wait(slots) => (slot + slots, Family::Loans),
            Move::AwaitKeeper => (world.keeper.next_look, Family::Ambushes),
            Move::AwaitTick => {
                let is_last = |&slot: &u64| seconds_at(slot + 1) > seconds_at(slot);
                ((slot..).find(is_last).unwrap_or(slot), Family::Clocks)
            }
            Move::AwaitRate(lead) => {
                (world.next_change_of_rate().map_or(self.end, |it| it - lead), Family::Rates)
            }
            Move::Send(..) if self.act(world, next)? => {
                (slot + DELIVERY_SLOTS + 1, Family::AcrossChains)
            }
            Move::Send(..) => return Ok(()),
            _ => return self.act(world, next).map(drop),
        };
        self.family = self.family.max(family);
        self.wait_until(world, until)
    }

    fn wait_until(&mut self, world: &mut World, slot: u64) -> Result<()> {
        world.run_until(slot.min(self.end), &mut |world, side, step| {
            let Some(ambush) = self.ambush.filter(|it| it.is_set_for(step)) else { return Ok(()) };
            for &next in if side == Side::Before { &ambush.before } else { &ambush.after } {
                if self.act(world, next)? {
                    self.family = self.family.max(Family::Ambushes);
                }
            }
            Ok(())
        })
    }

    /// Sends a move's transaction, and returns whether it had one that landed.
    fn act(&mut self, world: &mut World, next: Move) -> Result<bool> {
        use Step::{Mint, Redeem, Report, Send, Transfer};
        let step = match self.step(world, next)? {
            None
            | Some(Mint { amount: 0, .. } | Transfer { amount: 0, .. } | Send { amount: 0, .. }) => {
                return Ok(false)
            }
            Some(step) => step,
        };
        let fee = match step {
            Report { chain: EAST | WEST, .. } => {
                world.withhold(step.clone())?;
                Some(defaults::DELIVERY_FEE / LAMPORTS_PER_UNIT)
            }
            _ => world.apply(step.clone())?,
        };
        let Some(fee) = fee else { return Ok(false) };
        self.fees += fee + TRANSACTION_LAMPORTS / LAMPORTS_PER_UNIT;
        match step {
            Transfer { from: LENDER, amount, .. } => self.debt += amount,
            Transfer { amount, .. } => self.debt -= amount,
            Mint { amount, .. } => {
                (self.cash, self.family) =
                    (self.cash - amount, self.family.max(Family::OwnCapital));
            }
            Redeem { amount, .. } => self.cash += amount - fee,
            Send { .. } => self.fees += defaults::DELIVERY_FEE / LAMPORTS_PER_UNIT,
            Report { .. } => self.family = Family::Reports,
            _ => {}
        }
        Ok(true)
    }

    fn step(&self, world: &World, next: Move) -> Result<Option<Step>> {
        let (network, owner, caller) = (&world.network, ATTACKER, Caller::Anyone);
        let balance = |chain: Chain, owner| network.chains[chain].balance(owner);
        Ok(Some(match next {
            Move::Borrow(chain, tokens) => {
                let amount = balance(chain, LENDER).min(tokens * TOKEN);
                Step::Transfer { chain, from: LENDER, to: owner, amount }
            }
            Move::Repay(chain) => {
                let amount = balance(chain, owner).min(self.debt);
                Step::Transfer { chain, from: owner, to: LENDER, amount }
            }
            Move::Pin(chain, color) => Step::Pin { chain, owner, color },
            Move::Send(chain, to_chain) if chain != to_chain => {
                let outbound = network.chains[chain].routes[to_chain].outbound;
                let amount =
                    balance(chain, owner).min(outbound.available(network.moment(chain).now)?);
                Step::Send { chain, from: owner, to_chain, to: owner, amount }
            }
            Move::Mint(color, tokens) => {
                let room = network.mint_bucket.available(network.moment(PRIMARY).now)?;
                Step::Mint { owner, color, amount: room.min(self.cash).min(tokens * TOKEN) }
            }
            Move::Redeem => Step::Redeem { owner, amount: balance(PRIMARY, owner) },
            Move::Remint(chain, color) => {
                Step::Remint { chain, color, caller, deficits: deepest(world, chain, u64::MAX) }
            }
            Move::Sync(chain, tokens) if chain != PRIMARY => {
                let deficits = deepest(world, chain, tokens * TOKEN);
                Step::Sync { chain, to_chain: PRIMARY, caller, deficits }
            }
            Move::Report(chain, color) => Step::Report { chain, caller, colors: vec![color] },
            Move::Release => return Ok(network.held.last().map(|it| Step::Release(it.id))),
            Move::Deliver => return Ok(network.withheld.front().map(|it| Step::Deliver(it.id))),
            _ => return Ok(None),
        }))
    }
}

fn deepest(world: &World, chain: Chain, most: u64) -> Vec<Deficit> {
    let colors = world.network.chains[chain].colors.iter();
    let owed = colors.map(|(&color, it)| Deficit { color, amount: it.delta.deficit() });
    let mut deficits: Vec<Deficit> = owed.filter(|deficit| deficit.amount > 0).collect();
    deficits.sort_by_key(|deficit| std::cmp::Reverse(deficit.amount));
    deficits.truncate(MAX_DEFICITS);
    Deficit::take_front(&mut deficits, most)
}
