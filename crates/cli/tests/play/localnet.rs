//! `colortrace localnet`, as a process.

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anchor_spl::associated_token::get_associated_token_address;
use colortrace_client::{Keypair, Signer};
use colortrace_core::ColorId;
use colortrace_network::Config;
use serde_json::{json, Value};

use crate::{assert_says, colortrace, run};

struct Running(Child);

fn localnet(dir: &Path, port: u16) -> Command {
    let mut command = colortrace();
    command.args(["localnet", "--chains", "2", "--web-port", "0", "--port", &port.to_string()]);
    command.arg("--dir").arg(dir);
    command
}

impl Running {
    fn start(dir: &Path) -> Self {
        let mut child = localnet(dir, 0).stdout(Stdio::piped()).spawn().unwrap();
        let (mut lines, mut line) =
            (std::io::BufReader::new(child.stdout.take().unwrap()), String::new());
        let running = Self(child);
        while !line.contains("Ready") {
            assert_ne!(std::io::BufRead::read_line(&mut lines, &mut line).unwrap(), 0, "{line}");
        }
        running
    }

    fn stop(mut self, signal: &str) {
        let kill = format!("kill -s {signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let deadline = Instant::now() + Duration::from_secs(120);
        while self.0.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "it ignores {signal}");
            std::thread::sleep(Duration::from_millis(50));
        }
        assert_eq!(self.0.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[tokio::test]
async fn it_serves_a_network_stops_on_a_signal_and_starts_again_with_the_same_keys() {
    let dir = tempfile::tempdir().unwrap();
    let running = Running::start(dir.path());
    let config = Config::load(&dir.path().join("colortrace.toml")).unwrap();
    let chains = config.connect_all(&[], |_| {}).unwrap();
    let clients: Vec<_> = chains.iter().map(|chain| chain.client.clone()).collect();
    let report = colortrace_client::audit(&clients).await.unwrap();
    assert!(report.holds());
    assert_eq!(report.chains[1].colors.len(), 4, "three colors are announced, beside `redeemed`");

    let network = std::fs::read(dir.path().join("network.json")).unwrap();
    let network: Value = serde_json::from_slice(&network).unwrap();
    assert_eq!(network["chains"][1]["mint"], chains[1].client.at.mint.to_string());
    let (http, owner) = (reqwest::Client::new(), Keypair::new().pubkey());
    let faucet = network["local"]["faucet"].as_str().unwrap();
    let ask = |address: String| http.post(faucet).json(&json!({ "address": address })).send();
    assert_eq!(ask("nobody".into()).await.unwrap().status(), 400);
    assert_eq!(ask(owner.to_string()).await.unwrap().status(), 200);
    assert_eq!(chains[1].rpc.balance(&owner).await.unwrap(), 10_000_000_000);
    let collateral = get_associated_token_address(&owner, &config.file.collaterals[0].mint.0);
    assert!(chains[0].client.account(collateral).await.unwrap().is_some());

    let second = run(&mut localnet(dir.path(), 0));
    assert_eq!(second.code, 2);
    assert_says(&second.stderr, &["another localnet is running"]);

    running.stop("TERM");
    let port = config.file.chains[0].public_rpc.as_ref().unwrap().port().unwrap();
    assert!(TcpStream::connect(("127.0.0.1", port)).is_err());
    let alice = || std::fs::read(dir.path().join("keys/alice.json")).unwrap();
    let before = alice();
    Running::start(dir.path()).stop("INT");
    assert_eq!(alice(), before);
}

#[test]
fn it_keeps_a_config_that_it_did_not_write() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("colortrace.toml");
    std::fs::write(&file, "version = 1").unwrap();
    let refused = run(&mut localnet(dir.path(), 0));
    assert_eq!(refused.code, 2);
    assert_says(&refused.stderr, &["is not a localnet's config"]);
    assert_eq!(std::fs::read_to_string(file).unwrap(), "version = 1");
}

#[test]
fn it_names_a_port_that_is_taken() {
    let (dir, taken) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    let refused = run(&mut localnet(dir.path(), port));
    assert_eq!(refused.code, 2);
    assert_says(&refused.stderr, &["is already in use", "--port"]);
    assert!(!dir.path().join("colortrace.toml").exists());
}

#[test]
fn the_commands_that_it_suggests_work_as_printed() {
    let dir = tempfile::Builder::new().prefix("it's here").tempdir().unwrap();
    let mut child = localnet(dir.path(), 0).stdout(Stdio::piped()).spawn().unwrap();
    let lines = std::io::BufRead::lines(std::io::BufReader::new(child.stdout.take().unwrap()));
    let _running = Running(child);
    let mut lines = lines.map(Result::unwrap).skip_while(|line| !line.starts_with("Try")).skip(1);
    let script: Vec<_> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
    let function = format!("colortrace() {{ '{}' \"$@\"; }}", env!("CARGO_BIN_EXE_colortrace"));
    let done = run(Command::new("sh")
        .args(["-ec", &format!("{function}\n{}", script.join("\n"))])
        .env_remove("COLORTRACE_CONFIG"));
    assert_eq!(done.code, 0, "{}{}", done.stdout, done.stderr);
    assert_says(&done.stdout, &["25 CUSD", "tbill", "Received 10 SOL", "No problem was found"]);
}

#[tokio::test]
async fn its_keeper_reports_a_funding_on_another_chain_while_it_streams() {
    let dir = tempfile::tempdir().unwrap();
    let _running = Running::start(dir.path());
    for command in [
        "mint blue 100 -k keys/alice.json",
        "send east keys/bob.json 100 -k keys/alice.json --wait",
        "fund 60 -k keys/funder.json",
    ] {
        let mut binary = colortrace();
        binary.current_dir(dir.path()).env_remove("COLORTRACE_CONFIG").args(command.split(' '));
        let done = run(&mut binary);
        assert_eq!(done.code, 0, "{command}: {}", done.stderr);
    }
    let config = Config::load(&dir.path().join("colortrace.toml")).unwrap();
    let primary = config.connect_all(&[], |_| {}).unwrap().remove(0).client;
    loop {
        let state = primary.state(3).await.unwrap();
        let vault = state.vault.unwrap();
        if vault.payees[&ColorId(1)].dues.earned() > 0 {
            return;
        }
        let funded_at = vault.vault.payouts.bend.time;
        assert!(state.clock.unix_timestamp < funded_at + 50, "nothing is reported");
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
}
