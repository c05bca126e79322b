use std::cell::Cell;
use std::collections::HashMap;
use std::mem::offset_of;
use std::sync::{Arc, Mutex};

use colortrace_client::token::state::{ColorDelta, Route, SharedLedger, Theta, Traffic};
use colortrace_client::vault::state::VaultColor;
use colortrace_client::Pubkey;
use colortrace_core::{Attribution, ChainId, ColorId, ColorLedger};
use colortrace_network::ColorTable;
use serde_json::json;

use crate::common::proxy::{Fault, Proxy};
use crate::network::Network;

/// Where each number is in its account. Ours start with a discriminator.
const DELTA: usize = 8 + offset_of!(ColorDelta, ledger) + offset_of!(ColorLedger, delta);
const THETA: usize = 8 + offset_of!(Theta, delta);
const MINT: usize = 8 + offset_of!(VaultColor, attribution) + offset_of!(Attribution, mint);
const SENT: usize = 8 + offset_of!(Route, sent) + offset_of!(Traffic, tokens);
const SUPPLY: usize = 36;
const BALANCE: usize = 64;

/// The account that has a color's Δ, and where in it.
async fn delta(network: &Network, chain: usize, color: ColorId) -> (Pubkey, usize) {
    let client = network.connect(chain).client;
    match client.read_optional::<SharedLedger>(client.at.ledger()).await.unwrap() {
        Some(shared) => (client.at.ledger(), SharedLedger::space(shared.position(color).unwrap())),
        None => (client.at.color_delta(color), DELTA),
    }
}

/// Adds `units` to the low 64 bits of a number, as no program could.
pub async fn corrupt(network: &Network, chain: usize, address: Pubkey, offset: usize, units: i64) {
    let mut account = network.chains[chain].account(address).await.unwrap().unwrap();
    let bytes = &mut account.data[offset..offset + 8];
    let changed = i64::from_le_bytes(bytes.try_into().unwrap()) + units;
    bytes.copy_from_slice(&changed.to_le_bytes());
    network.chains[chain].set_account(address, account).await.unwrap();
}

#[tokio::test]
async fn each_corruption_is_named_with_its_chain_and_amount() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint red 50 -k @bob").await;
    network.ok("send east @bob 30 -k @alice").await;
    network.relay().await;
    let (primary, east) = (network.connect(0).client.at, network.connect(1).client.at);
    let (blue, red) = (ColorId(1), ColorId(2));
    let ((blue_there, blue_at), (red_here, red_at)) =
        (delta(&network, 1, blue).await, delta(&network, 0, red).await);
    let cases = [
        (1, blue_there, blue_at, 1, "delta-zero", "east", "0.000001"),
        (0, red_here, red_at, 2_500_000, "delta-zero", "primary", "2.5"),
        (1, east.theta(), THETA, 3_000_000, "delta-zero", "east", "3"),
        (0, primary.vault_color(blue), MINT, -4_000_000, "supply", "primary", "-4"),
        (1, east.mint, SUPPLY, 5_000_000, "supply", "east", "5"),
        (0, primary.mint, SUPPLY, -6_000_000, "supply", "primary", "-6"),
        (
            0,
            primary.reserve(network.usdc.mint),
            BALANCE,
            -7_000_001,
            "collateral",
            "primary",
            "7.000001",
        ),
        (0, primary.route(ChainId(2)), SENT, -8_000_000, "supply", "east", "8"),
    ];
    // First at rest, and then with a packet in flight.
    for in_flight in ["0", "11"] {
        let report = network.ok("audit").await;
        assert_eq!((&report["verdict"], &report["supply"]), (&json!("holds"), &json!("150")));
        assert_eq!(report["tokens_in_flight"], in_flight);
        assert_eq!(report["checked_each_color"], true);
        for (chain, address, offset, units, invariant, name, amount) in cases {
            corrupt(&network, chain, address, offset, units).await;
            let report = network.run("audit --json").await.says(1, &["\"broken\""]).json();
            let named = report["violations"].as_array().unwrap().iter().any(|found| {
                found["invariant"] == invariant
                    && found["chain"] == name
                    && found["amount"] == amount
            });
            assert!(named, "{invariant} {name} {amount}: {report:#}");
            corrupt(&network, chain, address, offset, -units).await;
        }
        network.ok("send primary @alice 11 --chain east -k @bob").await;
    }

    // Mint moved from one color to another leaves every sum as it was.
    corrupt(&network, 0, primary.vault_color(blue), MINT, -9_000_000).await;
    corrupt(&network, 0, primary.vault_color(red), MINT, 9_000_000).await;
    let parts = ["BROKEN attribution on chain primary", "color 1", "off by -9 tokens"];
    network.run("audit").await.says(1, &parts);
}

#[tokio::test]
async fn a_chain_that_is_down_or_unlisted_is_neither_a_pass_nor_a_failure() {
    let mut network = Network::start(&["primary", "east"]).await;
    network.run("audit").await.says(0, &["The invariants hold on 2 chain(s)."]);
    network.chains.pop().unwrap().stop().await.unwrap();
    let report = network.run("audit --json").await.says(3, &["chain east"]).json();
    assert_eq!(
        (&report["verdict"], &report["unreachable"]),
        (&json!("unreachable"), &json!(["east"]))
    );

    network.edit(|file| file.chains.truncate(1));
    let run = network.run("audit --json").await;
    assert_eq!(run.says(4, &["chain 2", "not listed"]).json()["verdict"], "inconclusive");
}

#[tokio::test]
async fn an_endpoint_that_has_stalled_gives_no_verdict() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    let proxy = Proxy::to(&network.chains[0].rpc_url()).await;
    // It answers each question as it did the first time.
    let answers = Arc::new(Mutex::new(HashMap::new()));
    proxy.set(move |call| {
        let (answers, question) = (answers.clone(), format!("{} {}", call.method, call.params[0]));
        Fault::edit(move |result| {
            *result =
                answers.lock().unwrap().entry(question.clone()).or_insert(result.clone()).clone();
        })
    });
    let direct = std::fs::read_to_string(network.path("colortrace.toml")).unwrap();
    let stalled =
        direct.replace(&network.chains[0].rpc_url(), proxy.url.as_str().trim_end_matches('/'));
    assert_ne!(stalled, direct);
    std::fs::write(network.path("stalled.toml"), stalled).unwrap();
    network.ok("audit -C stalled.toml").await;

    network.ok("send east @bob 30 -k @alice").await;
    network.relay().await;
    let run = network.ticking(network.run("audit --json -C stalled.toml")).await;
    assert_eq!(
        run.says(4, &["no verdict", "chain 1 has stalled"]).json()["verdict"],
        "inconclusive"
    );
    network.ok("audit").await;
}

#[tokio::test]
async fn a_busy_network_raises_no_false_alarm() {
    let network = Network::start(&["primary", "east"]).await;
    // More colors than one RPC call can read.
    network.edit(|file| {
        let color = |id| ColorTable { name: format!("c{id}"), ..file.colors[0].clone() };
        let more: Vec<_> = (3..=105).map(color).collect();
        file.colors.extend(more);
    });
    network.ok("apply --yes").await;
    network.relay().await;
    network.ok("mint c105 400 -k @alice").await;
    network.ok("mint red 400 -k @bob").await;
    network.ok("send east @bob 200 -k @bob").await;
    network.relay().await;
    let rounds_left = Cell::new(6);
    let repeat = async |lines: &[&str]| {
        while rounds_left.get() > 0 {
            for line in lines {
                network.ok(line).await;
            }
        }
    };
    let relaying = async {
        while rounds_left.get() > 0 {
            network.ok("send east @carol 1 -k @alice").await;
            network.ok("send primary @carol 1 --chain east -k @bob").await;
            network.relay().await;
            rounds_left.set(rounds_left.get() - 1);
        }
    };
    let auditing = async {
        let mut supplies = std::collections::BTreeSet::new();
        while rounds_left.get() > 0 {
            let report = network.ok("audit").await;
            assert_eq!(report["checked_each_color"], true);
            supplies.insert(report["supply"].to_string());
        }
        supplies
    };
    let (supplies, ..) = tokio::join!(
        auditing,
        relaying,
        repeat(&["mint red 2 -k @alice --allow keeps-color", "transfer @bob 1 -k @alice"]),
        repeat(&["redeem 0.5 -k @bob"]),
    );
    assert!(supplies.len() > 1, "the network changed between audits");
}
