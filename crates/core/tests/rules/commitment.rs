use std::collections::BTreeSet;

use colortrace_core::{Commitment, RuleError};

use crate::hex;

fn of(first: u64, packets: &[u8]) -> Commitment {
    let mut commitment = Commitment::default().or_from(first);
    packets.iter().for_each(|&byte| commitment.push(&[byte; 12]).unwrap());
    commitment
}

/// Each link is the SHA-256 of the domain, the last link, the number and the fingerprint. Routes
/// store the result for good.
#[test]
fn golden_hash() {
    let Commitment { first, end, hash } = of(5, &[1, 2]);
    let expected = "8db067bd9b652f56208ff14d91bcb009a0d447563fbddfba5386b0a8d9d5244e";
    assert_eq!((first, end, hex(&hash).as_str()), (5, 7, expected));
}

#[test]
fn only_one_that_covers_nothing_can_start_elsewhere() {
    let (empty, begun) = (of(5, &[]), of(5, &[1]));
    assert_eq!([empty, begun].map(|it| it.is_empty()), [true, false]);
    assert_eq!(empty.or_from(9), Commitment { first: 9, end: 9, hash: [0; 32] });
    assert_eq!(begun.or_from(9), begun);
}

#[test]
fn it_covers_the_numbers_that_it_has_taken_in() {
    assert_eq!(
        [4, 5, 6, 7].map(|number| of(5, &[1, 2]).covers(number)),
        [false, true, true, false]
    );
    assert!(!of(5, &[]).covers(5));
}

/// A sum or an XOR would be the same for several of these.
#[test]
fn no_order_number_or_further_packet_makes_up_for_a_false_one() {
    let runs = [&[1, 2][..], &[2, 1], &[0, 3], &[3], &[1, 2, 0], &[1, 2, 4, 4], &[4, 2]];
    let hashes = [5, 6].into_iter().flat_map(|first| runs.map(|run| of(first, run).hash));
    assert_eq!(BTreeSet::from_iter(hashes).len(), 2 * runs.len());
}

#[test]
fn numbers_do_not_wrap() {
    assert_eq!(of(u64::MAX - 1, &[1]).push(&[2; 12]), Err(RuleError::Overflow));
}
