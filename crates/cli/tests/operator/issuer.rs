use crate::network::{key, Network, TOKEN};
use crate::shell::column;

#[tokio::test]
async fn the_pauser_stops_each_scope_and_only_the_admin_resumes() {
    let network = Network::start(&["primary", "east"]).await;
    network.edit(|file| file.roles.pauser = Some(key("carol")));
    network.ok("apply --yes").await;
    network.refuses("pause chain primary", 1, &["Unauthorized"]).await;
    network.refuses("accept-role pauser -k @bob", 1, &["Unauthorized"]).await;
    network.ok("accept-role pauser").await;
    network.ok("accept-role pauser --chain east").await;

    network.ok("mint blue 100 -k @alice").await;
    for (scope, action, refusal) in [
        ("network", "transfer @bob 1", "(Paused)"),
        ("chain primary", "redeem 1", "(Paused)"),
        ("route primary east", "send east @bob 1", "RoutePaused"),
        ("color blue", "mint blue 1", "ColorPaused"),
        ("collateral usdc", "mint red 1 --allow keeps-color", "CollateralPaused"),
    ] {
        network.ok(&format!("pause {scope}")).await;
        let east = network.connect(1).client.deployment().await.unwrap();
        assert_eq!(east.paused.is_set(), scope == "network");
        network.refuses(&format!("{action} -k @alice"), 1, &[refusal]).await;
        network.refuses(&format!("resume {scope} -k @carol"), 1, &["Unauthorized"]).await;
        network.ok(&format!("resume {scope}")).await;
        network.ok(&format!("{action} -k @alice")).await;
    }
}

#[tokio::test]
async fn a_wallet_is_frozen_before_it_is_opened_and_thawed() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.refuses("freeze @bob -k @alice", 1, &["Unauthorized"]).await;
    network.ok("freeze @bob").await;
    assert_eq!(network.ok("balance @bob").await["wallets"][0]["frozen"], true);
    network.refuses("transfer @bob 1 -k @alice", 1, &["Frozen", "thaw"]).await;
    network.ok("thaw @bob").await;
    network.ok("transfer @bob 1 -k @alice").await;
    assert_eq!(network.balance(0, "bob").await, TOKEN);
}

#[tokio::test]
async fn delivery_fees_reach_the_treasury() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 1 -k @alice").await;
    let before = network.lamports(0, network.address("admin")).await;
    let collected = network.ok("collect-fees east -k @bob").await;
    // The admin's two announcements prepaid as well.
    assert_eq!(column(&collected["effects"], "sol"), ["0.015"]);
    assert_eq!(network.lamports(0, network.address("admin")).await, before + 15_000_000);
}
