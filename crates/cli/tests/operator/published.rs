//! Holders, minters and auditors who have none of the issuer's files.

use axum::routing::get;
use serde_json::json;

use crate::network::{Network, TOKEN};
use crate::shell::{column, Shell};

/// A folder with nothing but these keys.
fn elsewhere(network: &Network, keys: &[&str]) -> Shell {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("keys")).unwrap();
    for file in keys.iter().map(|name| format!("keys/{name}.json")) {
        std::fs::copy(network.path(&file), shell.path(&file)).unwrap();
    }
    shell
}

#[tokio::test]
async fn a_minter_earns_and_claims_with_network_json_by_path_or_by_url() {
    let network = Network::start(&["primary", "east"]).await;
    let (shell, file) =
        (elsewhere(&network, &["alice", "minter-2"]), network.ok("network").await.to_string());
    std::fs::write(shell.path("network.json"), format!("\u{feff}{file}")).unwrap();
    let config = std::fs::read_to_string(network.path("colortrace.toml")).unwrap();
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let site = format!("http://{}", listener.local_addr().unwrap());
    let routes = axum::Router::new()
        .route("/network.json", get(async move || file))
        .route("/config", get(async move || config));
    tokio::spawn(async { axum::serve(listener, routes).await });

    for place in ["network.json", &format!("{site}/network.json")] {
        for line in [
            "mint red 50 --collateral usdc -k @alice",
            "send east @alice 5 -k @alice",
            "status",
            "audit",
            "packets list",
            "keeper --dry-run -k @minter-2",
        ] {
            shell.ok(&format!("{line} -C {place}")).await;
        }
    }
    network.fund("70").await;
    network.chains[0].advance_clock(std::time::Duration::from_secs(7 * 86_400)).await.unwrap();
    shell.ok("claim red -k @minter-2 -C network.json").await;
    assert!(70 * TOKEN - network.usdc_of("minter-2").await <= 1);
    let held = shell.ok("balance @alice -C network.json").await;
    assert_eq!(
        held["collaterals"],
        json!([{"collateral": "usdc", "balance": "900", "value": "900"}])
    );
    assert_eq!(column(&held["wallets"], "sol")[1], "100");

    for (line, words) in [
        ("apply --yes -C network.json".into(), "needs the issuer's colortrace.toml"),
        ("relayer -k @alice -C network.json".into(), "needs the issuer's colortrace.toml"),
        ("keeper --once -C network.json".into(), "--keypair"),
        ("faucet @alice -C network.json".into(), "only a network from `colortrace localnet`"),
        (format!("status -C {site}/missing"), "HTTP 404"),
        (format!("status -C {site}/config"), "not a network file"),
    ] {
        shell.run(&line).await.says(2, &[words]);
    }
}

#[tokio::test]
async fn a_config_with_no_keys_describes_the_same_network() {
    let network = Network::start(&["primary", "east"]).await;
    network.edit(|file| {
        file.chains[0]
            .rpc
            .insert(0, format!("{}/?key=secret", network.chains[0].rpc_url()).parse().unwrap())
    });
    network.append("\n[priority_fees]\nchains = { east = 5000 }\n");
    let (shell, printed) = (elsewhere(&network, &[]), network.run("network --toml").await.stdout);
    assert!(!printed.contains(".json") && !printed.contains("secret"), "{printed}");
    std::fs::write(shell.path("colortrace.toml"), printed).unwrap();
    assert_eq!(shell.ok("status").await["symbol"], "CUSD");
    assert_eq!(shell.ok("network").await["chains"][1]["maxPriorityFee"], 5000);
    assert_eq!(shell.ok("apply --dry-run").await["steps"], json!([]));
}
