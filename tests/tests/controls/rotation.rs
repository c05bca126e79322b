//! Changing the attesters and the threshold while packets are in flight.

use std::ops::Range;

use colortrace_client::token::events::AttestersChanged;
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_tests::{attester, key, Chain, Tx, EAST, PRIMARY};

use crate::support::{limit, reclaim, send_east, with_surplus, PERIOD};

fn attesters(range: Range<usize>) -> Vec<Pubkey> {
    range.map(attester).collect()
}

fn rotate(chain: &Chain, range: Range<usize>, threshold: u8) -> Tx {
    chain.tx([chain.at.set_attesters(key("admin"), attesters(range), threshold)])
}

#[test]
fn a_packet_in_flight_needs_the_new_attesters_and_one_that_landed_stays_landed() {
    let net = with_surplus();
    let [landed, flying] = [10, 20].map(|amount| send_east(&net, amount));
    net.deliver(&landed).ok();
    let signed_before = net.deliver(&flying);
    let event: AttestersChanged = rotate(&net[EAST], 3..6, 2).ok().event();
    assert_eq!((event.attesters, event.threshold), (attesters(3..6), 2));

    signed_before.refused(WrongMessage);
    net.deliver_signed_by(&flying, &attesters(2..4)).refused(UnknownAttester);
    net.deliver_signed_by(&flying, &attesters(4..6)).ok();
    net.deliver(&landed).refused(AlreadyDelivered);
    rotate(&net[EAST], 0..3, 2).ok();
    signed_before.refused(WrongMessage);
    net.deliver(&flying).refused(AlreadyDelivered);
    assert_eq!(net[EAST].balance("ben"), 30);
    net.audit();
}

#[test]
fn attesters_who_stay_sign_again_toward_the_new_threshold() {
    let net = with_surplus();
    let packets = [1, 2, 3].map(|amount| send_east(&net, amount));
    rotate(&net[EAST], 0..16, 2).ok();
    net.deliver_signed_by(&packets[0], &attesters(0..2)).ok();
    rotate(&net[EAST], 0..16, 5).ok();
    net.deliver_signed_by(&packets[1], &attesters(0..4)).refused(TooFewSignatures);
    net.deliver_signed_by(&packets[1], &attesters(11..16)).ok();
    rotate(&net[EAST], 0..1, 1).ok();
    net.deliver_signed_by(&packets[2], &attesters(0..1)).ok();
    assert_eq!(net[EAST].balance("ben"), 6);
}

#[test]
fn a_held_packet_needs_no_new_signatures_and_a_receipt_does() {
    let net = with_surplus();
    net[EAST].configure_route(PRIMARY, |route| route.inbound = limit(60)).ok();
    let packet = send_east(&net, 100);
    net.deliver(&packet).ok();
    let signed_before = reclaim(&net, &packet);
    rotate(&net[EAST], 3..6, 2).then(rotate(&net[PRIMARY], 3..6, 2)).ok();

    signed_before.refused(WrongMessage);
    reclaim(&net, &packet).ok();
    net.advance_seconds(PERIOD);
    net.release(&packet).ok();
    assert_eq!(net[EAST].balance("ben"), 100);
    net.audit();
}

#[test]
fn a_rotation_that_no_delivery_could_meet_is_refused() {
    let net = with_surplus();
    let east = &net[EAST];
    for (range, threshold) in [(0..3, 0), (0..3, 4), (0..0, 1), (0..16, 17)] {
        rotate(east, range, threshold).refused(InvalidThreshold);
    }
    rotate(east, 0..17, 2).refused(InvalidAttesters);
    for second in [attester(0), Pubkey::default()] {
        let call = east.at.set_attesters(key("admin"), vec![attester(0), second], 2);
        east.tx([call]).refused(InvalidAttesters);
    }
}
