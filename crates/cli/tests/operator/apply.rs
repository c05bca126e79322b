use std::process::Stdio;

use colortrace_client::amount::parse;
use colortrace_client::Pubkey;
use colortrace_core::{ChainId, Limit};
use colortrace_network::{Address, AttesterTable, ColorTable, Decimal, Key, RateLimit, RouteRule};
use serde_json::json;

use crate::endpoints::Endpoints;
use crate::network::{key, Network, TOKEN};
use crate::shell::column;

const FIRST_PLAN: [&str; 15] = [
    "initialize",
    "initialize",
    "create-lookup-table",
    "add-route",
    "initialize-vault",
    "add-collateral",
    "register-color",
    "register-color",
    "create-lookup-table",
    "add-route",
    "bind-route",
    "grow-ring",
    "bind-route",
    "grow-ring",
    "announce",
];

#[tokio::test]
async fn it_shows_its_plan_first_and_changes_nothing_the_second_time() {
    let network = Network::undeployed(&["primary", "east"]).await;
    let untouched = network.slots().await;
    let plan = network.ok("apply --dry-run").await;
    assert_eq!(column(&plan["steps"], "kind"), FIRST_PLAN);
    assert_eq!(column(&plan["notes"], "chain"), ["east"], "it has no fee token");
    network.run("apply").await.says(2, &["register color 2, \"red\"", "15 transaction", "--yes"]);
    network.run("status").await.says(3, &["no deployment", "colortrace apply"]);
    assert_eq!(network.slots().await, untouched);

    let run = network.apply("--yes").await;
    run.says(0, &["Done 15 of 15"]);
    assert!(run.stdout.find("The plan has").unwrap() < run.stdout.find("Done 1 of").unwrap());

    // The announcements are still in flight, and must not be sent again.
    let deployed = network.slots().await;
    network.run("apply --yes").await.says(0, &["Nothing to change."]);
    assert_eq!(network.slots().await, deployed);
    network.start_attesters().await;
    network.relay().await;
    assert_eq!(network.ok("apply").await["steps"], json!([]));

    // The settings that `init` writes are the defaults.
    network.edit(|file| file.settings = Default::default());
    assert_eq!(network.ok("apply").await["steps"], json!([]));
}

#[tokio::test]
async fn it_resumes_after_being_killed_at_every_step() {
    let network = Network::undeployed(&["primary", "east"]).await;
    let endpoints = Endpoints::install(&network).await;
    endpoints.hide_outcomes();
    for done in 0..FIRST_PLAN.len() {
        let left = network.ok("apply --dry-run").await;
        assert_eq!(column(&left["steps"], "kind"), FIRST_PLAN[done..]);
        let mut apply = network.command("apply --yes").stdout(Stdio::null()).spawn().unwrap();
        network.ticking(endpoints.until(|it| it.transactions().len() > done)).await;
        apply.kill().await.unwrap();
    }
    endpoints.heal();
    assert_eq!(network.ok("apply --yes").await["steps"], json!([]));
    assert_eq!(endpoints.transactions().len(), FIRST_PLAN.len());

    network.start_attesters().await;
    network.ok("mint red 5 -k @alice").await;
    network.ok("send east @bob 5 -k @alice").await;
    network.relay().await;
    assert_eq!(network.balance(1, "bob").await, 5 * TOKEN);
}

#[tokio::test]
async fn it_adds_a_chain_to_a_live_network() {
    let mut network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 30 -k @alice").await;
    network.add_chain(7, "west").await;

    let early = network.ok("apply --chain primary").await;
    assert_eq!(early["steps"], json!([]));
    assert_eq!(column(&early["notes"], "note"), ["its route waits for chain west to exist"]);
    let applied = network.apply("--yes --json").await.says(0, &[]).json();
    let chains = [
        "west", "primary", "east", "west", "west", "west", "primary", "primary", "east", "east",
        "west", "west", "west", "west", "primary",
    ];
    assert_eq!(column(&applied["steps"], "chain"), chains);
    assert_eq!(column(&applied["steps"], "status"), ["confirmed"; 15]);

    network.start_attesters().await;
    network.relay().await;
    network.ok("send west @carol 20 --chain east -k @bob").await;
    network.relay().await;
    assert_eq!(network.balance(2, "carol").await, 20 * TOKEN);
    let west = &network.status().await["chains"][2];
    assert_eq!(column(&west["colors"], "color"), ["redeemed", "blue", "red"]);
    assert_eq!(network.ok("audit").await["supply"], "100");
    assert_eq!(network.ok("apply").await["steps"], json!([]));
}

#[tokio::test]
async fn it_carries_out_every_kind_of_change() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("send east @bob 30 -k @alice").await;
    network.edit(|file| {
        file.token.uri = "https://example.com/token.json".into();
        file.settings.span_seconds = Some(77);
        file.vault.mint_limit = Some(RateLimit(Limit::UNLIMITED));
        file.collaterals[0].cap = Decimal(100 * TOKEN);
        file.colors.push(ColorTable::new("green", key("carol"), false));
        file.attestation.attesters.truncate(1);
        file.attestation.attesters[0].key = key("carol");
        file.attestation.threshold = 1;
        let on = Some("primary".into());
        file.routes.push(RouteRule { on, retired: Some(true), ..Default::default() });
    });
    network.apply("--yes").await.says(0, &["span_seconds: 120 -> 77", "cap: 1000000 -> 100"]);
    assert_eq!(network.ok("apply").await["steps"], json!([]));

    let status = network.status().await;
    assert_eq!(status["vault"]["mint_room"], "unlimited");
    assert_eq!(status["chains"][1]["settings"]["span_seconds"], "77");
    assert_eq!(status["chains"][1]["attesters"], json!([network.address("carol").to_string()]));
    let metadata = network.connect(1).client.metadata().await.unwrap();
    assert_eq!(metadata.uri, "https://example.com/token.json");
    network.refuses("mint blue 1 -k @alice", 1, &["CollateralCapReached"]).await;
    network.refuses("send east @bob 1 -k @alice", 1, &["RouteRetired"]).await;

    // The packet in flight outlives the rotation and the retirement.
    network.start_attesters().await;
    network.relay().await;
    assert_eq!(network.balance(1, "bob").await, 30 * TOKEN);
    network.ok("wallet pin green --chain east -k @bob").await;
}

#[tokio::test]
async fn a_plans_cost_has_the_places_and_delivery_fees_of_its_announcements() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.append("\n[rings]\nplaces = 0\n");
    let (admin, route) = (network.address("admin"), network.connect(0).client.at.route(ChainId(2)));
    let assert_exact = async || {
        let before = network.lamports(0, admin).await;
        let plan = network.apply("--yes --json").await.says(0, &[]).json();
        let cost = parse(plan["cost_sol"]["primary"].as_str().unwrap(), 9);
        assert_eq!(cost, Ok(before - network.lamports(0, admin).await), "{plan:#}");
        network.lamports(0, route).await
    };
    let collected = assert_exact().await;

    network.edit(|file| {
        file.colors.push(ColorTable::new("green", key("carol"), false));
        file.routes.push(RouteRule { delivery_fee: Some(Decimal(7_000)), ..Default::default() });
    });
    assert_eq!(assert_exact().await, collected + 7_000);

    // The keeper role prepays nothing, from the plan that gives it to the admin on.
    network.edit(|file| {
        file.colors.push(ColorTable::new("gold", key("carol"), false));
        file.roles.keeper = Some(key("admin"));
    });
    assert_eq!(assert_exact().await, collected + 7_000);
}

#[tokio::test]
async fn it_changes_one_chain_while_another_is_down() {
    let mut network = Network::start(&["primary", "east"]).await;
    network.chains.pop().unwrap().stop().await.unwrap();
    network.edit(|file| file.attestation.threshold = 3);
    let (all, status, pause) = tokio::join!(
        network.run("apply --yes"),
        network.run("status --json"),
        network.run("pause network --json")
    );
    all.says(3, &["chain east", "cannot reach"]);
    let status = status.says(3, &[]).json();
    assert_eq!(column(&status["unreachable"], "chain"), ["east"]);
    assert_eq!(status["chains"][0]["threshold"], 2);
    let pause = pause.says(3, &["try again on: east"]).json();
    assert_eq!(column(&pause["transactions"], "status"), ["confirmed", "failed"]);

    network.ok("apply --yes --chain primary").await;
    let deployment = network.connect(0).client.deployment().await.unwrap();
    assert_eq!((deployment.quorum.threshold, deployment.paused.is_set()), (3, true));
}

#[tokio::test]
async fn the_largest_attester_set_deploys_with_the_longest_metadata() {
    let network = Network::undeployed(&["primary"]).await;
    network.edit(|file| {
        (file.token.name, file.token.symbol) = ("n".repeat(32), "s".repeat(10));
        file.token.uri = "u".repeat(200);
        let url = file.attestation.attesters[0].url.clone();
        let attester = |_| AttesterTable::new(Key::Address(Pubkey::new_unique()), url.clone());
        file.attestation.attesters = (0..16).map(attester).collect();
        file.attestation.threshold = 16;
    });
    network.apply("--yes --fee-payer @bob --priority-fee 5").await.says(0, &[]);
    assert_eq!(network.connect(0).client.metadata().await.unwrap().uri.len(), 200);
    assert_eq!(network.status().await["chains"][0]["threshold"], 16);
    assert_eq!(network.ok("apply").await["steps"], json!([]));
}

#[tokio::test]
async fn it_sends_nothing_of_a_plan_that_cannot_be_finished() {
    let network = Network::undeployed(&["primary", "east"]).await;
    let good = network.config().file;
    let refuses =
        async |change: &dyn Fn(&mut colortrace_network::ConfigFile), code, parts: &[&str]| {
            network.edit(change);
            network.refuses("apply --yes", code, parts).await;
            network.edit(|file| *file = good.clone());
        };
    let nobody = Pubkey::new_unique();
    let address = Key::Address(nobody);
    refuses(&|file| file.roles.admin = Some(address.clone()), 2, &["must sign", "--keypair"]).await;
    refuses(&|file| file.chains[1].mint = address.clone(), 2, &["east", "its keypair file"]).await;
    refuses(&|file| file.roles.admin = Some(key("attester-1")), 1, &["has no SOL"]).await;
    refuses(&|file| file.roles.keeper = Some(key("lost")), 2, &["keys/lost.json"]).await;
    refuses(&|file| file.programs.token = Some(address.clone()), 1, &["program is not at"]).await;
    refuses(&|file| file.collaterals[0].mint = Address(nobody), 1, &["there is no", "mint"]).await;
    refuses(&|file| file.chains[1].fee_token = Some(Address(nobody)), 1, &["east", "mint"]).await;
    refuses(&|file| file.chains[1].genesis_hash = Some(Address(nobody)), 3, &["east", "genesis"])
        .await;

    network.apply("--yes").await.says(0, &[]);
    refuses(&|file| file.chains[1].id = 9, 1, &["can never change"]).await;
    refuses(&|file| file.chains[1].mint = key("carol"), 1, &["can never change"]).await;
}
