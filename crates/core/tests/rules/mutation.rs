//! Valid inputs with random damage, fed to the two parsers that read a stranger's bytes.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::attestation::signed_by;
use crate::packet::{encoded, samples, with_memo};
use crate::support::oracles::{check_packet, check_signatures};

const ROUNDS: usize = 30_000;

fn damage(rng: &mut ChaCha8Rng, bytes: &mut Vec<u8>) {
    let [at, other] = [(); 2].map(|()| rng.random_range(0..bytes.len()));
    match rng.random_range(0..7) {
        0 => bytes[at] ^= 1 << rng.random_range(0..8),
        1 => bytes[at] = rng.random(),
        2 => bytes[at] = *[0, 1, 2, 3, 0xff].choose(rng).unwrap(),
        3 => bytes.truncate(at + 1),
        4 => bytes.insert(at, rng.random()),
        5 => bytes[at..].iter_mut().take(8).for_each(|byte| *byte = 0xff),
        _ => {
            let len = rng.random_range(0..=32.min(bytes.len() - at.max(other)));
            bytes.copy_within(other..other + len, at);
        }
    }
}

fn mutate(seeds: &[Vec<u8>], check: fn(&[u8]) -> bool) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let accepted = (0..ROUNDS).filter(|_| {
        let mut bytes = seeds.choose(&mut rng).unwrap().clone();
        (0..rng.random_range(1..4)).for_each(|_| damage(&mut rng, &mut bytes));
        check(&bytes)
    });
    let accepted = accepted.count();
    assert!((ROUNDS / 20..ROUNDS * 19 / 20).contains(&accepted), "one-sided: {accepted} accepted");
}

#[test]
fn slow_damaged_packets() {
    let memos = ["né", &"m".repeat(32)].map(|memo| with_memo(memo).encode().unwrap());
    mutate(&[&samples().map(encoded)[..], &memos].concat(), check_packet);
}

#[test]
fn slow_damaged_signature_instructions() {
    mutate(&[&[1, 2][..], &[3, 2, 1], &[1], &[2, 2]].map(signed_by), check_signatures);
}
