//! A quorum is checked once, for many packets, which then land in any order and once.

use std::slice;

use colortrace_client::token::instructions::BatchPart;
use colortrace_client::token::state::Batch;
use colortrace_client::ColorTraceError::*;
use colortrace_client::{signature_instruction, token, Attested, Pubkey};
use colortrace_core::packet::Packet;
use colortrace_core::{Limit, Receipt};
use colortrace_tests::*;

use crate::{rent, send, transfer_body, two_holders, two_holders_on, with_two_holders};

/// Packets of 1, 2 and 4 on their way to Cho, as the quorum has signed them.
struct Signed {
    net: Network,
    packets: [Packet; 3],
    batch: Attested,
}

impl Signed {
    fn on(net: Network) -> Self {
        let packets = [1, 2, 4].map(|amount| send(&net, amount));
        let batch = net[EAST].attested(PRIMARY, packets.iter().map(|it| it.digest().unwrap()));
        Self { net, packets, batch }
    }

    /// Some of its digests, for the payer's first place.
    fn part(&self, digests: std::ops::Range<u16>) -> BatchPart {
        let (message, offset) = (self.batch.message, digests.start);
        let digests = digests.map(|index| self.batch.digests[usize::from(index)]).collect();
        BatchPart { place: 0, message, count: 3, offset, digests }
    }

    fn post(&self, part: BatchPart, signers: &[Pubkey]) -> Tx {
        let (east, is_signed) = (&self.net[EAST], !signers.is_empty());
        let signed = signature_instruction(&part.message, &attest(&part.message, signers)).unwrap();
        let post = east.at.post_batch(key("payer"), PRIMARY, part, is_signed);
        east.tx(is_signed.then_some(signed).into_iter().chain([post]))
    }

    fn post_whole(&self) {
        self.post(self.part(0..3), &self.net[EAST].quorum()).ok();
    }

    fn address(&self) -> Pubkey {
        self.net[EAST].at.batch(key("payer"), 0)
    }

    fn deliver(&self, index: usize) -> Tx {
        self.net[EAST].deliver_from(self.address(), &self.packets[index..=index])
    }

    /// The refusals used nothing up.
    #[track_caller]
    fn all_land(&self) {
        self.net[EAST].deliver_from(self.address(), &self.packets).ok();
        assert_eq!(self.net[EAST].balance("cho"), 7);
        self.net.audit();
    }
}

fn signed() -> Signed {
    Signed::on(two_holders())
}

#[test]
fn parts_land_in_any_order_and_nothing_is_delivered_before_the_last() {
    let signed = signed();
    let parts = [(0..1, vec![attester(0)]), (1..3, vec![]), (0..0, vec![attester(2)])]
        .map(|(digests, signers)| signed.post(signed.part(digests), &signers));
    for [first, second, last] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
    {
        parts[first].ok();
        parts[second].ok();
        signed.deliver(0).refused(if last == 2 { TooFewSignatures } else { NotInBatch });
        parts[last].ok();
        signed.deliver(0).simulate().unwrap();
        signed.net[EAST].close_batch(0).ok();
    }
    signed.deliver(0).refused(WrongAddress);
}

#[test]
fn a_batch_with_a_wrong_digest_delivers_nothing_even_if_it_was_whole_before() {
    let signed = signed();
    let (net, east) = (&signed.net, &signed.net[EAST]);
    let forged = net.forge(PRIMARY, EAST, 9, transfer_body("eve", BLUE, 1_000, 0));
    let forgery = east.deliver_from(signed.address(), slice::from_ref(&forged));
    signed.post_whole();
    forgery.refused(NotInBatch);
    for digests in [vec![forged.digest().unwrap()], vec![forged.digest().unwrap(); 3]] {
        signed.post(BatchPart { digests, ..signed.part(0..0) }, &[]).ok();
        forgery.refused(NotInBatch);
        (0..3).for_each(|index| drop(signed.deliver(index).refused(NotInBatch)));
    }
    signed.post(signed.part(0..3), &[]).ok();
    signed.all_land();
}

#[test]
fn signatures_do_not_carry_over_to_another_batch_at_the_same_place() {
    let signed = signed();
    let (net, east) = (&signed.net, &signed.net[EAST]);
    let forged = [7, 8, 9].map(|it| net.forge(PRIMARY, EAST, it, transfer_body("eve", BLUE, 9, 0)));
    let Attested { message, digests, .. } =
        east.attested(PRIMARY, forged.iter().map(|it| it.digest().unwrap()));
    let unsigned = signed.post(BatchPart { message, digests, ..signed.part(0..0) }, &[]);
    signed.post_whole();
    unsigned.refused(BatchInUse);
    for count in [2, 4] {
        signed.post(BatchPart { count, ..signed.part(0..2) }, &[]).refused(BatchInUse);
    }
    east.close_batch(0).then(unsigned).ok();
    east.deliver_from(signed.address(), &forged[..1]).refused(TooFewSignatures);
}

#[test]
fn only_attesters_count_each_once_and_only_for_the_batchs_own_message() {
    let signed = signed();
    let by = |signers: &[Pubkey]| signed.post(signed.part(0..3), signers);
    by(&[attester(0), key("eve")]).refused(UnknownAttester);
    by(&[attester(0), attester(0)]).refused(RepeatedAttester);
    let mut misdirected = by(&[attester(1)]);
    let other = signed.net[EAST].message(&signed.packets[0]);
    misdirected.draft.instructions[0] =
        signature_instruction(&other, &attest(&other, &[attester(1)])).unwrap();
    misdirected.refused(WrongMessage);
    misdirected.draft.instructions.remove(0);
    misdirected.refused(MalformedSignatures);

    for _ in 0..2 {
        by(&[attester(0)]).ok();
        signed.deliver(0).refused(TooFewSignatures);
    }
    by(&[attester(1)]).ok();
    signed.all_land();
}

#[test]
fn thirteen_of_sixteen_attesters_are_a_quorum_and_twelve_are_not() {
    let (net, all) = (two_holders(), Vec::from_iter((0..16).map(attester)));
    net[EAST].tx([net[EAST].at.set_attesters(key("admin"), all.clone(), 13)]).ok();
    let signed = Signed::on(net);
    for signers in all[4..].chunks(4) {
        signed.post(signed.part(0..3), signers).ok();
    }
    signed.deliver(0).refused(TooFewSignatures);
    signed.post(signed.part(0..0), &all[..1]).ok();
    signed.all_land();
}

#[test]
fn only_its_payer_writes_or_closes_a_batch_and_anyone_delivers_from_it() {
    let signed = signed();
    let (east, post) = (&signed.net[EAST], signed.post(signed.part(0..3), &[]));
    signed.net.bank.airdrop("eve", 1_000_000_000);
    post.clone().paid_by("eve").refused(WrongAddress);
    post.clone().swap(signed.address(), east.at.batch(key("payer"), 1)).refused(WrongAddress);
    signed.post_whole();
    post.paid_by("eve").refused(WrongAddress);
    east.close_batch(0).paid_by("eve").refused(Unauthorized);
    signed.deliver(2).paid_by("eve").ok();
    assert_eq!(east.balance("cho"), 4);
}

/// Each of these batches has the packets' digests, and a quorum's signatures for where it is.
#[test]
fn a_batch_of_another_route_or_mint_proves_nothing() {
    let signed = Signed::on(with_two_holders(Network::new()));
    let twin = two_holders_on(signed.net.bank.clone(), "twin");
    let east = &signed.net[EAST];
    for (chain, far) in [(east, WEST), (&twin[EAST], PRIMARY)] {
        let batch = chain.attested(far, signed.batch.digests.clone());
        chain.posts(&batch, 0).remove(0).ok();
        let address = chain.at.batch(key("payer"), 0);
        east.deliver_from(address, &signed.packets).refused(WrongAddress);
        let adoption = signed.post(BatchPart { message: batch.message, ..signed.part(0..3) }, &[]);
        let error = if far == WEST { BatchInUse } else { WrongAddress };
        adoption.swap(signed.address(), address).refused(error);
        chain.close_batch(0).ok();
    }
}

#[test]
fn a_copy_that_another_program_owns_or_an_account_of_another_type_is_no_batch() {
    let signed = signed();
    signed.post_whole();
    let (bank, east) = (&signed.net.bank, &signed.net[EAST]);
    let mut data = bank.account(signed.address()).unwrap().data;
    bank.store(key("copy"), caller::ID, data.clone());
    data[0] ^= 1;
    bank.store(key("other-type"), token::ID, data);
    for forged in ["copy", "other-type"] {
        east.deliver_from(key(forged), &signed.packets).refused(WrongAddress);
        signed.post(signed.part(0..3), &[]).swap(signed.address(), forged).refused(WrongAddress);
    }
    signed.all_land();
}

#[test]
fn a_batch_has_1_to_256_digests_and_a_part_stays_within_it() {
    let signed = signed();
    for (count, offset, digests) in
        [(0, 0, 0), (257, 0, 1), (3, 1, 3), (3, 4, 0), (256, u16::MAX, 1)]
    {
        let part = BatchPart { count, offset, ..signed.part(0..digests) };
        signed.post(part, &[]).refused(InvalidBatch);
    }
    signed.post(BatchPart { count: 256, offset: 253, ..signed.part(0..3) }, &[]).ok();
}

#[test]
fn its_rent_comes_back_to_the_lamport_and_only_once() {
    let signed = signed();
    let (bank, east) = (&signed.net.bank, &signed.net[EAST]);
    let before = bank.lamports("payer");
    signed.post_whole();
    // The payer's signature, and those of two attesters.
    assert_eq!(before - bank.lamports("payer"), 15_000 + rent(Batch::space(3)));
    east.close_batch(0).ok();
    assert_eq!((before - bank.lamports("payer"), bank.account(signed.address())), (20_000, None));
    east.close_batch(0).refused("AccountOwnedByWrongProgram");
}

#[test]
fn packets_land_in_any_order_and_once_however_relayers_batch_them() {
    let signed = signed();
    let (net, east, packets) = (&signed.net, &signed.net[EAST], &signed.packets);
    signed.post_whole();
    let rival = east.post(&packets[1..], 1);
    east.deliver_from(rival, &packets[..1]).refused(NotInBatch);
    signed.deliver(2).then(signed.deliver(2)).refused(AlreadyDelivered);
    signed.deliver(2).ok();
    net.deliver(&packets[0]).ok();
    east.deliver_from(rival, &packets[1..2]).ok();
    for (index, packet) in packets.iter().enumerate() {
        signed.deliver(index).refused(AlreadyDelivered);
        net.deliver(packet).refused(AlreadyDelivered);
    }
    east.deliver_from(rival, &packets[2..]).refused(AlreadyDelivered);
    assert_eq!(east.balance("cho"), 7);
    net.audit();
}

#[test]
fn a_frozen_throttled_or_broken_packet_holds_up_no_other_of_its_batch() {
    let net = two_holders();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    east.open("dev").then(east.set_frozen("dev", true)).ok();
    east.configure_route(PRIMARY, |route| route.inbound = Limit::per_day(20)).ok();
    let [frozen, plain, throttled] = [("dev", 5), ("cho", 10), ("gus", 30)]
        .map(|(to, amount)| primary.send("ann", EAST, to, amount).ok().packet());
    let announcement = primary.announce(EAST, BLUE).ok().packet();
    let broken = net.forge(PRIMARY, EAST, 9, transfer_body("eve", BLUE, 0, 0));
    let packets = [broken, frozen, plain, throttled, announcement];
    let batch = east.post(&packets, 0);
    east.deliver_from(batch, &packets[..1]).refused(ZeroAmount);
    east.deliver_from(batch, &packets[1..3]).ok();
    east.deliver_from(batch, &packets[3..]).then(east.close_batch(0)).ok();
    let balances = || ["dev", "cho", "gus"].map(|owner| east.balance(owner));
    assert_eq!((balances(), net.in_flight()), ([0, 10, 5], vec![]));

    east.set_frozen("dev", false).ok();
    net.advance_seconds(86_400);
    net.deliver_all();
    net.advance_seconds(86_400);
    net.deliver_all();
    assert_eq!(balances(), [5, 10, 30]);
    net.audit();
}

#[test]
fn a_posted_receipt_frees_its_packets_and_no_others() {
    let Signed { net, packets, .. } = signed();
    let (primary, receipt) =
        (&net[PRIMARY], |index: usize| Receipt::of(&[packets[index].sequence]).unwrap());
    let batch = primary.attested(EAST, [receipt(0).digest(&packets[0].path).unwrap()]);
    primary.posts(&batch, 0).remove(0).ok();
    let reclaim = |index: usize| {
        let sent = primary.client.outbox(EAST, packets[index].sequence).now();
        let proof = primary.at.batch(key("payer"), 0);
        primary.tx([primary.at.reclaim_outbox(EAST, &receipt(index), sent.as_slice(), proof)])
    };
    reclaim(1).refused(NotInBatch);
    reclaim(0).ok();
    assert_eq!(net.in_flight(), packets[1..]);
}
