//! A send's memo is shown in the transaction that pays its recipient.

use std::slice;

use anchor_lang::InstructionData;
use colortrace_client::token::{self, instruction};
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::packet::Packet;
use colortrace_core::Limit;
use colortrace_tests::*;

use crate::{send, two_holders};

const MEMO: &str = "invoice 7";
const MEMO_PROGRAM: Pubkey = Pubkey::from_str_const("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");

fn send_with(net: &Network, memo: &str) -> Tx {
    net[PRIMARY].send_with_memo("ann", EAST, ("cho", memo), 10)
}

/// What the memo program logged.
fn shown(outcome: &Outcome) -> Vec<&str> {
    let lines = outcome.logs.iter().filter_map(|line| line.strip_prefix("Program log: Memo (len "));
    lines.map(|line| line.split_once("): ").unwrap().1.trim_matches('"')).collect()
}

#[test]
fn a_delivery_shows_its_memo_alone_or_in_a_batch() {
    let net = two_holders();
    let (east, longest) = (&net[EAST], "é".repeat(16));
    let packets = [&*longest, "1", "", MEMO].map(|memo| send_with(&net, memo).ok().packet());
    assert_eq!(shown(&net.deliver(&packets[0]).ok()), [longest]);
    let batch = east.post(&packets[1..], 0);
    assert_eq!(shown(&east.deliver_from(batch, &packets[1..]).ok()), ["1", MEMO]);
    assert_eq!(east.balance("cho"), 40);
    net.audit();
}

#[test]
fn a_held_packet_shows_its_memo_with_each_payment_and_never_without_one() {
    let net = two_holders();
    let (east, memo) = (&net[EAST], "m".repeat(32));
    east.open("cho").then(east.set_frozen("cho", true)).ok();
    east.configure_route(PRIMARY, |route| route.inbound = Limit::per_day(6)).ok();
    let packet = send_with(&net, &memo).ok().packet();
    assert_eq!(shown(&net.deliver(&packet).ok()), [""; 0]);
    east.set_frozen("cho", false).ok();
    for balance in [6, 10] {
        let release = net.release(&packet);
        release.clone().swap(MEMO_PROGRAM, token::ID).refused("AccountNotEnoughKeys");
        assert_eq!((shown(&release.ok()), east.balance("cho")), (vec![&*memo], balance));
        net.advance_seconds(86_400);
    }
    assert_eq!(net.held(&packet), None);
}

#[test]
fn a_relayer_can_neither_leave_out_nor_change_nor_add_a_memo() {
    let net = two_holders();
    let east = &net[EAST];
    let packets = [send_with(&net, MEMO).ok().packet(), send(&net, 10)];
    let batch = east.post(&packets, 0);
    for (packet, memo) in [(&packets[0], ""), (&packets[0], "invoice 8"), (&packets[1], MEMO)] {
        let changed = Packet { memo: memo.into(), ..packet.clone() };
        let mut alone = net.deliver(&changed);
        alone.draft.instructions[0] = net.deliver(packet).draft.instructions.remove(0);
        alone.refused(WrongMessage);
        east.deliver_from(batch, slice::from_ref(&changed)).refused(NotInBatch);
    }
    let delivery = net.deliver(&packets[0]);
    delivery.clone().swap(MEMO_PROGRAM, token::ID).refused("AccountNotEnoughKeys");
    delivery.clone().swap(MEMO_PROGRAM, caller::ID).refused(WrongAddress);
    assert_eq!(shown(&delivery.ok()), [MEMO]);
}

#[test]
fn a_memo_that_is_too_long_or_not_plain_text_is_refused_at_both_ends() {
    let net = two_holders();
    let packet = send(&net, 10);
    for memo in [&*"m".repeat(33), &*"é".repeat(17), "a\nb", "a\0", "\u{85}"] {
        send_with(&net, memo).refused(InvalidMemo);
        net.deliver(&Packet { memo: memo.into(), ..packet.clone() }).refused(InvalidMemo);
    }
    let not_text = send_with(&net, MEMO).edit(|call| *call.data.last_mut().unwrap() = 0xff);
    not_text.refused("InstructionDidNotDeserialize");
}

#[test]
fn a_send_without_a_memo_pays_nothing_for_one() {
    let net = two_holders();
    let (recipient, amount, max_delivery_fee) = (key("cho"), 10, 0);
    let plain = send_with(&net, "");
    let data = instruction::SendTransfer { recipient, amount, max_delivery_fee }.data();
    assert_eq!((&plain.draft.instructions[0].data, data.len()), (&data, 8 + 32 + 8 + 8));
    let [without, with] = [plain, send_with(&net, "1")].map(|send| send.ok());
    assert!(without.compute_units < with.compute_units && without.bytes < with.bytes);
    let (packet, with) = (without.packet(), with.packet());
    assert_eq!(packet.encode().unwrap().len() + 1, with.encode().unwrap().len());
    assert!(!net.deliver(&packet).addresses().contains(&MEMO_PROGRAM));
}

#[test]
fn a_restored_packet_has_its_memo() {
    let net = two_holders();
    let (primary, packet) = (&net[PRIMARY], send_with(&net, MEMO).ok().packet());
    net.reclaim(slice::from_ref(&packet)).ok();
    primary.set_route_paused(EAST, true).ok();
    net.restore(&Packet { memo: "m".repeat(33), ..packet.clone() }).refused(InvalidMemo);
    net.restore(&packet).ok();
    assert_eq!(net.in_flight(), [packet]);
}
