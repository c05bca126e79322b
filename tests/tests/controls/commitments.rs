//! The destination drops fingerprints only by folding them, in order, into its commitment.

use colortrace_client::token::events::{CommitmentReset, InboxTrimmed};
use colortrace_client::token::pda::space_of;
use colortrace_client::token::state::{InboxPage, Route, RouteTail};
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Packet;
use colortrace_core::Commitment;
use colortrace_tests::*;

use crate::support::{findings, reclaim, send_east, transfer_body, with_surplus};

fn sent(net: &Network) -> Commitment {
    net[PRIMARY].route(EAST).commitment
}

fn landed(net: &Network) -> Commitment {
    net[EAST].client.read::<RouteTail>(net[EAST].at.route(PRIMARY)).now().landed
}

/// On the first page.
fn trim(net: &Network, commitment: Commitment) -> Tx {
    net[EAST].tx([net[EAST].at.trim_inbox(key("keeper"), PRIMARY, (0, commitment))])
}

/// A send, and the source's commitment after it.
fn send(net: &Network) -> (Packet, Commitment) {
    (send_east(net, 1), sent(net))
}

/// As if an earlier release, which kept no commitment, had sent and landed the first `count` packets.
fn after_packets(count: u64) -> Network {
    let net = with_surplus();
    let (primary, east) = (net[PRIMARY].at, net[EAST].at);
    net.bank.rewrite(primary.route(EAST), |route: &mut Route| {
        route.reclaimed_packets = count - route.sent.packets;
        (route.sent.packets, route.commitment) = (count, Commitment::default());
    });
    net.bank.rewrite(east.route(PRIMARY), |route: &mut Route| route.received.packets = count);
    net.bank.rewrite(east.inbox(PRIMARY, 0), |page: &mut InboxPage| {
        for number in 0..usize::try_from(count).unwrap() {
            page.delivered[number / 8] |= 1 << (number % 8);
        }
    });
    net
}

#[test]
fn both_ends_reach_one_commitment_whatever_order_packets_land_in() {
    let net = with_surplus();
    let (east, packets) = (&net[EAST], [1, 2, 3].map(|amount| send_east(&net, amount)));
    for index in [2, 0, 1] {
        net.deliver(&packets[index]).ok();
    }
    let mut expected = Commitment::default();
    for number in 0..6 {
        let packet = net[PRIMARY].client.outbox(EAST, number).now().unwrap().packet;
        expected.push(&packet.fingerprint().unwrap()).unwrap();
    }
    let [page, route] = [east.at.inbox(PRIMARY, 0), east.at.route(PRIMARY)];
    let before = [page, route].map(|address| net.bank.lamports(address));
    let event: InboxTrimmed = net.trims(PRIMARY, EAST).remove(0).ok().event();
    assert_eq!([sent(&net), landed(&net), event.commitment], [expected; 3]);

    // The six fingerprints' rent, and what was paid ahead for the next.
    let rent = before[0] - east.client.rent().now().minimum_balance(space_of::<InboxPage>());
    assert!((6..14).contains(&(rent / (16 * 6_960))));
    assert_eq!([page, route].map(|it| net.bank.lamports(it)), [before[0] - rent, before[1] + rent]);
    assert_eq!((east.route(PRIMARY).fingerprints, net.trims(PRIMARY, EAST).len()), (0, 0));
    net.deliver(&packets[0]).refused(AlreadyDelivered);
    net.audit();
}

#[test]
fn a_trim_stops_at_a_packet_in_flight_and_goes_on_once_it_has_landed() {
    let net = with_surplus();
    let [(first, to_first), (gap, to_gap), (last, to_last)] = [(); 3].map(|()| send(&net));
    net.deliver(&first).ok();
    net.deliver(&last).ok();
    trim(&net, to_gap).refused(WrongCommitment);
    trim(&net, to_last).refused(WrongCommitment);
    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!((landed(&net), net[EAST].route(PRIMARY).fingerprints), (to_first, 1));
    net.audit();

    net.deliver(&gap).ok();
    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!((landed(&net), net[EAST].route(PRIMARY).fingerprints), (to_last, 0));
    net.audit();
}

#[test]
fn a_commitment_neither_goes_back_nor_starts_anew_nor_is_empty() {
    let net = with_surplus();
    let [(_, earlier), (_, reached), (next, to_next)] = [(); 3].map(|()| send(&net));
    net.deliver_all();
    trim(&net, Commitment::default().or_from(6)).refused(WrongCommitment);
    trim(&net, Commitment { hash: earlier.hash, ..reached }).refused(WrongCommitment);
    trim(&net, reached).ok();
    // A second keeper's call changes nothing.
    trim(&net, reached).ok();

    let mut anew = Commitment::default().or_from(next.sequence);
    anew.push(&next.fingerprint().unwrap()).unwrap();
    for wrong in [earlier, anew, Commitment { first: 1, ..to_next }] {
        trim(&net, wrong).refused(WrongCommitment);
    }
    assert_eq!((landed(&net), net[EAST].route(PRIMARY).fingerprints), (reached, 1));
}

#[test]
fn commitments_start_where_an_earlier_release_left_off_and_cross_pages_in_order() {
    let first = InboxPage::PACKETS - 2;
    let net = after_packets(first);
    assert!(net.audit().checked_each_color && net.trims(PRIMARY, EAST).is_empty());
    (0..5).for_each(|_| drop(send(&net)));
    net.deliver_all();
    assert_eq!((sent(&net).first, sent(&net).end), (first, first + 5));

    let [old_page, new_page] = &net.trims(PRIMARY, EAST)[..] else { panic!("one for each page") };
    new_page.refused(WrongCommitment);
    trim(&net, sent(&net)).refused(WrongCommitment);
    old_page.ok();
    // The three fingerprints of the earlier release stay, since no commitment covers them.
    assert_eq!((landed(&net).end, net[EAST].route(PRIMARY).fingerprints), (InboxPage::PACKETS, 6));
    net.audit();
    new_page.ok();
    assert_eq!((landed(&net), net[EAST].route(PRIMARY).fingerprints), (sent(&net), 3));
    net.audit();
}

#[test]
fn a_commitment_that_starts_above_zero_shows_a_false_packet_too() {
    let net = after_packets(100);
    let packet = send_east(&net, 900);
    net.deliver(&Packet { body: transfer_body("eve", BLUE, 900, 900), ..packet.clone() }).ok();
    trim(&net, sent(&net)).refused(WrongCommitment);
    reclaim(&net, &packet).ok();
    let named =
        "packet 100 (0.0009 tokens) from chain 1 cannot land, since a false one took the number";
    assert_eq!((findings(&net), net.trims(PRIMARY, EAST).len()), (vec![named.into()], 0));
}

#[test]
fn the_admin_realigns_a_route_whose_keeper_started_its_commitment_at_a_wrong_number() {
    let net = with_surplus();
    let (east, packet) = (&net[EAST], send_east(&net, 1));
    net.deliver(&packet).ok();
    let mut late = Commitment::default().or_from(packet.sequence);
    late.push(&packet.fingerprint().unwrap()).unwrap();
    trim(&net, late).ok();
    assert!(net.compare(PRIMARY, EAST).differs && net.trims(PRIMARY, EAST).is_empty());

    let reset = |to| east.tx([east.at.reset_commitment(key("admin"), PRIMARY, to)]);
    reset(sent(&net)).refused(RouteNotPaused);
    east.set_route_paused(PRIMARY, true).ok();
    reset(Commitment { first: 5, ..sent(&net) }).refused(WrongCommitment);
    let event: CommitmentReset = reset(sent(&net)).ok().event();
    assert_eq!((event.source_chain, event.was, event.commitment), (PRIMARY, late, sent(&net)));
    east.set_route_paused(PRIMARY, false).ok();
    net.audit();

    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!((landed(&net), east.route(PRIMARY).fingerprints), (sent(&net), 0));
    net.deliver(&send_east(&net, 1)).ok();
    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!(landed(&net), sent(&net));
}
