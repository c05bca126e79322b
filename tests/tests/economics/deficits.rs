//! Eve, who mints red, tries to keep a mint whose tokens she has lost.

use colortrace_client::token::state::SyncPolicy;
use colortrace_client::ColorTraceError::*;
use colortrace_tests::{Network, BLUE, EAST, GREEN, PRIMARY, RED, WEST};

use crate::{mints, production, remint_up_to, TOKEN};

const LOST: u64 = 1_000 * TOKEN;

#[test]
fn recoloring_there_and_back_within_a_slot_hides_no_deficit_and_no_surplus() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("eve", RED, LOST).ok();
    chain.pin("eve", BLUE).ok();
    for _ in 0..3 {
        net.advance_slots(1);
        chain.pin("eve", RED).ok();
        assert_eq!(chain.delta(RED), 0);
        chain.pin("eve", BLUE).ok();
    }
    chain.remint("keeper", BLUE, &[(RED, LOST)]).ok();
    assert_eq!(mints(&net), [LOST, 0, 0]);
}

/// Red and green each keep a mint of `LOST`, on tokens that are enough for one of them.
fn two_mints_on_one_balance() -> Network {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("eve", GREEN, LOST).ok();
    chain.pin("ann", BLUE).ok();
    chain.mint("ann", RED, LOST).ok();
    net
}

#[test]
fn a_slash_never_goes_past_the_live_deficit() {
    let net = two_mints_on_one_balance();
    let chain = &net[PRIMARY];
    net.advance_slots(1);
    chain.pin("ben", RED).ok();
    chain.transfer("eve", "ben", LOST / 4).ok();
    chain.remint("keeper", BLUE, &[(RED, LOST)]).refused(DeficitTooSmall);
    remint_up_to(chain, "keeper", BLUE, &[(RED, LOST)]).ok();
    assert_eq!(mints(&net), [3 * LOST / 4, LOST / 4, LOST]);
}

/// Red's deficit is on the east chain, and blue's surplus has gone to the west.
fn stranded_deficit() -> Network {
    let net = production();
    net[PRIMARY].mint("eve", RED, LOST).ok();
    net[EAST].pin("ann", BLUE).ok();
    net.deliver(&net[PRIMARY].send("eve", EAST, "ann", LOST).ok().packet()).ok();
    net.deliver(&net[EAST].send("ann", WEST, "ann", LOST).ok().packet()).ok();
    net.advance_slots(1);
    net
}

#[test]
fn by_default_a_deficit_can_run_only_to_the_primary_and_must_stop_there() {
    let net = stranded_deficit();
    let list = [(RED, LOST)];
    net[EAST].sync("eve", WEST, &list).refused(SyncNotAllowed);
    net.deliver(&net[EAST].sync("eve", PRIMARY, &list).ok().packet()).ok();
    for chain in [EAST, WEST] {
        net[PRIMARY].sync("eve", chain, &list).refused(SyncNotAllowed);
    }
    net.converge();
    assert_eq!(mints(&net), [LOST, 0, 0]);
}

#[test]
fn only_the_keeper_syncs_dust_and_nobody_uses_a_closed_route() {
    let net = stranded_deficit();
    let (east, minimum) = (&net[EAST], net.setup.settings.sync_minimum);
    east.sync("eve", PRIMARY, &[(RED, minimum - 1)]).refused(SyncTooSmall);
    east.sync("eve", PRIMARY, &[(RED, minimum)]).ok();
    east.sync("keeper", PRIMARY, &[(RED, 1)]).ok();
    east.configure_route(WEST, |route| route.sync_policy = SyncPolicy::Closed).ok();
    east.sync("keeper", WEST, &[(RED, 1)]).refused(SyncNotAllowed);
    net.converge();
    assert_eq!(mints(&net), [LOST, 0, 0]);
}
