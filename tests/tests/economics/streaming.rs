//! Funding, sweeping, claiming and handing over a color.

use colortrace_client::ColorTraceError::*;
use colortrace_core::MAX_FUNDINGS;
use colortrace_tests::{key, minter, Network, Now, Tx, BLUE, PRIMARY};

use crate::{pass, WEEK};

/// A funding of this streams ten units a second.
const FUNDING: u64 = 10 * WEEK;

fn blue_minted() -> Network {
    let net = Network::new();
    net[PRIMARY].mint("ann", BLUE, 1_024).ok();
    net
}

fn claim(net: &Network, claimant: &str, recipient: &str) -> Tx {
    let chain = &net[PRIMARY];
    chain.report("payer", &[BLUE]).then(chain.claim_yield_to(claimant, BLUE, &net.usdc, recipient))
}

#[test]
fn a_later_funding_does_not_delay_an_earlier_one() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    chain.fund(FUNDING).ok();
    pass(&net, WEEK / 2);
    chain.fund(2 * FUNDING).ok();
    pass(&net, WEEK / 2);
    assert_eq!(net.outlook(BLUE).earned, 2 * FUNDING);
    pass(&net, 10 * WEEK);
    assert_eq!(net.outlook(BLUE).earned, 3 * FUNDING);
}

#[test]
fn time_with_no_supply_loses_no_yield_and_gives_the_first_minter_no_windfall() {
    let net = Network::new();
    net[PRIMARY].fund(FUNDING).ok();
    pass(&net, 3 * WEEK);
    // The first mint changes the rate, so it needs a report, as a funding does.
    net[PRIMARY].mint("ann", BLUE, 1).then(net[PRIMARY].report("keeper", &[BLUE])).ok();
    pass(&net, 1);
    let first = net.outlook(BLUE).earned;
    pass(&net, WEEK - 1);
    assert_eq!((first, net.pay_out()), (10, [FUNDING, 0, 0]));
}

#[test]
fn a_minter_claims_once_to_the_account_that_it_chooses() {
    let net = blue_minted();
    net[PRIMARY].fund(FUNDING).ok();
    claim(&net, "minter-1", "cold-storage").refused(NothingToClaim);
    pass(&net, 100);
    claim(&net, "minter-2", "minter-2").refused(Unauthorized);
    let reserve = net[PRIMARY].at.reserve(net.usdc.mint);
    claim(&net, "minter-1", "ann").swap(net.usdc.account("ann"), reserve).refused(PayoutToReserve);
    claim(&net, "minter-1", "cold-storage").ok();
    claim(&net, "minter-1", "cold-storage").refused(NothingToClaim);
    assert_eq!(net.usdc.balance("cold-storage"), 1_000);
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
    pass(&net, 7);
    assert_eq!(net.outlook(BLUE).earned, 70);
    net.audit();
}

#[test]
fn a_color_changes_hands_in_two_steps_with_its_unclaimed_yield() {
    let net = blue_minted();
    let chain = &net[PRIMARY];
    chain.fund(FUNDING).ok();
    pass(&net, 5);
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
        pass(&net, 1);
    }
    let one_more = chain.fund(FUNDING);
    one_more.refused(TooManyFundings);
    pass(&net, WEEK - 16);
    one_more.ok();
}
