//! Every packet is applied exactly once, in any order.

use colortrace_client::token::state::{ColorDelta, InboxPage};
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::packet::{AnnounceBody, Body, RemintBody, SyncBody};
use colortrace_core::{ColorId, ColorName};
use colortrace_tests::*;

use crate::world::World;
use crate::{create_token_account, transfer_body, two_holders};

fn name(chain: &Chain, color: ColorId) -> String {
    chain.client.read::<ColorDelta>(chain.at.color_delta(color)).now().name.as_str().into()
}

#[test]
fn a_packet_delivered_twice_is_refused() {
    let World { net, in_flight, held, announcement, .. } = World::new(Bank::start(), "network");
    for packet in in_flight.iter().chain([&announcement]) {
        net.deliver(packet).ok();
        net.deliver(packet).refused(AlreadyDelivered);
        net.deliver_signed_by(packet, &[attester(2), attester(1)]).refused(AlreadyDelivered);
    }
    for packet in &held {
        net.deliver(packet).refused(AlreadyDelivered);
        net.release(packet).ok();
        net.deliver(packet).refused(AlreadyDelivered);
    }
    net.audit();
}

#[test]
fn one_set_of_signatures_cannot_deliver_twice_in_one_instruction() {
    let net = two_holders();
    let once = net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet());
    let mut twice = once.clone();
    twice.draft.instructions.push(once.draft.instructions[1].clone());
    twice.refused(MalformedSignatures);
    twice.by_cpi("relayer").refused(AlreadyDelivered);
    once.by_cpi("relayer").ok();
    assert_eq!(net[EAST].balance("cho"), 10);
}

#[test]
fn each_number_has_a_bit_of_its_own_on_its_own_page() {
    let net = two_holders();
    let (east, page) = (&net[EAST], InboxPage::PACKETS);
    let numbers = [7, 8, page - 1, page, page + 7, 1 << 32, u64::MAX];
    let packets =
        numbers.map(|number| net.forge(PRIMARY, EAST, number, transfer_body("cho", BLUE, 1, 0)));
    for packet in packets.iter().rev() {
        net.deliver(packet).ok();
    }
    for packet in &packets {
        net.deliver(packet).refused(AlreadyDelivered);
    }
    // Bit 8 of the second page is clear, and must not answer for the first.
    let (first, second) = (east.at.inbox(PRIMARY, 0), east.at.inbox(PRIMARY, page));
    net.deliver(&packets[1]).swap(first, second).refused(WrongAddress);
    assert_eq!(east.balance("cho"), 7);
}

#[test]
fn a_transfer_packet_that_overtakes_its_colors_announcement_lands() {
    let net = two_holders();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    net.register_color().ok();
    let announcement = primary.announce(EAST, GREEN).ok().packet();
    primary.pin("ann", GREEN).ok();
    net.deliver(&primary.send("ann", EAST, "cho", 30).ok().packet()).ok();
    assert_eq!((east.holding("cho"), name(east, GREEN)), ((GREEN, 30), String::new()));
    east.transfer("cho", "dev", 5).ok();

    let before = east.ledger(GREEN);
    net.deliver(&announcement).ok();
    assert_eq!((east.ledger(GREEN), name(east, GREEN)), (before, "color-3".into()));
    assert_eq!((before.delta.get(), before.circulation), (30, 30));
    net.converge();
}

#[test]
fn a_sync_packet_that_overtakes_its_colors_announcement_lands() {
    let net = two_holders();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    net.register_color().ok();
    primary.mint("ben", GREEN, 40).ok();
    primary.send("ben", EAST, "ben", 40).ok();
    net.advance_slots(1);
    net.deliver(&primary.sync("eve", EAST, &[(GREEN, 40)]).ok().packet()).ok();
    assert_eq!((east.delta(GREEN), east.theta()), (-40, 40));
    primary.announce(EAST, GREEN).ok();
    net.converge();
}

/// A recipient that is also an account of the delivery could clash with a borrow or a lock.
#[test]
fn a_transfer_lands_whatever_account_its_recipient_is() {
    let net = two_holders();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let sample = net.deliver(&primary.send("ann", EAST, "cho", 1).ok().packet());
    sample.ok();
    let mut recipients = sample.addresses();
    recipients.extend(sample.draft.instructions.iter().map(|call| call.program_id));
    recipients.extend([solana_sdk_ids::compute_budget::ID, east.lookup_table.key]);
    for unusable in [Pubkey::default(), east.at.mint] {
        assert!(recipients.remove(&unusable));
        primary.send("ann", EAST, unusable, 1).refused(InvalidRecipient);
    }
    for recipient in recipients {
        net.deliver(&primary.send("ann", EAST, recipient, 1).ok().packet()).ok();
        assert_eq!(east.holding(recipient).0, BLUE, "{recipient}");
    }
    net.audit();
}

#[test]
fn a_relayer_cannot_pay_a_packet_to_someone_else() {
    let net = two_holders();
    let east = &net[EAST];
    let delivery = net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet());
    let (cho, eve) = (east.wallet("cho"), east.wallet("eve"));
    let to_eves_wallet =
        delivery.swap(cho.address, eve.address).swap(cho.tag_address, eve.tag_address);
    east.open("eve").ok();
    to_eves_wallet.refused(WrongAddress);
    to_eves_wallet.swap("cho", "eve").refused(WrongMessage);
}

#[test]
fn a_relayer_cannot_pay_a_packet_to_another_token_account_of_its_recipient() {
    let net = two_holders();
    let (east, other) = (&net[EAST], key("other-account"));
    create_token_account(east, "other-account", east.at.mint, "cho").ok();
    east.tx([east.at.open_tag(key("payer"), other)]).then(east.open("cho")).ok();
    let delivery = net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet());
    let cho = east.wallet("cho");
    let diverted =
        delivery.clone().swap(cho.address, other).swap(cho.tag_address, east.at.tag(other));
    diverted.refused(WrongAddress);
    delivery.ok();
    assert_eq!(east.balance("cho"), 10);
}

#[test]
fn a_packet_is_held_only_at_its_own_address() {
    let net = two_holders();
    let east = &net[EAST];
    east.open("cho").then(east.set_frozen("cho", true)).ok();
    let packet = net[PRIMARY].send("ann", EAST, "cho", 10).ok().packet();
    let [own, next] = [0, 1].map(|ahead| east.at.held(PRIMARY, packet.sequence + ahead));
    net.deliver(&packet).swap(own, next).refused(WrongAddress);
}

#[test]
fn a_held_packet_is_released_only_as_what_it_is() {
    let World { net, held, .. } = World::new(Bank::start(), "network");
    let address = |index: usize| net[PRIMARY].at.held(EAST, held[index].sequence);
    for (kind, other) in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
        net.release(&held[kind]).swap(address(kind), address(other)).refused(WrongHeldPacket);
    }
}

#[test]
fn a_malformed_packet_is_refused_even_with_a_quorum() {
    let net = two_holders();
    let sync = |list: &[_]| Body::Sync(SyncBody { deficits: deficits(list) });
    let announce = |color, name| Body::Announce(AnnounceBody { color, name });
    for (body, error) in [
        (transfer_body("cho", BLUE, 0, 0), ZeroAmount),
        (transfer_body("cho", BLUE, 1, 2), MalformedPacket),
        (transfer_body("cho", ColorId::REDEEMED, 1, 0), ReservedColor),
        (sync(&[]), DeficitCount),
        (sync(&[(BLUE, 1), (BLUE, 1)]), RepeatedColor),
        (sync(&[(BLUE, u64::MAX), (RED, 1)]), Overflow),
        (announce(ColorId::REDEEMED, ColorName::new("x").unwrap()), ReservedColor),
        (announce(GREEN, ColorName([0xff; 32])), InvalidName),
    ] {
        net.deliver(&net.forge(PRIMARY, EAST, 9, body)).refused(error);
    }
    let from_itself = Body::Remint(RemintBody { color: BLUE, deficits: deficits(&[(BLUE, 1)]) });
    net.deliver(&net.forge(EAST, PRIMARY, 9, from_itself)).refused(RepeatedColor);
}

#[test]
fn only_the_primary_announces_and_a_name_is_given_once() {
    let net = two_holders();
    let rename = Body::Announce(AnnounceBody { color: BLUE, name: ColorName::new("x").unwrap() });
    net[EAST].announce(PRIMARY, BLUE).refused(NotPrimary);
    net[PRIMARY].announce(EAST, ColorId::REDEEMED).refused(ReservedColor);
    net.deliver(&net.forge(EAST, PRIMARY, 9, rename.clone())).refused(NotPrimary);
    net.deliver(&net.forge(PRIMARY, EAST, 9, rename)).ok();
    assert_eq!(name(&net[EAST], BLUE), "color-1");
}
