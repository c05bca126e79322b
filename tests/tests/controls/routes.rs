//! Adding a chain, retiring a route, and who a send may be for.

use colortrace_client::token::events::{ColorNamed, RouteConfigured};
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::packet::{AnnounceBody, Body};
use colortrace_core::{ChainId, ColorName, Limit};
use colortrace_tests::{key, Network, BLUE, EAST, GREEN, PRIMARY, RED, WEST};
use solana_sdk_ids::{compute_budget, ed25519_program, incinerator};

use crate::support::{limit, reclaim, send_east, transfer_body, with_surplus, PERIOD};

#[test]
fn a_chain_joins_a_live_network_and_learns_its_colors() {
    let mut net = with_surplus();
    net.deliver(&send_east(&net, 300)).ok();
    let flying = send_east(&net, 50);
    let north = net.add_chain();
    net.audit();

    net.deliver(&net[EAST].send("ben", north, "cho", 200).ok().packet()).ok();
    assert_eq!(net[north].holding("cho"), (BLUE, 200));
    for color in net.colors() {
        let announcement = net[PRIMARY].announce(north, color).ok().packet();
        let event: ColorNamed = net.deliver(&announcement).ok().event();
        assert_eq!((event.color, event.name), (color, format!("color-{color}")));
    }
    assert_eq!(net[north].ledger(BLUE).circulation, 200);

    net[north].pin("cho", GREEN).ok();
    net.deliver(&flying).ok();
    net.converge();
    let mints = [BLUE, RED, GREEN].map(|color| net[PRIMARY].attribution(color).mint);
    assert_eq!(mints, [800, 0, 200]);
}

#[test]
fn only_the_primary_names_a_color_and_only_once() {
    let net = Network::new();
    net[EAST].announce(WEST, BLUE).refused(NotPrimary);
    let rename = Body::Announce(AnnounceBody { color: BLUE, name: ColorName::new("x").unwrap() });
    net.deliver(&net.forge(EAST, WEST, 0, rename.clone())).refused(NotPrimary);
    let before = net.bank.account(net[WEST].at.color_delta(BLUE));
    net.deliver(&net.forge(PRIMARY, WEST, 99, rename)).ok();
    assert_eq!(net.bank.account(net[WEST].at.color_delta(BLUE)), before);
}

#[test]
fn a_route_leads_to_one_other_chain_for_good_and_there_are_at_most_32() {
    let net = Network::new();
    let (chain, far_mint) = (&net[PRIMARY], key("far-mint"));
    let add = |id: ChainId, mint: Pubkey| {
        chain.tx([chain.at.add_route(key("payer"), key("admin"), id, mint, net.setup.other_routes)])
    };
    add(PRIMARY, far_mint).refused(InvalidRoute);
    add(ChainId(4), Pubkey::default()).refused(InvalidRoute);
    let repointed = add(EAST, far_mint).refused_somehow();
    assert!(repointed.message.contains("already in use"), "{repointed}");
    for id in (4..=33).map(ChainId) {
        let event: RouteConfigured = add(id, far_mint).ok().event();
        assert_eq!((event.chain, event.remote_mint), (id, far_mint));
    }
    add(ChainId(34), far_mint).refused(TooManyRoutes);
}

#[test]
fn a_retired_route_takes_no_new_transfer_and_strands_no_packet_delta_or_rent() {
    let net = with_surplus();
    net[EAST].configure_route(PRIMARY, |route| route.inbound = limit(200)).ok();
    let held = send_east(&net, 300);
    net.deliver(&held).ok();
    let outbound = send_east(&net, 40);
    let inbound = net[EAST].send("ben", PRIMARY, "cho", 50).ok().packet();
    let retire = |retired| {
        let one = net[PRIMARY].configure_route(EAST, |route| route.retired = retired);
        one.then(net[EAST].configure_route(PRIMARY, |route| route.retired = retired))
    };
    retire(true).ok();
    net[PRIMARY].send("ann", EAST, "ben", 1).refused(RouteRetired);
    net[EAST].send("ben", PRIMARY, "ann", 1).refused(RouteRetired);

    net.advance_seconds(PERIOD);
    net.converge();
    assert_eq!((net[EAST].balance("ben"), net[PRIMARY].balance("cho")), (290, 50));
    assert_eq!(net[PRIMARY].attribution(BLUE).mint, 1_000);
    for packet in [&held, &outbound, &inbound] {
        reclaim(&net, packet).ok();
    }
    net.deliver(&net[EAST].send("ben", WEST, "ben", 290).ok().packet()).ok();
    retire(false).ok();
    send_east(&net, 1);
    net.audit();
}

#[test]
fn a_recipient_that_can_never_hold_tokens_is_refused_at_the_source() {
    let net = with_surplus();
    for recipient in [Pubkey::default(), incinerator::ID, net[EAST].at.mint] {
        net[PRIMARY].send("ann", EAST, recipient, 10).refused(InvalidRecipient);
    }
    assert_eq!((net[PRIMARY].balance("ann"), net.audit().packets_in_flight), (1_000, 0));
}

#[test]
fn no_other_recipient_can_make_a_packet_undeliverable() {
    let net = with_surplus();
    let east = &net[EAST];
    net.deliver(&send_east(&net, 1)).ok();
    east.configure_route(PRIMARY, |route| route.inbound = Limit { capacity: 1, period_seconds: 1 })
        .ok();
    // Any account that a delivery uses for something else, its own held account included.
    let next = net[PRIMARY].route(EAST).sent.packets;
    let sample = net.deliver(&net.forge(PRIMARY, EAST, next, transfer_body("ben", BLUE, 1, 0)));
    let mut recipients = vec![east.at.held(PRIMARY, next)];
    let refused = [Pubkey::default(), east.at.mint, recipients[0]];
    recipients.extend(sample.addresses().iter().filter(|address| !refused.contains(address)));
    recipients.extend([east.at.programs.token, east.lookup_table.key]);
    recipients.extend([ed25519_program::ID, compute_budget::ID]);
    for recipient in recipients {
        println!("{recipient}");
        let before = east.balance(recipient);
        let packet = net[PRIMARY].send("ann", EAST, recipient, 2).ok().packet();
        net.advance_seconds(1);
        net.deliver(&packet).ok();
        net.advance_seconds(1);
        net.release(&packet).ok();
        assert_eq!(east.balance(recipient), before + 2);
    }
    net.audit();
}
