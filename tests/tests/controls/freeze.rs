//! Frozen wallets, and the tokens that are held for them.

use anchor_lang::error::ErrorCode::AccountOwnedByWrongProgram;
use colortrace_client::token::events::{FreezeChanged, PacketHeld, PacketReleased};
use colortrace_client::ColorTraceError::*;
use colortrace_core::ColorId;
use colortrace_tests::{key, Network, BLUE, EAST, GREEN, PRIMARY, RED};
use spl_token_2022_interface::error::TokenError::AccountFrozen;

use crate::support::{approve, close_account, limit, send_east, waiting, with_surplus, PERIOD};

fn with_ben_frozen() -> Network {
    let net = with_surplus();
    net[EAST].open("ben").then(net[EAST].set_frozen("ben", true)).ok();
    net
}

#[test]
fn a_frozen_wallet_can_neither_pay_nor_be_paid_until_it_thaws() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    chain.mint("ben", BLUE, 10).ok();
    approve(chain, "ann", "delegate", 10).ok();
    let event: FreezeChanged = chain.set_frozen("ann", true).ok().event();
    assert_eq!((event.wallet, event.frozen), (chain.wallet("ann").address, true));
    chain.set_frozen("ann", true).ok();

    let blocked = [
        chain.transfer("ann", "ben", 1),
        chain.transfer("ann", "ben", 1).swap("ann", "delegate"),
        chain.transfer("ben", "ann", 1),
        chain.send("ann", EAST, "ben", 1),
        chain.redeem("ann", 1),
        chain.mint("ann", BLUE, 1),
    ];
    for call in &blocked {
        call.refused(AccountFrozen);
    }
    chain.set_frozen("ann", false).ok();
    for call in &blocked {
        call.ok();
    }
    net.audit();
}

#[test]
fn a_packet_for_a_frozen_wallet_lands_and_its_tokens_keep_their_color() {
    let net = with_surplus();
    let east = &net[EAST];
    east.pin("ben", GREEN).then(east.set_frozen("ben", true)).ok();
    let packet = send_east(&net, 100);
    let event: PacketHeld = net.deliver(&packet).ok().event();
    assert_eq!((event.sequence, event.throttled, event.unpaid), (packet.sequence, 0, 100));
    assert_eq!((east.delta(BLUE), east.theta(), east.ledger(BLUE).circulation), (100, -100, 100));
    assert_eq!((east.balance("ben"), east.ledger(GREEN).circulation), (0, 0));
    let report = net.audit();
    assert_eq!((report.unpaid_tokens, report.held_packets, report.tokens_in_flight), (100, 1, 0));
    net.release(&packet).refused(NothingToRelease);

    // The held tokens keep nobody's attribution waiting.
    net.converge();
    assert_eq!([BLUE, RED].map(|color| net[PRIMARY].attribution(color).mint), [1_000, 0]);

    east.set_frozen("ben", false).ok();
    let event: PacketReleased = net.release(&packet).ok().event();
    assert_eq!((event.throttled, event.unpaid), (0, 0));
    assert_eq!((east.holding("ben"), east.delta(BLUE)), ((GREEN, 100), -100));
    assert_eq!(net.audit().unpaid_tokens, 0);
}

#[test]
fn a_held_transfer_is_paid_once_however_often_it_is_delivered_or_claimed() {
    for frozen in [true, false] {
        let net = with_surplus();
        let east = &net[EAST];
        let hold = |on: bool| match frozen {
            true => east.set_frozen("ben", on),
            false => east
                .configure_route(PRIMARY, |route| route.inbound = limit(if on { 0 } else { 500 })),
        };
        east.open("ben").then(hold(true)).ok();
        // A second held packet leaves tokens that a repeated claim could take.
        let [packet, other] = [100, 100].map(|amount| send_east(&net, amount));
        net.deliver(&packet).ok();
        net.deliver(&other).ok();
        let (deliver, claim) = (net.deliver(&packet), net.release(&packet));
        let closed = "AccountNotInitialized";

        deliver.refused(AlreadyDelivered);
        hold(false).ok();
        deliver.refused(AlreadyDelivered);
        claim.clone().then(claim.clone()).refused(closed);
        claim.clone().then(deliver.clone()).refused(AlreadyDelivered);
        assert_eq!(east.balance("ben"), 0);

        claim.ok();
        assert_eq!(east.balance("ben"), 100);
        claim.refused(closed);
        deliver.refused(AlreadyDelivered);
        net.bank.airdrop(east.at.held(PRIMARY, packet.sequence), 10_000_000);
        claim.refused(AccountOwnedByWrongProgram);
        hold(true).ok();
        deliver.refused(AlreadyDelivered);
        assert_eq!((east.balance("ben"), net.audit().held_packets), (100, 1));
    }
}

#[test]
fn held_tokens_go_only_to_their_recipient() {
    let net = with_ben_frozen();
    let east = &net[EAST];
    let packet = send_east(&net, 100);
    net.deliver(&packet).ok();
    east.open("eve").ok();
    let [ben, eve] = ["ben", "eve"].map(|owner| east.wallet(owner));
    let claim = net.release(&packet);
    claim.clone().swap(ben.tag_address, eve.tag_address).refused(WrongTag);
    let diverted = claim.swap(ben.address, eve.address).swap(ben.tag_address, eve.tag_address);
    diverted.refused(WrongAddress);
    diverted.swap("ben", "eve").refused(WrongAddress);
}

#[test]
fn closing_an_empty_frozen_wallet_and_making_it_again_does_not_thaw_it() {
    // The hook takes a shortcut within one color, which is blue.
    for color in [BLUE, GREEN] {
        close_and_reopen_frozen(color);
    }
}

fn close_and_reopen_frozen(color: ColorId) {
    let net = with_surplus();
    net[EAST].pin("ben", color).ok();
    net[EAST].set_frozen("ben", true).ok();
    let (east, ben) = (&net[EAST], net[EAST].wallet("ben"));
    let [held, later] = [100, 50].map(|amount| send_east(&net, amount));
    net.deliver(&held).ok();
    net.deliver(&net[PRIMARY].send("ann", EAST, "cho", 5).ok().packet()).ok();

    let close_tag = east.tx([east.at.close_tag(key("ben"), &ben.tag.unwrap())]);
    close_tag.refused(WalletFrozen);
    close_account(east, ben.address, "ben").ok();
    close_tag.refused(WalletFrozen);
    net.release(&held).refused(NothingToRelease);
    east.open("ben").ok();
    net.release(&held).refused(NothingToRelease);
    net.deliver(&later).ok();
    east.transfer("cho", "ben", 5).refused(WalletFrozen);
    assert!(east.wallet("ben").is_frozen());
    assert_eq!((east.balance("ben"), net.audit().unpaid_tokens), (0, 150));

    east.set_frozen("ben", false).ok();
    net.deliver_all();
    assert_eq!(east.balance("ben"), 150);
    net.audit();
}

#[test]
fn a_remade_frozen_wallet_cannot_be_minted_to_and_a_freeze_needs_the_wallets_own_tag() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    chain.open("ben").ok();
    let [ann, ben] = ["ann", "ben"].map(|owner| chain.wallet(owner));
    chain.set_frozen("ben", true).swap(ben.tag_address, ann.tag_address).refused(WrongTag);
    chain.set_frozen("ben", true).ok();
    close_account(chain, ben.address, "ben").ok();
    chain.mint("ben", BLUE, 1).refused(WalletFrozen);
}

#[test]
fn a_wallet_that_is_closed_while_tokens_wait_for_it_is_opened_again() {
    let net = with_ben_frozen();
    let (east, ben) = (&net[EAST], net[EAST].wallet("ben"));
    let packet = send_east(&net, 100);
    net.deliver(&packet).ok();
    east.set_frozen("ben", false).ok();
    close_account(east, ben.address, "ben").ok();
    east.tx([east.at.close_tag(key("ben"), &ben.tag.unwrap())]).ok();
    net.release(&packet).ok();
    assert_eq!(east.holding("ben"), (BLUE, 100));
    net.audit();
}

#[test]
fn a_frozen_wallets_tokens_pass_the_rate_limit_once() {
    let net = with_ben_frozen();
    net[EAST].configure_route(PRIMARY, |route| route.inbound = limit(60)).ok();
    let packet = send_east(&net, 150);
    net.deliver(&packet).ok();
    assert_eq!(waiting(&net, &packet), Some((90, 60)));
    net.advance_seconds(PERIOD);
    net.release(&packet).ok();
    assert_eq!(waiting(&net, &packet), Some((30, 120)));
    net.audit();

    net[EAST].set_frozen("ben", false).ok();
    net.release(&packet).ok();
    assert_eq!((net[EAST].balance("ben"), waiting(&net, &packet)), (120, Some((30, 0))));
    net.advance_seconds(PERIOD);
    net.converge();
    assert_eq!(net[EAST].balance("ben"), 150);
}
