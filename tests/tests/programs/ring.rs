//! A send names nothing that moves.

use std::collections::BTreeMap;
use std::slice;

use colortrace_client::policy::unit_limit;
use colortrace_client::token::events::PacketsReclaimed;
use colortrace_client::token::state::Ring;
use colortrace_client::ColorTraceError::*;
use colortrace_core::attestation::MAX_BATCH;
use colortrace_core::packet::Packet;
use colortrace_core::{ColorId, Receipt, MAX_DEFICITS};
use colortrace_tests::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{rent, send, with_ring_of};

const SOL: u64 = 1_000_000_000;
const FEE: u64 = 70_000;
const SIGNATURE_FEE: u64 = 5_000;

/// Delivers and reclaims up to a batch of packets.
fn finish(net: &Network, packets: &[Packet]) {
    let chain = &net[packets[0].path.destination_chain];
    let batch = chain.post(packets, 0);
    packets.chunks(5).for_each(|some| drop(chain.deliver_from(batch, some).ok()));
    chain.close_batch(0).ok();
    net.reclaim(packets).ok();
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
fn a_thousand_sends_built_for_a_full_ring_all_land_and_each_pays_for_one_place() {
    let net = with_ring_of(2);
    let primary = &net[PRIMARY];
    primary
        .mint("ann", BLUE, 500_400)
        .then(primary.configure_route(EAST, |it| it.delivery_fee = FEE))
        .ok();
    net.bank.airdrop("ann", 10 * SOL);
    assert!(!primary.route(EAST).ring_has_room());
    let build = |amount| primary.send("ann", EAST, "cho", amount).paid_by("ann");
    let sends = Vec::from_iter((1..=1_000).map(build));
    let packets = Vec::from_iter(sends.iter().map(|send| send.ok().packet()));

    let place = rent(Ring::space(1)) - rent(Ring::space(0));
    assert_eq!(10 * SOL - net.bank.lamports("ann"), 1_000 * (SIGNATURE_FEE + FEE + place));
    assert_eq!(net.bank.lamports(primary.at.ring(EAST)), rent(Ring::space(1_002)));
    assert_eq!(net.in_flight(), packets);
    packets.chunks(MAX_BATCH).for_each(|batch| finish(&net, batch));
    let route = primary.route(EAST);
    assert_eq!((route.ring_places, route.ring_used, net[EAST].balance("cho")), (1_002, 2, 500_500));
    assert!(net.audit().checked_each_color);
}

#[test]
fn sends_built_for_a_missing_ring_land_and_pay_only_for_what_they_add() {
    let net = with_ring_of(0);
    let (east, [route, ring]) =
        (&net[EAST], [net[EAST].at.route(PRIMARY), net[EAST].at.ring(PRIMARY)]);
    net.deliver(&send(&net, 10)).ok();
    east.configure_route(PRIMARY, |route| route.delivery_fee = FEE).ok();
    net.bank.airdrop("cho", SOL);
    let presigned = east.send("cho", PRIMARY, "dev", 1).paid_by("cho");
    assert_eq!(net.bank.account(ring), None);
    let adds = |rent: u64| {
        let read = || [key("cho"), route, ring].map(|address| net.bank.lamports(address));
        let [sender, fees, locked] = read();
        let packet = presigned.ok().packet();
        assert_eq!(read(), [sender - SIGNATURE_FEE - FEE - rent, fees + FEE, locked + rent]);
        packet
    };
    let first = adds(rent(Ring::space(1)));
    adds(rent(Ring::space(2)) - rent(Ring::space(1)));
    finish(&net, &[first]);
    adds(0);
    net.deliver_all();
    assert_eq!((east.route(PRIMARY).ring_places, net[PRIMARY].balance("dev")), (2, 3));
    net.audit();
}

#[test]
fn a_budget_measured_while_the_ring_had_room_is_enough_to_grow_it() {
    let sends: [fn(&Chain) -> Tx; 2] =
        [|chain| chain.send("ann", EAST, "cho", 1), |chain| chain.announce(EAST, BLUE)];
    for build in sends {
        let net = with_ring_of(3);
        let send = build(&net[PRIMARY]);
        let budget = unit_limit(send.ok().compute_units);
        for places in 4..70 {
            let units = send.ok().compute_units;
            assert_eq!(net[PRIMARY].route(EAST).ring_places, places);
            assert!(units <= budget.into(), "place {places} takes {units} units of {budget}");
        }
    }
}

#[test]
fn at_its_ceiling_a_ring_refuses_sends_and_restores_until_a_place_is_freed() {
    let net = with_ring_of(4);
    let (primary, sample) = (&net[PRIMARY], send(&net, 1));
    net.fill_ring(&sample, Ring::MAX_PLACES - 1);
    let (presigned, erased) =
        (primary.send("ben", EAST, "dev", 1), Packet { sequence: 9, ..sample });
    net.reclaim(slice::from_ref(&erased)).ok();
    let packets = [(); 2].map(|()| presigned.ok().packet());
    assert_eq!(primary.route(EAST).ring_places, Ring::MAX_PLACES);
    presigned.refused(RingFull);
    primary.set_route_paused(EAST, true).then(net.restore(&erased)).refused(RingFull);

    finish(&net, &packets[1..]);
    assert_eq!(presigned.ok().packet().sequence, u64::from(Ring::MAX_PLACES) + 1);
    presigned.refused(RingFull);
}

#[test]
fn a_place_names_the_owner_of_the_tokens_or_the_caller_and_not_the_payer() {
    let net = with_ring_of(4);
    let sender =
        |packet: Packet| net[PRIMARY].client.outbox(EAST, packet.sequence).now().unwrap().sender;
    assert_eq!(sender(send(&net, 1)), key("ann"));
    assert_eq!(sender(net[PRIMARY].announce(EAST, BLUE).ok().packet()), key("admin"));
}

#[test]
fn a_ring_holds_what_a_plain_map_does_through_sends_receipts_growth_and_restores() {
    for seed in 0..3 {
        let (net, mut random) = (with_ring_of(0), ChaCha8Rng::seed_from_u64(seed));
        let primary = &net[PRIMARY];
        primary.mint("ann", BLUE, 100_000).ok();
        let mut sent =
            [0, 1].map(|it| primary.client.outbox(EAST, it).now().unwrap().packet).to_vec();
        let mut plain = BTreeMap::from_iter(sent.iter().map(|it| (it.sequence, it.clone())));
        let (mut places, mut restores) = (2, 0);
        for step in 0..200 {
            let some = sent[random.random_range(0..sent.len())].clone();
            match random.random_range(0..20) {
                0 => {
                    places += random.random_range(1..4);
                    primary.grow_ring(EAST, places).ok();
                }
                1..=4 if !plain.contains_key(&some.sequence) => {
                    let pause = |paused| primary.set_route_paused(EAST, paused);
                    pause(true).then(net.restore(&some)).then(pause(false)).ok();
                    plain.insert(some.sequence, some);
                    restores += 1;
                }
                5..=7 => {
                    let freed = Vec::from_iter(
                        plain.values().filter(|_| random.random_ratio(1, 8)).cloned(),
                    );
                    if !freed.is_empty() {
                        net.reclaim(&freed).ok();
                        plain.retain(|_, packet| !freed.contains(packet));
                    }
                }
                _ => {
                    let memo = "m".repeat(random.random_range(0..=32));
                    let packet =
                        primary.send_with_memo("ann", EAST, ("cho", &memo), step + 1).ok().packet();
                    assert_eq!((packet.body.tokens(), &packet.memo), (step + 1, &memo));
                    plain.insert(packet.sequence, packet.clone());
                    sent.push(packet);
                }
            }
            let (route, used) = (primary.route(EAST), u32::try_from(plain.len()).unwrap());
            places = places.max(used);
            assert_eq!((route.ring_places, route.ring_used), (places, used), "{seed}: {step}");
            let found =
                primary.client.outboxes(EAST, &Vec::from_iter(0..=route.sent.packets)).now();
            assert!(
                found.packets.values().map(|it| &it.packet).eq(plain.values()),
                "{seed}: {step}"
            );
            for (&number, freed) in &found.reclaimed {
                assert_eq!(freed.packet, sent[usize::try_from(number).unwrap()]);
            }
        }
        assert!(restores > 5 && places > 32, "{seed}: {restores} restores, {places} places");
    }
}

#[test]
fn a_stuck_packet_keeps_one_place_however_often_the_ring_comes_round() {
    let net = with_ring_of(5);
    let stuck = send(&net, 40);
    let again = net[PRIMARY].send("ann", EAST, "cho", 1);
    for _ in 0..10 {
        finish(&net, &[again.ok().packet(), again.ok().packet()]);
    }
    assert_eq!((net.in_flight(), net[PRIMARY].route(EAST).ring_places), (vec![stuck], 5));
    net.deliver_all();
    assert_eq!(net[EAST].balance("cho"), 60);
    net.audit();
}

#[test]
fn a_receipt_frees_only_the_places_that_it_covers_and_each_once() {
    let net = with_ring_of(8);
    let [before, first, between, last, after] = [1, 2, 3, 4, 5].map(|amount| send(&net, amount));
    let receipt = Receipt::of(&[first.sequence, last.sequence, 300]).unwrap();
    let reclaim = net.reclaim_on(&receipt, &[first, last]);
    let widened = Receipt { landed: vec![u8::MAX], ..receipt.clone() };
    let widened = net[PRIMARY].at.reclaim_outbox(EAST, &widened, &[], key("any"));
    reclaim.clone().edit(|call| call.data = widened.data).refused(WrongMessage);

    let event: PacketsReclaimed = reclaim.ok().event();
    assert_eq!((event.destination_chain, event.receipt, event.count), (EAST, receipt, 2));
    reclaim.refused(NotInReceipt);
    assert_eq!(net.in_flight(), [before, between, after]);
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
    for places in (1_400..Ring::MAX_PLACES).step_by(1_200).chain([Ring::MAX_PLACES]) {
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
