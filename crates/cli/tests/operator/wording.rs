//! Names as people type them, plans that say what they cost, and errors that name the true cause.

use colortrace_client::amount::parse;
use colortrace_network::{Config, ConfigFile};

use crate::network::{key, Network};
use crate::shell::column;

#[tokio::test]
async fn a_name_in_another_case_is_the_same_name_unless_both_exist() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint BLUE 5 --collateral USDC -k @alice").await;
    let mut spaced = network.command("transfer @bob 1 -k @alice --chain");
    assert!(spaced.arg(" Primary ").output().await.unwrap().status.success());

    network.edit(|file| file.colors[0].name = "Blue".into());
    network.append("[house]\ncolor = \"Blue\"\n");
    let plan = network.ok("apply --yes").await;
    assert_eq!(column(&plan["steps"], "kind"), ["set-house-color"]);
    assert!(plan["notes"][0]["note"].as_str().unwrap().contains(r#"registered as "blue""#));

    let config = Config::load(&network.path("colortrace.toml")).unwrap();
    let mut second = config.file.colors[0].clone();
    second.name = "blue".into();
    network.edit(|file| {
        file.colors.push(second);
        file.house = None;
    });
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["register-color"]);
    assert_eq!(network.ok("mint Blue 9 -k @alice").await["effects"][0]["color"], "Blue");
    network.refuses("mint BLUE 1 -k @alice", 2, &["several colors"]).await;
}

#[tokio::test]
async fn a_plan_shows_what_it_costs_and_what_it_replaces() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.refuses("status", 3, &["not deployed there yet", "colortrace apply"]).await;
    network.append("[house]\ncolor = \"blue\"\n");
    let admin = network.address("admin");
    let before = [network.lamports(0, admin).await, network.lamports(1, admin).await];
    network.run("apply --dry-run").await.says(0, &["Cost on east: 0.3"]);
    let plan = network.apply("--yes --json").await.says(0, &[]).json();
    for (index, chain) in ["primary", "east"].into_iter().enumerate() {
        let spent = before[index] - network.lamports(index, admin).await;
        assert_eq!(parse(plan["cost_sol"][chain].as_str().unwrap(), 9), Ok(spent), "{chain}");
    }

    let (old, new) = (network.address("attester-1"), network.address("bob"));
    network.edit(|file| {
        (file.attestation.attesters[0].key, file.roles.pauser) = (key("bob"), Some(key("bob")))
    });
    let changes =
        [format!("{old} -> none"), format!("none -> {new}"), format!("pauser: {admin} -> {new}")];
    network.refuses("apply --dry-run", 0, &changes.each_ref().map(String::as_str)).await;
}

#[tokio::test]
async fn errors_name_the_true_cause() {
    let network = Network::start(&["primary"]).await;
    let mut file = network.config().file;
    file.vault.redeem_fee_bps = Some(10_000);
    let error = ConfigFile::parse(&file.to_toml().unwrap()).unwrap_err().to_string();
    assert!(error.contains("redeem_fee_bps must be below 10000"), "{error}");
    network.refuses("sweep", 1, &["nothing to sweep"]).await;
}
