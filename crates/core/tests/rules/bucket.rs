use bytemuck::Zeroable;
use colortrace_core::{Bucket, Limit, RuleError};
use proptest::prelude::*;

use crate::seeded;

fn bucket(capacity: u64, period_seconds: u64) -> Bucket {
    let mut bucket = Bucket::zeroed();
    bucket.configure(Limit { capacity, period_seconds }, 0).unwrap();
    bucket
}

#[test]
fn a_bucket_refills_evenly_up_to_its_capacity() {
    let mut bucket = bucket(100, 10);
    bucket.take(100, 0).unwrap();
    let available = [-5, 0, 3, 10, i64::MAX].map(|now| bucket.available(now).unwrap());
    assert_eq!(available, [0, 0, 30, 100, 100]);
    assert_eq!(bucket.take(31, 3), Err(RuleError::RateLimited { available: 30 }));
}

#[test]
fn a_blank_bucket_can_be_configured_at_any_time_and_starts_full() {
    let mut bucket = Bucket::zeroed();
    bucket.configure(Limit::per_day(9), 1_700_000_000).unwrap();
    assert_eq!(bucket.available(1_700_000_000), Ok(9));
}

#[test]
fn the_opposite_flow_makes_room_up_to_the_capacity() {
    let mut bucket = bucket(100, 10);
    bucket.take(60, 0).unwrap();
    bucket.give_back(20);
    assert_eq!(bucket.available(0), Ok(60));
    bucket.give_back(u64::MAX);
    assert_eq!(bucket.available(0), Ok(100));
}

#[test]
fn a_new_limit_is_not_a_refill() {
    let mut bucket = bucket(100, 10);
    bucket.take(100, 0).unwrap();
    bucket.configure(Limit::per_day(150), 2).unwrap();
    assert_eq!(bucket.available(2), Ok(70));
    bucket.configure(Limit::per_day(24), 2).unwrap();
    assert_eq!([2, 3_601, 3_602].map(|now| bucket.available(now).unwrap()), [0, 0, 1]);
    let no_period = Limit { capacity: 1, period_seconds: 0 };
    assert_eq!(bucket.configure(no_period, 2), Err(RuleError::InvalidSetting));
}

#[test]
fn the_largest_capacity_is_no_limit_and_zero_closes() {
    assert_eq!(bucket(0, 1).available(1_000), Ok(0));
    let mut bucket = bucket(5, 1);
    bucket.take(5, 0).unwrap();
    bucket.configure(Limit::UNLIMITED, 0).unwrap();
    assert_eq!([bucket.take(u64::MAX, 0), bucket.take(u64::MAX, 0)], [Ok(()), Ok(())]);
    assert_eq!(bucket.used, 0);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_bucket_matches_exact_arithmetic_however_often_it_is_used(
        capacity in prop_oneof![1..40u64, u64::MAX - 9..u64::MAX],
        period in 1..60u64,
        takes in prop::collection::vec((0..9u8, prop_oneof![0..9u64, any::<u64>()]), 1..40),
    ) {
        let (mut bucket, mut now) = (bucket(capacity, period), 0);
        // The room left, in units of 1 / period.
        let full = u128::from(capacity) * u128::from(period);
        let mut room = full;
        for (seconds, wanted) in takes {
            now += i64::from(seconds);
            room = full.min(room + u128::from(seconds) * u128::from(capacity));
            let taken = (room / u128::from(period)).min(wanted.into());
            room -= taken * u128::from(period);
            prop_assert_eq!(bucket.take_up_to(wanted, now).map(u128::from), Ok(taken));
        }
    }
}

#[test]
fn a_bucket_is_choked_below_a_fifth() {
    let choked = |capacity, used| {
        Bucket { limit: Limit::per_day(capacity), used, carry: 0, updated_at: 0 }.is_choked(0)
    };
    assert_eq!([choked(100, 80), choked(100, 81)], [false, true]);
    assert_eq!([choked(1, 0), choked(0, 0), choked(u64::MAX, 0)], [false, true, false]);
}
