//! The yield stream, against exact fractions.

use colortrace_core::{Attribution, RuleError, VaultLedger, MAX_FUNDINGS};
use num_bigint::BigInt;
use num_rational::BigRational;
use proptest::prelude::*;

use crate::seeded;

#[derive(Clone, Debug)]
enum Event {
    Mint(usize, u64),
    Redeem(usize, u64),
    Fund(u64, u32),
    Wait(u32),
    Claim(usize),
}

fn event() -> impl Strategy<Value = Event> {
    let amount = || prop_oneof![1..4u64, 1..10u64.pow(9), 1..10u64.pow(17)];
    let seconds = || prop_oneof![1..9u32, 1..100_000u32];
    prop_oneof![
        2 => (0..3usize, amount()).prop_map(|(color, amount)| Event::Mint(color, amount)),
        2 => (0..3usize, amount()).prop_map(|(color, amount)| Event::Redeem(color, amount)),
        1 => (amount(), seconds()).prop_map(|(amount, period)| Event::Fund(amount, period)),
        3 => seconds().prop_map(Event::Wait),
        1 => (0..3usize).prop_map(Event::Claim),
    ]
}

fn fraction(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

#[derive(Default)]
struct Exact {
    /// Each funding's amount, period and seconds left.
    fundings: Vec<(u64, u32, u32)>,
    earned: [BigRational; 3],
}

impl Exact {
    fn wait(&mut self, seconds: u32, mints: [u64; 3]) {
        let total: u64 = mints.iter().sum();
        for (amount, period, left) in self.fundings.iter_mut().filter(|f| f.2 > 0 && total > 0) {
            let ran = seconds.min(*left);
            *left -= ran;
            for (earned, mint) in self.earned.iter_mut().zip(mints) {
                *earned +=
                    fraction(BigInt::from(*amount) * ran * mint, BigInt::from(*period) * total);
            }
        }
    }
}

/// Each color's exact earnings lie above what the vault shows, by less than
/// 1 + ((mint changes + 1) × largest total mint + Σ periods) / 2^64.
fn check(events: &[Event]) {
    let (mut vault, mut colors) = (VaultLedger::default(), [Attribution::default(); 3]);
    let (mut exact, mut now, mut changes, mut largest) = (Exact::default(), 0, 0u128, 0);
    for event in events {
        match *event {
            Event::Mint(color, amount) => vault.mint(&mut colors[color], amount).unwrap(),
            Event::Redeem(color, amount) => {
                let amount = amount.min(colors[color].mint);
                vault.redeem(&mut colors[color], amount, 0).unwrap();
            }
            Event::Fund(amount, period) => {
                vault.stream.fund(amount, period).unwrap();
                exact.fundings.push((amount, period, period));
            }
            Event::Wait(seconds) => {
                now += i64::from(seconds);
                vault.accrue(now).unwrap();
                exact.wait(seconds, colors.map(|color| color.mint));
            }
            Event::Claim(color) => {
                vault.update_earnings(&mut colors[color]).unwrap();
                let earnings = &mut colors[color].earnings;
                earnings.claim(earnings.total() - earnings.claimed).unwrap();
            }
        }
        changes += u128::from(matches!(event, Event::Mint(..) | Event::Redeem(..)));
        largest = largest.max(u128::from(vault.total_mint));
    }
    let periods: u128 = exact.fundings.iter().map(|funding| u128::from(funding.1)).sum();
    let bound = fraction((1 << 64) + (changes + 1) * largest + periods, 1u128 << 64);
    let shown = colors.map(|color| vault.set_aside(&color, now).unwrap());
    for (shown, exact) in shown.into_iter().zip(exact.earned) {
        let short = exact - fraction(shown, 1);
        assert!(short >= fraction(0, 1) && short < bound, "{shown} is short by {short}");
    }
    assert!(shown.iter().sum::<u64>() <= vault.stream.funded);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn earnings_are_just_below_the_exact_share(events in prop::collection::vec(event(), 1..40)) {
        check(&events);
    }
}

fn minted(mint: u64) -> (VaultLedger, Attribution) {
    let (mut vault, mut color) = Default::default();
    VaultLedger::mint(&mut vault, &mut color, mint).unwrap();
    (vault, color)
}

#[test]
fn a_claim_every_second_costs_nobody_anything() {
    let start = [Event::Mint(0, 10u64.pow(18)), Event::Mint(1, 7), Event::Fund(1_000_003, 200)];
    let each_second = (0..200).flat_map(|_| [Event::Wait(1), Event::Claim(1)]);
    check(&start.into_iter().chain(each_second).collect::<Vec<_>>());
}

#[test]
fn a_rounding_left_by_a_large_supply_does_not_pass_to_a_small_one() {
    let large = [Event::Mint(0, u64::MAX / 4 * 3), Event::Fund(1, 1), Event::Wait(1)];
    let small = [Event::Redeem(0, u64::MAX), Event::Mint(1, 1), Event::Fund(4, 5), Event::Wait(1)];
    check(&[&large[..], &small].concat());
}

#[test]
fn a_single_unit_earns_every_funding_whole() {
    let (mut vault, color) = minted(1);
    vault.stream.fund(10, 3).unwrap();
    vault.stream.fund(u64::MAX - 10, 7).unwrap();
    assert_eq!(vault.set_aside(&color, i64::MAX), Ok(u64::MAX));
    assert_eq!(vault.stream.fund(1, 1), Err(RuleError::Overflow));
}

#[test]
fn the_stream_stands_still_with_no_mint_and_when_the_clock_goes_back() {
    let (mut vault, mut color) = (VaultLedger::default(), Attribution::default());
    vault.stream.fund(80, 8).unwrap();
    vault.accrue(1_000).unwrap();
    vault.mint(&mut color, 2).unwrap();
    vault.accrue(900).unwrap();
    assert_eq!([1_000, 1_004, 2_000].map(|now| vault.set_aside(&color, now).unwrap()), [0, 40, 80]);
}

#[test]
fn a_funding_needs_an_amount_a_period_and_a_free_place() {
    let (mut vault, _) = minted(1);
    assert_eq!(vault.stream.fund(0, 1), Err(RuleError::ZeroAmount));
    assert_eq!(vault.stream.fund(1, 0), Err(RuleError::InvalidSetting));
    (1..).take(MAX_FUNDINGS).for_each(|period| vault.stream.fund(1, period).unwrap());
    assert_eq!(vault.stream.fund(1, 1), Err(RuleError::TooManyFundings));
    vault.accrue(1).unwrap();
    assert_eq!(vault.stream.fund(1, 1), Ok(()));
}

#[test]
fn the_keeper_may_sweep_seven_times_in_a_period() {
    let is_due = |now| colortrace_core::is_sweep_due(100, 71, now);
    assert_eq!([110, 111].map(is_due), [false, true]);
}
