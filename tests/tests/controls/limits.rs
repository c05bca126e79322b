//! Rate limits. Each bucket here refills in `PERIOD` seconds.

use colortrace_client::token::events::PacketReleased;
use colortrace_client::ColorTraceError::*;
use colortrace_core::Limit;
use colortrace_tests::{Network, Tx, BLUE, EAST, PRIMARY, RED, WEST};

use crate::support::{limit, send_east, waiting, with_surplus, PERIOD};

#[track_caller]
fn available(excess: Tx) -> u64 {
    excess.refused(RateLimited).available.unwrap()
}

/// `take` draws on a full bucket of 200.
fn refuses_excess_and_refills_evenly(net: &Network, take: impl Fn(u64) -> Tx) {
    assert_eq!(available(take(201)), 200);
    take(150).ok();
    assert_eq!(available(take(51)), 50);
    take(50).ok();
    assert_eq!(available(take(1)), 0);
    net.advance_seconds(PERIOD / 4);
    assert_eq!(available(take(51)), 50);
    take(50).ok();
    net.advance_seconds(10 * PERIOD);
    assert_eq!(available(take(201)), 200);
    take(200).ok();
    net.audit();
}

#[test]
fn a_mint_above_the_limit_is_refused_with_the_amount_available() {
    let net = Network::new();
    net[PRIMARY].configure_vault(|vault| vault.mint_limit = limit(200)).ok();
    refuses_excess_and_refills_evenly(&net, |amount| net[PRIMARY].mint("ann", BLUE, amount));
}

#[test]
fn a_redemption_above_the_limit_is_refused_with_the_amount_available() {
    let net = with_surplus();
    net[PRIMARY].configure_vault(|vault| vault.redeem_limit = limit(200)).ok();
    refuses_excess_and_refills_evenly(&net, |amount| net[PRIMARY].redeem("ann", amount));
}

#[test]
fn a_send_above_the_limit_is_refused_with_the_amount_available_on_that_route_alone() {
    let net = with_surplus();
    net[PRIMARY].configure_route(EAST, |route| route.outbound = limit(200)).ok();
    refuses_excess_and_refills_evenly(&net, |amount| net[PRIMARY].send("ann", EAST, "ben", amount));
    net[PRIMARY].send("ann", WEST, "ben", 500).ok();
}

#[test]
fn a_transfer_larger_than_the_whole_inbound_bucket_is_paid_as_it_refills() {
    let net = with_surplus();
    let east = &net[EAST];
    east.configure_route(PRIMARY, |route| route.inbound = limit(100)).ok();
    let packet = send_east(&net, 350);
    net.deliver(&packet).ok();
    for paid in [100, 200, 300] {
        assert_eq!((east.balance("ben"), waiting(&net, &packet)), (paid, Some((350 - paid, 0))));
        assert_eq!((east.delta(BLUE), east.theta()), (paid.into(), -i128::from(paid)));
        assert_eq!(net.audit().tokens_in_flight, i128::from(350 - paid));
        net.release(&packet).refused(NothingToRelease);
        net.deliver(&packet).refused(AlreadyDelivered);
        net.advance_seconds(3 * PERIOD);
        let event: PacketReleased = net.release(&packet).ok().event();
        assert_eq!(event.throttled, 250u64.saturating_sub(paid));
    }
    assert_eq!((east.holding("ben"), waiting(&net, &packet)), ((BLUE, 350), None));
    net.converge();
}

#[test]
fn a_held_transfer_blocks_no_later_one() {
    let net = with_surplus();
    net[EAST].configure_route(PRIMARY, |route| route.inbound = limit(100)).ok();
    net.deliver(&send_east(&net, 900)).ok();
    net.advance_seconds(PERIOD / 10);
    net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet()).ok();
    assert_eq!((net[EAST].balance("cho"), net.audit().held_packets), (10, 1));
}

#[test]
fn round_trips_never_exhaust_a_route_and_never_widen_it() {
    let net = with_surplus();
    net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 500).ok().packet()).ok();
    for (here, there) in [(PRIMARY, EAST), (EAST, PRIMARY)] {
        let limits = (limit(100), limit(100));
        net[here].configure_route(there, |route| (route.outbound, route.inbound) = limits).ok();
    }
    for _ in 0..5 {
        net.deliver(&send_east(&net, 100)).ok();
        assert_eq!(available(net[PRIMARY].send("ann", EAST, "ben", 1)), 0);
        net.deliver(&net[EAST].send("ben", PRIMARY, "ann", 100).ok().packet()).ok();
        assert_eq!(available(net[EAST].send("cho", PRIMARY, "ann", 1)), 0);
    }
    assert_eq!((net[PRIMARY].balance("ann"), net.audit().held_packets), (500, 0));
    assert_eq!(available(net[PRIMARY].send("ann", EAST, "ben", 101)), 100);
}

#[test]
fn minting_and_redeeming_refill_each_other_up_to_the_capacity() {
    let net = with_surplus();
    let (chain, limits) = (&net[PRIMARY], (limit(100), limit(100)));
    chain.configure_vault(|vault| (vault.mint_limit, vault.redeem_limit) = limits).ok();
    for _ in 0..5 {
        chain.mint("ann", BLUE, 100).ok();
        assert_eq!(available(chain.mint("ann", BLUE, 1)), 0);
        assert_eq!(available(chain.redeem("ann", 101)), 100);
        chain.redeem("ann", 100).ok();
    }
    net.audit();
}

#[test]
fn changing_a_limit_keeps_what_was_used() {
    let net = with_surplus();
    let set = |new: Limit| net[PRIMARY].configure_route(EAST, |route| route.outbound = new);
    let room = || available(net[PRIMARY].send("ann", EAST, "ben", 900));
    set(limit(100)).ok();
    send_east(&net, 80);
    for (capacity, left) in [(100, 20), (200, 120), (50, 0), (0, 0)] {
        set(limit(capacity)).ok();
        assert_eq!(room(), left);
    }
    net.advance_seconds(10 * PERIOD);
    assert_eq!(room(), 0);
    set(Limit { capacity: 100, period_seconds: 0 }).refused(InvalidSetting);
}

#[test]
fn syncs_and_remints_above_their_limit_are_applied_in_parts_and_the_network_converges() {
    let net = with_surplus();
    for (here, there) in [(PRIMARY, EAST), (EAST, PRIMARY)] {
        net[here].configure_route(there, |route| route.attribution = limit(150)).ok();
    }
    net.deliver(&send_east(&net, 400)).ok();
    let sync = net[PRIMARY].sync("keeper", EAST, &[(RED, 400)]).ok().packet();
    net.deliver(&sync).ok();
    for deficit in [-150, -300] {
        assert_eq!(net[EAST].delta(RED), deficit);
        net.audit();
        net.release(&sync).refused(NothingToRelease);
        net.advance_seconds(PERIOD);
        net.release(&sync).ok();
    }

    net.advance_slots(1);
    let remint = net[EAST].remint("keeper", BLUE, &[(RED, 400)]).ok().packet();
    net.deliver(&remint).ok();
    for mint in [150, 300] {
        assert_eq!(net[PRIMARY].attribution(BLUE).mint, mint);
        net.audit();
        net.release(&remint).refused(NothingToRelease);
        net.advance_seconds(PERIOD);
        net.release(&remint).ok();
    }
    assert_eq!((net[PRIMARY].attribution(BLUE).mint, net.audit().held_packets), (400, 0));
    net.converge();
}
