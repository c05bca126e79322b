//! A seeded search that mixes and mutates strategies, and keeps the best of each family.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use colortrace_core::ColorId;
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{play, Family, Move, Phase, Strategy, Target, Trial, CHAINS, HOUR};

/// How many of each family go on breeding.
const SURVIVORS: usize = 3;
const MAX_PHASES: usize = 4;
const MAX_MOVES: usize = 24;

/// Tries `children` new strategies, and returns the one that strains the property most in each family.
pub fn search(
    parents: &[Strategy],
    trial: Trial,
    children: usize,
    seed: u64,
) -> Result<BTreeMap<Family, Strategy>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut best: BTreeMap<Family, Vec<(f64, Strategy)>> = BTreeMap::new();
    for round in 0..parents.len() + children {
        let strategy = match parents.get(round) {
            Some(parent) => parent.clone(),
            None => {
                let fit: Vec<&Strategy> = best.values().flatten().map(|kept| &kept.1).collect();
                let mut parent = || {
                    let found =
                        fit.choose(&mut random).copied().filter(|_| random.random_ratio(2, 3));
                    found.or(parents.choose(&mut random)).context("there is no parent")
                };
                let (mother, father) = (parent()?, parent()?);
                breed(mother, father, &mut random)
            }
        };
        let outcome = play(&strategy, trial)?;
        let family = best.entry(outcome.family).or_default();
        family.push((outcome.strain(), strategy));
        family.sort_by(|a, b| b.0.total_cmp(&a.0));
        family.dedup_by(|a, b| a.0 == b.0);
        family.truncate(SURVIVORS);
    }
    Ok(best.into_iter().map(|(family, mut kept)| (family, kept.swap_remove(0).1)).collect())
}

fn breed(mother: &Strategy, father: &Strategy, random: &mut ChaCha8Rng) -> Strategy {
    let mut phases = mother.phases.clone();
    let mut ambush = if random.random_ratio(1, 4) { father } else { mother }.ambush.clone();
    let is_grafted = random.random_ratio(1, 2);
    if is_grafted {
        phases = graft(mother, father, random);
    }
    for _ in u8::from(is_grafted)..random.random_range(1..=3) {
        let Some(gift) = father.phases.choose(random).cloned() else { continue };
        match random.random_range(0..10) {
            0 => phases.insert(random.random_range(0..=phases.len()), gift),
            1 if phases.len() > 1 => drop(phases.remove(random.random_range(0..phases.len()))),
            2 => {
                ambush.before.push(any_move(random));
                ambush.after.insert(0, any_move(random));
            }
            3 => {
                let targets = [Target::Any, Target::Remint, Target::Sync, Target::Report];
                ambush.target = targets[random.random_range(0..targets.len())];
            }
            _ => phases.choose_mut(random).into_iter().for_each(|it| mutate(it, &gift, random)),
        }
    }
    phases.truncate(MAX_PHASES);
    Strategy { name: "bred".into(), phases, ambush }
}

/// Opens as the mother does, and goes on as the father does. Many attacks have that shape: they
/// gain a position, and then keep it.
fn graft(mother: &Strategy, father: &Strategy, random: &mut ChaCha8Rng) -> Vec<Phase> {
    let opening = mother.phases.first().map(|phase| {
        let dropped = random.random_range(0..=1);
        let moves = phase.moves[..phase.moves.len().saturating_sub(dropped)].to_vec();
        Phase { times: [1, 1, 12][random.random_range(0..3)], moves }
    });
    let ending = father.phases.last().map(|phase| Phase { times: u64::MAX, ..phase.clone() });
    opening.into_iter().chain(ending).collect()
}

fn mutate(phase: &mut Phase, gift: &Phase, random: &mut ChaCha8Rng) {
    let moves = &mut phase.moves;
    let at = random.random_range(0..=moves.len());
    match random.random_range(0..10) {
        0 => phase.times = [1, 2, 5, 12, 50, u64::MAX][random.random_range(0..6)],
        1 => moves.insert(at, any_move(random)),
        2 if at < moves.len() => drop(moves.remove(at)),
        3 | 4 => {
            let first = random.random_range(0..=gift.moves.len() / 2);
            let end = random.random_range(first..=gift.moves.len());
            moves.splice(at..at, gift.moves[first..end].iter().copied());
        }
        5 | 6 => {
            let haste = random.random_range(1..10);
            for next in moves.iter_mut() {
                if let Move::Wait(slots) = next {
                    *slots = (*slots >> haste).max(1);
                }
            }
        }
        _ => moves.choose_mut(random).into_iter().for_each(|it| *it = vary(*it, random)),
    }
    moves.truncate(MAX_MOVES);
}

fn any_move(random: &mut ChaCha8Rng) -> Move {
    let [from, to] = [(); 2].map(|()| random.random_range(0..CHAINS));
    let color = ColorId(random.random_range(1..=5));
    let tokens = [1_000, 100_000, 1_000_000, 3_000_000, 10_000_000][random.random_range(0..5)];
    let slots = (HOUR * 8) >> random.random_range(0..17);
    let moves = [
        Move::Borrow(from, tokens),
        Move::Repay(from),
        Move::Pin(from, color),
        Move::Send(from, to),
        Move::Mint(color, tokens),
        Move::Redeem,
        Move::Remint(from, color),
        Move::Sync(from, tokens),
        Move::Release,
        Move::Wait(slots),
        Move::AwaitKeeper,
        Move::AwaitTick,
        Move::AwaitRate(slots),
        Move::Report(from, color),
        Move::Deliver,
    ];
    moves[random.random_range(0..moves.len())]
}

/// Another move of the same kind.
fn vary(old: Move, random: &mut ChaCha8Rng) -> Move {
    match old {
        Move::Wait(slots) if random.random() => {
            Move::Wait((slots * random.random_range(2..16) / 8).max(1))
        }
        _ => loop {
            match (old, any_move(random)) {
                (Move::Borrow(chain, _), Move::Borrow(_, tokens)) => {
                    break Move::Borrow(chain, tokens)
                }
                (_, new) if std::mem::discriminant(&new) == std::mem::discriminant(&old) => {
                    break new
                }
                _ => {}
            }
        },
    }
}
