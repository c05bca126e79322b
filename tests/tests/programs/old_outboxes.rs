//! Where earlier releases kept packets: in accounts of their own, and in a ring with no buckets.

use std::slice;

use colortrace_client::token::events::PacketsReclaimed;
use colortrace_client::token::state::{Ring, RingPlace};
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Packet;
use colortrace_core::Receipt;
use colortrace_tests::*;

use crate::goldens::{bind, convert_and_bind, restored, TOKEN};
use crate::{send, two_holders, with_two_holders};

fn convert_ring(chain: &Chain) -> Tx {
    chain.tx([chain.at.convert(key("payer"), chain.at.ring(EAST), [1; 32])])
}

/// The numbers below `end` that the primary chain still has for the east.
fn waiting(net: &Network, end: u64) -> Vec<Packet> {
    let found = net[PRIMARY].client.outboxes(EAST, &Vec::from_iter(0..end)).now();
    found.packets.into_values().map(|sent| sent.packet).collect()
}

#[test]
fn a_numbered_outboxs_rent_goes_back_once_and_only_on_a_receipt_that_covers_it() {
    let net = with_two_holders(Network::new());
    let (at, [packet, next]) = (net[PRIMARY].at, [1, 2].map(|amount| send(&net, amount)));
    let elsewhere = net[PRIMARY].send("ann", WEST, "cho", 1).ok().packet();
    for packet in [&packet, &next, &elsewhere] {
        net.give_own_account(packet, "sender");
    }
    let (number, own) = (packet.sequence, at.outbox(EAST, packet.sequence));
    let (receipt, rent) = (Receipt::of(&[number]).unwrap(), net.bank.lamports(own));
    net.deliver(&packet).ok();

    let refund = net.reclaim(slice::from_ref(&packet));
    net.reclaim_on(&receipt, &[next]).refused(NotInReceipt);
    refund.clone().swap(own, at.outbox(WEST, number)).refused(NotInReceipt);
    refund.clone().swap("sender", "eve").refused(WrongAddress);
    refund.clone().edit(|call| _ = call.accounts.pop()).refused("AccountNotEnoughKeys");
    net.reclaim_on(&receipt, &[packet.clone(), packet.clone()]).refused("AccountNotInitialized");
    refund.ok();
    assert_eq!((net.bank.lamports("sender"), net.bank.account(own)), (rent, None));
    refund.refused("AccountNotInitialized");
    net.deliver(&packet).refused(AlreadyDelivered);
    net.audit();
}

#[test]
fn one_receipt_drains_numbered_outboxes_and_frees_places() {
    let net = two_holders();
    let (primary, packets) = (&net[PRIMARY], [1, 2, 3, 4].map(|amount| send(&net, amount)));
    packets[1..3].iter().for_each(|packet| net.give_own_account(packet, "payer"));
    assert_eq!((net.in_flight(), primary.route(EAST).numbered_packets()), (packets.to_vec(), 2));
    primary.set_route_paused(EAST, true).then(net.restore(&packets[1])).refused(NotErased);

    net.deliver_all();
    assert_eq!(net.reclaim(&packets).ok().event::<PacketsReclaimed>().count, 4);
    let route = primary.route(EAST);
    assert_eq!((route.ring_used, route.numbered_packets(), route.reclaimed_packets), (2, 0, 4));
    assert_eq!(net[EAST].balance("cho"), 10);
    net.audit();
}

#[test]
fn a_route_of_release_1_gets_its_ring_with_its_next_send() {
    let net = restored(1);
    assert_eq!(net.bank.account(net[PRIMARY].at.ring(EAST)), None);
    let packet = send(&net, TOKEN);
    convert_and_bind(&net);
    net.deliver_all();
    let packets = waiting(&net, 5);
    assert_eq!((packets.len(), &packets[4]), (5, &packet));
    net.reclaim(&packets).ok();
    assert_eq!((waiting(&net, 5), net[PRIMARY].route(EAST).ring_places), (vec![], 1));
    net.audit();
}

#[test]
fn release_2s_ring_takes_sends_at_once_and_receipts_once_it_is_converted() {
    let net = restored(2);
    let (primary, at) = (&net[PRIMARY], net[PRIMARY].at);
    let sent = [1, 2].map(|amount| send(&net, amount));
    let packets = waiting(&net, 6);
    assert_eq!((packets.len(), &packets[4..]), (6, &sent[..]));

    let convert = |address| at.convert(key("payer"), address, [1; 32]);
    primary.tx([at.deployment(), at.route(EAST)].map(convert)).ok();
    net[EAST].convert_all().ok();
    bind(&net, PRIMARY, EAST).then(bind(&net, EAST, PRIMARY)).ok();
    net.deliver_all();
    net.reclaim(&packets).refused(NotConverted);
    for _ in 0..2 {
        convert_ring(primary).ok();
        assert_eq!(waiting(&net, 6), packets);
    }
    net.reclaim(&packets).ok();
    assert_eq!((waiting(&net, 6), primary.route(EAST).ring_used), (vec![], 0));
    net.audit();
}

#[test]
fn release_2s_largest_ring_is_converted_in_one_transaction_and_grows_only_then() {
    let net = two_holders();
    let (primary, address) = (&net[PRIMARY], net[PRIMARY].at.ring(EAST));
    net.fill_ring(&send(&net, 1), 4_096);
    let (packets, mut ring) = (waiting(&net, 4_096), net.bank.account(address).unwrap());
    for place in ring.data[Ring::space(0)..].chunks_mut(size_of::<RingPlace>()) {
        place[std::mem::offset_of!(RingPlace, bucket)..][..2].fill(0);
    }
    net.bank.set_account(address, ring);
    net.bank.rewrite(address, |ring: &mut Ring| ring.version = 1);

    let presigned = primary.send("ann", EAST, "cho", 1);
    presigned.refused(NotConverted);
    println!("converting 4,096 places takes {} units", convert_ring(primary).ok().compute_units);
    assert_eq!((waiting(&net, 4_096), packets.len()), (packets.clone(), 4_096));
    assert_eq!(presigned.ok().packet().sequence, 4_096);
    assert_eq!(net.reclaim(&packets[4_090..]).ok().event::<PacketsReclaimed>().count, 6);
}
