//! Statements, against what the vault paid and what each color should have had.

use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::Signer;
use serde_json::{json, Value};

use super::{column, units, Calendar};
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
async fn publish(world: &World, indexer: &url::Url) {
    let config = std::fs::read_to_string(world.path("colortrace.toml")).unwrap();
    std::fs::write(world.path("linked.toml"), format!("{config}\n[links]\nindexer = '{indexer}'"))
        .unwrap();
    let network = world.json("network -C linked.toml").await;
    std::fs::write(world.path("network.json"), network.to_string()).unwrap();
}

/// The vault rounds down, so a day may be a base unit to either side.
#[track_caller]
fn assert_near(days: &Value, field: &str, tokens: &[u64]) {
    let days = days.as_array().unwrap();
    assert_eq!(days.len(), tokens.len());
    for (day, tokens) in days.iter().zip(tokens) {
        assert!(
            units(&day[field]).abs_diff(tokens * TOKEN) <= 1,
            "{field} of {day} is not {tokens}"
        );
    }
}

async fn a_statement_follows_the_money_to_the_base_unit(engine: Engine) {
    let world = World::start(2, "").await;
    let (_wiring, calendar) = (Wiring::new(&world, 1, 10).await, Calendar::new(&world));
    let live = Database::new(engine, &world).await.serve(&world).await;
    let (bob, mut by_the_vault) = (world.key("keeper"), vec![0]);

    // 100 a day stream from noon on day 0.
    calendar.go_to(0, 0).await;
    world.json("mint blue 600 -k stranger.json").await;
    world.json("mint red 400 -k keeper.json").await;
    calendar.go_to(0, 12).await;
    world.json("fund 700").await;
    by_the_vault.push(calendar.earned_by(BLUE, 1).await);

    // Red wins 100, and does not remint them until the next day.
    calendar.go_to(1, 0).await;
    world.json("transfer keeper.json 100 -k stranger.json").await;
    world.advance(10_200).await;
    by_the_vault.push(calendar.earned_by(BLUE, 2).await);
    calendar.go_to(2, 0).await;
    world.json("remint red -k stranger.json").await;
    calendar.go_to(2, 12).await;
    let claim = world.json("claim blue").await;
    by_the_vault.push(calendar.earned_by(BLUE, 3).await);

    calendar.go_to(3, 0).await;
    world.json("redeem 375 -k stranger.json").await;
    by_the_vault.push(calendar.earned_by(BLUE, 4).await);

    // Red's tokens turn blue on another chain, where the vault does not hear of it.
    calendar.go_to(4, 0).await;
    world.pin(EAST, &bob, BLUE).await;
    calendar.go_to(4, 1).await;
    world.json(&format!("send east {} 250 -k keeper.json", bob.pubkey())).await;
    world.deliver_all().await;
    by_the_vault.push(calendar.earned_by(BLUE, 5).await);
    by_the_vault.push(calendar.earned_by(BLUE, 6).await);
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
    assert_near(days, "earned", &[30, 60, 50, 20, 20, 20]);
    assert_near(days, "claimed", &[0, 0, 115, 0, 0, 0]);
    assert_near(&json!([0, 1, 2, 3, 5].map(|day| &days[day])), "fair_share", &[30, 50, 50, 20, 60]);
    assert_eq!(column(days, "redeem_fees"), "0 0 0 0.375 0 0");
    assert_eq!(days[2]["claimed"], claim["effects"][0]["amount"]);
    let earned: Vec<_> = days.as_array().unwrap().iter().map(|day| units(&day["earned"])).collect();
    assert_eq!(earned, by_the_vault.windows(2).map(|it| it[1] - it[0]).collect::<Vec<_>>());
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
        assert_eq!(totals, [calendar.earned_by(color, 10).await, claimed]);
        let sum: u64 =
            all["days"].as_array().unwrap().iter().map(|day| units(&day["earned"])).sum();
        assert_eq!([sum, units(&all["earned_to_date"])], [totals[0]; 2]);
        shared += units(&all["totals"]["fair_share"]);
    }
    assert!((700 * TOKEN - 2..=700 * TOKEN).contains(&shared), "{shared}");
    let (first, last) = (calendar.date(1), calendar.date(2));
    let command = format!("statement blue --from {first} --to {last} -C network.json");
    assert_eq!(
        units(&world.json(&command).await["totals"]["earned"]),
        by_the_vault[3] - by_the_vault[1]
    );
    let table = String::from_utf8(world.run(&command).await.stdout).unwrap();
    assert!(
        table.contains("Fair share") && table.contains(&last) && table.contains("Total"),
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
    calendar.go_to(0, 1).await;
    let indexer = Database::new(engine, &world).await.serve(&world).await;
    indexer.catch_up(&world).await;
    let statement = indexer.json("/v1/colors/1/statement").await;
    assert_eq!(statement["gaps"], json!([]));
    assert_eq!(units(&statement["totals"]["earned"]), calendar.earned_by(BLUE, 1).await);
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
