//! A release's databases, under today's indexer.

use std::fs;

use colortrace_client::Signer;
use serde_json::Value;

use crate::network::{key, list, text, Network};
use crate::recording::{figures, Recording};
use crate::services::{execute, new_postgres, INDEXER_PORT};
use crate::wind_down::units;

#[tokio::test]
async fn an_sqlite_file_gives_its_figures_and_goes_on() {
    for recording in Recording::all_with("history") {
        let network = Network::restore(&recording).await;
        fs::copy(recording.0.join("history/sqlite.db"), network.path("old.db")).unwrap();
        open_and_go_on(&recording, &network, "old.db").await;
    }
}

#[tokio::test]
async fn a_postgres_database_gives_its_figures_and_goes_on() {
    for recording in Recording::all_with("history") {
        let (network, url) = (Network::restore(&recording).await, new_postgres().await);
        execute(&url, &fs::read_to_string(recording.0.join("history/postgres.sql")).unwrap()).await;
        open_and_go_on(&recording, &network, &url).await;
    }
}

async fn open_and_go_on(recording: &Recording, network: &Network, database: &str) {
    // The chains stand where they were recorded, so the indexer finds nothing to add yet.
    let indexer = network.serve(&format!("indexer --database {database}")).await;
    network.redirect(INDEXER_PORT, indexer.port);
    let ask = async |line: &str| network.ask(&indexer, line).await;
    for step in recording.steps("history") {
        step.assert_same_figures(&ask(&step.line).await);
    }

    let activity = format!("/v1/wallets/{}/activity?limit=1000", key("alice").pubkey());
    let before = ask(&activity).await;
    network.ok("apply --yes").await;
    network.let_streams_end().await;
    let paid = network.ok("transfer @bob 5 -k @alice").await;
    let now = network.client(0).clock().await.unwrap().unix_timestamp;
    let has_caught_up = async || ask("/v1/status").await["as_of"].as_i64() > Some(now);
    network.until("the indexer has caught up", has_caught_up).await;

    let after = ask(&activity).await;
    let (newest, older) = list(&after["items"]).split_first().unwrap();
    assert_eq!((&newest["signature"], text(&newest["amount"])), (&paid["signature"], "5"));
    assert_eq!((older, &after["gaps"]), (list(&before["items"]), &before["gaps"]));
    for color in list(&network.ok("status").await["vault"]["colors"]) {
        let statement = ask(&format!("statement {}", text(&color["color"]))).await;
        let (earned, today) = (units(&color["earned"]), list(&statement["days"]).last().unwrap());
        assert_eq!(units(&statement["earned_to_date"]), earned, "{color}");
        assert_eq!(units(&statement["claimed_to_date"]), earned - units(&color["unclaimed"]));
        let levels = |of: &Value| figures(of, &serde_json::json!({ "mint": 0, "circulation": 0 }));
        assert_eq!(levels(today), levels(color));
    }
}
