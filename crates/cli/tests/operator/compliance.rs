//! Freezing on every chain, listing what is frozen, and seizing it.

use serde_json::json;

use crate::network::{Network, TOKEN};
use crate::shell::column;

#[tokio::test]
async fn a_freeze_covers_every_chain_or_fails() {
    let mut network = Network::start(&["primary", "east", "west"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @alice 40 -k @alice").await;
    network.relay().await;
    assert_eq!(network.ok("frozen").await["wallets"], json!([]));
    network.ok("pause chain west").await;
    network.ok("freeze @alice").await;
    network.refuses("send primary @bob 40 -c east -k @alice", 1, &["frozen"]).await;
    let wallet = network.connect(0).client.at.wallet(network.address("alice"));
    network.refuses(&format!("freeze {wallet}"), 2, &["its owner", "--chain primary"]).await;
    let frozen = network.ok("frozen").await["wallets"].take();
    assert_eq!(
        [column(&frozen, "chain"), column(&frozen, "balance")],
        [["primary", "east", "west"], ["60", "40", "0"]]
    );
    assert_eq!(column(&frozen, "owner"), [&network.address("alice").to_string(); 3]);

    assert_eq!(network.status().await["chains"][0]["seizable"], false);
    let seize = "seize @alice --to @bob --order 1";
    network.refuses(seize, 2, &["--chain"]).await;
    network.refuses(&format!("{seize} -c primary"), 1, &["created without seizure"]).await;
    network.ok("thaw @alice --chain west").await;
    assert_eq!(column(&network.ok("frozen").await["wallets"], "chain"), ["primary", "east"]);
    network.ok("thaw @alice").await;
    assert_eq!(network.ok("frozen").await["wallets"], json!([]));
    assert_eq!(network.ok("freeze @bob --all-chains").await["transactions"][2]["chain"], "west");

    network.chains.pop().unwrap().stop().await.unwrap();
    network.run("freeze @alice").await.says(3, &["try again on: west"]);
    network.refuses("send primary @carol 40 -c east -k @alice", 1, &["frozen"]).await;
}

#[tokio::test]
async fn a_seizure_takes_two_keys_and_reaches_the_tokens_that_are_held() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.edit(|file| file.roles.compliance = Some(crate::network::key("carol")));
    network.append("\n[layout]\nchains = { east = { seizable = true } }\n");
    network.apply("--yes").await.says(0, &["seizable: true"]);
    network.start_attesters().await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 30 -k @alice").await;
    network.relay().await;
    let seize = "seize @bob --to @admin --chain east --order 24-cv-7";
    network.refuses(seize, 1, &["is not frozen"]).await;
    network.ok("freeze @bob --chain east").await;
    network.ok("send east @bob 12 -k @alice --allow recipient-frozen").await;
    network.relay().await;
    assert_eq!(network.ok("frozen").await["wallets"][0]["unpaid"], "12");

    network.refuses(&format!("{seize} --admin @carol"), 1, &["is not the admin"]).await;
    network.refuses(&format!("{seize} -k @admin"), 1, &["Unauthorized"]).await;
    network.refuses(&format!("{seize}{}", "x".repeat(64)), 2, &["1 to 64 bytes"]).await;
    let done = network.ok(seize).await;
    assert_eq!(
        done["transactions"][1]["effects"],
        json!([{"kind": "seized", "amount": "42", "order": "24-cv-7"}])
    );
    assert_eq!(
        [network.balance(1, "bob").await, network.balance(1, "admin").await],
        [0, 42 * TOKEN]
    );
    assert_eq!(column(&network.ok("frozen").await["wallets"], "unpaid"), ["0"]);
    assert_eq!(network.ok("audit").await["supply"], "100");
}
