//! A release's packets under today's services, until only their fingerprints are left.

use colortrace_client::{Draft, SentPacket, Signer};
use colortrace_core::ChainId;

use crate::network::{key, list, text, Network};
use crate::recording::Recording;
use crate::steps::{stranger, PRIMARY};

const EAST: ChainId = ChainId(2);

#[tokio::test]
async fn the_keeper_binds_the_routes_and_old_packets_land_and_keep_their_fingerprints() {
    let (mut were_numbered, mut old_fingerprints) = (Vec::new(), 0);
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        let (primary, east) = (network.client(0), network.client(1));
        let fingerprints = async || east.inbox(PRIMARY, 0).await.unwrap().fingerprints;
        let old = network.waiting_for_receipts().await;
        were_numbered.extend(old.iter().map(|it| it.is_numbered));
        old_fingerprints += fingerprints().await.len();
        let balances = network.balances_to_come(&recording).await;
        network.let_streams_end().await;
        network.assert_audit_finds_only_the_shortfall().await;

        let routes = network.chains.len() * (network.chains.len() - 1);
        let converted = network.ok("convert -k @stranger").await;
        let advice = list(&converted["notes"]).iter().map(|it| text(&it["note"]));
        assert_eq!(advice.filter(|note| note.contains("keeper binds it")).count(), routes);
        let _attesters = network.start_attesters().await;
        network.wait(40).await;
        assert_eq!(network.unbound_routes().await, routes);
        let last = old.last().unwrap().packet.sequence;
        let refusal = network.run(&format!("packets deliver primary east {last}")).await;
        assert!(refusal.as_ref().is_err_and(|it| it.contains("is not bound")), "{refusal:?}");
        network.assert_audit_finds_only_the_shortfall().await;

        network.ok("keeper --once").await;
        assert_eq!(network.unbound_routes().await, 0);
        network.assert_audit_finds_only_the_shortfall().await;
        network.wind_down(&recording, &balances).await;
        assert_eq!(network.waiting_for_receipts().await, []);
        for sent in old.iter().filter(|it| it.is_numbered) {
            let outbox = primary.at.outbox(EAST, sent.packet.sequence);
            assert_eq!(primary.account(outbox).await.unwrap(), None);
        }

        // The keeper trims once a route has 256 fingerprints.
        let alice = key("alice").pubkey();
        let send = primary.send(stranger(), primary.at.owner(alice), EAST, alice, 1).await.unwrap();
        let eight = Draft::new(stranger(), vec![send; 8].concat());
        for _ in 0..32 {
            network.submit(0, &eight).await.unwrap();
        }
        network.relay().await;
        let mut kept = fingerprints().await;
        let first = primary.route(EAST).await.unwrap().commitment.first;
        assert!(kept.split_off(&first).len() >= 256 && kept.contains_key(&last));
        network.wait(40).await;
        network.ok("keeper --once").await;
        // No commitment covers the old packets, so their evidence stays, for history to check.
        assert_eq!(fingerprints().await, kept);
        let unchecked = network.run("packets trace primary east").await.unwrap_err();
        assert!(unchecked.contains("are not in chain primary's history"), "{unchecked}");
        assert_eq!(network.ok("audit").await["verdict"], "holds");
    }
    assert!(were_numbered.contains(&true) && were_numbered.contains(&false));
    assert!(old_fingerprints > 0);
}

impl Network {
    /// The primary chain's outbox for east.
    async fn waiting_for_receipts(&self) -> Vec<SentPacket> {
        let client = self.client(0);
        let numbers = Vec::from_iter(0..client.route(EAST).await.unwrap().sent.packets);
        client.outboxes(EAST, &numbers).await.unwrap().packets.into_values().collect()
    }

    async fn unbound_routes(&self) -> usize {
        let printed = self.command("doctor --json").output().await.unwrap().stdout;
        let found: serde_json::Value = serde_json::from_slice(&printed).unwrap();
        list(&found["problems"]).iter().filter(|it| it["kind"] == "not-bound").count()
    }
}
