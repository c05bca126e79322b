//! Long random histories with several steps in a slot, wider than the model checker can go.

use colortrace_core::planner::Action;
use colortrace_core::synchronization::Caller;
use colortrace_core::ColorId;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::invariants::{at_rest, delta_zero, mint_holding, step_is_bounded, supply};
use crate::support::keeper::Keeper;
use crate::support::network::{Network, Step};

const CHAINS: usize = 5;
const COLORS: u32 = 12;
const WALLETS: usize = 5;

/// A ring, so that every chain can be reached, and a random share of the other routes.
fn random_keeper(rng: &mut ChaCha8Rng) -> Keeper {
    let (mut keeper, share) = (Keeper::new(CHAINS), rng.random());
    keeper.routes.retain(|&(from, to)| to == (from + 1) % CHAINS || rng.random_bool(share));
    keeper.caller = *[Caller::Keeper, Caller::Anyone].choose(rng).unwrap();
    keeper
}

fn random_step(rng: &mut ChaCha8Rng, network: &Network, keeper: &Keeper) -> Option<Step> {
    let chain = rng.random_range(0..CHAINS) * usize::from(rng.random_bool(0.8));
    let [wallet, to] = [(); 2].map(|()| rng.random_range(0..WALLETS));
    let color = ColorId(rng.random_range(1..=COLORS));
    let balance = network.chains[chain].wallets[wallet].1;
    let amount = rng.random_range(1..=balance.max(1));
    let to_chain = (chain + rng.random_range(1..CHAINS)) % CHAINS;
    let packet = rng.random_range(0..network.packets.len().max(1));
    Some(match rng.random_range(0..20) {
        0 | 1 => Step::Mint { wallet, color, amount: rng.random_range(1..1_000) },
        2 => Step::Wait { slots: rng.random_range(1..9) },
        3 => Step::Unpin { chain, wallet },
        4..=6 => Step::Pin { chain, wallet, color },
        7..=9 if !network.packets.is_empty() => Step::Deliver { packet, wallet },
        10 => keeper.step(keeper.plan(network).actions.first()?),
        _ if balance == 0 => return None,
        11 if chain == 0 => Step::Redeem { wallet, amount },
        11..=13 => Step::Transfer { chain, wallet, to, amount },
        _ => Step::Send { chain, wallet, to_chain, amount },
    })
}

fn random_history(seed: u64) -> (Network, Keeper) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut network, keeper) = (Network::new(CHAINS, COLORS, WALLETS), random_keeper(rng));
    for _ in 0..200 {
        let Some(step) = random_step(rng, &network, &keeper) else { continue };
        let before = network.clone();
        network.apply(&step).unwrap_or_else(|error| panic!("seed {seed}, {step:?}: {error}"));
        let holds = delta_zero(&network) && supply(&network) && mint_holding(&network);
        assert!(holds && step_is_bounded(&before, &step, &network), "seed {seed}, {step:?}");
    }
    (network, keeper)
}

fn check(seed: u64) {
    let (network, mut keeper) = random_history(seed);
    let mut whole = network.clone();
    whole.deliver_all();
    let mut alone = whole.clone();
    let routes: Vec<_> = (keeper.run(&mut whole).into_iter())
        .filter_map(|action| match action {
            Action::Sync { chain, to_chain, .. } => Some((chain, to_chain)),
            _ => None,
        })
        .collect();
    assert!(at_rest(&whole) && keeper.snapshot(&whole).is_at_rest(), "seed {seed}");
    assert!(routes.iter().all(|&(from, to)| !routes.contains(&(to, from))), "seed {seed}");

    let mut in_flight = network;
    keeper.run(&mut in_flight);
    assert!(at_rest(&in_flight), "seed {seed}");

    let color = ColorId(u32::try_from(seed).unwrap() % (COLORS + 1));
    keeper.options.color = Some(color);
    let is_foreign =
        |action: &Action| matches!(action, Action::Remint { color: c, .. } if *c != color);
    assert!(!keeper.run(&mut alone).iter().any(is_foreign), "seed {seed}");
    assert!(alone.chains.iter().all(|chain| chain.colors[&color].delta.get() <= 0), "seed {seed}");
}

#[test]
fn invariants_hold_and_the_keeper_reaches_rest_without_turning_back() {
    (0..10).for_each(check);
}

#[test]
fn slow_more_histories() {
    (10..200).for_each(check);
}
