//! Funding, sweeping, claiming and handing over a color.

use colortrace_client::ColorTraceError::*;
use colortrace_core::MAX_FUNDINGS;
use colortrace_tests::{key, minter, Network, Now, Tx, BLUE, PRIMARY, RED};

use crate::WEEK;

/// A funding of this streams ten units a second.
const FUNDING: u64 = 10 * WEEK.unsigned_abs();

fn blue_minted() -> Network {
    let net = Network::new();
    net[PRIMARY].mint("ann", BLUE, 1_024).ok();
    net
}

fn claim(net: &Network, claimant: &str, recipient: &str) -> Tx {
    let (chain, payer) = (&net[PRIMARY], key("payer"));
    chain.tx(chain
        .client
        .claim_yield(payer, key(claimant), BLUE, net.usdc.mint, key(recipient))
        .now())
}

#[test]
fn a_later_funding_does_not_delay_an_earlier_one() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    chain.fund(FUNDING).ok();
    net.advance_seconds(WEEK / 2);
    chain.fund(2 * FUNDING).ok();
    net.advance_seconds(WEEK / 2);
    assert_eq!(chain.earned(BLUE), 2 * FUNDING);
    net.advance_seconds(10 * WEEK);
    assert_eq!(chain.earned(BLUE), 3 * FUNDING);
}

#[test]
fn time_with_no_supply_loses_no_yield_and_gives_the_first_minter_no_windfall() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    chain.fund(FUNDING).ok();
    net.advance_seconds(3 * WEEK);
    chain.mint("ann", RED, 1).ok();
    net.advance_seconds(1);
    assert_eq!(chain.earned(RED), 10);
    net.advance_seconds(WEEK);
    assert_eq!(chain.earned(RED), FUNDING);
}

#[test]
fn a_minter_claims_once_to_the_account_that_it_chooses() {
    let net = blue_minted();
    net[PRIMARY].fund(FUNDING).ok();
    claim(&net, "minter-1", "cold-storage").refused(NothingToClaim);
    net.advance_seconds(100);
    claim(&net, "minter-2", "minter-2").refused(Unauthorized);
    let reserve = net[PRIMARY].at.reserve(net.usdc.mint);
    claim(&net, "minter-1", "ann").swap(net.usdc.account("ann"), reserve).refused(PayoutToReserve);
    claim(&net, "minter-1", "cold-storage").ok();
    claim(&net, "minter-1", "cold-storage").refused(NothingToClaim);
    assert_eq!(net.usdc.balance("cold-storage"), 1_000);
    net.audit();
}

#[test]
fn the_issuer_keeps_its_share_of_each_funding() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    assert_eq!(chain.vault().issuer_share_bps, 0);
    chain.configure_vault(|vault| vault.issuer_share_bps = 10_001).refused(InvalidSetting);
    chain.configure_vault(|vault| vault.issuer_share_bps = 2_500).ok();
    chain.fund(1_003).ok();
    net.advance_seconds(WEEK);
    let claim = || {
        chain.tx(chain
            .client
            .claim_issuer(key("payer"), key("admin"), net.usdc.mint, key("issuer"))
            .now())
    };
    claim().ok();
    claim().refused(NothingToClaim);
    assert_eq!((net.usdc.balance("issuer"), chain.earned(BLUE)), (250, 753));
    net.audit();
}

#[test]
fn collateral_sent_straight_to_the_vault_is_swept_into_the_stream_once() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    let collateral = chain.client.collateral(net.usdc.mint).now();
    let sweep = chain.tx([chain.at.sweep(key("funder"), &collateral)]);
    sweep.refused(ZeroAmount);
    net.usdc.give("donor", FUNDING);
    net.usdc.pay("donor", collateral.reserve, FUNDING).ok();
    sweep.ok();
    sweep.refused(ZeroAmount);
    net.advance_seconds(7);
    assert_eq!(chain.earned(BLUE), 70);
    net.audit();
}

#[test]
fn a_color_changes_hands_in_two_steps_with_its_unclaimed_yield() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    chain.fund(FUNDING).ok();
    net.advance_seconds(5);
    let accept = chain.tx([chain.at.accept_minter(key("heir"), BLUE)]);
    accept.refused(Unauthorized);
    chain.tx([chain.at.propose_minter(minter(BLUE), BLUE, key("heir"))]).ok();
    claim(&net, "heir", "heir").refused(Unauthorized);
    accept.ok();
    accept.refused(Unauthorized);
    claim(&net, "minter-1", "minter-1").refused(Unauthorized);
    claim(&net, "heir", "heir").ok();
    assert_eq!(net.usdc.balance("heir"), 50);
}

#[test]
fn a_full_stream_refuses_a_funding_until_one_ends() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    for _ in 0..MAX_FUNDINGS {
        chain.fund(FUNDING).ok();
        net.advance_seconds(1);
    }
    let one_more = chain.fund(FUNDING);
    one_more.refused(TooManyFundings);
    net.advance_seconds(WEEK - 16);
    one_more.ok();
}
