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
fn a_minter_whose_delta_changes_in_every_slot_remints_the_part_that_stood() {
    let net = fresh_surplus(SHORT);
    let chain = &net[PRIMARY];
    for slot in 0..SHORT + SHORT / 8 {
        net.advance_slots(1);
        match slot % 3 {
            0 => chain.transfer("ben", "ann", 300 * TOKEN).ok(),
            _ => chain.transfer("ann", "ben", 150 * TOKEN).ok(),
        };
    }
    chain.remint("keeper", RED, &[(BLUE, 700 * TOKEN + 1)]).refused(SurplusTooRecent);
    remint_up_to(chain, "keeper", RED, &[(BLUE, SURPLUS)]).ok();
    assert_eq!(mints(&net)[1], 700 * TOKEN);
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
