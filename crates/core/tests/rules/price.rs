//! Prices in integers, against floats.

use colortrace_core::price::{compounded, from_float, Quote, PAR};
use colortrace_core::reserves::{default_payer, keeps_par_floor, revalue, Payer};
use colortrace_core::{PriceFeed, Scale};
use proptest::prelude::*;

const YEAR: i128 = 31_556_736;
const DAY: i64 = 86_400;

proptest! {
    #![proptest_config(crate::seeded(2_000))]

    #[test]
    fn interest_compounds_as_a_float_says_and_never_falls_with_time(bps in -3_000..3_000i128, seconds in 0..50 * YEAR) {
        let (price, exact) = (compounded(bps * seconds), ((bps * seconds) as f64 / YEAR as f64 / 1e4).exp() * 1e12);
        prop_assert!((price as f64 - exact).abs() <= 1.0 + exact * 1e-13);
        prop_assert!(compounded(bps * seconds + 1) >= price);
    }

    #[test]
    fn a_float_is_read_to_twelve_decimals(multiplier in 1e-9..1e3f64) {
        prop_assert!((from_float(multiplier.to_bits()) as f64 - multiplier * 1e12).abs() <= 1.0);
    }

    #[test]
    fn a_deposit_is_worth_at_least_its_amount_and_a_payout_at_most(amount in 0..1u64 << 40, price in PAR / 100..PAR * 1_000, decimals in 6..=9u8) {
        let scale = Scale::new(decimals).unwrap().at(price);
        let (deposit, payout) = (scale.to_theirs(amount).unwrap(), scale.to_payout(amount).unwrap());
        prop_assert!(scale.to_ours(payout).unwrap() <= amount && amount <= scale.to_ours(deposit).unwrap());
        prop_assert!(deposit - payout <= 1);
    }
}

#[test]
fn what_is_no_price_is_zero_and_what_is_too_large_saturates() {
    let floats = [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e-300, 1.5, 1e8, 1e300];
    assert_eq!(
        floats.map(|it| from_float(it.to_bits())),
        [0, 0, 0, 0, 0, PAR / 2 * 3, u64::MAX, u64::MAX]
    );
    assert_eq!(compounded(i128::MAX), compounded(160_000 * YEAR));
    assert_eq!(compounded(i128::MIN), 112_535);
}

#[test]
fn a_price_moves_by_its_limit_in_a_day_and_by_more_after_a_longer_silence() {
    for (seconds, limit) in [(0, PAR / 100), (DAY, PAR / 100), (3 * DAY, 3 * PAR / 100)] {
        for (price, jumps) in [
            (PAR + limit, false),
            (PAR + limit + 1, true),
            (PAR - limit, false),
            (PAR - limit - 1, true),
            (0, true),
        ] {
            let mut feed = PriceFeed::default();
            feed.accept(Quote::of(PAR), DAY);
            feed.observe(Quote::of(price), 100, DAY + seconds);
            assert_eq!(
                (feed.has_jumped(100), feed.accepted),
                (jumps, if jumps { PAR } else { price })
            );
        }
    }
}

#[test]
fn a_gain_repays_the_shortfall_before_any_is_left_to_sweep() {
    for (value, expected) in [(90, (90, 15)), (103, (103, 2)), (112, (105, 0))] {
        let (mut backing, mut shortfall) = (100, 5);
        revalue(&mut backing, &mut shortfall, value).unwrap();
        assert_eq!((backing, shortfall), expected);
    }
}

#[test]
fn the_par_floor_binds_only_a_step_that_raises_the_priced_share() {
    let allows = |was, priced| keeps_par_floor(was, priced, 1_000, 3_000).unwrap();
    assert_eq!([allows(0, 700), allows(0, 701)], [true, false]);
    assert_eq!([allows(900, 900), allows(900, 901)], [true, false]);
}

#[test]
fn the_default_payer_is_sound_and_then_has_enough_and_then_is_at_par() {
    let payer = |is_sound, is_par, backing| Payer { is_sound, is_par, backing };
    let all = [payer(false, true, 900), payer(true, false, 500), payer(true, true, 100)];
    assert_eq!([100, 101, 501].map(|amount| default_payer(&all, amount)), [2, 1, 2].map(Some));
    assert_eq!(default_payer(&all[..1], 1), None);
    assert_eq!(default_payer(&[all[2], all[2]], 1), Some(0));
}
