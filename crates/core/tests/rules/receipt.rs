use colortrace_core::Receipt;
use colortrace_core::RuleError::InvalidBatch;
use proptest::collection::btree_set;
use proptest::prelude::*;

use crate::packet::PATH;
use crate::{hex, seeded};

/// The SHA-256 of the domain, the path, the first number, and the bits behind their length.
#[test]
fn golden_bits_and_digest() {
    let receipt = Receipt::of(&[3, 5, 12]).unwrap();
    assert_eq!(receipt, Receipt { first: 3, landed: vec![0b101, 0b10] });
    let expected = "3fa629df45e673043faf0d0a62e683a3777fdd75ac91e6ab54aae4ea4bd6d8e1";
    assert_eq!(hex(&receipt.digest(&PATH).unwrap()), expected);
}

#[test]
fn its_numbers_rise_and_stay_within_512_of_the_first() {
    for numbers in [&[][..], &[4, 4], &[4, 3], &[4, 6, 5], &[4, 516], &[4, 4 + (1 << 16)]] {
        assert_eq!(Receipt::of(numbers), Err(InvalidBatch), "{numbers:?}");
    }
    assert_eq!(
        Receipt::of(&Vec::from_iter(4..516)),
        Ok(Receipt { first: 4, landed: vec![0xff; 64] })
    );
}

#[test]
fn bits_that_a_stranger_sets_beyond_the_span_or_the_last_number_name_nothing() {
    let long = Receipt { first: 4, landed: vec![0xff; 65] };
    assert_eq!(Vec::from_iter(long.numbers()), Vec::from_iter(4..516));
    assert_eq!([3, 515, 516].map(|number| long.covers(number)), [false, true, false]);
    let late = Receipt { first: u64::MAX - 1, landed: vec![0b1111_1101] };
    assert_eq!((Vec::from_iter(late.numbers()), late.covers(0)), (vec![u64::MAX - 1], false));
    assert_eq!((Receipt::default().numbers().count(), Receipt::default().covers(0)), (0, false));
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn it_names_its_numbers_and_no_others(
        start in 8..u64::MAX / 2,
        offsets in btree_set(0..512u64, 1..80),
    ) {
        let numbers = Vec::from_iter(offsets.iter().map(|offset| start + offset));
        let receipt = Receipt::of(&numbers).unwrap();
        let covered = (start - 8..start + 1_040).filter(|&number| receipt.covers(number));
        prop_assert_eq!(&Vec::from_iter(covered), &numbers);
        prop_assert_eq!(Vec::from_iter(receipt.numbers()), numbers);
    }
}
