//! Nothing that was signed or checked before a rotation or a recovery is good after it.

use std::slice;

use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Packet;
use colortrace_core::Receipt;
use colortrace_tests::*;

use crate::support::{reclaim, send_east, transfer_body, while_paused, with_surplus};

/// `end` acts on the east, and leaves its route to the primary chain as it was.
fn nothing_outlasts(end: impl FnOnce(&Network)) {
    let net = with_surplus();
    let (east, payer) = (&net[EAST], key("payer"));
    net.deliver(&send_east(&net, 100)).ok();
    let [outbound, inbound] =
        [east.send("ben", PRIMARY, "cho", 1).ok().packet(), send_east(&net, 5)];
    net.deliver(&outbound).ok();
    let receipt = Receipt::of(&[outbound.sequence]).unwrap();
    let digests = [inbound.digest(), receipt.digest(&outbound.path)].map(Result::unwrap);
    let (batch, sent) = (east.attested(PRIMARY, digests), east.client.outbox(PRIMARY, 0).now());
    let post = |batch, place| east.posts(batch, place).remove(0);
    let uses = |place| {
        let proof = east.at.batch(payer, place);
        let reclaim = east.at.reclaim_outbox(PRIMARY, &receipt, sent.as_slice(), proof);
        [east.deliver_from(proof, slice::from_ref(&inbound)), east.tx([reclaim])]
    };
    post(&batch, 0).ok();
    let alone = [net.deliver(&inbound), reclaim(&net, &outbound)];
    for good in alone.iter().chain(&uses(0)) {
        good.simulate().unwrap();
    }

    end(&net);
    alone.iter().for_each(|stale| drop(stale.refused(WrongMessage)));
    uses(0).iter().for_each(|stale| drop(stale.refused(OldEpoch)));
    post(&batch, 0).refused(OldEpoch);
    // Posted anew, the old signatures are not over this epoch's message for these digests.
    post(&batch, 1).ok();
    uses(1).iter().for_each(|stale| drop(stale.refused(NotInBatch)));

    east.close_batch(0).ok();
    let fresh = east.attested(PRIMARY, digests);
    post(&fresh, 0).ok();
    uses(0).iter().for_each(|fresh| drop(fresh.ok()));
    assert_eq!((east.balance("ben"), east.route(PRIMARY).ring_used), (104, 0));
}

#[test]
fn a_rotation_ends_the_epoch_even_if_the_attesters_stay() {
    nothing_outlasts(|net| {
        let (east, same) = (&net[EAST], (0..3).map(attester).collect());
        east.tx([east.at.set_attesters(key("admin"), same, 2)]).ok();
    });
}

#[test]
fn reopening_a_number_ends_the_epoch() {
    nothing_outlasts(|net| {
        let forged = net.forge(WEST, EAST, 0, transfer_body("eve", RED, 1, 0));
        net.deliver(&forged).ok();
        while_paused(&net[EAST], WEST, net.reopen(&forged));
    });
}

#[test]
fn restoring_a_packet_ends_the_epoch() {
    nothing_outlasts(|net| {
        net.deliver(&net[PRIMARY].send("ann", EAST, "dev", 1).ok().packet()).ok();
        let erased = net[EAST].send("dev", WEST, "dev", 1).ok().packet();
        reclaim(net, &erased).ok();
        while_paused(&net[EAST], WEST, net.restore(&erased));
    });
}

#[test]
fn correcting_a_binding_ends_the_epoch() {
    nothing_outlasts(|net| {
        let east = &net[EAST];
        while_paused(east, WEST, east.tx([east.at.bind_route(key("admin"), WEST, [9; 32])]));
    });
}

#[test]
fn neither_the_false_packet_nor_an_old_receipt_undoes_a_recovery() {
    let net = with_surplus();
    let packet = send_east(&net, 900);
    let forged = Packet { body: transfer_body("eve", BLUE, 900, 900), ..packet.clone() };
    let (theft, old_receipt) = (net.deliver(&forged), reclaim(&net, &packet));
    theft.ok();
    old_receipt.ok();

    while_paused(&net[PRIMARY], EAST, net.restore(&packet));
    while_paused(&net[EAST], PRIMARY, net.reopen(&packet));
    old_receipt.refused(WrongMessage);
    theft.refused(WrongMessage);
    assert_eq!(net.in_flight(), [packet]);
    net.deliver_all();
    assert_eq!(net[EAST].balance("ben"), 900);
}
