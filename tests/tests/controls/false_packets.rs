//! A stolen quorum signs what no chain sent. True packets and true colors must outlast it.

use colortrace_client::audit::Invariant;
use colortrace_client::ColorTraceError::*;
use colortrace_client::PacketState;
use colortrace_core::packet::{AnnounceBody, Body, Packet};
use colortrace_core::{ChainId, ColorId, ColorName};
use colortrace_tests::*;

use crate::support::{
    findings, limit, reclaim, send_east, transfer_body, waiting, with_surplus, PERIOD,
};

const GHOST: ColorId = ColorId(99);

/// Lands a false transfer under the number of the next packet from `source`.
fn forge(net: &Network, (source, to): (ChainId, ChainId), color: ColorId, amount: u64) -> Packet {
    let number = net[source].route(to).sent.packets;
    let packet = net.forge(source, to, number, transfer_body("eve", color, amount, 0));
    net.deliver(&packet).ok();
    packet
}

#[test]
fn a_packet_whose_number_was_taken_is_named_and_then_paid_once_within_the_limit() {
    let net = with_surplus();
    let east = &net[EAST];
    east.configure_route(PRIMARY, |route| route.inbound = limit(601)).ok();
    let stale = net.deliver(&forge(&net, (PRIMARY, EAST), RED, 1));
    let packet = send_east(&net, 900);
    net.deliver(&packet).refused(AlreadyDelivered);
    assert_eq!((net.fate(&packet), net.in_flight()), (PacketState::Blocked, vec![packet.clone()]));
    let named =
        "packet 3 (0.0009 tokens) from chain 1 cannot land, since a false one took the number";
    assert_eq!(findings(&net), [named]);

    let reopen = net.reopen(&packet);
    reopen.refused(RouteNotPaused);
    east.tx([east.at.set_attesters(key("admin"), (3..6).map(attester).collect(), 2)]).ok();
    east.set_route_paused(PRIMARY, true).then(reopen.clone()).ok();
    reopen.refused(WrongFingerprint);
    east.set_route_paused(PRIMARY, false).ok();
    stale.refused(WrongMessage);
    net.deliver(&packet).ok();
    assert_eq!((east.balance("ben"), waiting(&net, &packet)), (600, Some((300, 0))));
    net.advance_seconds(PERIOD);
    net.release(&packet).ok();

    net.deliver(&packet).refused(AlreadyDelivered);
    east.set_route_paused(PRIMARY, true).then(reopen).refused(WrongFingerprint);
    assert_eq!((east.balance("ben"), net.fate(&packet)), (900, PacketState::Landed));
    let report = net.report();
    let [loss] = &report.violations[..] else { panic!("{:?}", report.violations) };
    assert_eq!((loss.invariant, loss.amount, report.packets_in_flight), (Invariant::Supply, 1, 0));
}

#[test]
fn a_false_packet_that_was_held_whole_leaves_no_trace_once_voided_and_reopened() {
    let net = with_surplus();
    let east = &net[EAST];
    east.configure_route(PRIMARY, |route| route.inbound = limit(0)).ok();
    let forged = forge(&net, (PRIMARY, EAST), RED, 5_000);
    east.set_route_paused(PRIMARY, true).ok();
    net.reopen(&forged).refused(StillHeld);
    net.void(&forged).ok();
    assert_eq!(findings(&net), ["packet 3 from chain 1 landed, and was never sent"]);
    net.reopen(&forged).then(east.set_route_paused(PRIMARY, false)).ok();

    east.configure_route(PRIMARY, |route| route.inbound = limit(900)).ok();
    net.deliver(&send_east(&net, 900)).ok();
    assert_eq!(["ben", "eve"].map(|owner| east.balance(owner)), [900, 0]);
    assert!(net.audit().checked_each_color);
}

#[test]
fn a_packet_that_a_false_receipt_erased_is_named_and_restored() {
    let net = with_surplus();
    let (primary, [packet, kept]) = (&net[PRIMARY], [900, 1].map(|amount| send_east(&net, amount)));
    reclaim(&net, &packet).ok();
    assert_eq!(
        findings(&net),
        ["packet 3 from chain 1 was erased from the outbox, and has not landed"]
    );

    net.restore(&packet).refused(RouteNotPaused);
    primary.set_route_paused(EAST, true).ok();
    net.restore(&kept).refused(NotErased);
    net.restore(&Packet { sequence: 5, ..packet.clone() }).refused(NotErased);
    net.restore(&Packet { body: transfer_body("ben", BLUE, 0, 0), ..packet.clone() })
        .refused(ZeroAmount);
    net.restore(&packet).ok();
    net.restore(&packet).refused(NotErased);
    primary.set_route_paused(EAST, false).ok();
    net.deliver_all();
    reclaim(&net, &packet).ok();
    assert_eq!(net[EAST].balance("ben"), 901);
    assert!(net.audit().checked_each_color);
}

/// Ann holds 500,000 red on `chain`, and Eve 1,000 of a color that was never registered.
fn haunted(chain: ChainId) -> Network {
    let net = Network::new();
    net[PRIMARY].mint("ann", RED, 500_000).ok();
    if chain != PRIMARY {
        net.deliver(&net[PRIMARY].send("ann", chain, "ann", 500_000).ok().packet()).ok();
    }
    forge(&net, (WEST, chain), GHOST, 1_000);
    net
}

#[test]
fn a_color_that_was_not_announced_is_neither_pinned_nor_reminted_nor_slashed() {
    for id in [PRIMARY, EAST] {
        let net = haunted(id);
        let chain = &net[id];
        chain.pin("ann", GHOST).refused(ColorNotAnnounced);
        chain.transfer("ann", "eve", 1_000).ok();
        net.advance_slots(1);
        chain.remint("keeper", GHOST, &[(RED, 1_000)]).refused(ColorNotAnnounced);

        chain.pin("eve", BLUE).ok();
        net.advance_slots(1);
        chain.remint("keeper", BLUE, &[(RED, 1_000), (GHOST, 1)]).refused(ColorNotAnnounced);
        chain.remint("keeper", BLUE, &[(RED, 1_000)]).ok();
        net.deliver_all();
        assert_eq!([BLUE, RED].map(|color| net[PRIMARY].attribution(color).mint), [1_000, 499_000]);
    }
}

#[test]
fn its_holders_redeem_and_the_color_that_lost_them_is_charged() {
    let net = haunted(PRIMARY);
    let chain = &net[PRIMARY];
    chain.transfer("ann", "ben", 900).then(chain.open("ben")).ok();
    chain.transfer("eve", "ben", 1_000).ok();
    assert_eq!(chain.holding("ben"), (GHOST, 1_900));
    chain.redeem("ben", 1_900).ok();
    net.advance_slots(1);
    chain.remint("keeper", ColorId::REDEEMED, &[(RED, 900)]).ok();
    assert_eq!((net.usdc.balance("ben"), chain.attribution(RED).mint), (1_900, 499_100));
}

#[test]
fn a_false_announcement_lets_no_color_keep_a_mint_without_tokens() {
    let net = haunted(EAST);
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let name = ColorName::new("ghost").unwrap();
    net.deliver(&net.forge(PRIMARY, EAST, 50, Body::Announce(AnnounceBody { color: GHOST, name })))
        .ok();
    east.pin("ann", GHOST).ok();
    net.advance_slots(1);
    net.deliver(&east.remint("keeper", GHOST, &[(RED, 500_000)]).ok().packet()).ok();
    assert_eq!((primary.attribution(RED).mint, primary.vault().ledger.total_mint), (0, 0));

    east.pin("ann", BLUE).ok();
    net.advance_slots(1);
    net.deliver(&east.remint("keeper", BLUE, &[(GHOST, 500_000)]).ok().packet()).ok();
    assert_eq!(
        (primary.attribution(BLUE).mint, primary.vault().ledger.total_mint),
        (500_000, 500_000)
    );
}
