//! Networks far from rest, for judging the planner.

use colortrace_core::{ColorId, Delta};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::network::Network;

pub const CHAINS: usize = 10;
pub const COLORS: u32 = 1_000;

/// A network with these Δs, each as (chain, color, Δ). They must add up to zero.
pub fn with_deltas(chains: usize, colors: u32, deltas: &[(usize, u32, i64)]) -> Network {
    assert_eq!(deltas.iter().map(|entry| i128::from(entry.2)).sum::<i128>(), 0);
    let mut network = Network::new(chains, colors, 1);
    for &(chain, color, delta) in deltas {
        let (chain, color) = (&mut network.chains[chain], ColorId(color));
        let ledger = chain.colors.get_mut(&color).unwrap();
        ledger.delta = ledger.delta.plus(delta).unwrap();
        chain.theta = chain.theta.minus(delta).unwrap();
        // A deficit's tokens were once minted in its color, and a surplus's are still held.
        if delta < 0 {
            let attribution = network.vault.colors.get_mut(&color).unwrap();
            network.vault.ledger.mint(attribution, delta.unsigned_abs()).unwrap();
        } else if color == ColorId::REDEEMED {
            let pool: &mut Delta = &mut network.vault.ledger.pool_redeemed;
            *pool = pool.minus(delta).unwrap();
        } else {
            ledger.circulation += delta.unsigned_abs();
        }
    }
    network
}

/// Picks where the `n`th recolor left a deficit and a surplus, each as (chain, color).
type Shape = fn(&mut ChaCha8Rng, u32) -> [(usize, u32); 2];

fn any_color(rng: &mut ChaCha8Rng) -> u32 {
    rng.random_range(1..=COLORS)
}

fn anywhere(rng: &mut ChaCha8Rng) -> (usize, u32) {
    (rng.random_range(0..CHAINS), any_color(rng))
}

fn same_color(rng: &mut ChaCha8Rng, n: u32) -> [(usize, u32); 2] {
    [rng.random_range(0..5), rng.random_range(5..CHAINS)].map(|chain| (chain, n % COLORS + 1))
}

/// 1,000 colors on 10 chains, in several shapes. Amounts span six orders of magnitude.
pub fn workloads(seed: u64) -> Vec<(&'static str, Network)> {
    let shapes: [(&str, u32, Shape); 7] = [
        ("every color everywhere", 20_000, |rng, _| [anywhere(rng), anywhere(rng)]),
        ("a few chains per color", 1_000, |rng, _| [anywhere(rng), anywhere(rng)]),
        ("one winner", 20_000, |rng, _| [anywhere(rng), (3, 1)]),
        ("one loser", 20_000, |rng, _| [(3, 1), anywhere(rng)]),
        ("one-way traffic", 20_000, |rng, _| {
            [rng.random_range(0..5), rng.random_range(5..CHAINS)]
                .map(|chain| (chain, any_color(rng)))
        }),
        ("colors cancel in pairs", COLORS, same_color),
        ("colors cancel across all", 20_000, same_color),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let built = shapes.map(|(name, recolors, shape)| {
        let deltas = (0..recolors).flat_map(|n| {
            let [lost, won] = shape(&mut rng, n);
            let amount = rng.random_range(1..1_000) * 10i64.pow(rng.random_range(3..7));
            [(lost.0, lost.1, -amount), (won.0, won.1, amount)]
        });
        (name, with_deltas(CHAINS, COLORS, &deltas.collect::<Vec<_>>()))
    });
    built.into()
}
