//! Voiding, the one exception to finality.

use colortrace_client::token::events::PacketVoided;
use colortrace_client::ColorTraceError::*;
use colortrace_client::PacketState;
use colortrace_tests::{BLUE, EAST, PRIMARY, RED, WEST};

use crate::support::{limit, send_east, transfer_body, waiting, with_surplus, PERIOD};

#[test]
fn only_what_is_held_from_a_paused_route_can_be_voided() {
    let net = with_surplus();
    let east = &net[EAST];
    east.configure_route(PRIMARY, |route| route.inbound = limit(0)).ok();
    let packet = send_east(&net, 100);
    net.deliver(&packet).ok();
    let void = net.void(&packet);
    void.refused(RouteNotPaused);
    east.set_paused(true).then(east.set_route_paused(WEST, true)).ok();
    void.refused(RouteNotPaused);
    void.clone().swap(east.at.route(PRIMARY), east.at.route(WEST)).refused(WrongHeldPacket);
    east.set_route_paused(PRIMARY, true).ok();
    void.ok();
}

#[test]
fn a_voided_packet_is_gone_for_good_and_the_audit_shows_it() {
    let net = with_surplus();
    let east = &net[EAST];
    east.configure_route(PRIMARY, |route| route.inbound = limit(30)).ok();
    let [packet, spared] = [100, 20].map(|amount| send_east(&net, amount));
    net.deliver(&packet).ok();
    net.deliver(&spared).ok();
    let (void, claim) = (net.void(&packet), net.release(&packet));
    east.set_route_paused(PRIMARY, true).ok();
    let event: PacketVoided = void.ok().event();
    assert_eq!((event.source_chain, event.sequence), (PRIMARY, packet.sequence));
    assert_eq!((event.throttled, event.unpaid), (transfer_body("ben", BLUE, 70, 70), 0));
    void.refused("AccountNotInitialized");

    east.set_route_paused(PRIMARY, false).ok();
    net.advance_seconds(PERIOD);
    claim.refused("AccountNotInitialized");
    net.deliver(&packet).refused(AlreadyDelivered);
    net.release(&spared).ok();
    assert_eq!(east.balance("ben"), 50);
    assert_eq!(
        [&packet, &spared].map(|it| net.fate(it)),
        [PacketState::Voided, PacketState::Landed]
    );
    let report = net.audit();
    assert!(report.checked_each_color);
    assert_eq!((report.voided_packets, report.voided_tokens), (1, 70));
    assert_eq!((report.tokens_in_flight, report.held_packets, report.collateral), (0, 0, 1_000));
}

#[test]
fn tokens_that_wait_for_a_frozen_wallet_can_be_voided_even_after_their_surplus_was_reminted() {
    for reminted in [false, true] {
        let net = with_surplus();
        let east = &net[EAST];
        east.open("ben").then(east.set_frozen("ben", true)).ok();
        east.configure_route(PRIMARY, |route| route.inbound = limit(60)).ok();
        let packet = send_east(&net, 100);
        net.deliver(&packet).ok();
        if reminted {
            let list = [(RED, 60)];
            net.deliver(&net[PRIMARY].sync("keeper", EAST, &list).ok().packet()).ok();
            net.advance_slots(2);
            net.deliver(&east.remint("keeper", BLUE, &list).ok().packet()).ok();
        }
        assert_eq!(waiting(&net, &packet), Some((40, 60)));

        east.set_route_paused(PRIMARY, true).ok();
        net.void(&packet).edit(|call| _ = call.accounts.pop()).refused(MissingColor);
        net.void(&packet).ok();
        assert_eq!((east.ledger(BLUE).circulation, east.delta(BLUE), east.theta()), (0, 0, 0));
        let report = net.audit();
        assert_eq!((report.voided_tokens, report.unpaid_tokens), (100, 0));
        assert_eq!((report.tokens_in_flight, report.checked_each_color), (0, true));
    }
}
