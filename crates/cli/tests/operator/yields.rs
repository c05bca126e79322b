//! The issuer's say in who is paid: the house color, held claims, and waits in real time.

use std::fs;
use std::time::Duration;

use colortrace_client::Pubkey;
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain, Slots};
use serde_json::json;

use crate::common::proxy::Proxy;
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

    network.advance(9_000).await;
    network.ok("keeper --once").await;
    network.ok("fund 100").await;
    network.chains[0].advance_clock(Duration::from_secs(8 * 86_400)).await.unwrap();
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
    network.ok("fund 7").await;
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

#[tokio::test]
async fn init_writes_an_hour_in_each_chains_own_slots() {
    let start = |milliseconds| {
        let slots = Slots::Every(Duration::from_millis(milliseconds));
        EmbeddedChain::start(ChainOptions { slots, ..ChainOptions::default() })
    };
    let (fast, slow, shell) = (start(200).await.unwrap(), start(500).await.unwrap(), Shell::new());
    for chain in [&fast, &slow] {
        chain.advance_slots(2_000).await.unwrap();
    }
    let down = Proxy::dangling().await;
    let chains =
        [("fast", fast.rpc_url()), ("slow", slow.rpc_url()), ("down", down.url.to_string())];
    let flags = chains.map(|(name, url)| format!(" --chain {name}={url}")).concat();
    let run = shell.run(&format!("init --name Dollar --symbol CUSD{flags}")).await;
    run.says(0, &["chain down did not say how long its slots last"]);
    let file = shell.config().file;
    assert_eq!(
        (file.settings.timelock_slots, file.settings.cooldown_slots),
        (Some(18_000), Some(36_000))
    );
    let own: Vec<_> = file.chains.iter().map(|chain| chain.settings.timelock_slots).collect();
    assert_eq!(own, [None, Some(7_200), Some(9_000)]);
}

#[tokio::test]
async fn status_shows_each_wait_as_a_time() {
    let network = Network::start(&["primary"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("wallet pin red -k @alice").await;
    network.advance(2_249).await;
    let chain = network.status().await["chains"][0].take();
    let times = ["slot_ms", "timelock_seconds", "cooldown_seconds"].map(|field| &chain[field]);
    assert_eq!(times, [400, 3_600, 7_200]);
    let red = &chain["colors"][2];
    assert_eq!((&red["remintable"], &red["ripe_in_seconds"]), (&json!("25"), &json!(2_700)));
    network.run("status").await.says(0, &["400 ms", "1h", "2h", "45m"]);
}
