//! Collateral with a price: who is paid what it gains, and who bears what it loses.

use colortrace_client::audit::Invariant;
use colortrace_client::vault::events::Funded;
use colortrace_client::vault::state::{CollateralTerms, ReservePolicy};
use colortrace_client::ColorTraceError::*;
use colortrace_tests::*;

const TOKEN: u64 = 1_000_000;
const DAY: i64 = 86_400;

/// Ann has minted 1,000 blue and Ben 3,000 red, against usdc.
fn network() -> Network {
    let net = Network::with(Setup { chains: 1, colors: 2, ..Setup::default() });
    net[PRIMARY].mint("ann", BLUE, 1_000 * TOKEN).ok();
    net[PRIMARY].mint("ben", RED, 3_000 * TOKEN).ok();
    net
}

/// Accepts a token at 1, and exchanges 2,000 of the usdc for it.
fn invest(net: &Network, token: Token, terms: CollateralTerms) -> Token {
    let chain = &net[PRIMARY];
    chain.add_collateral(&token, u64::MAX, terms).ok();
    if terms == POSTED {
        chain.post_price(&token, price("1")).ok();
    }
    token.give("admin", 10_000 * 10u64.pow(token.decimals.into()));
    token.give("ann", 10_000 * 10u64.pow(token.decimals.into()));
    chain.exchange(&token, &net.usdc, 2_000 * TOKEN).ok();
    token
}

fn posted(net: &Network) -> Token {
    invest(net, Token::plain(&net.bank, "posted", 6), POSTED)
}

fn scaled(net: &Network) -> Token {
    invest(net, Token::scaled(&net.bank, "scaled", 6, 1.0), BY_MINT)
}

fn finish_streaming(net: &Network) {
    net.advance_seconds(net.setup.vault.stream_seconds.into());
    net.report_meters();
}

fn redeem(chain: &Chain, token: &Token, amount: u64, least: u64) -> Tx {
    chain.tx(chain
        .client
        .redeem(key("payer"), chain.at.owner(key("ann")), token.mint, amount, least)
        .now())
}

#[test]
fn each_kind_of_price_pays_its_gain_to_the_minters_by_circulation_and_nobody_funds() {
    // 2,000 × (e^0.05 − 1), and twice 2,000 × 1/16.
    for (kind, gain) in
        [("interest", 102_542_192), ("scaled", 125_000_000), ("posted", 125_000_000)]
    {
        let net = network();
        let chain = &net[PRIMARY];
        let token = match kind {
            "interest" => invest(&net, Token::interest_bearing(&net.bank, kind, 9, 500), BY_MINT),
            "scaled" => scaled(&net),
            _ => posted(&net),
        };
        chain.sweep("keeper", &token).refused(ZeroAmount);
        net.advance_seconds(31_556_736);
        match kind {
            "scaled" => drop(chain.rescale(&token, 1.0625, 0).ok()),
            "posted" => drop(chain.post_price(&token, price("1.0625")).ok()),
            _ => {}
        }
        assert_eq!(chain.sweep("keeper", &token).ok().event::<Funded>().streamed, gain, "{kind}");
        finish_streaming(&net);
        for (color, share) in [(BLUE, gain / 4), (RED, gain * 3 / 4)] {
            chain.claim_yield(color).ok();
            assert!(share - net.usdc.balance(minter(color)) <= 1, "{kind}");
        }
        net.audit();
    }
}

#[test]
fn minting_redeeming_and_claiming_convert_at_the_price_and_round_for_the_vault() {
    let net = network();
    let (chain, token) = (&net[PRIMARY], Token::plain(&net.bank, "fund", 6));
    chain.add_collateral(&token, u64::MAX, POSTED).ok();
    token.give("cho", 100 * TOKEN);
    chain.mint_against(&token, "cho", BLUE, TOKEN).refused(PriceStale);
    chain.post_price(&token, price("3")).ok();

    chain.mint_against(&token, "cho", BLUE, 100 * TOKEN).ok();
    assert_eq!((chain.balance("cho"), chain.reserve(&token)), (100 * TOKEN, 33_333_334));
    chain.redeem_for(&token, "ann", 2).refused(AmountTooSmall);
    chain.redeem_for(&token, "ann", 50 * TOKEN).ok();
    assert_eq!(token.balance("ann"), 16_666_666);
    chain.fund(81 * TOKEN).ok();
    finish_streaming(&net);
    let (owed, blue) = (net.outlook(BLUE).earned, minter(BLUE));
    chain.claim_yield_to(blue, BLUE, &token, blue).ok();
    assert_eq!((owed / TOKEN, token.balance(blue)), (20, owed / 3));
    net.audit();
}

#[test]
fn minting_before_a_rise_and_redeeming_after_it_gains_nothing() {
    let net = network();
    let (chain, token) = (&net[PRIMARY], scaled(&net));
    token.give("cho", 1_000 * TOKEN);
    chain.mint_against(&token, "cho", BLUE, 1_000 * TOKEN).ok();
    chain.rescale(&token, 1.0078125, 0).then(chain.sweep("keeper", &token)).ok();
    chain.redeem_for(&token, "cho", 1_000 * TOKEN).ok();
    assert_eq!((token.balance("cho"), net.outlook(BLUE).earned), (992_248_062, 0));

    // A rise that is only scheduled cannot be bought ahead of either.
    net.advance_seconds(DAY);
    chain.rescale(&token, 1.015625, DAY).ok();
    let before = token.balance("ann");
    redeem(chain, &token, 65 * TOKEN, 65 * TOKEN).ok();
    assert_eq!(token.balance("ann") - before, 64 * TOKEN);
    net.audit();
}

#[test]
fn a_stale_price_stops_minting_and_exchanges_but_not_redeeming() {
    let net = network();
    let (chain, token) = (&net[PRIMARY], posted(&net));
    net.advance_seconds(2 * DAY);
    chain.mint_against(&token, "ann", BLUE, TOKEN).ok();
    net.advance_seconds(1);
    chain.mint_against(&token, "ann", BLUE, TOKEN).refused(PriceStale);
    chain.exchange(&token, &net.usdc, TOKEN).refused(PriceStale);
    chain.exchange(&net.usdc, &token, TOKEN).refused(PriceStale);
    redeem(chain, &token, TOKEN, TOKEN).ok();
    chain.mint("ann", BLUE, TOKEN).ok();
    chain.post_price(&token, price("1")).ok();
    chain.mint_against(&token, "ann", BLUE, TOKEN).ok();
}

#[test]
fn a_false_price_takes_nothing_from_the_vault_or_from_a_holder_who_names_a_minimum() {
    for (false_price, units) in [("1000", 100_000), ("0.5", 100 * TOKEN)] {
        let net = network();
        let (chain, token) = (&net[PRIMARY], posted(&net));
        chain.post_price(&token, price(false_price)).ok();
        chain.mint_against(&token, "ann", BLUE, TOKEN).refused(PriceJumped);
        chain.exchange(&net.usdc, &token, TOKEN).refused(PriceJumped);
        chain.sweep("funder", &token).refused(ZeroAmount);
        redeem(chain, &token, 100 * TOKEN, 100 * TOKEN).refused(PayoutBelowMinimum);
        redeem(chain, &token, 100 * TOKEN, 0).ok();
        assert_eq!(chain.reserve(&token), 2_000 * TOKEN - units);

        chain.post_price(&token, price("1")).ok();
        chain.mint_against(&token, "ann", BLUE, TOKEN).ok();
        net.audit();
    }
}

#[test]
fn small_steps_cannot_move_a_price_faster_than_its_limit() {
    let net = network();
    let (chain, token) = (&net[PRIMARY], posted(&net));
    for step in ["1.004", "1.008", "1.012"] {
        chain.post_price(&token, price(step)).ok();
    }
    assert_eq!(chain.collateral(&token).prices(), [price("1.008"), price("1.012")]);
    net.advance_seconds(DAY / 4);
    chain.post_price(&token, price("1.012")).ok();
    chain.mint_against(&token, "ann", BLUE, TOKEN).ok();
}

#[test]
fn the_admin_ends_a_jump_of_a_mints_rate_only_at_that_rate() {
    let net = network();
    let (chain, token) = (&net[PRIMARY], scaled(&net));
    chain.rescale(&token, 2.0, 0).ok();
    chain.mint_against(&token, "ann", BLUE, TOKEN).refused(PriceJumped);
    chain.post_price(&token, price("2")).refused(WrongPrice);
    chain.accept_price(&token, price("3")).refused(WrongPrice);
    chain.accept_price(&net.usdc, price("3")).refused(WrongPrice);
    chain.accept_price(&token, price("2.001")).ok();
    assert_eq!(chain.sweep("keeper", &token).ok().event::<Funded>().streamed, 2_000 * TOKEN);
}

#[test]
fn a_fall_stops_all_yield_until_a_gain_or_a_funding_makes_it_good() {
    let net = network();
    let (chain, token, other) = (&net[PRIMARY], scaled(&net), Token::plain(&net.bank, "other", 6));
    chain.add_collateral(&other, u64::MAX, POSTED).ok();
    chain.post_price(&other, price("1")).ok();
    other.give("admin", 1_000 * TOKEN);
    chain.exchange(&other, &net.usdc, 1_000 * TOKEN).ok();
    chain.fund(400 * TOKEN).ok();
    finish_streaming(&net);

    // Nobody has touched the reserve yet, and the audit and the client see the fall all the same.
    chain.rescale(&token, 0.984375, 0).ok();
    let short = |amount: u64| {
        let report = net.report();
        let found: Vec<_> = report.violations.iter().map(|it| (it.invariant, it.amount)).collect();
        assert_eq!(
            (found, report.shortfall()),
            (vec![(Invariant::Collateral, amount.into())], amount.into())
        );
        chain.claim_yield(BLUE).refused(Shortfall);
    };
    short(31_250_000);
    chain.revalue(&token).ok();
    chain.post_price(&other, price("1.01")).ok();
    chain.sweep("keeper", &other).refused(Shortfall);
    short(21_250_000);
    assert_eq!(chain.fund(20 * TOKEN).ok().event::<Funded>().streamed, 0);
    short(1_250_000);
    assert_eq!(chain.fund(2 * TOKEN).ok().event::<Funded>().streamed, 750_000);
    chain.claim_yield(BLUE).ok();
    assert!(100 * TOKEN - net.usdc.balance(minter(BLUE)) <= 1);
    net.audit();
}

#[test]
fn an_exchange_has_no_fee_takes_no_value_and_keeps_the_floor() {
    let net = network();
    let (chain, usdc) = (&net[PRIMARY], &net.usdc);
    chain.configure_vault(|vault| vault.redeem_fee_bps = 100).ok();
    let token = posted(&net);
    chain.accept_price(&token, price("1.25")).then(chain.sweep("funder", &token)).ok();
    let policy = |par_floor_bps| {
        chain.tx([chain.at.set_reserve_policy(
            key("admin"),
            ReservePolicy { par_floor_bps, ..Default::default() },
        )])
    };
    policy(10_001).refused(InvalidSetting);
    policy(2_000).ok();

    // The reserves are worth 4,500, so 900 must stay in usdc.
    chain.exchange(&token, usdc, 1_100 * TOKEN + 1).refused(BelowParFloor);
    chain.exchange(&token, usdc, 1_100 * TOKEN).ok();
    assert_eq!((usdc.balance("admin"), token.balance("admin")), (3_100 * TOKEN, 7_120 * TOKEN));
    // Holders may take the share below the floor, and the way back is always open.
    chain.redeem("ben", 800 * TOKEN).ok();
    chain.exchange(usdc, &token, 100 * TOKEN).ok();
    chain.exchange(usdc, usdc, TOKEN).refused(WrongAddress);
    let before = net.audit().collateral;
    for amount in [2, 7, 999_999] {
        chain.exchange(usdc, &token, amount).ok();
    }
    assert!((0..=3).contains(&(net.audit().collateral - before)));
    chain.tx([chain.at.set_collateral_cap(key("admin"), usdc.mint, 0)]).ok();
    chain.exchange(usdc, &token, TOKEN).refused(CollateralCapReached);
}

#[test]
fn the_keeper_cannot_fill_the_stream() {
    let net = network();
    let (chain, token) =
        (&net[PRIMARY], invest(&net, Token::interest_bearing(&net.bank, "bill", 6, 500), BY_MINT));
    chain.configure_vault(|vault| vault.stream_seconds = 7 * 86_400).ok();
    for _ in 0..20 {
        net.advance_seconds(1);
        chain.sweep("keeper", &token).ok();
        net.advance_seconds(DAY - 1);
        chain.sweep("keeper", &token).refused(SweepNotDue);
    }
    assert_eq!(
        chain.vault().ledger.stream.fundings.iter().filter(|it| it.seconds_left > 0).count(),
        7
    );
    chain.sweep("funder", &token).ok();
}

#[test]
fn terms_must_fit_the_token_and_its_kind_of_price_never_changes() {
    let net = network();
    let (chain, plain) = (&net[PRIMARY], Token::plain(&net.bank, "plain", 6));
    chain.add_collateral(&plain, u64::MAX, BY_MINT).refused(CollateralCannotBePriced);
    chain
        .add_collateral(&Token::plain(&net.bank, "coarse", 5), u64::MAX, POSTED)
        .refused(CollateralCannotBePriced);
    chain
        .add_collateral(&Token::scaled(&net.bank, "scaled", 6, 1.0), u64::MAX, POSTED)
        .refused(CollateralIsRebasing);
    chain
        .add_collateral(&plain, u64::MAX, CollateralTerms { max_move_bps: 0, ..POSTED })
        .refused(InvalidSetting);
    chain
        .add_collateral(&plain, u64::MAX, CollateralTerms { max_age_seconds: 0, ..POSTED })
        .refused(InvalidSetting);
    chain
        .tx([chain.at.set_collateral_terms(key("admin"), net.usdc.mint, POSTED)])
        .refused(InvalidSetting);
}
