//! The audit checks each color while packets move, and after some have been voided.

use std::mem::offset_of;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use colortrace_client::audit::Invariant;
use colortrace_client::vault::state::VaultColor;
use colortrace_client::{audit, Client, Cluster, Commitment, Pubkey, Snapshot};
use colortrace_core::attestation::MAX_BATCH;
use colortrace_core::Attribution;
use colortrace_tests::*;

use crate::support::{limit, reclaim, send_east, with_surplus_on};

/// Moves mint from red to green past the vault, which leaves every sum as it was.
fn misattribute(net: &Network, amount: i64) {
    for (color, change) in [(RED, -amount), (GREEN, amount)] {
        let address = net[PRIMARY].at.vault_color(color);
        let mut account = net.bank.account(address).unwrap();
        let start = 8 + offset_of!(VaultColor, attribution) + offset_of!(Attribution, mint);
        let mint = &mut account.data[start..][..8];
        let changed = i64::from_le_bytes(mint.try_into().unwrap()) + change;
        mint.copy_from_slice(&changed.to_le_bytes());
        net.bank.set_account(address, account);
    }
}

#[track_caller]
fn assert_sees_each_color(net: &Network) {
    assert!(net.audit().checked_each_color);
    misattribute(net, 1);
    let found: Vec<_> =
        net.report().violations.iter().map(|it| (it.invariant, it.amount)).collect();
    assert_eq!(found, [(Invariant::Attribution, -1), (Invariant::Attribution, 1)]);
    misattribute(net, -1);
}

#[test]
fn one_unit_in_the_wrong_color_is_found_with_every_kind_of_packet_flying_held_or_voided() {
    for layout in [PER_COLOR, SHARED] {
        fly_hold_and_void(with_surplus_on(Setup::default().on(layout)));
    }
}

fn fly_hold_and_void(net: Network) {
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    net.deliver(&send_east(&net, 400)).ok();
    net.deliver(&primary.sync("keeper", EAST, &[(RED, 100)]).ok().packet()).ok();
    net.advance_slots(1);
    primary.mint("cho", RED, 50).ok();
    let packets = [
        primary.send("cho", EAST, "cho", 50).ok().packet(),
        primary.sync("keeper", EAST, &[(RED, 30)]).ok().packet(),
        east.remint("keeper", BLUE, &[(RED, 20)]).ok().packet(),
    ];
    assert_sees_each_color(&net);

    east.open("cho").then(east.set_frozen("cho", true)).ok();
    for (chain, far) in [(primary, EAST), (east, PRIMARY)] {
        chain.configure_route(far, |it| (it.inbound, it.attribution) = (limit(7), limit(7))).ok();
    }
    packets.iter().for_each(|packet| drop(net.deliver(packet).ok()));
    assert_eq!(net.report().held_packets, 3);
    assert_sees_each_color(&net);

    primary.set_route_paused(EAST, true).then(east.set_route_paused(PRIMARY, true)).ok();
    packets.iter().for_each(|packet| drop(net.void(packet).ok()));
    primary.set_route_paused(EAST, false).then(east.set_route_paused(PRIMARY, false)).ok();
    // What a void noted is not among what the keeper trims.
    net.trims(PRIMARY, EAST).remove(0).ok();
    assert_eq!(east.route(PRIMARY).fingerprints, 0);
    assert_sees_each_color(&net);
    assert_eq!(primary.attribution(BLUE).mint, 7);
}

/// A network on which, before each read, one packet is sent and the one before it lands.
struct Busy(Network, Mutex<Option<colortrace_core::packet::Packet>>);

#[async_trait]
impl Cluster for Busy {
    async fn accounts(
        &self,
        addresses: &[Pubkey],
        at: Commitment,
    ) -> colortrace_client::Result<Snapshot> {
        let (net, next) = (&self.0, self.0[PRIMARY].send("cho", EAST, "cho", 3).ok().packet());
        if let Some(packet) = self.1.lock().unwrap().replace(next) {
            net.deliver(&packet).then(reclaim(net, &packet)).ok();
        }
        net.bank.accounts(addresses, at).try_now()
    }
}

#[test]
fn each_color_is_checked_although_a_packet_moves_between_any_two_reads() {
    let net = Network::with(Setup { chains: 2, attesters: 1, threshold: 1, ..Setup::default() });
    net[PRIMARY].mint("cho", RED, 100_000).ok();
    let busy = Arc::new(Busy(net, Mutex::default()));
    for order in [[PRIMARY, EAST], [EAST, PRIMARY]] {
        let clients = order.map(|chain| Client::new(busy.clone(), busy.0[chain].at));
        let report = audit(&clients).now();
        assert!(report.holds() && report.checked_each_color, "{:?}", report.violations);
        misattribute(&busy.0, 1);
        assert_eq!(audit(&clients).now().violations.len(), 2);
        misattribute(&busy.0, -1);
    }
}

#[test]
fn there_is_a_verdict_while_900_packets_are_held_and_one_more_between_any_two_reads() {
    let net = Network::with(Setup { chains: 2, attesters: 1, threshold: 1, ..Setup::default() });
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("cho", RED, 100_000).ok();
    east.open("cho").then(east.set_frozen("cho", true)).ok();
    let one = primary.send("cho", EAST, "cho", 1);
    let five = (1..5).fold(one.clone(), |sends, _| sends.then(one.clone()));
    for packets in Vec::from_iter((0..180).flat_map(|_| five.ok().packets)).chunks(MAX_BATCH) {
        let batch = east.post(packets, 0);
        packets.chunks(5).for_each(|some| drop(east.deliver_from(batch, some).ok()));
        east.close_batch(0).then(net.reclaim(packets)).ok();
    }
    let busy = Arc::new(Busy(net, Mutex::default()));
    let clients = [PRIMARY, EAST].map(|chain| Client::new(busy.clone(), busy.0[chain].at));
    let report = audit(&clients).now();
    assert!(report.holds() && report.checked_each_color, "{:?}", report.violations);
    assert!(report.held_packets > 900);
}
