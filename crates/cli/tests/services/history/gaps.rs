//! Nodes that have pruned, truncated or skipped what the indexer needs.

use colortrace_client::Signer;
use serde_json::{json, Value};

use super::{column, units, Calendar};
use crate::support::history::{Database, Engine};
use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, PRIMARY, RED};
use crate::support::TOKEN;

on_both!(
    what_was_pruned_is_unknown_and_the_totals_still_hold,
    an_overflowing_log_hides_some_days_and_no_total,
    a_transaction_that_the_node_leaves_out_is_noticed,
    a_chain_that_is_not_followed_is_a_gap,
);

/// Blue and red have 500 each, and 100 a day stream from the start of day 0.
async fn start_streaming(world: &World, calendar: &Calendar<'_>) {
    world.json("mint blue 500 -k stranger.json").await;
    world.json("mint red 500 -k keeper.json").await;
    calendar.go_to(0, 0).await;
    world.report_and_fund(700).await;
}

fn known(days: &Value, field: &str) -> Vec<bool> {
    days.as_array().unwrap().iter().map(|day| !day[field].is_null()).collect()
}

async fn what_was_pruned_is_unknown_and_the_totals_still_hold(engine: Engine) {
    let world = World::start(1, "").await;
    let (wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let (database, node) = (Database::new(engine, &world).await, &wiring.endpoints(PRIMARY)[0]);
    start_streaming(&world, &calendar).await;
    let mut indexer = database.serve(&world).await;
    indexer.catch_up(&world).await;

    // Pruning what has been read already loses nothing.
    let status = indexer.json("/v1/status").await;
    let floor = status["chains"][0]["slot"].as_u64().unwrap();
    node.set(move |call| Fault::pruned(call, floor));
    calendar.go_to(1, 12).await;
    indexer.catch_up(&world).await;
    indexer.kill().await;

    calendar.go_to(2, 12).await;
    world.json("mint blue 1000 -k stranger.json").await;
    world.finalize().await;
    let floor = world.embedded(PRIMARY).slot().await;
    node.set(move |call| Fault::pruned(call, floor));
    calendar.go_to(3, 12).await;
    world.report_and_claim(BLUE).await;
    world.finalize().await;
    let indexer = database.serve(&world).await;
    let newcomer = Database::new(engine, &world).await.serve(&world).await;
    tokio::join!(indexer.catch_up(&world), newcomer.catch_up(&world));
    calendar.go_to(5, 12).await;
    tokio::join!(indexer.catch_up(&world), newcomer.catch_up(&world));

    let statement = calendar.statement(&indexer, BLUE, [0, 4]).await;
    let days = &statement["days"];
    assert_eq!(column(days, "mint"), "500 ? ? 1500 1500");
    assert_eq!(column(days, "circulation"), "500 ? ? 1500 1500");
    for field in ["earned", "claimed", "fair_share", "remint_fees"] {
        assert_eq!(known(days, field), [true, false, false, false, true], "{field}");
    }
    assert!(units(&days[4]["fair_share"]).abs_diff(75 * TOKEN) <= 1, "{days}");
    assert_eq!(units(&statement["totals"]["earned"]), calendar.earned_by(BLUE, 5).await);
    assert_eq!(statement["totals"]["fair_share"], Value::Null);
    assert_eq!(column(&statement["gaps"], "cause"), "the node no longer has these transactions");
    let (_, csv) =
        indexer.get(&format!("/v1/colors/1/statement?format=csv&from={}", calendar.date(2))).await;
    assert!(csv.lines().nth(1).unwrap().ends_with(r#","","","","","","","","yes""#), "{csv}");
    let activity = format!("/v1/wallets/{}/activity", world.key("stranger").pubkey());
    let activity = indexer.json(&activity).await;
    assert_eq!(
        (column(&activity["items"], "amount"), &activity["gaps"]),
        ("500".into(), &statement["gaps"])
    );

    let short = calendar.statement(&newcomer, BLUE, [0, 4]).await;
    assert_eq!((&short["gaps"][0]["from"], &short["totals"]["earned"]), (&json!(0), &Value::Null));
    assert_eq!(short["days"].as_array().unwrap().last(), Some(&days[4]));
    assert_eq!(short["earned_to_date"], statement["earned_to_date"]);
}

async fn an_overflowing_log_hides_some_days_and_no_total(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    start_streaming(&world, &calendar).await;
    calendar.go_to(1, 12).await;
    let (client, alice, bob) =
        (world.client(PRIMARY), world.key("stranger"), world.key("keeper").pubkey());
    let (from, to) =
        (client.wallet(alice.pubkey()).await.unwrap(), client.wallet(bob).await.unwrap());
    world
        .act(PRIMARY, vec![client.at.transfer(alice.pubkey(), &from, &to, TOKEN); 25], &alice)
        .await;
    calendar.go_to(2, 12).await;
    // Otherwise the first reading may be of the day before, and close the gap early.
    world.finalize().await;

    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;
    let statement = calendar.statement(&indexer, RED, [0, 2]).await;
    let days = &statement["days"];
    assert_eq!(column(&statement["gaps"], "cause"), "the node has only part of a transaction");
    assert_eq!(column(days, "circulation"), "500 ? 525");
    assert_eq!(known(days, "fair_share"), [true, false, false]);
    assert_eq!(known(days, "earned"), [true, false, false]);
    assert_eq!([column(days, "mint"), column(days, "claimed")], ["500 500 500", "0 0 0"]);
    let outlook = world.outlook(RED, statement["as_of"].as_i64().unwrap()).await;
    assert_eq!(units(&statement["totals"]["earned"]), outlook.earned);
    assert_eq!(indexer.activity(bob, 100).await.len(), 26);
}

async fn a_transaction_that_the_node_leaves_out_is_noticed(engine: Engine) {
    let world = World::start(1, "").await;
    let (wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    start_streaming(&world, &calendar).await;
    let database = Database::new(engine, &world).await;
    for (day, hides_vault) in [(1, false), (3, true)] {
        let mut indexer = database.serve(&world).await;
        calendar.go_to(day, 6).await;
        indexer.catch_up(&world).await;
        indexer.kill().await;
        let hidden = match hides_vault {
            true => world.report_and_claim(BLUE).await.to_string().into(),
            false => {
                world.json("transfer keeper.json 100 -k stranger.json").await["signature"].take()
            }
        };
        let skip = move |page: &mut Value| {
            page.as_array_mut().unwrap().retain(|it| it["signature"] != hidden)
        };
        wiring.endpoints(PRIMARY)[0].on("getSignaturesForAddress", Fault::edit(skip));
        calendar.go_to(day + 1, 6).await;
        world.finalize().await;
        let indexer = database.serve(&world).await;
        indexer.catch_up(&world).await;

        let statement = calendar.statement(&indexer, BLUE, [day, day]).await;
        assert_eq!(column(&statement["days"], "circulation"), "?");
        assert_eq!(known(&statement["days"], "claimed"), [!hides_vault]);
        assert!(column(&statement["gaps"], "cause").contains("do not add up"), "{statement}");
        let after = calendar.statement(&indexer, BLUE, [day + 1, day + 1]).await;
        assert_eq!(column(&after["days"], "circulation"), "400");
    }
}

async fn a_chain_that_is_not_followed_is_a_gap(engine: Engine) {
    let world = World::start(2, "").await;
    let (database, calendar) = (Database::new(engine, &world).await, Calendar::new(&world));
    world.publish(|file| (file.services.poll_ms, _) = (Some(10), file.chains.pop()));
    start_streaming(&world, &calendar).await;
    let mut indexer = database.serve(&world).await;
    indexer.catch_up(&world).await;
    let wiring = Wiring::new(&world, 1, 10).await;
    world.json("send east keeper.json 100 -k stranger.json").await;
    world.deliver_all().await;
    calendar.go_to(1, 6).await;
    indexer.catch_up(&world).await;
    let statement = calendar.statement(&indexer, BLUE, [0, 1]).await;
    assert_eq!(["circulation", "earned"].map(|it| column(&statement["days"], it)), ["? ?"; 2]);
    assert_eq!(statement["claimable"], Value::Null);
    indexer.kill().await;

    // Once it is listed, the books wait for it.
    wiring.set_chain(EAST, Fault::Answer(r#"{"error": {"code": -32602, "message": "no"}}"#.into()));
    calendar.go_to(2, 6).await;
    let mut indexer = database.serve(&world).await;
    let has_read_primary = || async {
        indexer.json("/v1/status").await["chains"][0]["time"].as_i64() > Some(calendar.midnight(2))
    };
    world.until("the primary chain is read", has_read_primary).await;
    assert!(indexer.json("/v1/status").await["as_of"].as_i64() < Some(calendar.midnight(2)));
    let names_east = || async {
        let (status, ready) = indexer.get("/ready").await;
        status == 503 && ready.contains("following chain east failed")
    };
    world.until("it is not ready", names_east).await;
    wiring.set_chain(EAST, Fault::None);
    indexer.catch_up(&world).await;
    let statement = calendar.statement(&indexer, BLUE, [0, 2]).await;
    assert_eq!(column(&statement["days"], "circulation"), "? 500 500");
    assert_eq!(indexer.get("/ready").await.0, 200);

    // Dropped from the config, it goes on changing: its 100 turn red.
    indexer.kill().await;
    world.publish(|file| (file.services.poll_ms, _) = (Some(10), file.chains.pop()));
    world.pin(EAST, &world.key("keeper"), RED).await;
    calendar.go_to(3, 6).await;
    let indexer = database.serve(&world).await;
    indexer.catch_up(&world).await;
    let days = calendar.statement(&indexer, BLUE, [1, 3]).await["days"].take();
    assert_eq!([column(&days, "circulation"), column(&days, "mint")], ["500 ? ?", "500 500 500"]);

    // With its route retired, it counts as it was last read.
    let (client, admin) = (world.client(PRIMARY), world.admin.pubkey());
    let mut settings = client.route(EAST).await.unwrap().settings();
    settings.retired = true;
    world.administer(PRIMARY, client.at.configure_route(admin, EAST, settings)).await;
    indexer.catch_up(&world).await;
    assert_eq!(
        column(&calendar.statement(&indexer, BLUE, [3, 3]).await["days"], "circulation"),
        "500"
    );
}
