//! The registry of colors, and a minter's say over its own.

use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::ColorId;
use colortrace_tests::*;

use crate::two_holders;

#[test]
fn a_restricted_color_is_minted_only_by_its_minter_and_still_moves_freely() {
    let net = two_holders();
    let (chain, blue) = (&net[PRIMARY], minter(BLUE));
    let set_open = |open| chain.tx([chain.at.set_color_open(blue, BLUE, open)]).ok();
    set_open(false);
    for stranger in [key("ann"), key("admin"), minter(RED)] {
        chain.mint(stranger, BLUE, 1).refused(ColorRestricted);
    }
    net.usdc.give(blue, 5);
    chain.tx(chain.client.mint(key("payer"), blue, net.usdc.mint, key("cho"), BLUE, 5).now()).ok();
    chain.transfer("ann", "cho", 1).ok();
    set_open(true);
    chain.mint("cho", BLUE, 1).ok();
    assert_eq!((chain.holding("cho"), chain.attribution(BLUE).mint), ((BLUE, 7), 106));
}

#[test]
fn nobody_mints_redeemed_or_a_color_that_is_not_registered() {
    let net = two_holders();
    for color in [ColorId::REDEEMED, GREEN] {
        net[PRIMARY].mint("ann", color, 1).refused("AccountOwnedByWrongProgram");
    }
}

#[test]
fn a_color_is_registered_with_the_next_id_a_plain_name_and_a_minter() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let register = |color, name: &str, minter| {
        let args = RegisterColor { color, name: name.into(), minter, open: false };
        chain.tx([chain.at.register_color(key("payer"), key("admin"), &chain.deployment(), args)])
    };
    for color in [ColorId::REDEEMED, ColorId(4)] {
        register(color, "green", key("cho")).refused(WrongAddress);
    }
    for name in ["", "two\nlines", "\u{1b}[31m", &"n".repeat(33)] {
        register(GREEN, name, key("cho")).refused(InvalidName);
    }
    register(GREEN, "green", Pubkey::default()).refused(InvalidSetting);
    register(GREEN, "grün", key("cho")).ok();
    assert_eq!(chain.client.vault_color(GREEN).now().name.as_str(), "grün");
}

#[test]
fn an_offer_of_a_color_can_be_replaced_or_withdrawn() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let offer = |to| chain.tx([chain.at.propose_minter(minter(BLUE), BLUE, to)]).ok();
    let accept = |heir| chain.tx([chain.at.accept_minter(key(heir), BLUE)]);
    offer(key("first"));
    offer(key("second"));
    accept("first").refused(Unauthorized);
    offer(Pubkey::default());
    accept("second").refused(Unauthorized);
    assert_eq!(chain.client.vault_color(BLUE).now().minter, minter(BLUE));
}

#[test]
fn a_claim_never_dips_into_a_donation_or_what_backs_the_tokens() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let reserve = chain.at.reserve(net.usdc.mint);
    net.usdc.give("donor", 7);
    net.usdc.pay("donor", reserve, 7).ok();
    chain.fund(1_000).ok();
    net.advance_seconds(net.setup.vault.stream_seconds.into());
    for color in [BLUE, RED] {
        chain.claim(color).ok();
        chain.claim(color).refused(NothingToClaim);
        assert_eq!(net.usdc.balance(minter(color)), 500);
    }
    assert_eq!(net.usdc.balance_at(reserve), 207);
}

#[test]
fn the_reserve_is_neither_the_source_of_a_deposit_nor_the_destination_of_a_payout() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let (reserve, ann) = (chain.at.reserve(net.usdc.mint), net.usdc.account("ann"));
    chain.mint("ann", BLUE, 1).swap(ann, reserve).refused("OwnerMismatch");
    chain.fund(1).swap(net.usdc.account("funder"), reserve).refused("OwnerMismatch");
    chain.redeem("ann", 1).swap(ann, reserve).refused(PayoutToReserve);
}
