//! Ordinary traffic, and how much of its yield reaches the wrong color.

use std::collections::BTreeMap;

use anyhow::{ensure, Context, Result};
use colortrace_core::ColorId;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

use crate::world::DELIVERY_SLOTS;
use crate::{Chain, Owner, Step, Trial, World, CHAINS, DAY, PRIMARY, TOKEN};

const COLORS: u32 = 8;
const OWNERS: Owner = 200;
const PAYMENTS_A_DAY: u64 = 300;
/// The longest list of colors in a scenario file.
const MAX_COLORS: u32 = 1_000;

/// Both as fractions of all the yield.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    pub misplaced: f64,
    pub remint_fees: f64,
    /// What changed hands in a day, over the supply at the end.
    pub daily_turnover: f64,
}

/// Seeded traffic under every default limit: 200 owners with balances from 1,000 to 512,000, of
/// whom a quarter pin their wallets, paying each other parts of what they hold.
pub fn generated(trial: Trial) -> Result<Shares> {
    let mut random = ChaCha8Rng::seed_from_u64(trial.seed);
    let mut world = World::new(trial.keeper, COLORS, trial.seed);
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
    world.apply(Step::LimitTokens)?;
    world.start_yield();
    let (end, mut volume) = (world.slot() + trial.slots, 0);
    while world.slot() < end {
        world
            .run_until(end.min(world.slot() + random.random_range(1..2 * DAY / PAYMENTS_A_DAY)))?;
        if let Some((step, amount)) = payment(&world, &mut random)? {
            volume += u128::from(amount);
            world.apply(step)?;
        }
    }
    measure(&world, volume, trial)
}

fn payment(world: &World, random: &mut ChaCha8Rng) -> Result<Option<(Step, u64)>> {
    let [from, to] = [(); 2].map(|()| random.random_range(0..OWNERS));
    let chains = &world.network.chains;
    let chain = (0..CHAINS).max_by_key(|&chain| chains[chain].balance(from)).unwrap_or(PRIMARY);
    let amount = chains[chain].balance(from) / 100 * random.random_range(1..=100);
    let to_chain = (chain + random.random_range(1..CHAINS)) % CHAINS;
    let room = chains[chain].routes[to_chain].outbound.available(world.network.now())?;
    let step = match random.random_range(0..100) {
        0..2 => Step::Mint { owner: from, color: ColorId(random.random_range(1..=COLORS)), amount },
        2..6 if chain == PRIMARY => Step::Redeem { owner: from, amount },
        6..30 if amount <= room => Step::Send { chain, from, to_chain, to, amount },
        _ => Step::Transfer { chain, from, to, amount },
    };
    Ok((amount > 0).then_some((step, amount)))
}

#[derive(Deserialize)]
struct Scenario {
    chains: Vec<String>,
    colors: Vec<String>,
    steps: Vec<Line>,
}

/// The steps of docs/scenarios.md that move tokens. The keeper does the rest in its own time.
#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Line {
    Mint { wallet: String, color: String, amount: u64 },
    Redeem { wallet: String, amount: u64 },
    Pin { chain: String, wallet: String, color: String },
    Transfer { chain: String, wallet: String, to: String, amount: u64 },
    Send { chain: String, wallet: String, to_chain: String, to: String, amount: u64 },
    Converge,
    Expect,
}

/// A scenario file's steps, spread evenly over the trial. They did happen, so no limit on tokens
/// may refuse them. The attribution limit stays at its default.
pub fn from_scenario(json: &str, trial: Trial) -> Result<Shares> {
    let Scenario { chains, colors, steps } = serde_json::from_str(json)?;
    ensure!(chains.len() <= CHAINS, "a simulation has at most {CHAINS} chains");
    let count = u32::try_from(colors.len()).ok().filter(|&count| count <= MAX_COLORS);
    let count = count.with_context(|| format!("a simulation has at most {MAX_COLORS} colors"))?;
    let spacing =
        trial.slots.checked_div(steps.len().try_into()?).filter(|&it| it > DELIVERY_SLOTS);
    let spacing = spacing.context("there are no steps, or too many for each packet to land")?;

    let chain = |name: String| -> Result<Chain> {
        chains.iter().position(|it| *it == name).with_context(|| format!("no chain {name:?}"))
    };
    let color = |name: String| {
        let found = (1..).zip(&colors).find(|(_, it)| **it == name);
        found.map(|(id, _)| ColorId(id)).with_context(|| format!("no color {name:?}"))
    };
    let mut owners = BTreeMap::new();
    let mut owner = |name: String| {
        let next = owners.len();
        *owners.entry(name).or_insert(next)
    };
    let (mut world, mut volume) = (World::new(trial.keeper, count, trial.seed), 0);
    world.start_yield();
    for line in steps {
        world.run_until(world.slot() + spacing)?;
        if let Line::Transfer { amount, .. } | Line::Send { amount, .. } = line {
            volume += u128::from(amount);
        }
        world.apply(match line {
            Line::Mint { wallet, color: name, amount } => {
                Step::Mint { owner: owner(wallet), color: color(name)?, amount }
            }
            Line::Redeem { wallet, amount } => Step::Redeem { owner: owner(wallet), amount },
            Line::Pin { chain: on, wallet, color: name } => {
                Step::Pin { chain: chain(on)?, owner: owner(wallet), color: color(name)? }
            }
            Line::Transfer { chain: on, wallet, to, amount } => {
                Step::Transfer { chain: chain(on)?, from: owner(wallet), to: owner(to), amount }
            }
            Line::Send { chain: on, wallet, to_chain, to, amount } => {
                let (chain, to_chain) = (chain(on)?, chain(to_chain)?);
                Step::Send { chain, from: owner(wallet), to_chain, to: owner(to), amount }
            }
            Line::Converge | Line::Expect => continue,
        })?;
    }
    measure(&world, volume, trial)
}

fn measure(world: &World, volume: u128, trial: Trial) -> Result<Shares> {
    let (mut paid, mut overpaid) = (0.0, 0.0);
    for color in world.colors() {
        paid += world.earned(color)? as f64;
        overpaid += world.earned(color)?.saturating_sub(world.fair_share(color)?) as f64;
    }
    ensure!(paid > 0.0, "no yield was paid");
    let supply = world.network.vault.ledger.supply()?.surplus() as f64;
    Ok(Shares {
        misplaced: overpaid / paid,
        remint_fees: world.keeper_spending().0.fees as f64 / paid,
        daily_turnover: volume as f64 / supply * DAY as f64 / trial.slots as f64,
    })
}
