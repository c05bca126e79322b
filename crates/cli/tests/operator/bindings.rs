//! A route learns the network id of its far end, and lands nothing until it has.

use std::mem::offset_of;

use colortrace_client::token::state::Route;
use colortrace_core::ChainId;
use serde_json::json;

use crate::network::{Network, TOKEN};
use crate::shell::column;

const PRIMARY: ChainId = ChainId(1);
const DELIVER: &str = "packets deliver primary east 2";

impl Network {
    /// Zeros are what a route of an earlier release has.
    pub async fn overwrite_binding(&self, chain: usize, peer: ChainId, id: [u8; 32]) {
        let route = self.connect(chain).client.at.route(peer);
        let mut account = self.chains[chain].account(route).await.unwrap().unwrap();
        account.data[8 + offset_of!(Route, remote_network_id)..][..32].copy_from_slice(&id);
        self.chains[chain].set_account(route, account).await.unwrap();
    }
}

async fn with_a_packet_for_a_route_bound_to(id: [u8; 32]) -> Network {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 5 -k @alice").await;
    assert_eq!(network.problems("not-bound").await, [""; 0]);
    network.overwrite_binding(1, PRIMARY, id).await;
    network.advance(33).await;
    network
}

async fn assert_lands(network: &Network) {
    assert_eq!(network.problems("not-bound").await, [""; 0]);
    network.advance(33).await;
    network.ok(DELIVER).await;
    assert_eq!(network.balance(1, "bob").await, 5 * TOKEN);
}

#[tokio::test]
async fn chains_that_are_deployed_one_at_a_time_end_up_bound_to_each_other() {
    let network = Network::undeployed(&["primary", "east"]).await;
    for (chain, binds) in [("primary", false), ("east", true), ("primary", true)] {
        let done =
            network.apply(&format!("--yes --json --chain {chain}")).await.says(0, &[]).json();
        assert_eq!(column(&done["steps"], "kind").contains(&"bind-route"), binds, "{done:#}");
    }
    for (here, far) in [(0, 1), (1, 0)].map(|it| (network.connect(it.0), network.connect(it.1))) {
        let id = far.client.deployment().await.unwrap().network_id;
        assert_eq!(here.client.route(far.id).await.unwrap().remote_network(), Some(id));
    }
    // Colors are announced only by a run that reads both chains.
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["announce"]);
}

#[tokio::test]
async fn an_unbound_route_is_named_and_its_packets_wait_for_apply() {
    let network = with_a_packet_for_a_route_bound_to([0; 32]).await;
    let named = "the route from chain east to chain primary is not bound";
    network.refuses(DELIVER, 1, &[named, "`colortrace apply`"]).await;
    network.run("doctor").await.says(1, &[&format!("not-bound: {named}")]);
    let advice = ["Note on east: packets from chain primary wait", "`colortrace apply`"];
    network.run("convert -k @carol").await.says(0, &advice);

    assert_eq!(network.ok("apply --chain primary").await["steps"], json!([]));
    let done = network.ok("apply --yes --chain east").await;
    assert_eq!(column(&done["steps"], "kind"), ["bind-route"]);
    assert_eq!(network.ok("convert -k @carol").await["notes"], json!([]));
    assert_lands(&network).await;
}

#[tokio::test]
async fn an_unbound_route_to_a_chain_that_is_down_holds_up_no_other_change() {
    let mut network = Network::start(&["primary", "east"]).await;
    network.overwrite_binding(0, ChainId(2), [0; 32]).await;
    network.chains.pop().unwrap().stop().await.unwrap();
    network.edit(|file| file.attestation.threshold = 3);
    let done = network.ok("apply --yes --chain primary").await;
    assert_eq!(column(&done["steps"], "kind"), ["set-attesters"]);
    let note = "its route cannot be bound while chain east is down";
    assert_eq!(column(&done["notes"], "note"), [note]);
}

#[tokio::test]
async fn a_route_that_is_bound_to_another_network_is_corrected_only_while_it_is_paused() {
    let network = with_a_packet_for_a_route_bound_to([9; 32]).await;
    let named = "the route from chain east to chain primary is bound to another network";
    network.run("doctor").await.says(1, &[&format!("not-bound: {named}")]);
    network.refuses(DELIVER, 1, &[named]).await;
    let advice = ["chain east", "bound to another network", "pause the route"];
    network.refuses("apply --yes", 1, &advice).await;

    let epoch = async || network.connect(1).client.deployment().await.unwrap().epoch;
    let before = epoch().await;
    network.ok("pause route east primary").await;
    network.run("apply --yes").await.says(0, &["in place of another network's", "Done 1 of 1"]);
    assert_eq!(epoch().await, before + 1);
    network.ok("resume route east primary").await;
    assert_lands(&network).await;
}
