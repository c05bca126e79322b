//! Statements, against what the vault paid and what each color should have had.

use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::Signer;
use serde_json::json;

use super::{assert_near, assert_within, column, units, Calendar};
use crate::support::history::{Database, Engine};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, PRIMARY, RED};
use crate::support::TOKEN;

on_both!(
    a_statement_follows_the_money_to_the_base_unit,
    yield_is_replayed_at_any_part_of_a_second,
    a_name_stays_text
);

/// Writes network.json with an indexer in it.
pub async fn publish(world: &World, indexer: &url::Url) {
    let config = std::fs::read_to_string(world.path("colortrace.toml")).unwrap();
    std::fs::write(world.path("linked.toml"), format!("{config}\n[links]\nindexer = '{indexer}'"))
        .unwrap();
    let network = world.json("network -C linked.toml").await;
    std::fs::write(world.path("network.json"), network.to_string()).unwrap();
}

async fn a_statement_follows_the_money_to_the_base_unit(engine: Engine) {
    let world = World::start(2, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let live = Database::new(engine, &world).await.serve(&world).await;
    let bob = world.key("keeper");

    // 100 a day stream from noon on day 0.
    calendar.go_to(0, 0).await;
    world.json("mint blue 600 -k stranger.json").await;
    world.json("mint red 400 -k keeper.json").await;
    calendar.go_to(0, 12).await;
    world.report_and_fund(700).await;
    world.deliver_all().await;

    // Red wins 100, and does not remint them until the next day.
    calendar.go_to(1, 0).await;
    world.json("transfer keeper.json 100 -k stranger.json").await;
    calendar.go_to(2, 0).await;
    world.json("remint red -k stranger.json").await;
    calendar.go_to(2, 12).await;
    world.report_and_claim(BLUE).await;

    calendar.go_to(3, 0).await;
    world.send_reports().await;
    world.json("redeem 375 -k stranger.json").await;
    world.deliver_all().await;

    // Red's tokens turn blue on another chain, where nobody remints them.
    calendar.go_to(4, 0).await;
    world.pin(EAST, &bob, BLUE).await;
    calendar.go_to(4, 1).await;
    world.json(&format!("send east {} 250 -k keeper.json", bob.pubkey())).await;
    world.deliver_all().await;
    calendar.go_to(7, 12).await;
    world.send_reports().await;
    world.deliver_all().await;
    calendar.go_to(9, 0).await;

    let late = Database::new(engine, &world).await.serve(&world).await;
    tokio::join!(live.catch_up(&world), late.catch_up(&world));
    let blue = calendar.statement(&late, BLUE, [0, 5]).await;
    assert_eq!(blue["gaps"], json!([]));
    assert_eq!(blue["days"], calendar.statement(&live, BLUE, [0, 5]).await["days"]);
    let days = &blue["days"];
    assert_eq!(
        column(days, "date"),
        (0..6).map(|day| calendar.date(day)).collect::<Vec<_>>().join(" ")
    );
    assert_eq!(column(days, "circulation"), "600 500 500 125 375 375");
    assert_eq!(column(days, "mint"), "600 600 500 125 125 125");
    let whole_days = json!([0, 1, 2, 3, 5].map(|day| &days[day]));
    assert_near(&whole_days, "fair_share", &[30, 50, 50, 20, 60]);
    // East's report took seconds to land, over which the vault interpolates.
    assert_within(TOKEN / 100, &whole_days, "earned", &[30, 50, 50, 20, 60]);
    assert_near(days, "claimed", &[0, 0, 105, 0, 0, 0]);
    assert_eq!(column(days, "redeem_fees"), "0 0 0 0.375 0 0");
    let red = calendar.statement(&late, RED, [0, 5]).await;
    assert_eq!(column(&red["days"], "remint_fees"), "0 0 0.1 0 0 0");

    // A minter has only network.json.
    publish(&world, &late.url).await;
    let mut shared = 0;
    for (name, color) in [("Blue", BLUE), ("red", RED)] {
        let all = world.json(&format!("statement {name} -C network.json")).await;
        let claimed =
            world.client(PRIMARY).vault_color(color).await.unwrap().attribution.earnings.claimed;
        let totals = ["earned", "claimed"].map(|it| units(&all["totals"][it]));
        assert_eq!(totals, [world.shown(color).await, claimed]);
        let outlook = world.outlook(color, all["as_of"].as_i64().unwrap()).await;
        assert_eq!(units(&all["claimable"]), outlook.claimable);
        let sum: u64 =
            all["days"].as_array().unwrap().iter().map(|day| units(&day["earned"])).sum();
        assert_eq!([sum, units(&all["earned_to_date"])], [totals[0]; 2]);
        shared += units(&all["totals"]["fair_share"]);
    }
    // The 250 earned for nobody during their seconds in flight.
    assert!((700 * TOKEN - TOKEN / 50..700 * TOKEN - 2).contains(&shared), "{shared}");
    let (first, last) = (calendar.date(1), calendar.date(2));
    let command = format!("statement blue --from {first} --to {last} -C network.json");
    assert_eq!(
        units(&world.json(&command).await["totals"]["earned"]),
        units(&days[1]["earned"]) + units(&days[2]["earned"])
    );
    let table = String::from_utf8(world.run(&command).await.stdout).unwrap();
    assert!(
        ["Fair share", &last, "Total", "a claim could pay"].iter().all(|it| table.contains(it)),
        "{table}"
    );
    let csv = String::from_utf8(world.run(&format!("{command} --csv")).await.stdout).unwrap();
    let [fair, earned] = ["fair_share", "earned"].map(|it| days[1][it].as_str().unwrap());
    let row = format!(r#""blue","{first}",500,600,{fair},{earned},0,0,0,"no""#);
    assert_eq!((csv.lines().count(), csv.lines().nth(1)), (3, Some(&*row)));

    for (day, is_short) in [(8, false), (9, true)] {
        let command = format!("statement blue --csv --to {} -C network.json", calendar.date(day));
        let warnings = String::from_utf8(world.run(&command).await.stderr).unwrap();
        assert_eq!(warnings.contains("the statement stops at"), is_short, "{warnings}");
    }

    let page =
        late.json(&format!("/v1/colors/1/statement?from={first}&start={last}&limit=2")).await;
    assert_eq!((&page["days"], &page["next"]), (&json!([days[2], days[3]]), &days[4]["date"]));
    let series = format!("/v1/colors/1/series?limit=2&before={}", calendar.midnight(4));
    let series = late.json(&series).await;
    assert_eq!(column(&series["points"], "mint"), "500 600");
    assert_eq!(series["next"], calendar.midnight(2));

    // More days than a page holds.
    calendar.go_to(1_100, 12).await;
    late.catch_up(&world).await;
    let long = world.json(&format!("statement blue --from {first} -C network.json")).await;
    assert_eq!((long["days"].as_array().unwrap().len(), long.get("next")), (1_100, None));
    let minutes = late.json("/v1/colors/1/series?step=minute&limit=3").await;
    assert_eq!(minutes["points"][1]["time"].as_i64().unwrap() - 60, minutes["points"][2]["time"]);
}

/// A slot takes 400 ms, so these steps fall all over their seconds.
async fn yield_is_replayed_at_any_part_of_a_second(engine: Engine) {
    let world = World::start(1, "vault = { stream_seconds = 10 }").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let holder = world.holder(BLUE, 7 * TOKEN).await.pubkey();
    for step in 1..=5 {
        world.json(&format!("fund {step}00.000001")).await;
        world.mint(holder, RED, step * 1_000_003).await;
    }
    world.advance(50).await;
    world.send_reports().await;
    calendar.go_to(0, 1).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;
    let statement = indexer.json("/v1/colors/1/statement").await;
    assert_eq!(statement["gaps"], json!([]));
    assert_eq!(units(&statement["totals"]["earned"]), world.shown(BLUE).await);
    assert!(world.shown(BLUE).await > 500 * TOKEN);
}

async fn a_name_stays_text(engine: Engine) {
    let world = World::start(1, "").await;
    let (_wiring, name) = (Wiring::new(&world, 1, 10).await, "=A1,\"');--\u{202e}");
    let (at, admin) = (&world.client(PRIMARY).at, world.admin.pubkey());
    let color = colortrace_core::ColorId(5);
    let args = RegisterColor { color, name: name.into(), minter: admin, open: true };
    let deployment = world.client(PRIMARY).deployment().await.unwrap();
    world.administer(PRIMARY, at.register_color(admin, admin, &deployment, args)).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;
    publish(&world, &indexer.url).await;

    assert_eq!(world.json("statement 5 -C network.json").await["name"], name);
    let csv =
        String::from_utf8(world.run("statement 5 -C network.json --csv").await.stdout).unwrap();
    assert!(csv.lines().nth(1).unwrap().starts_with(r#""'=A1,""');--\u{202e}","#), "{csv}");
    assert_eq!(indexer.get("/v1/colors/5/statement?format=csv").await, (200, csv));
    let table = String::from_utf8(world.run("statement 5 -C network.json").await.stdout).unwrap();
    assert!(table.contains(r"--\u{202e}") && !table.contains('\u{202e}'), "{table}");
}
