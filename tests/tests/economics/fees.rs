//! The remint, redeem and delivery fees, and the caps that callers put on them.

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::ChainId;
use colortrace_tests::{deficits, key, Network, Now, Token, Tx, BLUE, EAST, PRIMARY, RED};
use spl_token_2022_interface::error::TokenError;

use crate::{production, TOKEN};

const SURPLUS: u64 = 100_000 * TOKEN;

/// Red has a standing surplus on both chains.
fn standing_surplus() -> Network {
    let net = production();
    net[PRIMARY].mint("ann", BLUE, 2 * SURPLUS).ok();
    net.deliver(&net[PRIMARY].send("ann", EAST, "ann", SURPLUS).ok().packet()).ok();
    for chain in [PRIMARY, EAST] {
        net[chain].pin("ann", RED).ok();
    }
    net.advance_slots(1);
    net
}

fn remint(net: &Network, chain: ChainId, amount: u64, max_fee: u64) -> Tx {
    let deficits = deficits(&[(BLUE, amount)]);
    net[chain].remint_with("eve", RemintArgs { color: RED, deficits, allow_partial: true, max_fee })
}

#[test]
fn a_remint_pays_basis_points_rounded_up_with_a_minimum_and_under_the_callers_cap() {
    let net = standing_surplus();
    for chain in [PRIMARY, EAST] {
        // The last asks for more than is left, and pays only on what it gets.
        let cases = [(1, 100_000), (20_000 * TOKEN + 1, 2 * TOKEN + 1), (SURPLUS, 8 * TOKEN)];
        for (amount, fee) in cases {
            let (treasury, caller) = (net.usdc.balance("treasury"), net.usdc.balance("eve"));
            remint(&net, chain, amount, fee - 1).refused(FeeAboveCap);
            remint(&net, chain, amount, fee).ok();
            assert_eq!(net.usdc.balance("treasury"), treasury + fee);
            assert_eq!(net.usdc.balance("eve"), caller - fee);
        }
    }
    net.converge();
}

#[test]
fn the_remint_fee_cannot_be_skipped_diverted_or_paid_in_another_token() {
    let net = standing_surplus();
    let fake = Token::create(&net.bank, "fake", net.usdc.program, 6, Vec::new());
    fake.give("eve", TOKEN);
    fake.give("treasury", 0);
    net.usdc.give("keeper", TOKEN);
    let treasury = net.usdc.account("treasury");
    for chain in [PRIMARY, EAST] {
        let honest = remint(&net, chain, TOKEN, u64::MAX);
        let program = honest.draft.instructions[0].program_id;
        honest.clone().swap(treasury, program).refused(WrongFeeAccount);
        honest.clone().swap(treasury, net.usdc.account("keeper")).refused(WrongFeeAccount);
        (honest.clone().swap(net.usdc.mint, fake.mint))
            .swap(treasury, fake.account("treasury"))
            .swap(net.usdc.account("eve"), fake.account("eve"))
            .refused(WrongFeeAccount);
        let from_keeper = honest.swap(net.usdc.account("eve"), net.usdc.account("keeper"));
        from_keeper.refused(TokenError::OwnerMismatch);
    }
}

#[test]
fn the_fee_token_is_taken_at_par_whatever_its_decimals_and_is_never_our_own() {
    let net = standing_surplus();
    let chain = &net[PRIMARY];
    chain.configure(|settings| settings.fee_mint = chain.at.mint).refused(InvalidSetting);
    for (decimals, units) in [(0, 1), (9, 100_000_000)] {
        let name = format!("fee-{decimals}");
        let token = Token::create(&net.bank, &name, net.usdc.program, decimals, Vec::new());
        token.give("eve", units);
        chain.configure(|settings| settings.fee_mint = token.mint).ok();
        remint(&net, PRIMARY, TOKEN, 100_000).ok();
        assert_eq!(token.balance("treasury"), units);
    }
}

#[test]
fn a_redemption_pays_its_fee_to_the_issuer_and_honours_a_minimum_payout() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("ann", BLUE, 2_000).ok();
    let redeem = |amount, min_payout| {
        let ann = chain.at.owner(key("ann"));
        chain.tx(chain.client.redeem(key("payer"), ann, net.usdc.mint, amount, min_payout).now())
    };
    redeem(1, 0).refused(AmountTooSmall);
    redeem(1_001, 1_000).refused(PayoutBelowMinimum);
    redeem(1_001, 999).ok();
    assert_eq!((chain.balance("ann"), net.usdc.balance("ann")), (999, 999));
    assert_eq!(chain.vault().issuer_owed, 2);
    net.audit();
}

#[test]
fn a_send_is_refused_if_the_delivery_fee_rose_after_it_was_built() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("ann", BLUE, TOKEN).ok();
    let send = chain.send("ann", EAST, "ben", 1);
    chain.configure_route(EAST, |route| route.delivery_fee += 1).ok();
    send.refused(FeeAboveCap);
    chain.send("ann", EAST, "ben", 1).ok();
    let diverted = chain.at.collect_delivery_fees(EAST, Pubkey::new_from_array([7; 32]));
    chain.tx([diverted]).refused(WrongAddress);
}
