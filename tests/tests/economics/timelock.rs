//! The timelock delays an honest minter, and no more than that.

use colortrace_client::ColorTraceError::*;
use colortrace_core::ColorId;
use colortrace_tests::{Network, BLUE, PRIMARY, RED};

use crate::{mints, production, remint_up_to, TIMELOCK, TOKEN};

const SURPLUS: u64 = 1_000 * TOKEN;
const SHORT: u64 = 40;

/// Ben's red wallet has just taken `SURPLUS` of Ann's blue tokens.
fn fresh_surplus(timelock_slots: u64) -> Network {
    let net = production();
    let chain = &net[PRIMARY];
    chain.configure(|settings| settings.timelock_slots = timelock_slots).ok();
    chain.mint("ann", BLUE, 10 * SURPLUS).ok();
    chain.pin("ann", BLUE).ok();
    chain.pin("ben", RED).ok();
    net.advance_slots(3);
    chain.transfer("ann", "ben", SURPLUS).ok();
    net
}

#[test]
fn a_surplus_can_be_reminted_after_exactly_the_timelock() {
    let net = fresh_surplus(TIMELOCK);
    let remint = net[PRIMARY].remint("keeper", RED, &[(BLUE, SURPLUS)]);
    net.advance_slots(TIMELOCK - 1);
    remint.refused(SurplusTooRecent);
    net.advance_slots(1);
    remint.ok();
    assert_eq!(mints(&net), [9 * SURPLUS, SURPLUS, 0]);
}

#[test]
fn a_surplus_ripens_evenly_and_is_not_offered_twice() {
    let net = fresh_surplus(TIMELOCK);
    for quarters in 1..=4 {
        net.advance_slots(TIMELOCK / 4);
        remint_up_to(&net[PRIMARY], "keeper", RED, &[(BLUE, SURPLUS)]).ok();
        assert_eq!(mints(&net)[1], quarters * SURPLUS / 4);
    }
}

#[test]
fn a_minter_whose_delta_changes_in_every_slot_remints_its_mean() {
    let net = fresh_surplus(SHORT);
    let chain = &net[PRIMARY];
    // Each span of five slots ends once with 1,000 and four times with 500.
    for _ in 0..SHORT / 5 + 2 {
        chain.transfer("ben", "ann", 500 * TOKEN).ok();
        net.advance_slots(4);
        chain.transfer("ann", "ben", 500 * TOKEN).ok();
        net.advance_slots(1);
    }
    remint_up_to(chain, "keeper", RED, &[(BLUE, SURPLUS)]).ok();
    let error = mints(&net)[1].abs_diff(600 * TOKEN);
    assert!(error <= 500 * TOKEN / SHORT, "{error}");
}

#[test]
fn dust_in_every_slot_does_not_restart_the_timelock() {
    let net = fresh_surplus(SHORT);
    let chain = &net[PRIMARY];
    for _ in 0..SHORT + SHORT / 8 {
        net.advance_slots(1);
        chain.transfer("ann", "ben", 1).ok();
    }
    chain.remint("keeper", RED, &[(BLUE, SURPLUS)]).ok();
    assert_eq!(mints(&net)[1], SURPLUS);
}

#[test]
fn redeemed_needs_no_wait_and_no_fee() {
    let net = fresh_surplus(TIMELOCK);
    let chain = &net[PRIMARY];
    net.advance_slots(1);
    chain.redeem("ben", SURPLUS).ok();
    chain.remint("penniless", ColorId::REDEEMED, &[(BLUE, SURPLUS)]).ok();
    assert_eq!((mints(&net), net.usdc.balance("treasury")), ([9 * SURPLUS, 0, 0], 0));
}

#[test]
fn the_timelock_is_at_least_one_slot() {
    let net = production();
    net[PRIMARY].configure(|settings| settings.timelock_slots = 0).refused(InvalidSetting);
}
