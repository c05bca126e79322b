//! Eve, who mints red, tries to keep a mint whose tokens she has lost.

use colortrace_client::token::state::SyncPolicy;
use colortrace_client::ColorTraceError::*;
use colortrace_core::planner::{plan, Options};
use colortrace_tests::{Network, BLUE, EAST, GREEN, PRIMARY, RED, WEST};

use crate::{mints, production, remint_up_to, TIMELOCK, TOKEN};

const LOST: u64 = 1_000 * TOKEN;

#[test]
fn recoloring_there_and_back_within_a_slot_hides_no_deficit_and_no_surplus() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("eve", RED, LOST).ok();
    chain.pin("eve", BLUE).ok();
    for _ in 0..9 {
        net.advance_slots(TIMELOCK / 8);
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
fn swinging_tokens_between_two_colors_does_not_escape_the_slash() {
    for swings in [40, 41] {
        let net = two_mints_on_one_balance();
        let swing = |turn: usize| net[PRIMARY].pin("eve", [RED, GREEN][turn % 2]).ok();
        for turn in 0..swings {
            swing(turn);
            net.advance_slots(TIMELOCK / 40);
        }
        // Each time the keeper plans, Eve swings once more before its transaction lands. Each
        // color has been in deficit half the time, so each remint takes half.
        for turn in swings..swings + 2 {
            let actions = plan(&net.snapshot(), Options::default()).unwrap().actions;
            swing(turn);
            net.act(&actions[0]).ok();
            net.advance_slots(1);
        }
        let [blue, red, green] = mints(&net);
        assert_eq!((blue, red + green), (LOST, LOST));
    }
}

#[test]
fn a_slash_never_goes_past_the_live_deficit() {
    let net = two_mints_on_one_balance();
    let chain = &net[PRIMARY];
    net.advance_slots(TIMELOCK);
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
    net.advance_slots(TIMELOCK);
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
fn over_open_routes_the_cooldown_stops_a_deficit_from_hopping_ahead_of_the_remint() {
    let net = stranded_deficit();
    let list = [(RED, LOST)];
    for (from, to) in [(EAST, WEST), (WEST, EAST), (PRIMARY, EAST), (PRIMARY, WEST)] {
        net[from].configure_route(to, |route| route.sync_policy = SyncPolicy::Open).ok();
    }
    // Eve sends a surplus of her own out of the west, which gives her the theta to sync from there.
    net[PRIMARY].mint("eve", GREEN, LOST).ok();
    net[WEST].pin("eve", GREEN).ok();
    net.deliver(&net[PRIMARY].send("eve", WEST, "eve", LOST).ok().packet()).ok();
    net[WEST].pin("eve", BLUE).ok();
    net.deliver(&net[WEST].send("eve", PRIMARY, "eve", LOST).ok().packet()).ok();

    net.deliver(&net[EAST].sync("eve", WEST, &list).ok().packet()).ok();
    assert_eq!(net[WEST].theta(), LOST.into());
    for chain in [PRIMARY, EAST] {
        net[WEST].sync("eve", chain, &list).refused(DeficitCoolingDown);
    }
    net.deliver(&net[WEST].remint("keeper", BLUE, &list).ok().packet()).ok();
    assert_eq!(mints(&net), [LOST, 0, LOST]);
}

#[test]
fn the_cooldown_binds_everyone_but_the_keeper_until_it_ends() {
    let net = stranded_deficit();
    let list = [(RED, LOST / 2)];
    net[PRIMARY].configure_route(WEST, |route| route.sync_policy = SyncPolicy::Open).ok();
    net.deliver(&net[EAST].sync("eve", PRIMARY, &[(RED, LOST)]).ok().packet()).ok();
    net.advance_slots(net.setup.settings.cooldown_slots - 1);
    net[PRIMARY].sync("eve", WEST, &list).refused(DeficitCoolingDown);
    net[PRIMARY].sync("keeper", WEST, &list).ok();
    net.advance_slots(1);
    net[PRIMARY].sync("eve", WEST, &list).ok();
    net.converge();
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
