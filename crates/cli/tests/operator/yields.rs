//! The issuer's say in who is paid: the house color, and held claims.

use std::fs;
use std::time::Duration;

use colortrace_client::Pubkey;
use serde_json::json;

use crate::network::{Network, SOL, TOKEN};
use crate::shell::{column, Shell};

fn append(shell: &Shell, text: &str) {
    let path = shell.path("colortrace.toml");
    fs::write(&path, fs::read_to_string(&path).unwrap() + text).unwrap();
}

#[tokio::test]
async fn a_new_networks_pools_earn_for_the_house_whoever_pays_them_first() {
    let network = Network::undeployed(&["primary", "east"]).await;
    let fresh = Shell::new();
    fresh.init("--name Dollar --symbol CUSD").await.says(0, &[]);
    fs::copy(fresh.path("keys/house.json"), network.path("keys/house.json")).unwrap();
    network.chains[0].airdrop(network.address("house"), SOL).await.unwrap();
    let written = fs::read_to_string(fresh.path("colortrace.toml")).unwrap();
    append(&network, &written[written.rfind("\n[[colors]]").unwrap()..]);
    let steps = network.apply("--yes --json").await.says(0, &[]).json()["steps"].take();
    assert_eq!(column(&steps, "kind").iter().filter(|it| **it == "set-house-color").count(), 2);
    assert_eq!(network.ok("apply --dry-run").await["steps"], json!([]));
    network.start_attesters().await;

    let pool = Pubkey::find_program_address(&[b"pool"], &network.address("carol")).0;
    network.ok("mint red 10 -k @bob").await;
    network.ok(&format!("transfer {pool} 0.000001 -k @bob --allow keyless-address")).await;
    network.ok(&format!("send east {pool} 0.000001 -k @bob --allow only-on-source")).await;
    network.relay().await;
    network.ok(&format!("mint blue 90 --to {pool} -k @alice --allow keeps-color")).await;
    let wallets = network.ok(&format!("balance {pool}")).await["wallets"].take();
    assert_eq!(column(&wallets, "color"), ["house", "house"]);
    assert_eq!(column(&network.status().await["chains"], "house"), ["house", "house"]);

    network.fund("100").await;
    network.advance(2_000_000).await;
    network.ok("claim house --to @carol").await;
    assert_eq!(network.usdc_of("carol").await / 1_000, 90 * TOKEN / 1_000);

    network.edit(|file| file.house = None);
    append(&network, "\n[house]\ncolor = \"blue\"\nchains = { east = \"\" }\n");
    network.ok("apply --yes").await;
    let chains = network.status().await["chains"].take();
    assert_eq!((&chains[0]["house"], &chains[1]["house"]), (&json!("blue"), &json!(null)));
}

#[tokio::test]
async fn a_house_table_that_names_nothing_is_refused() {
    for (table, cause) in [
        ("color = \"teal\"", "house: no color is named \"teal\""),
        ("color = \"\"\nchains = { north = \"\" }", "house: no chain is named \"north\""),
        ("colour = \"teal\"", "house.colour: unknown key"),
    ] {
        let shell = Shell::new();
        shell.init("--name Dollar --symbol CUSD --no-house").await.says(0, &[]);
        append(&shell, &format!("\n[house]\n{table}\n"));
        shell.run("network").await.says(2, &[cause]);
    }
}

#[tokio::test]
async fn held_claims_go_whole_to_the_minter_that_the_admin_names() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint red 100 -k @bob").await;
    network.fund("7").await;
    network.chains[0].advance_clock(Duration::from_secs(8 * 86_400)).await.unwrap();
    network.refuses("color reassign red @carol", 1, &["ClaimsNotHeld"]).await;
    network.ok("pause claims red").await;
    network.refuses("claim red", 1, &["ClaimsHeld"]).await;
    assert_eq!(network.status().await["vault"]["colors"][1]["claims_held"], true);
    network.ok("color reassign red @carol").await;
    network.ok("resume claims red").await;
    network.refuses("claim red -k @minter-2", 1, &["Unauthorized"]).await;
    network.ok("claim red -k @carol").await;
    assert_eq!(network.usdc_of("carol").await, 7 * TOKEN - 1);
}
