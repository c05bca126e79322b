use borsh::BorshSerialize;
use bytemuck::Pod;
use colortrace_core::attestation::Quorum;
use colortrace_core::coloring::Wallet;
use colortrace_core::*;

use crate::{list, A, B, C};

#[test]
fn a_delta_splits_into_a_surplus_or_a_deficit_that_fits_one_step() {
    let parts = |delta| (Delta(delta).surplus(), Delta(delta).deficit());
    assert_eq!([parts(7), parts(0), parts(-7)], [(7, 0), (0, 0), (0, 7)]);
    assert_eq!([parts(i128::MAX), parts(i128::MIN)], [(u64::MAX, 0), (0, u64::MAX)]);
}

#[test]
fn sums_refuse_to_overflow() {
    assert_eq!(Delta(i128::MAX).plus(1), Err(RuleError::Overflow));
    assert_eq!(Delta(i128::MIN).minus(1), Err(RuleError::Overflow));
    assert_eq!(Wide(u128::MAX).plus(1u8), Err(RuleError::Overflow));
    assert_eq!(Deficit::total(&list(&[(A, u64::MAX), (B, 1)])), Err(RuleError::Overflow));
}

#[test]
fn a_name_is_1_to_32_bytes_of_plain_text() {
    for name in ["a", "Café ☕", &"x".repeat(32), &"é".repeat(16)] {
        assert_eq!(ColorName::new(name).unwrap().as_str(), name);
    }
    for name in ["", &"x".repeat(33), &"é".repeat(17), "a\nb", "a\0b", "\u{1b}[31m"] {
        assert_eq!(ColorName::new(name), Err(RuleError::InvalidName), "{name:?}");
    }
    assert_eq!(ColorName::default().as_str(), "");
}

#[test]
fn ids_print_as_numbers() {
    assert_eq!(format!("{} {:>3}", ColorId(12), ChainId(7)), "12   7");
}

#[test]
fn taking_from_a_list_splits_the_entry_at_the_limit() {
    let mut rest = list(&[(A, 3), (B, 4), (C, 5)]);
    assert_eq!(Deficit::take_front(&mut rest, 5), list(&[(A, 3), (B, 2)]));
    assert_eq!(rest, list(&[(B, 2), (C, 5)]));
}

fn stored_size<T: Pod + BorshSerialize + borsh::BorshDeserialize>() -> usize {
    let bytes: Vec<u8> = (1..=251).cycle().take(size_of::<T>()).collect();
    let value: T = bytemuck::pod_read_unaligned(&bytes);
    assert_eq!(borsh::to_vec(&value).unwrap(), bytes);
    assert_eq!(bytemuck::bytes_of(&borsh::from_slice::<T>(&bytes).unwrap()), bytes);
    assert!(align_of::<T>() <= 8);
    bytes.len()
}

#[test]
fn stored_types_have_fixed_sizes_and_the_same_bytes_in_borsh_as_in_memory() {
    assert_eq!(stored_size::<Wallet>(), 8);
    assert_eq!(stored_size::<ColorLedger>(), 264);
    assert_eq!(stored_size::<Attribution>(), 64);
    assert_eq!(stored_size::<VaultLedger>(), 464);
    assert_eq!(stored_size::<Bucket>(), 40);
    assert_eq!(stored_size::<Quorum>(), 520);
    assert_eq!(stored_size::<Commitment>(), 48);
}
