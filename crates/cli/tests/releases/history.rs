//! A release's databases, under today's indexer.

use std::collections::BTreeMap;
use std::fs;

use colortrace_client::Signer;
use colortrace_core::ColorId;
use colortrace_indexer::statement::moment;
use futures::future::join_all;
use serde_json::Value;
use sqlx::{AnyConnection, Connection};

use crate::network::{key, list, text, Network, DAY_SLOTS, TOKEN};
use crate::recording::{figures, Recording};
use crate::services::{execute, new_postgres, INDEXER_PORT};
use crate::steps::{id, BLUE};
use crate::wind_down::units;

#[tokio::test]
async fn an_sqlite_file_gives_its_figures_and_goes_on() {
    for recording in Recording::all_with("history") {
        let network = Network::restore(&recording).await;
        fs::copy(recording.0.join("history/sqlite.db"), network.path("old.db")).unwrap();
        let url = format!("sqlite://{}", network.path("old.db").display());
        open_and_go_on(&recording, &network, "old.db", &url).await;
    }
}

#[tokio::test]
async fn a_postgres_database_gives_its_figures_and_goes_on() {
    for recording in Recording::all_with("history") {
        let (network, url) = (Network::restore(&recording).await, new_postgres().await);
        execute(&url, &fs::read_to_string(recording.0.join("history/postgres.sql")).unwrap()).await;
        open_and_go_on(&recording, &network, &url, &url).await;
    }
}

async fn open_and_go_on(recording: &Recording, network: &Network, database: &str, url: &str) {
    let copy = network.serve(&format!("indexer --read-only --database {database}")).await;
    network.redirect(INDEXER_PORT, copy.port);
    let ask = async |line: &str| network.ask(&copy, line).await;
    let assert_as_recorded = async |version: i64| {
        for step in recording.steps("history") {
            step.assert_same_figures(&ask(&step.line).await);
        }
        let blue = ask("/v1/colors/1/statement").await;
        let unclaimed = units(&blue["earned_to_date"]) - units(&blue["claimed_to_date"]);
        assert_eq!((units(&blue["claimable"]), books_version(url).await), (unclaimed, version));
    };
    assert_as_recorded(1).await;

    // The chains stand where they were recorded, so these find nothing to add yet.
    let write = format!("indexer --database {database}");
    for mut writer in join_all([(); 3].map(|()| network.serve(&write))).await {
        writer.process.kill().await.unwrap();
    }
    assert_as_recorded(2).await;

    let activity = format!("/v1/wallets/{}/activity?limit=1000", key("alice").pubkey());
    let before = ask(&activity).await;
    let (last_day, set_aside) = network.go_on_and_upgrade(recording).await;
    let _writer = network.serve(&write).await;
    let now = network.client(0).clock().await.unwrap().unix_timestamp;
    let has_caught_up = async || ask("/v1/status").await["as_of"].as_i64() > Some(now);
    network.until("the indexer has caught up", has_caught_up).await;

    let after = ask(&activity).await;
    let (newest, older) = list(&after["items"]).split_at(2);
    assert_eq!(newest.iter().map(|it| text(&it["amount"])).collect::<Vec<_>>(), ["5", "50"]);
    assert_eq!((older, &after["gaps"]), (list(&before["items"]), &before["gaps"]));
    let books = network.books().await;
    for color in list(&network.ok("status").await["vault"]["colors"]) {
        let (name, id) = (text(&color["color"]), id(color));
        let early = ask(&format!("statement {name} --to {last_day}")).await;
        assert_eq!(units(&early["earned_to_date"]), set_aside[&id], "{name}");
        let statement = ask(&format!("statement {name}")).await;
        let days = list(&statement["days"]);
        assert_eq!(units(&statement["earned_to_date"]), books.payees[&id].dues.earned(), "{name}");
        assert_eq!(units(&statement["claimed_to_date"]), books.colors[&id].earnings.claimed);
        let levels = |of: &Value| figures(of, &serde_json::json!({ "mint": 0, "circulation": 0 }));
        assert_eq!(levels(days.last().unwrap()), levels(color));

        // A steady day between the upgrade and the first report.
        let day = days.iter().position(|it| it["date"] == last_day).unwrap() + 2;
        let [earned, fair] = ["earned", "fair_share"].map(|it| units(&days[day][it]));
        assert!(earned.abs_diff(fair) <= 2, "{name}: {}", days[day]);
        assert_eq!(earned > 0, days[day]["circulation"] != "0");
    }
}

impl Network {
    /// Returns the last whole day under the release's programs, and what was set aside by its end.
    async fn go_on_and_upgrade(&self, recording: &Recording) -> (String, BTreeMap<ColorId, u64>) {
        for program in self.programs() {
            self.deploy(program, Some(recording)).await;
        }
        self.ok("mint blue 50 -k @alice").await;
        self.fund(70 * TOKEN).await;
        self.claim(BLUE).await;
        self.wait(DAY_SLOTS).await;
        let (books, now) = (self.books().await, self.now().await);
        let midnight = now - now % 86_400;
        let set_aside = |(&id, it)| (id, books.ledger.set_aside(it, midnight).unwrap());
        let set_aside = books.colors.iter().map(set_aside).collect();

        for program in self.programs() {
            self.deploy(program, None).await;
        }
        self.fund(70 * TOKEN).await;
        self.ok("apply --yes").await;
        self.let_streams_end().await;
        self.ok("transfer @bob 5 -k @alice").await;
        self.report_everywhere().await;
        (moment(midnight - 1)[..10].into(), set_aside)
    }
}

async fn books_version(url: &str) -> i64 {
    sqlx::any::install_default_drivers();
    let mut connection = AnyConnection::connect(url).await.unwrap();
    sqlx::query_scalar("SELECT version FROM books").fetch_one(&mut connection).await.unwrap()
}
