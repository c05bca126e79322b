//! A stolen quorum pays a true packet's number, color and amount to someone else, and erases the
//! true one. Every total agrees, so only fingerprints and commitments can tell.

use colortrace_client::audit::Invariant;
use colortrace_client::ColorTraceError::*;
use colortrace_client::PacketState;
use colortrace_core::packet::Packet;
use colortrace_core::Commitment;
use colortrace_tests::*;

use crate::support::{findings, reclaim, send_east, transfer_body, while_paused};

const AMOUNT: u64 = 5_000;
const PLACES: u32 = 6;
const DIFFERS: &str = "from chain 1 landed otherwise than it was sent, by the route's commitments";

/// Packet 0 has announced blue, and its fingerprint is gone.
fn network() -> Network {
    let net =
        Network::with(Setup { chains: 2, colors: 1, ring_places: PLACES, ..Setup::default() });
    net[PRIMARY].mint("ann", BLUE, 100 * AMOUNT).ok();
    net.trims(PRIMARY, EAST).remove(0).ok();
    net
}

/// Lands a packet to `thief` in the place of `packet`.
fn redirect(net: &Network, packet: &Packet, thief: &str) {
    let body = transfer_body(thief, BLUE, AMOUNT, 0);
    net.deliver(&Packet { body, ..packet.clone() }).ok();
    reclaim(net, packet).ok();
}

/// Ben's 5,000 have gone to Eve.
fn robbed() -> (Network, Packet) {
    let net = network();
    let packet = send_east(&net, AMOUNT);
    redirect(&net, &packet, "eve");
    (net, packet)
}

/// Honest traffic, until the source can show no earlier packet.
fn come_round(net: &Network) {
    for _ in 0..PLACES {
        let packet = net[PRIMARY].send("ann", EAST, "cho", 1).ok().packet();
        net.deliver(&packet).ok();
        reclaim(net, &packet).ok();
    }
}

fn suspects(first: u64, last: u64) -> [String; 1] {
    [format!("one among packets {first} to {last} {DIFFERS}; `colortrace packets trace` finds it")]
}

#[test]
fn the_audit_names_it_and_still_finds_it_once_the_ring_has_come_round() {
    let (net, packet) = robbed();
    let named =
        "packet 1 (0.005 tokens) from chain 1 cannot land, since a false one took the number";
    assert_eq!((findings(&net), net.fate(&packet)), (vec![named.into()], PacketState::Blocked));
    assert_eq!((net.report().violations.len(), net.trims(PRIMARY, EAST).len()), (1, 0));

    for last in [2, 8] {
        come_round(&net);
        assert!(net[PRIMARY].client.outboxes(EAST, &[1]).now().known(1).is_none());
        assert_eq!(findings(&net), suspects(1, last));
        assert!(net.trims(PRIMARY, EAST).is_empty());
    }
}

#[test]
fn restoring_and_reopening_pay_the_payee_once_however_much_later() {
    let (net, packet) = robbed();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    come_round(&net);
    while_paused(primary, EAST, net.restore(&packet));
    assert_eq!(net.compare(PRIMARY, EAST).blocked, std::slice::from_ref(&packet));
    net.deliver(&packet).refused(AlreadyDelivered);
    let reopen = net.reopen(&packet);
    while_paused(east, PRIMARY, reopen.clone());
    net.deliver(&packet).ok();
    reclaim(&net, &packet).ok();

    net.deliver(&packet).refused(AlreadyDelivered);
    east.set_route_paused(PRIMARY, true).then(reopen).refused(WrongFingerprint);
    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!((east.balance("ben"), east.route(PRIMARY).fingerprints), (AMOUNT, 0));
    let report = net.report();
    let [loss] = &report.violations[..] else { panic!("{:?}", report.violations) };
    assert_eq!((loss.invariant, loss.amount), (Invariant::Supply, AMOUNT.into()));
}

#[test]
fn restoring_the_thiefs_packet_in_the_place_of_the_true_one_hides_nothing() {
    let (net, packet) = robbed();
    come_round(&net);
    let forged = Packet { body: transfer_body("eve", BLUE, AMOUNT, 0), ..packet };
    while_paused(&net[PRIMARY], EAST, net.restore(&forged));
    assert!(net.compare(PRIMARY, EAST).differs && !net.report().holds());
}

/// The second would cancel the first in an XOR of contents, or in a sum.
#[test]
fn further_false_packets_do_not_cancel_it() {
    for (payee, thief) in [("ben", "eve"), ("eve", "ben")] {
        let (net, _) = robbed();
        redirect(&net, &net[PRIMARY].send("ann", EAST, payee, AMOUNT).ok().packet(), thief);
        assert_eq!(net.compare(PRIMARY, EAST).blocked.len(), 2);
        come_round(&net);
        assert_eq!(findings(&net), suspects(1, 3));
    }
}

#[test]
fn erasing_another_packet_does_not_silence_the_audit_about_it() {
    let (net, _) = robbed();
    let erased = send_east(&net, 7);
    reclaim(&net, &erased).ok();
    come_round(&net);
    let said = [
        "packet 2 from chain 1 was erased from the outbox, and has not landed",
        "a false one may be among packets 1 to 3 from chain 1, which cannot be checked until the \
         erased ones are restored",
    ];
    assert_eq!(findings(&net), said);
    while_paused(&net[PRIMARY], EAST, net.restore(&erased));
    assert_eq!(findings(&net), suspects(1, 4));
}

fn trim(net: &Network, commitment: Commitment) -> Tx {
    net[EAST].tx([net[EAST].at.trim_inbox(key("keeper"), PRIMARY, (0, commitment))])
}

/// What the east's own fingerprints give, added to `start`.
fn as_landed(net: &Network, start: Commitment) -> Commitment {
    let (inbox, mut commitment) = (net[EAST].client.inbox(PRIMARY, 0).now(), start);
    for (_, fingerprint) in inbox.fingerprints.range(start.end..) {
        commitment.push(fingerprint).unwrap();
    }
    commitment
}

#[test]
fn a_stolen_keeper_can_drop_the_fingerprint_and_the_audit_fails_until_the_admin_realigns_the_route()
{
    let net = network();
    let honest = net[PRIMARY].route(EAST).commitment;
    redirect(&net, &send_east(&net, AMOUNT), "eve");
    come_round(&net);
    trim(&net, net[PRIMARY].route(EAST).commitment).refused(WrongCommitment);
    trim(&net, as_landed(&net, honest)).ok();
    assert_eq!(net[EAST].route(PRIMARY).fingerprints, 0);
    assert_eq!(findings(&net), [format!("one packet {DIFFERS}")]);

    come_round(&net);
    assert!(net.compare(PRIMARY, EAST).differs && net.trims(PRIMARY, EAST).is_empty());

    let (east, commitment) = (&net[EAST], net[PRIMARY].route(EAST).commitment);
    let reset = east.at.reset_commitment(key("admin"), PRIMARY, commitment);
    while_paused(east, PRIMARY, east.tx([reset]));
    net.trims(PRIMARY, EAST).remove(0).ok();
    net.audit();
    redirect(&net, &send_east(&net, AMOUNT), "eve");
    come_round(&net);
    assert_eq!(findings(&net), suspects(14, 15));
}

#[test]
fn nor_does_it_help_to_start_the_first_commitment_after_the_false_packet() {
    let net =
        Network::with(Setup { chains: 2, colors: 1, ring_places: PLACES, ..Setup::default() });
    net[PRIMARY].mint("ann", BLUE, 2 * AMOUNT).ok();
    redirect(&net, &send_east(&net, AMOUNT), "eve");
    come_round(&net);
    trim(&net, as_landed(&net, Commitment::default().or_from(2))).ok();
    assert_eq!(net[EAST].route(PRIMARY).fingerprints, 2);
    assert_eq!(findings(&net), suspects(1, 1));
}
