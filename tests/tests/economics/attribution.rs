//! Who is paid, when somebody tries to be paid for tokens that it does not hold.

use colortrace_client::token::events::Reminted;
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId, Limit};
use colortrace_tests::{
    key, minter, pda, Network, Now, Setup, Tx, BLUE, EAST, GREEN, PRIMARY, RED,
};

use crate::{mints, production, remint_up_to, TIMELOCK, TOKEN, WEEK};

const MILLION: u64 = 1_000_000 * TOKEN;
const YIELD: u64 = 1_000 * TOKEN;

/// Funds a week, lets it pass, and returns what blue's, red's and green's minters are paid.
fn paid_for_a_week(net: &Network) -> [u64; 3] {
    net[PRIMARY].fund(YIELD).ok();
    net.advance_seconds(WEEK);
    [BLUE, RED, GREEN].map(|color| {
        if net[PRIMARY].earned(color) > 0 {
            net[PRIMARY].claim_yield(color).ok();
        }
        net.usdc.balance(minter(color)).div_ceil(TOKEN / 100) * TOKEN / 100
    })
}

#[test]
fn brief_loans_keep_only_the_mint_of_the_time_that_they_are_held() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.pin("ann", BLUE).ok();
    chain.mint("ann", BLUE, MILLION).ok();
    chain.pin("eve", RED).ok();
    let lend_for = |slots| {
        chain.transfer("ann", "eve", MILLION).ok();
        net.advance_slots(slots);
    };
    lend_for(TIMELOCK);
    chain.remint("eve", RED, &[(BLUE, MILLION)]).ok();
    for _ in 0..3 {
        chain.transfer("eve", "ann", MILLION).ok();
        net.advance_slots(TIMELOCK - 9);
        lend_for(9);
    }
    chain.transfer("eve", "ann", MILLION).ok();
    net.advance_slots(1);
    remint_up_to(chain, "keeper", BLUE, &[(RED, MILLION)]).ok();
    assert_eq!(paid_for_a_week(&net), [999 * TOKEN, TOKEN, 0]);
}

#[test]
fn the_keeper_remints_with_no_fee_and_no_fee_token() {
    let net = Network::with(Setup::production());
    net[PRIMARY].mint("ann", BLUE, MILLION).ok();
    net.deliver(&net[PRIMARY].send("ann", EAST, "ann", MILLION / 2).ok().packet()).ok();
    for chain in [PRIMARY, EAST] {
        net[chain].pin("ann", RED).ok();
        net.advance_slots(TIMELOCK);
        let remint = net[chain].remint("keeper", RED, &[(BLUE, MILLION / 2)]);
        remint.clone().swap("keeper", "eve").refused(WrongFeeAccount);
        assert_eq!(remint.ok().event::<Reminted>().fee, 0);
    }
    net.deliver_all();
    assert_eq!(paid_for_a_week(&net), [0, YIELD, 0]);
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
    assert_eq!(paid_for_a_week(&net), [0, 0, YIELD]);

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
    net.advance_seconds(WEEK);
    replace.refused(ClaimsNotHeld);
    hold("pauser", true).ok();
    chain.claim_yield(GREEN).refused(ClaimsHeld);

    chain.tx([chain.at.propose_minter(thief, GREEN, key("eve"))]).ok();
    replace.ok();
    hold("admin", false).ok();
    chain.tx([chain.at.accept_minter(key("eve"), GREEN)]).refused(Unauthorized);
    chain.claim_yield(GREEN).refused(Unauthorized);
    let (payer, heir) = (key("payer"), key("heir"));
    chain.tx(chain.client.claim_yield(payer, heir, GREEN, net.usdc.mint, heir).now()).ok();
    assert_eq!((net.usdc.balance(thief), net.usdc.balance("heir")), (0, YIELD - 1));
}

#[test]
fn a_frozen_wallet_cannot_direct_its_yield() {
    let net = production();
    let chain = &net[PRIMARY];
    chain.mint("eve", BLUE, MILLION).ok();
    chain.set_frozen("eve", true).ok();
    chain.pin("eve", RED).refused(WalletFrozen);
    net.converge();
    assert_eq!(paid_for_a_week(&net), [YIELD, 0, 0]);
}

/// The primary's route from the east lets a million of syncs and remints in each day.
fn narrow_route() -> Network {
    let net = production();
    net[PRIMARY].configure_route(EAST, |route| route.attribution = Limit::per_day(MILLION)).ok();
    net
}

/// Takes `amount` east in one color and back in another, and returns the sync of its deficit.
fn round_trip(net: &Network, from: ColorId, to: ColorId, amount: u64) -> Packet {
    net[EAST].pin("eve", to).ok();
    net[PRIMARY].pin("eve", from).ok();
    net.deliver(&net[PRIMARY].send("eve", EAST, "eve", amount).ok().packet()).ok();
    net[PRIMARY].pin("eve", to).ok();
    net.deliver(&net[EAST].send("eve", PRIMARY, "eve", amount).ok().packet()).ok();
    net.advance_slots(1);
    net[EAST].sync("eve", PRIMARY, &[(from, amount)]).ok().packet()
}

#[test]
fn round_trips_do_not_use_up_the_attribution_limit() {
    let net = narrow_route();
    net[PRIMARY].mint("eve", BLUE, MILLION).ok();
    for _ in 0..10 {
        let sync = round_trip(&net, BLUE, GREEN, MILLION);
        net.deliver(&sync).ok();
        assert_eq!(net.held(&sync), None);
    }
    net[PRIMARY].redeem("eve", MILLION).ok();

    net[PRIMARY].mint("ann", BLUE, MILLION).ok();
    net[PRIMARY].mint("eve", RED, MILLION).ok();
    net.deliver(&round_trip(&net, RED, GREEN, MILLION)).ok();
    net[PRIMARY].redeem("eve", MILLION).ok();
    net.converge();
    assert_eq!(paid_for_a_week(&net), [YIELD, 0, 0]);
}

#[test]
fn remints_that_undo_each_other_do_not_use_it_up_either() {
    let net = narrow_route();
    net[PRIMARY].mint("eve", BLUE, MILLION / 2).ok();
    net.deliver(&net[PRIMARY].send("eve", EAST, "eve", MILLION / 2).ok().packet()).ok();
    for (from, to) in [(BLUE, RED), (RED, GREEN), (GREEN, BLUE)].into_iter().cycle().take(9) {
        net[EAST].pin("eve", to).ok();
        net.advance_slots(TIMELOCK);
        let remint = net[EAST].remint("keeper", to, &[(from, MILLION / 2)]).ok().packet();
        net.deliver(&remint).ok();
        assert_eq!(net.held(&remint), None);
    }
    assert_eq!(mints(&net), [MILLION / 2, 0, 0]);
}

#[test]
fn a_held_remint_is_served_before_any_that_lands_after_it() {
    let net = narrow_route();
    net[PRIMARY]
        .configure_route(EAST, |route| route.attribution = Limit::per_day(100 * TOKEN))
        .ok();
    net[PRIMARY].mint("eve", RED, 500 * TOKEN).ok();
    net.deliver(&net[PRIMARY].send("eve", EAST, "eve", 500 * TOKEN).ok().packet()).ok();
    net[EAST].pin("eve", BLUE).ok();
    net.advance_slots(TIMELOCK);
    let remint = |tokens: u64| {
        let packet = net[EAST].remint("keeper", BLUE, &[(RED, tokens * TOKEN)]).ok().packet();
        net.deliver(&packet).ok();
        packet
    };
    let blue = || mints(&net)[0] / TOKEN;
    let (old, newer) = (remint(160), remint(30));
    net.advance_seconds(86_400 / 2);
    let newest = remint(20);
    net.release(&newer).refused(NothingToRelease);
    assert_eq!(blue(), 100);

    // Nobody releases the oldest, and yet the others get only what it does not need.
    net.advance_seconds(86_400 / 4);
    net.release(&newest).refused(NothingToRelease);
    net.release(&newer).ok();
    assert_eq!(blue(), 115);
    net.release(&old).ok();
    assert_eq!((blue(), net.held(&old)), (175, None));

    // One that is voided keeps no room.
    net[PRIMARY].set_route_paused(EAST, true).ok();
    net.void(&newer).ok();
    net[PRIMARY].set_route_paused(EAST, false).ok();
    net.advance_seconds(86_400 / 5);
    net.release(&newest).ok();
    assert_eq!(blue(), 195);
}
