//! Who is paid, when somebody tries to be paid for tokens that it does not hold.

use colortrace_client::token::events::Reminted;
use colortrace_client::ColorTraceError::*;
use colortrace_core::defaults::SPAN_SECONDS;
use colortrace_core::{ChainId, ColorId, Limit};
use colortrace_tests::{key, minter, pda, Network, Setup, Tx, BLUE, EAST, GREEN, PRIMARY, RED};

use crate::{mints, pass, production, TOKEN, WEEK};

const MILLION: u64 = 1_000_000 * TOKEN;
const YIELD: u64 = 1_000 * TOKEN;
/// All of it, rounded down.
const ALL: u64 = YIELD - 1;

/// Funds a week, lets it pass, and returns what blue's, red's and green's minters are paid.
fn paid_for_a_week(net: &Network) -> [u64; 3] {
    pass(net, SPAN_SECONDS);
    net.report_meters();
    net[PRIMARY].fund(YIELD).ok();
    pass(net, WEEK);
    let paid = net.pay_out();
    net.audit();
    paid
}

#[test]
fn the_keeper_remints_with_no_fee_and_no_fee_token() {
    let net = Network::with(Setup::production());
    net[PRIMARY].mint("ann", BLUE, MILLION).ok();
    net.deliver(&net[PRIMARY].send("ann", EAST, "ann", MILLION / 2).ok().packet()).ok();
    for chain in [PRIMARY, EAST] {
        net[chain].pin("ann", RED).ok();
        net.advance_slots(1);
        let remint = net[chain].remint("keeper", RED, &[(BLUE, MILLION / 2)]);
        remint.clone().swap("keeper", "eve").refused(WrongFeeAccount);
        assert_eq!(remint.ok().event::<Reminted>().fee, 0);
    }
    net.deliver_all();
    assert_eq!(paid_for_a_week(&net), [0, ALL, 0]);
}

fn set_house(net: &Network, chain: ChainId, color: ColorId) -> Tx {
    net[chain].tx([net[chain].at.set_house_color(key("payer"), key("admin"), color)])
}

#[test]
fn the_first_dust_to_reach_a_pool_does_not_take_its_yield() {
    let net = production();
    let (chain, pool) = (&net[PRIMARY], pda("pool"));
    chain.mint("eve", RED, 2).ok();
    chain.mint("ann", BLUE, MILLION).ok();
    for id in [PRIMARY, EAST] {
        set_house(&net, id, GREEN).ok();
    }
    chain.transfer("eve", pool, 1).ok();
    net.deliver(&chain.send("eve", EAST, pool, 1).ok().packet()).ok();
    chain.transfer("ann", pool, MILLION / 2).ok();
    net.deliver(&chain.send("ann", EAST, pool, MILLION / 2).ok().packet()).ok();
    net.converge();
    assert_eq!(paid_for_a_week(&net), [0, 0, ALL]);

    // A person's wallet still takes the color that reaches it, and a pool may choose.
    chain.transfer(pool, "ben", 5).ok();
    chain.mint("ben", RED, 6).ok();
    chain.pin(pool, BLUE).ok();
    chain.open(pool).ok();
    assert_eq!((chain.holding("ben").0, chain.holding(pool).0), (RED, BLUE));
}

#[test]
fn a_house_color_changes_no_balance_and_can_be_removed() {
    let net = production();
    let (chain, [funded, empty, late]) = (&net[PRIMARY], ["funded", "empty", "late"].map(pda));
    chain.mint("eve", RED, 9).ok();
    chain.transfer("eve", funded, 1).ok();
    chain.open(empty).ok();
    set_house(&net, PRIMARY, ColorId(4)).refused(MissingColor);
    set_house(&net, PRIMARY, GREEN).ok();
    for pool in [funded, empty] {
        chain.open(pool).then(chain.transfer("eve", pool, 1)).ok();
    }
    set_house(&net, PRIMARY, ColorId::REDEEMED).ok();
    chain.transfer("eve", late, 1).ok();
    assert_eq!([funded, empty, late].map(|it| chain.holding(it)), [(RED, 2), (GREEN, 1), (RED, 1)]);
    net.audit();
}

#[test]
fn a_stolen_minter_key_is_paid_nothing_and_the_true_minter_everything() {
    let net = production();
    let (chain, thief) = (&net[PRIMARY], minter(GREEN));
    let replace = chain.tx([chain.at.replace_minter(key("admin"), GREEN, key("heir"))]);
    let hold = |by, held| chain.tx([chain.at.set_claims_held(key(by), GREEN, held)]);
    chain.mint("ann", GREEN, MILLION).ok();
    chain.fund(YIELD).ok();
    pass(&net, WEEK);
    net.report_meters();
    replace.refused(ClaimsNotHeld);
    hold("pauser", true).ok();
    chain.claim_yield(GREEN).refused(ClaimsHeld);

    chain.tx([chain.at.propose_minter(thief, GREEN, key("eve"))]).ok();
    replace.ok();
    hold("admin", false).ok();
    chain.tx([chain.at.accept_minter(key("eve"), GREEN)]).refused(Unauthorized);
    chain.claim_yield(GREEN).refused(Unauthorized);
    chain.claim_yield_to("heir", GREEN, &net.usdc, "heir").ok();
    assert_eq!((net.usdc.balance(thief), net.usdc.balance("heir")), (0, ALL));
}

#[test]
fn a_frozen_wallet_cannot_direct_its_yield() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("eve", BLUE, MILLION).ok();
    chain.set_frozen("eve", true).ok();
    chain.pin("eve", RED).refused(WalletFrozen);
    net.converge();
    assert_eq!(paid_for_a_week(&net), [ALL, 0, 0]);
}

#[test]
fn a_remint_that_waits_behind_the_attribution_limit_does_not_change_who_is_paid() {
    let net = production();
    let limit = Limit::per_day(MILLION / 10);
    net[PRIMARY].configure_route(EAST, |route| route.attribution = limit).ok();
    net[PRIMARY].mint("eve", RED, MILLION).ok();
    net[EAST].pin("ann", BLUE).ok();
    net.deliver(&net[PRIMARY].send("eve", EAST, "ann", MILLION).ok().packet()).ok();
    net.advance_slots(1);
    let remint = net[EAST].remint("keeper", BLUE, &[(RED, MILLION)]).ok().packet();
    net.deliver(&remint).ok();
    net.release(&remint).refused(NothingToRelease);
    // Two mints cover it, and each is rounded down.
    assert_eq!(paid_for_a_week(&net), [YIELD - 2, 0, 0]);
    assert_eq!(mints(&net), [MILLION / 10, 9 * MILLION / 10, 0]);
}
