//! The timelock of one slot delays an honest minter, and no more than that.

use colortrace_client::ColorTraceError::*;
use colortrace_core::ColorId;
use colortrace_tests::{Network, BLUE, EAST, PRIMARY, RED};

use crate::{mints, production, remint_up_to, TOKEN};

const SURPLUS: u64 = 1_000 * TOKEN;

/// Ben's red wallet has just taken `SURPLUS` of Ann's blue tokens.
fn fresh_surplus() -> Network {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("ann", BLUE, 10 * SURPLUS).ok();
    chain.pin("ann", BLUE).ok();
    chain.pin("ben", RED).ok();
    net.advance_slots(3);
    chain.transfer("ann", "ben", SURPLUS).ok();
    net
}

#[test]
fn a_surplus_can_be_reminted_in_the_next_slot_and_no_sooner_even_by_the_keeper() {
    let net = fresh_surplus();
    let remint = net[PRIMARY].remint("keeper", RED, &[(BLUE, SURPLUS)]);
    net.advance_seconds(3_600);
    remint.refused(SurplusTooRecent);
    net.advance_slots(1);
    remint.ok();
    assert_eq!(mints(&net), [9 * SURPLUS, SURPLUS, 0]);
}

#[test]
fn the_same_holds_for_the_sync_of_a_deficit() {
    let net = fresh_surplus();
    net[PRIMARY].send("ben", EAST, "ben", SURPLUS).ok();
    let sync = net[PRIMARY].sync("keeper", EAST, &[(BLUE, SURPLUS)]);
    sync.refused(DeficitTooRecent);
    net.advance_slots(1);
    sync.ok();
    assert_eq!(net[PRIMARY].delta(BLUE), 0);
}

#[test]
fn a_remint_takes_what_stood_when_the_slot_began_and_still_does() {
    for (from, to, expected) in [("ann", "ben", SURPLUS), ("ben", "ann", SURPLUS - 400)] {
        let net = fresh_surplus();
        let remint = remint_up_to(&net[PRIMARY], "keeper", RED, &[(BLUE, 2 * SURPLUS)]);
        net.advance_slots(1);
        net[PRIMARY].transfer(from, to, 400).ok();
        remint.ok();
        remint.refused(NothingToRemint);
        assert_eq!(mints(&net)[1], expected);
    }
}

#[test]
fn redeemed_needs_no_wait_and_no_fee() {
    let net = fresh_surplus();
    let chain = &net[PRIMARY];
    net.advance_slots(1);
    chain.redeem("ben", SURPLUS).ok();
    chain.remint("penniless", ColorId::REDEEMED, &[(BLUE, SURPLUS)]).ok();
    assert_eq!((mints(&net), net.usdc.balance("treasury")), ([9 * SURPLUS, 0, 0], 0));
}
