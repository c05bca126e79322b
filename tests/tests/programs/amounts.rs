//! Zero, one too many, and the largest amounts.

use colortrace_client::ColorTraceError::*;
use colortrace_core::ColorId;
use colortrace_tests::*;
use spl_token_2022_interface::error::TokenError;

use crate::{deltas, transfer_body, two_holders};

const MAX: u64 = u64::MAX;

fn another_collateral(net: &Network, decimals: u8) -> Token {
    let token = Token::create(&net.bank, "another", net.usdc.program, decimals, Vec::new());
    net[PRIMARY].add_collateral(&token, MAX, AT_PAR).ok();
    token
}

#[test]
fn zero_is_refused() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    for tx in [
        chain.mint("ann", BLUE, 0),
        chain.redeem("ann", 0),
        chain.send("ann", EAST, "ben", 0),
        chain.fund(0),
        chain.lower_earned(BLUE, 0),
        chain.stream_arrears(0),
    ] {
        tx.refused(ZeroAmount);
    }
}

#[test]
fn more_than_the_balance_is_refused() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    // Ann's color has tokens to spare, and only her own balance counts.
    chain.mint("cho", BLUE, 1_000).ok();
    for amount in [101, MAX] {
        chain.transfer("ann", "ben", amount).refused(TokenError::InsufficientFunds);
        chain.send("ann", EAST, "ben", amount).refused(InsufficientBalance);
        chain.redeem("ann", amount).refused(InsufficientBalance);
    }
    chain.mint_against(&net.usdc, "ann", BLUE, 1).refused(TokenError::InsufficientFunds);
}

#[test]
fn the_whole_supply_of_2_to_the_64_goes_round_exactly() {
    let net = Network::with(Setup { chains: 2, colors: 2, ..Setup::default() });
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("ann", BLUE, MAX).ok();
    primary.pin("ben", RED).ok();
    primary.transfer("ann", "ben", MAX).ok();
    assert_eq!(deltas(primary), [-i128::from(MAX), MAX.into()]);
    net.deliver(&primary.send("ben", EAST, "ben", MAX).ok().packet()).ok();
    assert_eq!([primary.theta(), east.theta()], [MAX.into(), -i128::from(MAX)]);
    net.converge();
    assert_eq!(primary.attribution(RED).mint, MAX);
    net.deliver(&east.send("ben", PRIMARY, "cho", MAX).ok().packet()).ok();
    primary.redeem("cho", MAX).ok();
    assert_eq!(net.usdc.balance("cho"), MAX);
    net.audit();
}

#[test]
fn a_mint_that_would_overflow_the_supply_is_refused_wherever_the_tokens_are() {
    let net = two_holders();
    let (chain, token) = (&net[PRIMARY], another_collateral(&net, 6));
    token.give("cho", MAX);
    net.deliver(&chain.send("ann", EAST, "ann", 100).ok().packet()).ok();
    chain.mint_against(&token, "cho", RED, MAX - 199).refused(Overflow);
    chain.mint_against(&token, "cho", RED, MAX - 200).ok();
    chain.mint_against(&token, "cho", BLUE, 1).refused(Overflow);
    net.deliver(&net[EAST].send("ann", PRIMARY, "cho", 100).ok().packet()).ok();
    net.audit();
}

#[test]
fn an_amount_that_overflows_the_collaterals_own_units_is_refused() {
    let net = two_holders();
    let (chain, token) = (&net[PRIMARY], another_collateral(&net, 18));
    let most = MAX / 1_000_000_000_000;
    token.give("cho", MAX);
    chain.mint_against(&token, "cho", BLUE, most + 1).refused(Overflow);
    chain.mint_against(&token, "cho", BLUE, most).ok();
    net.audit();
}

#[test]
fn a_funding_that_would_overflow_the_stream_is_refused() {
    let net = two_holders();
    let (chain, token) = (&net[PRIMARY], another_collateral(&net, 6));
    chain.fund_with(&token, MAX).ok();
    chain.fund(1).refused(Overflow);
    net.advance_seconds(net.setup.vault.stream_seconds.into());
    net.report_meters();
    assert_eq!([BLUE, RED].map(|it| chain.set_aside(it)), [MAX / 2; 2]);
    assert_eq!([BLUE, RED].map(|it| chain.payee(it).dues.earned()), [MAX / 2; 2]);
}

#[test]
fn an_attested_packet_that_would_overflow_the_supply_is_refused() {
    let net = two_holders();
    let arriving = |color: ColorId, amount| {
        net.deliver(&net.forge(EAST, PRIMARY, 0, transfer_body("cho", color, amount, 0)))
    };
    arriving(BLUE, MAX - 99).refused(Overflow);
    arriving(BLUE, MAX - 199).refused(TokenError::Overflow);
}
