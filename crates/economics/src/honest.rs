//! Ordinary traffic, and how much of its yield reaches the wrong color.

use std::collections::BTreeMap;

use anyhow::{bail, ensure, Context, Result};
use colortrace_core::ColorId;
use colortrace_network::scenario::{Op, Scenario, Wallet};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::world::DELIVERY_SLOTS;
use crate::{Owner, Step, Trial, World, CHAINS, DAY, PRIMARY, TOKEN};

const COLORS: u32 = 8;
const OWNERS: Owner = 200;
const PAYMENTS_A_DAY: u64 = 300;

#[derive(Clone, Copy, Debug)]
pub struct Shares {
    /// What some colors were paid too much, or others too little, as a fraction of all the yield.
    pub misplaced: f64,
    pub keeper_transactions: u64,
    /// What changed hands in a day, over the supply at the end.
    pub daily_turnover: f64,
}

/// Seeded traffic under every default limit: 200 owners with balances from 1,000 to 512,000, of
/// whom a quarter pin their wallets, paying each other parts of what they hold.
pub fn generated(trial: Trial) -> Result<Shares> {
    let mut random = ChaCha8Rng::seed_from_u64(trial.seed);
    let mut world = World::new(COLORS, trial)?;
    for owner in 0..OWNERS {
        let color = ColorId(random.random_range(1..=COLORS));
        for chain in (0..CHAINS).filter(|_| owner % 4 == 0) {
            world.apply(Step::Pin { chain, owner, color })?;
        }
        world.apply(Step::Mint {
            owner,
            color,
            amount: (1_000 * TOKEN) << random.random_range(0..10),
        })?;
    }
    world.apply(Step::LimitRoutes)?;
    world.apply(Step::LimitVault)?;
    world.start_yield();
    let (end, mut volume) = (world.slot() + trial.slots, 0);
    while world.slot() < end {
        world.run(random.random_range(1..2 * DAY / PAYMENTS_A_DAY).min(end - world.slot()))?;
        if let Some((step, amount)) = payment(&world, &mut random)? {
            volume += u128::from(amount);
            world.apply(step)?;
        }
    }
    measure(world, volume, trial)
}

fn payment(world: &World, random: &mut ChaCha8Rng) -> Result<Option<(Step, u64)>> {
    let [from, to] = [(); 2].map(|()| random.random_range(0..OWNERS));
    let chains = &world.network.chains;
    let chain = (0..CHAINS).max_by_key(|&chain| chains[chain].balance(from)).unwrap_or(PRIMARY);
    let amount = chains[chain].balance(from) / 100 * random.random_range(1..=100);
    let to_chain = (chain + random.random_range(1..CHAINS)) % CHAINS;
    let room =
        chains[chain].routes[to_chain].outbound.available(world.network.moment(chain).now)?;
    let step = match random.random_range(0..100) {
        0..2 => Step::Mint { owner: from, color: ColorId(random.random_range(1..=COLORS)), amount },
        2..6 if chain == PRIMARY => Step::Redeem { owner: from, amount },
        6..30 if amount <= room => Step::Send { chain, from, to_chain, to, amount },
        _ => Step::Transfer { chain, from, to, amount },
    };
    Ok((amount > 0).then_some((step, amount)))
}

/// A scenario file's steps, spread evenly over the trial. They did happen, so no limit on tokens
/// may refuse them. The attribution limit stays at its default.
pub fn from_scenario(json: &str, trial: Trial) -> Result<Shares> {
    let Scenario { names, steps, .. } = Scenario::parse(json)?;
    ensure!(names.chains().len() <= CHAINS, "a simulation has at most {CHAINS} chains");
    let count = names.colors().count().try_into()?;
    let spacing =
        trial.slots.checked_div(steps.len().try_into()?).filter(|&it| it > DELIVERY_SLOTS);
    let spacing = spacing.context("there are no steps, or too many for each packet to land")?;

    let mut owners = BTreeMap::new();
    let mut owner = |Wallet { name, .. }| {
        let next = owners.len();
        *owners.entry(name).or_insert(next)
    };
    let (mut world, mut volume) = (World::new(count, trial)?, 0);
    world.start_yield();
    for step in steps {
        world.run(spacing)?;
        if let Op::Transfer { amount, .. } | Op::Send { amount, .. } = step.op {
            volume += u128::from(amount);
        }
        world.apply(match step.op {
            Op::Mint { wallet, color, amount } => {
                Step::Mint { owner: owner(wallet), color, amount }
            }
            Op::Redeem { wallet, amount } => Step::Redeem { owner: owner(wallet), amount },
            Op::Pin { wallet, color } => {
                Step::Pin { chain: wallet.chain, owner: owner(wallet), color }
            }
            Op::Transfer { wallet, to, amount } => {
                Step::Transfer { chain: wallet.chain, from: owner(wallet), to: owner(to), amount }
            }
            Op::Send { wallet, to, amount, .. } => {
                let (chain, to_chain) = (wallet.chain, to.chain);
                Step::Send { chain, from: owner(wallet), to_chain, to: owner(to), amount }
            }
            // The keeper does this in its own time.
            Op::Converge | Op::Expect(_) => continue,
            _ => bail!("a simulation takes only steps that move tokens, and not {step}"),
        })?;
    }
    measure(world, volume, trial)
}

fn measure(mut world: World, volume: u128, trial: Trial) -> Result<Shares> {
    world.pay_out()?;
    let (mut paid, mut over, mut under) = (0.0, 0.0, 0.0);
    for color in world.colors() {
        let beyond = world.paid(color) as f64 - world.fair_share(color);
        paid += world.paid(color) as f64;
        over += beyond.max(0.0);
        under -= beyond.min(0.0);
    }
    ensure!(paid > 0.0, "no yield was paid");
    let supply = world.network.supply as f64;
    Ok(Shares {
        misplaced: f64::max(over, under) / paid,
        keeper_transactions: world.keeper_spending().0.transactions,
        daily_turnover: volume as f64 / supply * DAY as f64 / trial.slots as f64,
    })
}
