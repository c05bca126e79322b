//! Transfers and the life of a wallet.

use anchor_spl::token_2022::ID as TOKEN_2022;
use colortrace_client::ColorTraceError::*;
use colortrace_client::{Pubkey, Spender, WalletState};
use colortrace_core::ColorId;
use colortrace_tests::*;
use spl_token_2022_interface::error::TokenError;
use spl_token_2022_interface::instruction::{approve, close_account};

use crate::{create_token_account, deltas, two_holders};

fn close_token_account(chain: &Chain, address: Pubkey, owner: &str) -> Tx {
    chain.tx(close_account(&TOKEN_2022, &address, &key("payer"), &key(owner), &[]))
}

fn close_tag(chain: &Chain, authority: &str, wallet: &WalletState) -> Tx {
    chain.tx([chain.at.close_tag(key(authority), &wallet.tag.unwrap())])
}

#[test]
fn a_new_recipient_is_opened_and_paid_in_one_transaction() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let before = chain.wallet("cho");
    assert!(before.account.is_none() && before.tag.is_none());
    chain.transfer("ann", "cho", 30).ok();
    assert_eq!([chain.holding("ann"), chain.holding("cho")], [(BLUE, 70), (BLUE, 30)]);
    assert_eq!(deltas(chain), [0, 0]);
    net.audit();
}

#[test]
fn a_transfer_within_one_color_changes_no_delta() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.transfer("ben", "ann", 20).ok();
    chain.transfer("ann", "cho", 30).ok();
    let before = chain.ledger(BLUE);
    // Less than the recipient holds, then more.
    for amount in [10, 50] {
        chain.transfer("ann", "cho", amount).ok();
        assert_eq!(chain.ledger(BLUE), before);
    }
    assert_eq!([chain.holding("ann"), chain.holding("cho")], [(BLUE, 30), (BLUE, 90)]);
    assert_eq!((deltas(chain), before.circulation), ([20, -20], 120));
    net.audit();
}

#[test]
fn a_transfer_of_zero_or_to_the_same_wallet_changes_nothing() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.open("cho").ok();
    for (from, to, amount) in
        [("ann", "ben", 0), ("cho", "ann", 0), ("ann", "cho", 0), ("ann", "ann", 100)]
    {
        assert!(chain.transfer(from, to, amount).ok().raw_events().is_empty());
    }
    assert_eq!([chain.holding("ann"), chain.holding("ben")], [(BLUE, 100), (RED, 100)]);
    assert_eq!((chain.wallet("cho").color(), deltas(chain)), (None, [0, 0]));
}

#[test]
fn a_transfer_by_a_delegate_recolors_like_the_owners() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let token_account = chain.wallet("ann").address;
    let by_delegate = |amount| {
        let from = Spender { authority: key("broker"), token_account };
        chain.tx(chain.client.transfer(key("payer"), from, key("ben"), amount).now())
    };
    by_delegate(30).refused(TokenError::OwnerMismatch);
    chain.tx(approve(&TOKEN_2022, &token_account, &key("broker"), &key("ann"), &[], 40)).ok();
    by_delegate(30).ok();
    by_delegate(11).refused(TokenError::InsufficientFunds);
    assert_eq!([chain.holding("ann"), chain.holding("ben")], [(BLUE, 70), (RED, 130)]);
    assert_eq!(deltas(chain), [-30, 30]);
    // It may spend, and has no say in the color.
    chain.pin("ann", RED).swap("ann", "broker").refused(Unauthorized);
    net.audit();
}

#[test]
fn two_transfers_by_cpi_in_one_instruction_of_another_program_both_recolor() {
    let net = two_holders();
    let (chain, pool) = (&net[PRIMARY], pda("pool"));
    chain.transfer("ben", pool, 50).ok();
    let swap = chain.transfer("ann", pool, 60).then(chain.transfer(pool, "ann", 25)).by_cpi("pool");
    assert_eq!(swap.draft.instructions.len(), 1);
    swap.ok();
    assert_eq!([chain.holding("ann"), chain.holding(pool)], [(BLUE, 65), (RED, 85)]);
    assert_eq!(deltas(chain), [-35, 35]);
    net.audit();
}

#[test]
fn a_second_transfer_by_cpi_sees_the_color_that_the_first_gave() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.transfer("ben", "cho", 5).ok();
    // Cho is red when both are built, and blue once the first has run.
    let onward = chain.transfer("cho", "ben", 65).edit(|call| {
        call.accounts[6].pubkey = chain.at.color_delta(BLUE);
    });
    chain.transfer("ann", "cho", 60).then(onward).by_cpi("router").ok();
    assert_eq!([chain.holding("cho"), chain.holding("ben")], [(BLUE, 0), (RED, 160)]);
    assert_eq!(deltas(chain), [-60, 60]);
    net.audit();
}

#[test]
fn a_token_account_closed_and_made_again_takes_the_color_of_its_next_tokens() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let address = chain.wallet("ann").address;
    chain.transfer("ann", "cho", 100).ok();
    close_token_account(chain, address, "ann").ok();
    assert!(chain.wallet("ann").account.is_none() && chain.wallet("ann").tag.is_some());
    chain.transfer("ben", "ann", 10).ok();
    assert_eq!((chain.holding("ann"), deltas(chain)), ((RED, 10), [0, 0]));

    // A packet makes it again too.
    let outward = chain.send("ann", EAST, "ann", 10).ok().packet();
    close_token_account(chain, address, "ann").ok();
    net.deliver(&outward).ok();
    net[EAST].pin("ann", BLUE).ok();
    net.deliver(&net[EAST].send("ann", PRIMARY, "ann", 10).ok().packet()).ok();
    assert_eq!(chain.holding("ann"), (BLUE, 10));
    net.converge();
}

#[test]
fn a_token_account_made_again_for_another_owner_drops_the_old_pin_and_colorer() {
    let net = two_holders();
    let (chain, address) = (&net[PRIMARY], key("account"));
    let wallet = || chain.client.wallet_at(address).now();
    create_token_account(chain, "account", chain.at.mint, "eve").ok();
    chain.tx([chain.at.open_tag(key("payer"), address)]).ok();
    let eve = Spender { authority: key("eve"), token_account: address };
    let colorer = chain.at.set_colorer(eve, Some(key("colorer")));
    chain.tx([chain.at.pin(key("eve"), &wallet(), RED), colorer]).ok();
    close_token_account(chain, address, "eve").ok();

    create_token_account(chain, "account", chain.at.mint, "cho").ok();
    for stranger in ["eve", "colorer"] {
        chain.tx([chain.at.pin(key(stranger), &wallet(), RED)]).refused(Unauthorized);
    }
    chain.tx([chain.at.transfer(key("ann"), &chain.wallet("ann"), &wallet(), 10)]).ok();
    assert_eq!(
        (wallet().color(), wallet().is_pinned(), deltas(chain)),
        (Some(BLUE), false, [0, 0])
    );
    net.audit();
}

#[test]
fn a_token_account_made_again_for_another_mint_cannot_use_the_old_tag() {
    let net = two_holders();
    let (chain, other, address) = (&net[PRIMARY], &net[EAST], key("account"));
    create_token_account(chain, "account", chain.at.mint, "eve").ok();
    chain.tx([chain.at.open_tag(key("payer"), address)]).ok();
    let old = chain.client.wallet_at(address).now();
    close_token_account(chain, address, "eve").ok();
    create_token_account(chain, "account", other.at.mint, "cho").ok();

    let cho = Spender { authority: key("cho"), token_account: address };
    for call in [other.at.open_tag(key("payer"), address), other.at.unpin(cho)] {
        other.tx([call]).swap(other.at.tag(address), old.tag_address).refused(WrongTag);
    }
    close_tag(chain, "cho", &old).refused(Unauthorized);
    close_tag(chain, "eve", &old).ok();
}

#[test]
fn a_tag_closes_only_when_empty_and_its_rent_goes_to_whoever_paid_it() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    net.bank.airdrop("sponsor", 1_000_000_000);
    chain.transfer("ann", "cho", 1).paid_by("sponsor").ok();
    let wallet = chain.wallet("cho");
    close_tag(chain, "cho", &wallet).refused(WalletNotEmpty);
    chain.transfer("cho", "ann", 1).ok();
    close_tag(chain, "sponsor", &wallet).refused(Unauthorized);

    let owed = net.bank.lamports("sponsor") + net.bank.lamports(wallet.tag_address);
    close_tag(chain, "cho", &wallet).ok();
    assert_eq!((net.bank.lamports("sponsor"), net.bank.account(wallet.tag_address)), (owed, None));
    chain.transfer("ben", "cho", 1).ok();
    assert_eq!((chain.holding("cho"), deltas(chain)), ((RED, 1), [0, 0]));
}

#[test]
fn once_the_token_account_is_gone_the_tags_payer_may_close_it() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.open("cho").ok();
    let wallet = chain.wallet("cho");
    close_token_account(chain, wallet.address, "cho").ok();
    close_tag(chain, "eve", &wallet).refused(Unauthorized);
    close_tag(chain, "payer", &wallet).ok();
    assert_eq!(net.bank.account(wallet.tag_address), None);
}

#[test]
fn opening_a_wallet_again_keeps_its_color_pin_and_payer() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.pin("ann", RED).ok();
    net.bank.airdrop("eve", 1_000_000_000);
    let tag = chain.wallet("ann").tag_address;
    let before = net.bank.account(tag);
    assert!(chain.open("ann").paid_by("eve").ok().raw_events().is_empty());
    assert_eq!(net.bank.account(tag), before);
}

#[test]
fn nobody_pins_redeemed_or_a_color_that_the_chain_has_not_heard_of() {
    let net = two_holders();
    net[PRIMARY].pin("ann", ColorId::REDEEMED).refused(ReservedColor);
    net[PRIMARY].pin("ann", GREEN).refused("AccountOwnedByWrongProgram");
}
