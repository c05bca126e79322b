use colortrace_network::Decimal;
use serde_json::json;

use crate::network::{Network, TOKEN};
use crate::shell::column;

#[tokio::test]
async fn a_surplus_is_reminted_for_a_fee() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint red 40 -k @bob").await;
    network.ok("transfer @alice 40 -k @bob").await;
    network.refuses("remint red -k @bob", 1, &["nothing to remint", "surplus of 0"]).await;
    network.run("status").await.says(0, &["Surpluses and deficits", "-40"]);

    network.refuses("remint blue red=10 --max-fee 0.09 -k @bob", 1, &["FeeAboveCap"]).await;
    network.refuses("remint blue red -k @bob", 2, &["COLOR=AMOUNT"]).await;
    let listed = network.ok("remint blue red=10 -k @bob").await;
    let effect = json!({"kind": "reminted", "color": "blue", "amount": "10", "fee": "0.1"});
    assert_eq!(listed["effects"], json!([effect]));
    assert_eq!(network.ok("remint blue -k @bob").await["effects"][0]["amount"], "30");
    assert_eq!(column(&network.status().await["vault"]["colors"], "mint"), ["140", "0"]);
    assert_eq!(network.usdc_of("bob").await, 959_800_000);
}

#[tokio::test]
async fn a_deficit_is_synced_to_its_surplus_and_a_pool_is_settled() {
    let network = Network::start(&["primary", "east"]).await;
    network.edit(|file| {
        file.settings.remint_fee_bps = Some(0);
        file.settings.remint_fee_minimum = Some(Decimal(0));
    });
    network.ok("apply --yes").await;
    network.ok("mint red 40 -k @alice").await;
    network.ok("wallet pin blue -k @alice").await;
    network.ok("send east @alice 40 -k @alice").await;
    network.relay().await;
    network.refuses("sync primary --chain east -k @keeper", 1, &["nothing to sync"]).await;
    network.refuses("sync east red=40 -k @bob", 1, &["SyncNotAllowed"]).await;
    network.ok("sync east red=15 -k @keeper").await;
    network.run("sync east -k @keeper").await.says(0, &["sync 25 to east"]);
    network.relay().await;
    network.ok("remint blue --chain east -k @bob").await;

    // The tokens come back and change color again before that remint lands.
    network.advance(33).await;
    network.ok("send primary @alice 40 --chain east -k @alice").await;
    network.advance(33).await;
    network.ok("packets deliver east primary 1").await;
    network.ok("wallet pin red -k @alice").await;
    network.advance(2).await;
    network.ok("remint red -k @bob").await;
    assert_eq!(column(&network.status().await["vault"]["colors"], "pool"), ["-40", "40"]);
    network.ok("settle blue -k @bob").await;
    network.relay().await;
    for color in ["blue", "red"] {
        network.ok(&format!("settle {color} -k @bob")).await;
    }
    let colors = &network.status().await["vault"]["colors"];
    assert_eq!((column(colors, "mint"), column(colors, "pool")), (vec!["0", "40"], vec!["0", "0"]));
    assert_eq!(network.ok("audit").await["checked_each_color"], true);
}

#[tokio::test]
async fn yield_is_funded_swept_and_claimed() {
    let network = Network::for_yield(&["primary"], crate::common::layout_tables()).await;
    network.edit(|file| file.vault.issuer_share_bps = Some(2_000));
    network.ok("apply --yes").await;
    // Powers of two, so that the shares have no rounding.
    network.ok("mint blue 3.145728 -k @alice").await;
    network.ok("mint red 1.048576 -k @bob").await;
    network.refuses("fund 60 -k @alice", 1, &["Unauthorized"]).await;
    assert_eq!(network.fund("60").await["effects"][0]["streamed"], "60");

    let reserve = network.connect(0).client.at.reserve(network.usdc.mint);
    let mut account = network.chains[0].account(reserve).await.unwrap().unwrap();
    account.data[64..72].copy_from_slice(&(104_194_304u64).to_le_bytes());
    network.chains[0].set_account(reserve, account).await.unwrap();
    assert_eq!(network.ok("sweep").await["effects"][0]["streamed"], "40");

    network.end_streams().await;
    assert_eq!(column(&network.status().await["vault"]["colors"], "unclaimed"), ["60", "20"]);
    network.refuses("claim blue -k @alice", 1, &["Unauthorized"]).await;
    network.ok("claim blue").await;
    network.ok("claim red --to @carol").await;
    network.refuses("claim red", 1, &["NothingToClaim"]).await;
    network.ok("claim-issuer --to @keeper").await;
    for (owner, tokens) in [("minter-1", 60), ("carol", 20), ("keeper", 20)] {
        assert_eq!(network.usdc_of(owner).await, tokens * TOKEN, "{owner}");
    }
}

#[tokio::test]
async fn a_minter_restricts_its_color_and_hands_it_over() {
    let network = Network::start(&["primary"]).await;
    network.ok("color restrict blue").await;
    network.refuses("mint blue 1 -k @alice", 1, &["ColorRestricted"]).await;
    network.ok("color open blue").await;
    network.ok("mint blue 1 -k @alice").await;

    network.ok("color offer blue @bob").await;
    network.ok("color withdraw blue").await;
    network.refuses("color accept blue -k @bob", 1, &["Unauthorized"]).await;
    network.ok("color offer blue @bob").await;
    network.ok("color accept blue -k @bob").await;
    network.refuses("color restrict blue", 1, &["Unauthorized"]).await;
    let plan = network.ok("apply").await;
    assert_eq!(plan["steps"], json!([]));
    assert!(column(&plan["notes"], "note")[0].contains(&network.address("bob").to_string()));
}
