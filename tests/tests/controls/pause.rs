//! Pausing a deployment, a route, a color and a collateral.

use anchor_spl::token;
use colortrace_client::token::events::PauseChanged;
use colortrace_client::vault::events::{CollateralConfigured, ColorConfigured};
use colortrace_client::ColorTraceError::{self, *};
use colortrace_tests::{key, Token, AT_PAR, BLUE, EAST, PRIMARY, RED, WEST};

use crate::support::{send_east, with_surplus};
use crate::table::{rows, Stage};

const USE_A_ROUTE: &[&str] = &[
    "send_transfer",
    "send_with_memo",
    "send_sync",
    "send_remint",
    "send_report",
    "send_announcement",
    "receive_transfer",
    "receive_sync",
    "receive_remint",
    "receive_report",
    "receive_announcement",
    "release_transfer",
    "release_sync",
    "release_remint",
    "reclaim_outbox",
    "trim_inbox",
];
const MOVE_VALUE_HERE: &[&str] = &[
    "pin",
    "mint_tokens",
    "redeem",
    "remint",
    "settle",
    "sweep",
    "claim_yield",
    "claim_issuer",
    "exchange",
    "seize",
];

/// Exactly the instructions in `stopped` are refused.
fn stops(stage: &Stage, stopped: &[&str], error: ColorTraceError) {
    for row in rows() {
        let Some(call) = row.rightful_call(stage) else { continue };
        println!("{}", row.name);
        if stopped.contains(&row.name) {
            call.refused(error);
        } else {
            call.simulate().unwrap();
        }
    }
}

#[test]
fn a_paused_deployment_moves_no_tokens_and_can_still_be_administered_and_repaired() {
    let stage = Stage::new(key);
    let transfer = stage.primary().transfer("ann", "owner", 1);
    for chain in &stage.net.chains {
        let event: PauseChanged = chain.set_paused(true).swap("admin", "pauser").ok().event();
        assert_eq!((event.route, event.paused), (None, true));
        chain.set_paused(false).swap("admin", "pauser").refused(Unauthorized);
    }
    stops(&stage, &[USE_A_ROUTE, MOVE_VALUE_HERE].concat(), Paused);
    transfer.refused(Paused);
    stage.net.audit();

    for chain in &stage.net.chains {
        chain.set_paused(false).ok();
    }
    stops(&stage, &[], Paused);
    transfer.ok();
}

#[test]
fn a_paused_route_carries_nothing_and_stops_nothing_else() {
    let stage = Stage::new(key);
    for (here, there) in [(PRIMARY, EAST), (PRIMARY, WEST), (EAST, PRIMARY)] {
        stage.net[here].set_route_paused(there, true).swap("admin", "pauser").ok();
    }
    stops(&stage, USE_A_ROUTE, RoutePaused);
    stage.primary().transfer("ann", "owner", 1).ok();
}

#[test]
fn packets_wait_at_a_paused_route_in_both_directions_and_land_afterwards() {
    let net = with_surplus();
    net.deliver(&send_east(&net, 100)).ok();
    let inbound = net[EAST].send("ben", PRIMARY, "cho", 30).ok().packet();
    let pause = net[PRIMARY].set_route_paused(EAST, true).swap("admin", "pauser");
    let event: PauseChanged = pause.ok().event();
    assert_eq!((event.route, event.paused), (Some(EAST), true));

    net.deliver(&inbound).refused(RoutePaused);
    net[PRIMARY].send("ann", EAST, "ben", 1).refused(RoutePaused);
    net.deliver(&net[PRIMARY].send("ann", WEST, "ben", 1).ok().packet()).ok();
    assert_eq!(net.audit().tokens_in_flight, 30);

    let resume = net[PRIMARY].set_route_paused(EAST, false);
    resume.clone().swap("admin", "pauser").refused(Unauthorized);
    resume.ok();
    net.deliver(&inbound).ok();
    assert_eq!(net[PRIMARY].holding("cho"), (BLUE, 30));
    net.converge();
}

#[test]
fn a_paused_color_cannot_be_minted_and_still_moves_and_redeems() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    let set = |who, paused| chain.tx([chain.at.set_color_paused(key(who), BLUE, paused)]);
    let event: ColorConfigured = set("pauser", true).ok().event();
    assert_eq!((event.color, event.paused), (BLUE, true));

    chain.mint("ann", BLUE, 1).refused(ColorPaused);
    chain.mint("minter-1", BLUE, 1).refused(ColorPaused);
    chain.mint("cho", RED, 1).ok();
    chain.transfer("ann", "ben", 10).ok();
    chain.redeem("ben", 10).ok();
    net.deliver(&send_east(&net, 10)).ok();

    set("pauser", false).refused(Unauthorized);
    set("admin", false).ok();
    chain.mint("ann", BLUE, 1).ok();
    net.converge();
}

#[test]
fn a_paused_collateral_cannot_be_minted_against_and_still_pays_out() {
    let net = with_surplus();
    let (chain, usdc) = (&net[PRIMARY], net.usdc.mint);
    let other = Token::create(&net.bank, "other", token::ID, 6, Vec::new());
    chain.add_collateral(&other, u64::MAX, AT_PAR).ok();
    other.give("ann", 5);
    let set = |who, paused| chain.tx([chain.at.set_collateral_paused(key(who), usdc, paused)]);
    let event: CollateralConfigured = set("pauser", true).ok().event();
    assert_eq!((event.collateral_mint, event.paused), (usdc, true));

    let mint = chain.mint("ann", BLUE, 1);
    mint.refused(CollateralPaused);
    chain.mint_against(&other, "ann", BLUE, 5).ok();
    chain.redeem("ann", 10).ok();
    assert_eq!(net.usdc.balance("ann"), 11);

    set("pauser", false).refused(Unauthorized);
    set("admin", false).ok();
    mint.ok();
    net.audit();
}
