//! What statements show of yield by the meter.

use colortrace_client::vault::state::VaultSettings;
use colortrace_client::Signer;
use serde_json::json;

use super::statements::publish;
use super::{assert_near, assert_within, column, units, Calendar};
use crate::support::history::{Database, Engine};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, PRIMARY, RED};
use crate::support::TOKEN;

on_both!(
    neither_a_late_remint_nor_a_report_changes_what_is_earned,
    what_waits_for_another_chains_report_is_earned_and_not_claimable,
    earned_follows_the_issuers_share_and_the_admins_corrections,
    nothing_is_earned_while_there_is_no_supply,
);

/// Blue has 1,000, and 100 a day stream from the start of day 0.
async fn start_streaming(world: &World, calendar: &Calendar<'_>) {
    world.json("mint blue 1000 -k stranger.json").await;
    calendar.go_to(0, 0).await;
    world.report_and_fund(700).await;
}

async fn neither_a_late_remint_nor_a_report_changes_what_is_earned(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    world.pin(PRIMARY, &world.key("keeper"), RED).await;
    start_streaming(&world, &calendar).await;
    calendar.go_to(1, 0).await;
    world.json("transfer keeper.json 400 -k stranger.json").await;
    calendar.go_to(2, 12).await;
    world.report_and_claim(RED).await;
    let red = world.client(PRIMARY).vault_color(RED).await.unwrap().attribution.earnings;
    assert!(red.total() == 0 && red.claimed.abs_diff(60 * TOKEN) <= 1, "{red:?}");
    calendar.go_to(4, 0).await;
    world.json("remint red -k stranger.json").await;
    calendar.go_to(5, 6).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;

    for (color, mints, earned) in [
        (BLUE, "1000 1000 1000 1000 600", [100, 60, 60, 60, 60]),
        (RED, "0 0 0 0 400", [0, 40, 40, 40, 40]),
    ] {
        let statement = calendar.statement(&indexer, color, [0, 4]).await;
        assert_eq!((&statement["gaps"], &*column(&statement["days"], "mint")), (&json!([]), mints));
        assert_near(&statement["days"], "earned", &earned);
        assert_near(&statement["days"], "fair_share", &earned);
        let now = world.outlook(color, statement["as_of"].as_i64().unwrap()).await;
        assert_eq!(units(&statement["claimable"]), now.earned - now.claimed);
    }
}

async fn what_waits_for_another_chains_report_is_earned_and_not_claimable(engine: Engine) {
    let world = World::start(2, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    world.json("mint blue 1000 -k stranger.json").await;
    world.json("send east keeper.json 400 -k stranger.json").await;
    world.deliver_all().await;
    calendar.go_to(0, 0).await;
    world.report_and_fund(700).await;
    world.deliver_all().await;

    // This one is a day on its way.
    calendar.go_to(1, 12).await;
    let report = world.client(EAST).report(world.admin.pubkey(), &[BLUE]).await;
    world.act(EAST, report.unwrap(), &world.admin).await;
    calendar.go_to(2, 12).await;
    world.deliver_all().await;
    calendar.go_to(4, 0).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;

    let statement = calendar.statement(&indexer, BLUE, [0, 3]).await;
    assert_near(&statement["days"], "earned", &[100; 4]);
    let now = world.outlook(BLUE, statement["as_of"].as_i64().unwrap()).await;
    assert_eq!(units(&statement["claimable"]), now.claimable);
    assert_eq!(now.waiting() / TOKEN, 100);
}

async fn earned_follows_the_issuers_share_and_the_admins_corrections(engine: Engine) {
    let world = World::start(1, "vault = { issuer_share_bps = 1000 }").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let (client, admin) = (world.client(PRIMARY), world.admin.pubkey());
    world.json("mint red 1000 -k keeper.json").await;
    start_streaming(&world, &calendar).await;
    calendar.go_to(1, 0).await;
    world.administer(PRIMARY, client.at.set_issuer_share(admin, RED, Some(5_000))).await;
    calendar.go_to(2, 0).await;
    world.send_reports().await;
    let settings = client.vault().await.unwrap().settings();
    let settings = VaultSettings { issuer_share_bps: 2_000, ..settings };
    world.administer(PRIMARY, client.at.configure_vault(admin, settings)).await;

    // What blue loses goes to the arrears, and is streamed to both.
    calendar.go_to(7, 0).await;
    world.send_reports().await;
    world.administer(PRIMARY, client.at.lower_earned(admin, BLUE, 140 * TOKEN)).await;
    calendar.go_to(8, 0).await;
    world.send_reports().await;
    let spare = client.vault().await.unwrap().payouts.spare_arrears();
    assert!(spare.abs_diff(140 * TOKEN) <= 2, "{spare}");
    world.administer(PRIMARY, client.at.stream_arrears(admin, spare)).await;
    calendar.go_to(15, 0).await;
    world.report_and_claim(RED).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;

    publish(&world, &indexer.url).await;
    for (color, earned) in [(BLUE, [45, 45, 40, 8]), (RED, [45, 25, 25, 5])] {
        let command = format!("statement {color} --from {} -C network.json", calendar.date(0));
        let statement = world.json(&command).await;
        assert_eq!(statement["gaps"], json!([]));
        let days = json!([0, 1, 2, 8].map(|day| &statement["days"][day]));
        assert_within(2, &days, "earned", &earned);
        assert_within(2, &days, "fair_share", &earned);
        assert_eq!(units(&statement["totals"]["earned"]), world.shown(color).await);
    }
    let day = calendar.date(7);
    let command = format!("statement blue --from {day} --to {day} -C network.json");
    assert_eq!(world.json(&command).await["totals"]["earned"], "-140");
    let csv = String::from_utf8(world.run(&format!("{command} --csv")).await.stdout).unwrap();
    assert_eq!(
        csv.lines().nth(1).unwrap(),
        format!(r#""blue","{day}",1000,1000,0,-140,0,0,0,"no""#)
    );
}

/// Blue keeps its mint, as its tokens are redeemed in red and nobody remints.
async fn nothing_is_earned_while_there_is_no_supply(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    start_streaming(&world, &calendar).await;
    calendar.go_to(1, 0).await;
    world.send_reports().await;
    world.pin(PRIMARY, &world.key("stranger"), RED).await;
    world.json("redeem 1000 -k stranger.json").await;
    calendar.go_to(3, 0).await;
    world.send_reports().await;
    world.json("mint blue 500 -k keeper.json").await;
    calendar.go_to(4, 6).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;

    let statement = calendar.statement(&indexer, BLUE, [0, 3]).await;
    assert_eq!(statement["gaps"], json!([]));
    assert_eq!(column(&statement["days"], "mint"), "1000 1000 1000 1500");
    assert_near(&statement["days"], "earned", &[100, 0, 0, 100]);
}
