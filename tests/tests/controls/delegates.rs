//! A token delegate acts for the owner, within its allowance.

use anchor_spl::token_2022;
use colortrace_client::token::events::Burned;
use colortrace_client::ColorTraceError::*;
use colortrace_client::Spender;
use colortrace_tests::{key, pda, Now, BLUE, EAST, PRIMARY, RED};
use spl_token_2022_interface::error::TokenError::InsufficientFunds;
use spl_token_2022_interface::instruction::revoke;

use crate::support::{approve, with_surplus};

#[test]
fn a_delegate_sends_up_to_its_allowance_whether_it_is_a_key_or_a_program() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    for delegate in [key("delegate"), pda("bridge")] {
        let send = |amount| chain.send("ann", EAST, "ben", amount).swap("ann", delegate);
        send(1).refused(Unauthorized);
        approve(chain, "ann", delegate, 100).ok();
        send(101).refused(InsufficientFunds);
        let event: Burned = send(60).ok().event();
        assert_eq!((event.wallet, event.color), (chain.wallet("ann").address, BLUE));
        assert_eq!((event.amount, event.surplus), (60, 60));
        send(41).refused(InsufficientFunds);
        send(40).ok();
        send(1).refused(Unauthorized);
    }
    net.converge();
    assert_eq!((chain.balance("ann"), net[EAST].holding("ben")), (800, (BLUE, 200)));
}

#[test]
fn a_delegate_redeems_but_cannot_pin_and_stops_when_it_is_revoked() {
    let net = with_surplus();
    let (chain, wallet) = (&net[PRIMARY], net[PRIMARY].wallet("ann").address);
    approve(chain, "ann", "delegate", 100).ok();
    let from = Spender { authority: key("delegate"), token_account: wallet };
    let redeem = chain.tx(chain.client.redeem(key("payer"), from, net.usdc.mint, 30, 0).now());
    redeem.ok();
    assert_eq!((net.usdc.balance("delegate"), chain.balance("ann")), (30, 970));
    chain.pin("ann", RED).swap("ann", "delegate").refused(Unauthorized);

    chain.tx([revoke(&token_2022::ID, &wallet, &key("ann"), &[]).unwrap()]).ok();
    redeem.refused(Unauthorized);
    chain.send("ann", EAST, "ben", 1).swap("ann", "delegate").refused(Unauthorized);
    net.audit();
}
