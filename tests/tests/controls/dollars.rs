//! Dollars whose issuer holds powers over them, and swapping a bad dollar for a good one.

use anchor_spl::token_2022::ID as PROGRAM;
use colortrace_client::vault::state::CollateralTerms;
use colortrace_client::ColorTraceError::*;
use colortrace_core::Limit;
use colortrace_tests::*;
use spl_token_2022_interface::extension::{transfer_fee, transfer_hook};
use spl_token_2022_interface::instruction::transfer_checked;

const TOKEN: u64 = 1_000_000;

fn trusted() -> CollateralTerms {
    CollateralTerms { trust_issuer: true, ..Default::default() }
}

/// Ann has minted 100 against the dollar, and has 100 more of it.
fn network() -> (Network, Token) {
    let net = Network::with(Setup { chains: 1, colors: 1, ..Setup::default() });
    let dollar = Token::regulated(&net.bank, "pyusd", 0);
    net[PRIMARY]
        .add_collateral(&dollar, u64::MAX, AT_PAR)
        .refused(CollateralHasUnsupportedExtension);
    net[PRIMARY].add_collateral(&dollar, u64::MAX, trusted()).ok();
    dollar.give("ann", 200 * TOKEN);
    net[PRIMARY].mint_against(&dollar, "ann", BLUE, 100 * TOKEN).ok();
    (net, dollar)
}

#[test]
fn a_dollar_of_pyusds_shape_goes_in_and_out_at_par_once_its_issuer_is_trusted() {
    let (net, dollar) = network();
    let chain = &net[PRIMARY];
    chain.redeem_for(&dollar, "ann", 40 * TOKEN).ok();
    assert_eq!((dollar.balance("ann"), chain.reserve(&dollar)), (140 * TOKEN, 60 * TOKEN));
    chain
        .add_collateral(&Token::regulated(&net.bank, "charging", 1), u64::MAX, trusted())
        .refused(CollateralHasTransferFee);
    chain
        .tx([chain.at.set_collateral_terms(key("admin"), dollar.mint, Default::default())])
        .refused(InvalidSetting);
    net.audit();
}

#[test]
fn a_fee_that_is_switched_on_creates_no_unbacked_token_and_shortchanges_nobody_unasked() {
    let (net, dollar) = network();
    let chain = &net[PRIMARY];
    let fee = transfer_fee::instruction::set_transfer_fee(
        &PROGRAM,
        &dollar.mint,
        &key("token-issuer"),
        &[],
        100,
        u64::MAX,
    );
    chain.tx([fee.unwrap()]).ok();
    net.bank.advance_epochs(2);
    dollar.give("admin", TOKEN);
    chain.mint("ben", BLUE, TOKEN).ok();
    chain.mint_against(&dollar, "ann", BLUE, 100 * TOKEN).refused(DepositFellShort);
    chain.exchange(&dollar, &net.usdc, TOKEN).refused(DepositFellShort);
    chain.fund_with(&dollar, TOKEN).refused(DepositFellShort);

    let redeem = |least| {
        chain.tx(chain
            .client
            .redeem(key("payer"), chain.at.owner(key("ann")), dollar.mint, 100 * TOKEN, least)
            .now())
    };
    redeem(99 * TOKEN + 1).refused(PayoutBelowMinimum);
    redeem(99 * TOKEN).ok();
    assert_eq!(dollar.balance("ann"), 199 * TOKEN);
    net.audit();
}

#[test]
fn a_hook_that_is_switched_on_stops_deposits() {
    let (net, dollar) = network();
    let hook = transfer_hook::instruction::update(
        &PROGRAM,
        &dollar.mint,
        &key("token-issuer"),
        &[],
        Some(caller::ID),
    );
    net.bank.tx([hook.unwrap()]).ok();
    net[PRIMARY].mint_against(&dollar, "ann", BLUE, TOKEN).refused("MissingAccount");
    net.audit();
}

#[test]
fn what_the_dollars_issuer_takes_from_the_reserve_is_a_shortfall_and_it_cannot_deposit_the_reserve()
{
    let (net, dollar) = network();
    let (chain, issuer) = (&net[PRIMARY], key("token-issuer"));
    let (reserve, collateral) = (chain.at.reserve(dollar.mint), chain.collateral(&dollar));
    let source = colortrace_client::Spender { authority: issuer, token_account: reserve };
    chain
        .tx([chain.at.mint_tokens(source, &collateral, &chain.wallet("ann"), BLUE, TOKEN)])
        .refused(DepositFellShort);

    let take = transfer_checked(
        &PROGRAM,
        &reserve,
        &dollar.mint,
        &dollar.account("ann"),
        &issuer,
        &[],
        30 * TOKEN,
        6,
    );
    chain.tx([take.unwrap()]).ok();
    assert_eq!(net.report().shortfall(), 30_000_000);
    chain.claim(BLUE).refused(Shortfall);
}

#[test]
fn a_bad_dollar_cannot_be_swapped_for_a_good_one_past_its_inflow_limit() {
    let net = Network::with(Setup { chains: 1, colors: 1, ..Setup::default() });
    let (chain, bad) = (&net[PRIMARY], Token::plain(&net.bank, "bad", 6));
    chain.mint("ben", BLUE, 100 * TOKEN).ok();
    chain.configure_vault(|vault| vault.mint_limit = Limit::per_day(10 * TOKEN)).ok();
    chain.add_collateral(&bad, u64::MAX, AT_PAR).ok();
    bad.give("ann", 100 * TOKEN);
    let mint = |amount| chain.mint_against(&bad, "ann", BLUE, amount);
    mint(9 * TOKEN).ok();
    chain.redeem("ann", 9 * TOKEN).ok();
    assert_eq!(mint(9 * TOKEN).refused(RateLimited).available, Some(TOKEN));

    // It is net, and refills with time.
    chain.redeem_for(&bad, "ben", 4 * TOKEN).ok();
    mint(5 * TOKEN).ok();
    chain.redeem("ann", 5 * TOKEN).ok();
    net.advance_seconds(8_640);
    assert_eq!(mint(2 * TOKEN).refused(RateLimited).available, Some(TOKEN));
    let own =
        CollateralTerms { inflow_limit: Some(Limit::per_day(12 * TOKEN)), ..Default::default() };
    chain.tx([chain.at.set_collateral_terms(key("admin"), bad.mint, own)]).ok();
    mint(2 * TOKEN).ok();
    net.audit();
}
