//! What someone without a role can do to others, by paying rent or by opening a wallet.

use anchor_spl::token_2022;
use colortrace_client::ColorTraceError::*;
use colortrace_client::PacketState;
use colortrace_tests::*;
use spl_token_2022_interface::instruction as spl;

use crate::support::{limit, reclaim, send_east, with_surplus, SOL};

/// A key can do this in the transaction in which it pays, by deploying a program at its address.
fn become_a_program(net: &Network, name: &str) {
    net.bank.set_account(key(name), net.bank.account(caller::ID).unwrap());
}

#[test]
fn a_held_remint_is_released_though_its_payer_has_become_a_program() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    chain.mint("ann", RED, 9_000).ok();
    net.deliver(&chain.send("ann", EAST, "ann", 9_000).ok().packet()).ok();
    net[EAST].pin("ann", BLUE).ok();
    net.advance_slots(2);
    let packet = net[EAST].remint("ann", BLUE, &[(RED, 9_000)]).ok().packet();

    net.bank.airdrop("eve", SOL);
    chain.configure_route(EAST, |route| route.attribution = limit(0)).ok();
    net.deliver(&packet).swap("payer", "eve").ok();
    chain.configure_route(EAST, |route| route.attribution = limit(9_000)).ok();
    assert_eq!(net.held(&packet).unwrap().payer, key("eve"));
    become_a_program(&net, "eve");

    net.release(&packet).ok();
    assert_eq!([BLUE, RED].map(|color| chain.attribution(color).mint), [9_000, 0]);
    assert_eq!(net.fate(&packet), PacketState::Landed);
    net.converge();
}

#[test]
fn no_refund_to_a_payer_that_has_become_a_program_stops_a_call_by_cpi() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    net.bank.airdrop("eve", SOL);
    net[EAST].open("ben").then(net[EAST].set_frozen("ben", true)).ok();
    let held = send_east(&net, 10);
    net.deliver(&held).swap("payer", "eve").ok();
    chain.open("cho").swap("payer", "eve").ok();
    net.give_own_account(&held, "eve");
    become_a_program(&net, "eve");

    net[EAST].set_frozen("ben", false).ok();
    net.release(&held).by_cpi("anyone").ok();
    reclaim(&net, &held).by_cpi("anyone").ok();
    chain
        .tx([chain.at.close_tag(key("cho"), &chain.wallet("cho").tag.unwrap())])
        .by_cpi("anyone")
        .ok();
    chain.transfer("ann", "cho", 1).ok();
    assert_eq!((net[EAST].balance("ben"), chain.balance("cho")), (10, 1));
    net.converge();
}

#[test]
fn opening_a_wallet_and_borrowing_all_of_it_does_not_recolor_it() {
    for pool in [pda("pool"), key("desk")] {
        let net = Network::with(Setup::default().on(SHARED));
        let chain = &net[PRIMARY];
        chain.mint("ann", GREEN, 19_000).ok();
        chain.stock_transfer("ann", pool, 19_000).ok();
        chain.pin("eve", RED).ok();

        chain.open(pool).ok();
        chain.transfer(pool, "eve", 19_000).ok();
        chain.stock_transfer("eve", pool, 19_000).ok();
        assert_eq!(chain.holding(pool), (HOUSE, 19_000));
        net.converge();
        assert_eq!([HOUSE, RED].map(|color| chain.attribution(color).mint), [19_000, 0]);
    }
}

#[test]
fn whoever_paid_for_a_tag_cannot_drop_what_its_owner_chose() {
    let net = with_surplus();
    let (chain, ben) = (&net[PRIMARY], key("ben"));
    net.bank.airdrop("eve", SOL);
    chain.open("ben").swap("payer", "eve").ok();
    chain.pin("ben", GREEN).ok();
    let wallet = chain.wallet("ben");
    chain.tx([spl::close_account(&token_2022::ID, &wallet.address, &ben, &ben, &[]).unwrap()]).ok();

    chain.tx([chain.at.close_tag(key("eve"), &wallet.tag.unwrap())]).refused(Unauthorized);
    chain.transfer("ann", "ben", 10).ok();
    assert_eq!(chain.holding("ben"), (GREEN, 10));
}
