//! The west chain lies, so honest attesters sign packets that no burn stands behind.

use colortrace_client::audit::Invariant;
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::{Body, Packet, RemintBody, SyncBody};
use colortrace_tests::{deficits, Network, BLUE, GREEN, PRIMARY, RED, WEST};

use crate::support::{limit, transfer_body, waiting, PERIOD};

/// 10,000 red are minted, and the primary admits 100 a period from the west, of either kind.
fn network() -> Network {
    let (net, limits) = (Network::new(), (limit(100), limit(100)));
    net[PRIMARY].mint("ann", RED, 10_000).ok();
    net[PRIMARY].configure_route(WEST, |route| (route.inbound, route.attribution) = limits).ok();
    net
}

fn land(net: &Network, sequence: u64, body: Body) -> Packet {
    let packet = net.forge(WEST, PRIMARY, sequence, body);
    net.deliver(&packet).ok();
    packet
}

fn pause_and_void(net: &Network, packets: &[Packet]) {
    net[PRIMARY].set_route_paused(WEST, true).swap("admin", "pauser").ok();
    net.advance_seconds(100 * PERIOD);
    for packet in packets {
        net.release(packet).refused(RoutePaused);
        net.void(packet).ok();
    }
}

#[test]
fn forged_transfers_drain_one_bucket_and_then_one_limit_a_period_until_the_pause() {
    let net = network();
    let chain = &net[PRIMARY];
    let forged = [0, 1, 2, 8_192, u64::MAX].map(|sequence| {
        let packet = land(&net, sequence, transfer_body("eve", RED, 1_000, 0));
        assert_eq!(chain.balance("eve"), 100);
        packet
    });
    for quarters in 1..=8 {
        net.advance_seconds(PERIOD / 4);
        net.release(&forged[1]).ok();
        net.release(&forged[2]).refused(NothingToRelease);
        assert_eq!(chain.balance("eve"), 100 + 25 * quarters);
    }
    chain.redeem("eve", 300).ok();
    net.release(&forged[2]).refused(NothingToRelease);

    pause_and_void(&net, &forged);
    net.deliver(&net.forge(WEST, PRIMARY, 3, transfer_body("eve", RED, 1, 0))).refused(RoutePaused);
    assert_eq!((net.usdc.balance("eve"), chain.balance("eve")), (300, 0));
    let report = net.report();
    assert_eq!((report.voided_packets, report.voided_tokens, report.held_packets), (5, 4_700, 0));
    let [loss, numbers] = &report.violations[..] else { panic!("{:?}", report.violations) };
    assert_eq!((loss.invariant, loss.chain, loss.amount), (Invariant::Supply, PRIMARY, 300));
    assert!(loss.detail.contains("from chain 3"), "{}", loss.detail);
    assert_eq!(numbers.detail, "packet 0, 1, 2 from chain 3 landed, and was never sent");
}

#[test]
fn a_forged_transfer_moves_no_more_attribution_than_tokens() {
    let net = network();
    land(&net, 0, transfer_body("eve", BLUE, u64::MAX, u64::MAX));
    assert_eq!((net[PRIMARY].delta(BLUE), net[PRIMARY].theta()), (100, -100));
    let inflated = net.forge(WEST, PRIMARY, 1, transfer_body("eve", BLUE, 1, 2));
    net.deliver(&inflated).refused(MalformedPacket);
}

#[test]
fn forged_syncs_and_remints_share_one_limit_and_move_no_tokens() {
    let net = network();
    let chain = &net[PRIMARY];
    let mints = || [BLUE, RED].map(|color| chain.attribution(color).mint);
    let sync = SyncBody { deficits: deficits(&[(GREEN, 60), (RED, 5_000)]) };
    let sync = land(&net, 0, Body::Sync(sync));
    assert_eq!((chain.delta(GREEN), chain.delta(RED), chain.theta()), (-60, -40, 100));
    let remint = RemintBody { color: BLUE, deficits: deficits(&[(RED, 10_000)]) };
    let remint = land(&net, 1, Body::Remint(remint));
    assert_eq!((mints(), waiting(&net, &remint)), ([0, 10_000], Some((10_000, 0))));

    net.advance_seconds(PERIOD);
    net.release(&sync).ok();
    net.release(&remint).refused(NothingToRelease);
    net.release(&sync).refused(NothingToRelease);
    let alarm = &net.report().violations[0];
    assert_eq!((alarm.invariant, alarm.chain, alarm.amount), (Invariant::Finality, PRIMARY, 2));

    pause_and_void(&net, &[sync, remint]);
    assert_eq!((mints(), chain.delta(RED), chain.theta()), ([0, 10_000], -140, 200));
    let report = net.report();
    assert_eq!((report.supply, report.collateral, report.voided_packets), (10_000, 10_000, 2));
}

#[test]
fn what_is_sent_to_a_lost_chain_adds_to_what_it_can_take_back() {
    let net = network();
    let forged = land(&net, 0, transfer_body("eve", RED, 1_000, 0));
    net[PRIMARY].send("ann", WEST, "ann", 30).ok();
    net.release(&forged).ok();
    assert_eq!(net[PRIMARY].balance("eve"), 130);
}
