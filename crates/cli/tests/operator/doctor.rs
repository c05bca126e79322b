//! `doctor` and `/ready` name each thing that can be wrong, and `/health` keeps its meaning.

use std::time::Duration;

use colortrace_client::{Keypair, Signer};
use colortrace_host::CancellationToken;
use colortrace_relayer::problem::Kind;
use colortrace_relayer::service;
use colortrace_sandbox::setup::TestCollateral;
use serde_json::Value;
use tokio::net::TcpListener;

use crate::network::Network;
use crate::shell::column;

async fn kinds(network: &Network, flags: &str) -> Vec<String> {
    let run = network.run(&format!("doctor --json {flags}")).await;
    let found: Vec<String> =
        column(&run.json()["problems"], "kind").into_iter().map(Into::into).collect();
    run.says((!found.is_empty()).into(), &[]);
    found
}

async fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    (listener, url)
}

/// Waits until a service's `/ready` lists exactly these.
async fn reports(service: &str, wanted: &[&str]) {
    let deadline = tokio::time::Instant::now() + Duration::from_secs(120);
    loop {
        let answer = reqwest::get(format!("{service}/ready")).await.unwrap();
        let (status, body) = (answer.status(), answer.json::<Value>().await.unwrap());
        if column(&body["problems"], "kind") == wanted {
            assert_eq!(status, if wanted.is_empty() { 200 } else { 503 });
            return assert_eq!(
                reqwest::get(format!("{service}/health")).await.unwrap().status(),
                200
            );
        }
        assert!(tokio::time::Instant::now() < deadline, "{body}");
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}

#[tokio::test]
async fn two_attesters_down_and_a_stuck_packet_are_named() {
    let network = Network::start(&["primary", "east"]).await;
    network.ok("mint blue 100 -k @alice").await;
    assert_eq!(kinds(&network, "").await, [""; 0]);
    // It holds the port, and answers every request with an error.
    let (broken, url) = listener().await;
    tokio::spawn(async { axum::serve(broken, axum::Router::new()).await });
    network.edit(|file| {
        file.attestation.attesters[1..].iter_mut().for_each(|it| it.url = url.parse().unwrap())
    });
    network.ok("send east @bob 5 -k @alice").await;
    network.advance(33).await;
    assert_eq!(kinds(&network, "").await, ["no-quorum"]);
    network.chains[0].advance_clock(Duration::from_secs(700)).await.unwrap();
    network
        .run("doctor")
        .await
        .says(1, &["1 attester(s) can sign", &url[7..], "packet 2 from primary to east"]);
    assert_eq!(kinds(&network, "--max-age 3600").await, ["no-quorum"]);
    let age = network.status().await["chains"][0]["routes"][0]["oldest_in_flight_seconds"]
        .as_u64()
        .unwrap();
    assert!((700..3_600).contains(&age), "{age}");
    let metrics = network.run("doctor --metrics").await;
    metrics.says(
        0,
        &[
            "colortrace_problems{kind=\"old-packet\"} 1",
            "colortrace_problems{kind=\"low-payer\"} 0",
        ],
    );

    let (config, key, (port, service)) =
        (network.config(), network.keypair("relayer"), listener().await);
    tokio::spawn(async move {
        service::run_relayer(&config, key, 1, port, CancellationToken::new()).await
    });
    reports(&service, &["no-quorum", "old-packet"]).await;
    let metrics = reqwest::get(format!("{service}/metrics")).await.unwrap().text().await.unwrap();
    assert!(metrics.contains("colortrace_problems{kind=\"no-quorum\"} 1"), "{metrics}");
}

#[tokio::test]
async fn a_keeper_that_is_behind_or_cannot_pay_is_named() {
    let network = Network::with_tables(&["primary"], "").await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("wallet pin red -k @alice").await;
    network.advance(40).await;
    assert_eq!(kinds(&network, "").await, [""; 0]);
    network
        .run("doctor --max-age 4")
        .await
        .says(1, &["keeper-behind: 100 of attribution on primary"]);
    network.ok("keeper --once").await;
    assert_eq!(kinds(&network, "--max-age 4").await, [""; 0]);

    assert_eq!(kinds(&network, "--keeper @carol").await, ["keeper-cannot-pay"]);
    let (config, key, (port, service)) =
        (network.config(), network.keypair("carol"), listener().await);
    tokio::spawn(async move {
        service::run_keeper(&config, key, Default::default(), port, CancellationToken::new()).await
    });
    reports(&service, &["keeper-cannot-pay"]).await;
    network.usdc.give(&network.primary_rpc(), network.address("carol"), 100_000).await.unwrap();
    reports(&service, &[]).await;
}

#[tokio::test]
async fn a_low_payer_a_bad_price_a_failed_audit_and_a_lost_chain_are_named() {
    let mut network = Network::start(&["primary", "east"]).await;
    let (fund, rpc) = (
        TestCollateral::new(Keypair::new(), network.keypair("carol").into()),
        network.primary_rpc(),
    );
    fund.create(&rpc).await.unwrap();
    fund.give(&rpc, network.address("alice"), 100).await.unwrap();
    network.append(&format!(
        "\n[[collaterals]]\nname = 'fund'\nmint = '{}'\ncap = 1\nprice = 'posted'\nopen = true\n",
        fund.mint
    ));
    network.ok("apply --yes").await;
    assert_eq!(kinds(&network, "").await, ["stale-price"]);
    network.ok("price post fund 1").await;
    network.ok("mint blue 0.0001 --collateral fund -k @alice").await;
    network.ok("price accept fund 0.5").await;
    assert_eq!(kinds(&network, "").await, ["audit-failed"]);

    network.edit(|file| file.services.low_balance = Some("101".parse().unwrap()));
    network.run("doctor").await.says(1, &["low-payer: relayer", "on east, which is below 101"]);
    network.chains.pop().unwrap().stop().await.unwrap();
    network.run("doctor").await.says(1, &["unreachable: chain east"]);
}

#[tokio::test]
async fn a_pauser_that_could_not_pay_for_a_pause_is_named() {
    let network = Network::undeployed(&["primary"]).await;
    let pauser = Keypair::new().pubkey();
    network.edit(|file| file.roles.pauser = pauser.to_string().parse().ok());
    network.apply("--yes").await.says(0, &[]);
    network.run("doctor").await.says(1, &[&format!("low-payer: pauser {pauser} has 0 SOL")]);
    network.chains[0].airdrop(pauser, 10_000_000).await.unwrap();
    network.ok("doctor").await;
}

#[test]
fn every_kind_of_problem_has_an_alert() {
    let rules = include_str!("../../../../deploy/prometheus/alerts.yml");
    for kind in Kind::ALL {
        assert!(rules.contains(&format!("kind=\"{}\"", kind.name())), "{kind:?}");
    }
}
