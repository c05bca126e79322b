//! A send names nothing that moves.

use colortrace_client::token::events::OutboxReclaimed;
use colortrace_client::token::state::Ring;
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::{Packet, Receipt};
use colortrace_core::{ColorId, MAX_DEFICITS};
use colortrace_tests::*;

use crate::with_ring_of;

fn send(net: &Network, amount: u64) -> Packet {
    net[PRIMARY].send("ann", EAST, "cho", amount).ok().packet()
}

/// Delivers and reclaims consecutive packets.
fn finish(net: &Network, packets: &[Packet]) {
    packets.iter().for_each(|packet| drop(net.deliver(packet).ok()));
    let (first, last) = (&packets[0], &packets[packets.len() - 1]);
    net.reclaim(&Receipt::new(first.path, first.sequence, last.sequence + 1), packets).ok();
}

#[test]
fn two_hundred_sends_built_from_one_reading_all_land_and_each_arrives_once() {
    let net = Network::with(Setup { chains: 2, ..Setup::default() });
    let senders: Vec<_> =
        (1..=200).map(|amount| (key(&format!("sender-{amount}")), amount)).collect();
    for &(sender, amount) in &senders {
        net.bank.airdrop(sender, 1_000_000_000);
        net[PRIMARY].mint(sender, BLUE, amount).ok();
    }
    let build = |&(sender, amount): &(_, u64)| {
        net[PRIMARY].send(sender, EAST, sender, amount).paid_by(sender)
    };
    let sends: Vec<_> = senders.iter().map(build).collect();
    let packets: Vec<_> = sends.iter().rev().map(|send| send.ok().packet()).collect();
    net.deliver_all();
    for (&(sender, amount), packet) in senders.iter().zip(&packets) {
        net.deliver(packet).refused(AlreadyDelivered);
        assert_eq!([PRIMARY, EAST].map(|chain| net[chain].balance(sender)), [0, amount]);
        assert_eq!(net.bank.lamports(sender), 1_000_000_000 - 5_000, "no rent is locked");
    }
    assert!(net.audit().checked_each_color);
}

#[test]
fn a_multisigs_send_lands_after_a_thousand_others() {
    let (net, multisig) = (with_ring_of(64), pda("multisig"));
    net[PRIMARY].mint("ann", BLUE, 1_000).then(net[PRIMARY].mint(multisig, RED, 77)).ok();
    let proposal = net[PRIMARY].send(multisig, EAST, "dev", 77).swap("payer", multisig);
    let one = net[PRIMARY].send("ann", EAST, "cho", 1);
    let five = (1..5).fold(one.clone(), |sends, _| sends.then(one.clone()));
    for _ in 0..20 {
        finish(&net, &(0..10).flat_map(|_| five.ok().packets).collect::<Vec<_>>());
    }
    let packet = proposal.by_cpi("multisig").ok().packet();
    net.deliver(&packet).ok();
    assert_eq!((packet.sequence, net[EAST].holding("dev")), (1_002, (RED, 77)));
    assert_eq!(net[EAST].balance("cho"), 1_000);
    net.audit();
}

#[test]
fn a_full_ring_loses_nothing_and_closes_no_route() {
    let net = with_ring_of(4);
    let (primary, early) = (&net[PRIMARY], net[PRIMARY].send("ben", EAST, "dev", 50));
    let packets = [1, 2, 3, 4].map(|amount| send(&net, amount));
    let has_account = |packet: &Packet| net.bank.account(primary.at.outbox(EAST, packet.sequence));
    assert_eq!(packets.each_ref().map(|it| has_account(it).is_some()), [false, false, true, true]);
    assert!(colortrace_client::Error::from(early.refused(RingFull)).is_stale());
    assert_eq!(net.in_flight(), packets);

    // One receipt serves both kinds.
    finish(&net, &packets);
    early.ok();
    net.deliver_all();
    assert_eq!(["cho", "dev"].map(|owner| net[EAST].balance(owner)), [10, 50]);
    let route = primary.route(EAST);
    assert_eq!((route.ring_used, route.numbered_packets(), route.reclaimed_packets), (3, 0, 4));
    net.audit();
}

#[test]
fn a_stuck_packet_keeps_one_place_however_often_the_ring_comes_round() {
    let net = with_ring_of(5);
    let stuck = send(&net, 40);
    let again = net[PRIMARY].send("ann", EAST, "cho", 1);
    for _ in 0..10 {
        finish(&net, &[again.ok().packet(), again.ok().packet()]);
    }
    assert_eq!(net.in_flight(), [stuck]);
    net.deliver_all();
    assert_eq!(net[EAST].balance("cho"), 60);
    net.audit();
}

#[test]
fn a_receipt_frees_only_the_places_that_it_covers_and_each_once() {
    let net = with_ring_of(8);
    let [before, covered, after] = [1, 2, 3].map(|amount| send(&net, amount));
    let receipt = Receipt::new(covered.path, covered.sequence, covered.sequence + 1);
    let reclaim = net.reclaim(&receipt, std::slice::from_ref(&covered));
    assert_eq!(reclaim.ok().event::<OutboxReclaimed>().sequence, covered.sequence);
    reclaim.refused(NotInReceipt);
    assert_eq!(net.in_flight(), [before, after]);
}

#[test]
fn a_ring_grows_around_its_packets_and_never_shrinks() {
    let net = with_ring_of(3);
    let (primary, mut packets) = (&net[PRIMARY], vec![send(&net, 1)]);
    for places in [0, Ring::MAX_PLACES + 1] {
        primary
            .tx([primary.at.grow_ring(key("payer"), key("admin"), EAST, places)])
            .refused(InvalidSetting);
    }
    for places in [5, 70, 2] {
        primary.grow_ring(EAST, places).ok();
        packets.push(send(&net, 1));
    }
    while primary.route(EAST).ring_has_room() {
        packets.push(send(&net, 1));
    }
    assert_eq!((packets.len(), primary.route(EAST).numbered_packets()), (68, 0));
    assert_eq!(net.in_flight(), packets);
}

#[test]
fn the_largest_ring_takes_the_longest_packet_and_gives_it_back() {
    let net = Network::with(Setup { chains: 2, colors: 9, ..Setup::default() });
    let (primary, east, winner) = (&net[PRIMARY], &net[EAST], ColorId(9));
    for places in [1_400, 2_600, 3_800, Ring::MAX_PLACES] {
        east.grow_ring(PRIMARY, places).ok();
    }
    east.pin("ann", winner).ok();
    let list: Vec<_> = (1..=8).map(|color| (ColorId(color), u64::MAX / 16)).collect();
    assert_eq!(list.len(), MAX_DEFICITS);
    for &(color, amount) in &list {
        primary.mint("ann", color, amount).ok();
        primary.send("ann", EAST, "ann", amount).ok();
    }
    net.deliver_all();
    net.advance_slots(1);
    finish(&net, &[east.remint("keeper", winner, &list).ok().packet()]);
    assert_eq!(primary.attribution(winner).mint, u64::MAX / 16 * 8);
}
