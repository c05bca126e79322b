//! Attesters that start from one config are separate witnesses.

use std::fs;

use serde_json::json;

use crate::common::proxy::{Fault, Proxy};
use crate::common::{listener, url_of};
use crate::network::{Network, TOKEN};

#[tokio::test]
async fn each_reads_its_own_endpoints_and_doctor_names_those_that_share() {
    let network = Network::as_written(&["primary", "east"], "--no-house").await;
    network.apply("--yes").await.says(0, &[]);
    assert_eq!(network.problems("shared-endpoint").await.len(), 2);

    let mut nodes = Vec::new();
    for attester in 0..3 {
        for (name, chain) in ["primary", "east"].into_iter().zip(&network.chains) {
            let node = Proxy::to(&chain.rpc_url()).await;
            let own = vec![node.url.clone().into()];
            network.edit(|file| {
                drop(file.attestation.attesters[attester].rpc.insert(name.into(), own))
            });
            nodes.push(node);
        }
    }
    network.start_attesters().await;
    network.relay().await;
    network.ok("doctor").await;

    // The first attester's node alone shows the packet, and that is no quorum.
    network.ok("mint blue 5 -k @alice").await;
    network.ok("send east @bob 5 -k @alice").await;
    network.advance(33).await;
    let empty = Fault::edit(|it| it["value"].as_array_mut().unwrap().fill(json!(null)));
    for node in [&nodes[2], &nodes[4]] {
        node.on("getMultipleAccounts", empty.clone());
    }
    let deliver = "packets deliver primary east 2 -k @bob";
    assert_ne!(network.run(deliver).await.code, 0);
    assert_eq!(network.balance(1, "bob").await, 0);
    nodes[2].always(Fault::None);
    network.ok(deliver).await;
    assert_eq!(network.balance(1, "bob").await, 5 * TOKEN);

    // Another API key is the same provider.
    let spare = nodes[1].url.join("?api-key=other").unwrap();
    network
        .edit(|file| file.attestation.attesters[2].rpc.get_mut("east").unwrap().push(spare.into()));
    let host = |url: &url::Url| url.origin().ascii_serialization();
    let attesters = network.config().file.attestation.attesters;
    let (first, third) = (host(&attesters[0].url), host(&attesters[2].url));
    let named = format!(
        "attesters 1 ({first}), 3 ({third}) all read chain east from {}",
        host(&nodes[1].url)
    );
    assert_eq!(network.problems("shared-endpoint").await, [named]);
}

/// The ports are taken, so that the error says where it would have listened.
#[tokio::test]
async fn one_listens_where_its_entry_says_and_does_not_guess_which_that_is() {
    let network = Network::as_written(&["primary"], "").await;
    let (first, second, third) = tokio::join!(listener(), listener(), listener());
    let refuses = async |flags: &str, cause: &str| {
        network.run(&format!("attester -k @attester-2 {flags}")).await.says(2, &[cause]);
    };
    let taken =
        |port: &tokio::net::TcpListener| format!("cannot listen on {}", port.local_addr().unwrap());
    // As under systemd, whose unit gives no --listen.
    assert!(!include_str!("../../../../deploy/systemd/colortrace-attester.service")
        .contains("--listen"));
    fs::remove_file(network.path("keys/attester-1.json")).unwrap();
    network.edit(|file| file.attestation.attesters[1].url = url_of(&first));
    refuses("", &taken(&first)).await;
    network.edit(|file| file.attestation.attesters[1].listen = second.local_addr().ok());
    refuses("", &taken(&second)).await;
    refuses(&format!("--listen {}", third.local_addr().unwrap()), &taken(&third)).await;

    network.edit(|file| {
        let own = file.chains[0].rpc.clone();
        file.attestation.attesters[1].rpc.insert("primary".into(), own);
        file.chains[0].genesis_hash = None;
    });
    refuses("--listen 127.0.0.1:0", "needs the genesis_hash of chain primary").await;
    network.edit(|file| file.attestation.attesters[1].key = "elsewhere.json".parse().unwrap());
    refuses("--listen 127.0.0.1:0", "give its address as the entry's `key`").await;
}
