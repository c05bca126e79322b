//! Who bears a loss of the reserves, and who is repaid when it is made good.

use colortrace_client::vault::events::{AdvanceRepaid, Funded, LossBorne};
use colortrace_client::vault::state::{Collateral, CollateralTerms, ReservePolicy};
use colortrace_client::ColorTraceError::*;
use colortrace_client::{Pubkey, WarningKind};
use colortrace_tests::*;
use spl_token_2022_interface::instruction as spl;

const TOKEN: u64 = 1_000_000;

/// Ann has minted 10,000 blue, and half of the usdc is invested in a fund whose price is posted.
fn invested() -> (Network, Token) {
    let net = Network::with(Setup { chains: 2, colors: 2, ..Setup::default() });
    let (chain, fund) = (&net[PRIMARY], Token::plain(&net.bank, "fund", 6));
    chain.mint("ann", BLUE, 10_000 * TOKEN).ok();
    chain.add_collateral(&fund, u64::MAX, CollateralTerms { max_move_bps: 500, ..POSTED }).ok();
    chain.accept_price(&fund, price("1")).ok();
    set_floor(chain, 0);
    fund.give("admin", 5_000 * TOKEN);
    chain.exchange(&fund, &net.usdc, 5_000 * TOKEN).ok();
    (net, fund)
}

fn set_floor(chain: &Chain, par_floor_bps: u16) {
    let policy = ReservePolicy { pricer: key("pricer"), par_floor_bps };
    chain.tx([chain.at.set_reserve_policy(key("admin"), policy)]).ok();
}

fn pricer_posts(chain: &Chain, fund: &Token, decimal: &str) -> Tx {
    chain.post_price(fund, price(decimal)).swap("admin", "pricer")
}

fn earn(net: &Network, amount: u64) {
    net[PRIMARY].fund(amount).ok();
    net.advance_seconds(net.setup.vault.stream_seconds.into());
    net.report_meters();
}

fn default_payer(chain: &Chain) -> Option<Pubkey> {
    let reserves = chain.client.reserves().now();
    reserves.default_payer(TOKEN).ok().map(|it| it.collateral.collateral_mint)
}

#[test]
fn a_loss_beyond_the_cushion_stops_minting_and_every_token_bears_its_share_wherever_it_is() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    net.deliver(&chain.send("ann", EAST, "ben", 3_000 * TOKEN).ok().packet()).ok();
    let in_flight = chain.send("ann", EAST, "cho", 2_000 * TOKEN).ok().packet();
    chain.accept_price(&fund, price("0.6")).ok();
    chain.mint("newcomer", RED, 2_000 * TOKEN).refused(Undercovered);

    let reserves = chain.client.reserves().now();
    let quote = reserves.payout(&reserves.collaterals[0], 5_000 * TOKEN).unwrap();
    assert_eq!(
        (quote.worth, quote.warning().unwrap().kind),
        (4_000 * TOKEN, WarningKind::ReducedPayout)
    );
    let (ann, usdc) = (chain.at.owner(key("ann")), net.usdc.mint);
    let unaware = chain.client.redeem(key("payer"), ann, usdc, 5_000 * TOKEN, 5_000 * TOKEN);
    chain.tx(unaware.now()).refused(PayoutBelowMinimum);
    assert_eq!(chain.redeem("ann", 5_000 * TOKEN).ok().event::<LossBorne>().amount, 1_000 * TOKEN);

    net.deliver(&in_flight).ok();
    for (holder, amount) in [("ben", 3_000 * TOKEN), ("cho", 2_000 * TOKEN)] {
        net.deliver(&net[EAST].send(holder, PRIMARY, holder, amount).ok().packet()).ok();
    }
    chain.redeem_for(&fund, "ben", 3_000 * TOKEN).ok();
    chain.redeem_for(&fund, "cho", 750 * TOKEN).ok();
    chain.redeem("cho", 1_250 * TOKEN).ok();
    let worth = |who| net.usdc.balance(who) + fund.balance(who) * 6 / 10;
    assert_eq!(["ann", "ben", "cho"].map(worth), [4_000, 2_400, 1_600].map(|it| it * TOKEN));
    assert_eq!(net.audit().collateral, 0);
}

#[test]
fn unclaimed_yield_takes_a_loss_before_any_holder_does() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    earn(&net, 1_000 * TOKEN);
    chain.accept_price(&fund, price("0.8")).ok();
    chain.mint("newcomer", RED, TOKEN).ok();
    chain.redeem("ann", 100 * TOKEN).ok();
    assert_eq!(net.usdc.balance("ann"), 100 * TOKEN);
    chain.claim_yield(BLUE).refused(Shortfall);
    chain.accept_price(&fund, price("0.799999")).ok();
    chain.mint("newcomer", RED, TOKEN).refused(Undercovered);
}

#[test]
fn a_price_that_was_not_accepted_cuts_no_payout_and_stops_no_redemption() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    pricer_posts(chain, &fund, "0.000001").ok();
    chain.redeem("ann", 1_000 * TOKEN).ok();
    chain.redeem_for(&fund, "ann", 1_000 * TOKEN).ok();
    assert_eq!([net.usdc.balance("ann"), fund.balance("ann")], [1_000 * TOKEN; 2]);
    chain.mint("newcomer", RED, TOKEN).ok();
    assert_eq!(chain.vault().booked_shortfall, 0);
}

#[test]
fn a_first_price_needs_the_admin() {
    let (net, _) = invested();
    let (chain, new) = (&net[PRIMARY], Token::plain(&net.bank, "new", 6));
    chain.add_collateral(&new, u64::MAX, POSTED).ok();
    pricer_posts(chain, &new, "1000000").refused(FirstPriceNeedsAdmin);
    chain.post_price(&new, price("1")).ok();
    pricer_posts(chain, &new, "1.001").ok();
}

#[test]
fn a_priced_collateral_takes_mints_only_if_it_is_open_and_only_down_to_the_floor() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    let set_open = |open| {
        let terms = CollateralTerms { open, ..POSTED };
        chain.tx([chain.at.set_collateral_terms(key("admin"), fund.mint, terms)]).ok();
    };
    fund.give("insider", 5_000 * TOKEN);
    set_open(false);
    chain.mint_against(&fund, "insider", RED, TOKEN).refused(CollateralClosed);
    set_open(true);
    chain.mint("ann", BLUE, 7_000 * TOKEN).ok();
    set_floor(chain, 5_000);
    chain.mint_against(&fund, "insider", RED, 1_000 * TOKEN + 1).refused(BelowParFloor);
    chain.mint_against(&fund, "insider", RED, 1_000 * TOKEN).ok();
    // The first mint makes no room for a second.
    chain.mint_against(&fund, "insider", RED, TOKEN).refused(BelowParFloor);
    chain.redeem("insider", 1_000 * TOKEN).ok();
    assert_eq!(chain.reserve(&net.usdc), 11_000 * TOKEN);
}

#[test]
fn repairs_work_during_a_pause_and_redemptions_can_be_paused_alone() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    chain.set_paused(true).ok();
    pricer_posts(chain, &fund, "0.99").ok();
    chain.accept_price(&fund, price("0.9")).then(chain.revalue(&fund)).ok();
    chain.write_down(&net.usdc, 0).ok();
    chain.fund(500 * TOKEN).ok();
    chain.redeem("ann", TOKEN).refused(Paused);
    net.audit();

    let pause = |who, paused| chain.tx([chain.at.set_redemptions_paused(key(who), paused)]);
    pause("pauser", true).then(chain.set_paused(false)).ok();
    chain.redeem("ann", TOKEN).refused(RedemptionsPaused);
    chain.transfer("ann", "ben", TOKEN).ok();
    chain.mint("ann", BLUE, TOKEN).ok();
    pause("admin", false).ok();
    chain.redeem("ann", TOKEN).ok();
}

#[test]
fn a_frozen_reserve_stops_claims_and_is_written_down_and_up_again() {
    let net = Network::with(Setup { chains: 1, colors: 1, ..Setup::default() });
    let (chain, bad) = (&net[PRIMARY], Token::regulated(&net.bank, "bad", 0));
    chain.add_collateral(&bad, u64::MAX, CollateralTerms { trust_issuer: true, ..AT_PAR }).ok();
    bad.give("ann", 9_001 * TOKEN);
    chain.mint_against(&bad, "ann", BLUE, 9_000 * TOKEN).ok();
    chain.mint("ann", BLUE, 1_000 * TOKEN).ok();
    earn(&net, 1_000 * TOKEN);
    let (reserve, issuer) = (chain.at.reserve(bad.mint), key("token-issuer"));
    chain.tx([spl::freeze_account(&bad.program, &reserve, &bad.mint, &issuer, &[]).unwrap()]).ok();
    chain.claim_yield(BLUE).refused(Shortfall);
    assert_eq!(net.report().violations[0].amount, i128::from(9_000 * TOKEN));

    chain.write_down(&bad, 100).then(chain.fund(90 * TOKEN)).ok();
    chain.claim_yield(BLUE).refused(Shortfall);
    chain.write_down(&bad, 10_001).refused(InvalidSetting);
    chain.write_down(&bad, 10_000).ok();
    chain.claim_yield(BLUE).refused(Shortfall);
    chain.redeem("ann", 1_000 * TOKEN).ok();
    assert_eq!(net.usdc.balance("ann"), 209 * TOKEN);

    chain.tx([spl::thaw_account(&bad.program, &reserve, &bad.mint, &issuer, &[]).unwrap()]).ok();
    chain.write_down(&bad, 9_000).ok();
    chain.mint_against(&bad, "ann", BLUE, TOKEN).refused(CollateralClosed);
    chain.redeem_for(&bad, "ann", TOKEN).refused(CollateralClosed);
    let blue = minter(BLUE);
    chain.claim_yield_to(blue, BLUE, &bad, blue).refused(CollateralClosed);
    chain.write_down(&bad, 0).ok();
    chain.claim_yield(BLUE).ok();
    assert_eq!(net.usdc.balance(minter(BLUE)), 1_000 * TOKEN - 1);
    net.audit();
}

#[test]
fn a_write_down_waits_for_the_conversion() {
    let (net, fund) = invested();
    net.bank.outdate::<Collateral>(net[PRIMARY].at.collateral(fund.mint));
    net[PRIMARY].write_down(&fund, 1).refused(NotConverted);
}

#[test]
fn a_claim_or_a_mint_cannot_pass_over_a_loss_that_is_not_booked() {
    let (net, _) = invested();
    let (chain, rated) = (&net[PRIMARY], Token::scaled(&net.bank, "rated", 6, 1.0));
    chain.add_collateral(&rated, u64::MAX, BY_MINT).ok();
    rated.give("admin", 4_000 * TOKEN);
    chain.exchange(&rated, &net.usdc, 4_000 * TOKEN).ok();
    earn(&net, 10 * TOKEN);
    let claim = chain.claim_yield(BLUE);
    chain.rescale(&rated, 0.9921875, 0).ok();

    claim.refused(Shortfall);
    for hidden in [chain.at.collateral(rated.mint), chain.at.reserve(rated.mint), rated.mint] {
        claim.clone().swap(hidden, chain.at.reserve(net.usdc.mint)).refused(MissingCollateral);
    }
    chain.mint("newcomer", RED, TOKEN).refused(Undercovered);
    chain.rescale(&rated, 1.0, 0).ok();
    claim.ok();
}

#[test]
fn a_claim_fits_beside_the_most_collaterals_that_apply_accepts() {
    for (plain, rated) in [(7, 0), (1, 4)] {
        let net = Network::with(Setup { chains: 1, colors: 1, ..Setup::default() });
        let chain = &net[PRIMARY];
        for n in 0..plain {
            chain.add_collateral(&Token::plain(&net.bank, &format!("p{n}"), 6), 1, AT_PAR).ok();
        }
        for n in 0..rated {
            chain
                .add_collateral(&Token::scaled(&net.bank, &format!("r{n}"), 6, 1.0), 1, BY_MINT)
                .ok();
        }
        chain.mint("ann", BLUE, TOKEN).ok();
        earn(&net, TOKEN);
        let claim =
            chain.client.claim_yield(key("payer"), minter(BLUE), BLUE, net.usdc.mint, key("heir"));
        chain.tx(claim.now()).ok();
        assert_eq!(net.usdc.balance("heir"), TOKEN);
    }
}

#[test]
fn a_recovery_repays_what_covered_the_loss_before_it_pays_yield() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    chain.accept_price(&fund, price("0.8")).ok();
    chain.fund(1_000 * TOKEN).ok();
    for (recovered, repaid, streamed) in [("0.9", 500, 0), ("1.02", 500, 100)] {
        let swept =
            chain.accept_price(&fund, price(recovered)).then(chain.sweep("funder", &fund)).ok();
        let found = [swept.event::<AdvanceRepaid>().amount, swept.event::<Funded>().streamed];
        assert_eq!(found, [repaid * TOKEN, streamed * TOKEN]);
    }
    chain.claim_issuer("issuer").ok();
    assert_eq!((net.usdc.balance("issuer"), chain.vault().advanced), (1_000 * TOKEN, 0));
    net.audit();
}

#[test]
fn a_cover_meets_a_loss_that_nobody_has_booked() {
    let (net, fund) = invested();
    let (chain, rated) = (&net[PRIMARY], Token::scaled(&net.bank, "rated", 6, 1.0));
    chain.add_collateral(&rated, u64::MAX, BY_MINT).ok();
    rated.give("admin", 1_280 * TOKEN);
    chain.exchange(&rated, &fund, 1_280 * TOKEN).ok();
    chain.rescale(&rated, 0.9921875, 0).ok();
    net.usdc.give("funder", 10 * TOKEN);
    let cover = chain.client.fund(key("funder"), net.usdc.mint, 10 * TOKEN).now();
    assert_eq!(chain.tx(cover).ok().event::<Funded>().streamed, 0);
    assert_eq!(chain.vault().advanced, 10 * TOKEN);
}

#[test]
fn the_default_payout_is_never_a_paused_or_impaired_reserve() {
    let (net, fund) = invested();
    let chain = &net[PRIMARY];
    assert_eq!(default_payer(chain), Some(net.usdc.mint));
    chain.tx([chain.at.set_collateral_paused(key("pauser"), net.usdc.mint, true)]).ok();
    assert_eq!(default_payer(chain), Some(fund.mint));
    pricer_posts(chain, &fund, "0.5").ok();
    assert_eq!(default_payer(chain), None);
    chain.accept_price(&fund, price("1")).then(chain.write_down(&fund, 1)).ok();
    assert_eq!(default_payer(chain), None);
}
