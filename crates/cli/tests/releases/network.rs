//! Three chains, and the folder that their issuer works in.
//!
//! Time here is a function of the slot, so a step that is played in its recorded slot earns,
//! refills and waits exactly as it did.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{Engine, BASE64_STANDARD as BASE64};
use colortrace::config::{write_keypair, Chain, Config};
use colortrace::embedded::{ChainOptions, EmbeddedChain, TOKEN_BYTECODE, VAULT_BYTECODE};
use colortrace::sandbox::TestCollateral;
use colortrace::services;
use colortrace_client::{token, vault, Account, Keypair, Pubkey, Signer};
use colortrace_relayer::CancellationToken;
use serde_json::{json, Value};
use solana_sha256_hasher::hashv;
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::TcpListener;
use tokio::process::Command;

use crate::recording::{Answer, Balances, Release, CHAINS};

pub const TOKEN: u64 = 1_000_000;
pub const DAY_SLOTS: u64 = 216_000;
/// The ports in a recorded config.
pub const RPC_PORTS: [u16; 3] = [18_899, 18_901, 18_903];
pub const ATTESTER_PORTS: [u16; 3] = [7_411, 7_412, 7_413];
pub const PEOPLE: &str =
    "admin keeper relayer minter-1 minter-2 minter-3 alice bob carol dave erin frank";
const OTHER_KEYS: &str = "mint-1 mint-2 mint-3 attester-1 attester-2 attester-3";
/// Where the story starts.
const FIRST_SLOT: u64 = 1_000;
const FIRST_SECOND: u64 = 1_767_225_600;

pub struct Network {
    pub chains: Vec<EmbeddedChain>,
    pub binary: PathBuf,
    pub attester_ports: Vec<u16>,
    pub last_signature: String,
    folder: TempDir,
}

/// A key that follows from its name, so that a recording holds no secret.
pub fn key(name: &str) -> Keypair {
    Keypair::new_from_array(hashv(&[b"colortrace release\0", name.as_bytes()]).to_bytes())
}

pub fn key_names() -> impl Iterator<Item = &'static str> {
    PEOPLE.split(' ').chain(OTHER_KEYS.split(' '))
}

pub fn collateral(name: &str) -> TestCollateral {
    TestCollateral::new(key(name), Arc::new(key("admin")))
}

/// An owner that no key can sign for.
pub fn pool() -> Pubkey {
    Pubkey::find_program_address(&[b"pool"], &key("exchange").pubkey()).0
}

impl Network {
    /// Today's programs and commands, with keys and no config.
    pub async fn bare(ports: [u16; 3]) -> Self {
        let start = |port| EmbeddedChain::start(ChainOptions { port, ..ChainOptions::default() });
        let chains = futures::future::try_join_all(ports.map(start)).await.unwrap();
        for chain in &chains {
            chain.advance_slots(FIRST_SLOT - chain.slot().await).await.unwrap();
            chain.set_time(FIRST_SECOND).await.unwrap();
        }
        let (binary, folder) = (env!("CARGO_BIN_EXE_colortrace").into(), TempDir::new().unwrap());
        let attester_ports = ATTESTER_PORTS.into();
        let network = Self { chains, binary, attester_ports, last_signature: "".into(), folder };
        for name in key_names() {
            write_keypair(&network.path(&format!("keys/{name}.json")), &key(name)).unwrap();
        }
        network
    }

    /// With a release's files, and today's attesters. The chains hold nothing yet.
    pub async fn configured(release: &Release) -> Self {
        let mut network = Self::bare([0; 3]).await;
        let mut listeners = Vec::new();
        for port in &mut network.attester_ports {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            *port = listener.local_addr().unwrap().port();
            listeners.push(listener);
        }
        for file in fs::read_dir(release.0.join("files")).unwrap().map(Result::unwrap) {
            let text = network.with_live_ports(&fs::read_to_string(file.path()).unwrap());
            fs::write(network.folder.path().join(file.file_name()), text).unwrap();
        }
        for (number, listener) in (1..).zip(listeners) {
            let (config, key) = (network.config(), key(&format!("attester-{number}")));
            tokio::spawn(async move {
                services::run_attester(&config, key, listener, CancellationToken::new()).await
            });
        }
        network
    }

    /// As a release left it at the end of its history.
    pub async fn lived_in(release: &Release) -> Self {
        Self::restored(release, &[]).await
    }

    /// The same, after these commands. They run in earlier slots, so that the story's stay free.
    pub async fn restored(release: &Release, lines: &[&str]) -> Self {
        let network = Self::configured(release).await;
        let snapshots = CHAINS.map(|name| release.snapshot(name));
        for (chain, snapshot) in network.chains.iter().zip(&snapshots) {
            for (address, stored) in &snapshot.accounts {
                chain.set_account(address.parse().unwrap(), stored.account()).await.unwrap();
            }
        }
        for line in lines {
            network.ok(line).await;
        }
        for (index, snapshot) in snapshots.iter().enumerate() {
            network.advance_to(index, snapshot.slot).await;
        }
        network
    }

    /// Gives everyone SOL and collateral on every chain, where it also pays remint fees.
    pub async fn endow(&self) {
        for (index, chain) in self.chains.iter().enumerate() {
            let rpc = self.connect(index).rpc;
            for name in PEOPLE.split(' ') {
                chain.airdrop(key(name).pubkey(), 100_000_000_000).await.unwrap();
            }
            collateral("usdt").create(&rpc).await.unwrap();
            let usdc = collateral("usdc");
            usdc.create(&rpc).await.unwrap();
            for name in ["admin", "keeper", "alice", "bob", "carol"] {
                usdc.give(&rpc, key(name).pubkey(), 20_000 * TOKEN).await.unwrap();
            }
        }
    }

    /// Puts a release's bytecode of a program on a chain, or else today's.
    pub async fn deploy(&self, chain: usize, program: &str, release: Option<&Release>) {
        let (id, today) = match program {
            "color_token" => (token::ID, TOKEN_BYTECODE),
            _ => (vault::ID, VAULT_BYTECODE),
        };
        let bytecode = release.map_or_else(|| today.to_vec(), |old| old.bytecode(program));
        let chain = &self.chains[chain];
        chain.add_program(id, &bytecode).await.unwrap();
        let loader = chain.account(id).await.unwrap().unwrap().owner;
        let stored = chain.account(Pubkey::find_program_address(&[id.as_ref()], &loader).0).await;
        assert!(stored.unwrap().unwrap().data.ends_with(&bytecode));
    }

    pub async fn deploy_everywhere(&self, release: &Release) {
        for chain in 0..CHAINS.len() {
            self.deploy(chain, "color_token", Some(release)).await;
        }
        self.deploy(0, "color_vault", Some(release)).await;
    }

    pub fn with_live_ports(&self, text: &str) -> String {
        let live = self.chains.iter().map(EmbeddedChain::port).chain(self.attester_ports.clone());
        let ports: Vec<_> = RPC_PORTS.into_iter().chain(ATTESTER_PORTS).zip(live).collect();
        let mut parts = text.split("127.0.0.1:");
        let head = parts.next().unwrap().to_owned();
        parts.fold(head, |done, part| {
            let swap = |(old, new): &(u16, u16)| {
                part.strip_prefix(&old.to_string()).map(|rest| format!("{new}{rest}"))
            };
            format!("{done}127.0.0.1:{}", ports.iter().find_map(swap).unwrap_or(part.into()))
        })
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub fn config(&self) -> Config {
        Config::load(&self.path("colortrace.toml")).unwrap()
    }

    pub fn connect(&self, chain: usize) -> Chain {
        let config = self.config();
        let connected = config.connect_with(&config.file.chains[chain], |rpc| {
            rpc.deployment = None;
            rpc.poll_interval = Duration::from_millis(1);
            rpc.blockhash_reuse = Duration::ZERO;
        });
        connected.unwrap()
    }

    pub async fn slots(&self) -> Vec<u64> {
        futures::future::join_all(self.chains.iter().map(EmbeddedChain::slot)).await
    }

    pub async fn wait(&self, slots: u64) {
        for chain in &self.chains {
            chain.advance_slots(slots).await.unwrap();
        }
    }

    pub async fn advance_to(&self, chain: usize, slot: u64) {
        let chain = &self.chains[chain];
        let behind = slot.checked_sub(chain.slot().await).expect("the chain is past the slot");
        chain.advance_slots(behind).await.unwrap();
    }

    pub fn command(&self, line: &str) -> Command {
        let expand = |word: &str| match word {
            "POOL" => pool().to_string(),
            "LAST" => self.last_signature.clone(),
            _ => word.strip_prefix('@').map_or(word.into(), |key| format!("keys/{key}.json")),
        };
        let mut command = Command::new(&self.binary);
        command.args(line.split(' ').map(expand)).arg("--json").current_dir(&self.folder);
        command.env("HOME", self.folder.path()).env_remove("COLORTRACE_CONFIG");
        command.stdin(Stdio::null()).kill_on_drop(true);
        command
    }

    /// What a line of the story prints: a command's document or error, or an attester's reply.
    pub async fn ask(&self, line: &str) -> Answer {
        if let Some(path) = line.strip_prefix("attester ") {
            let url = format!("http://127.0.0.1:{}{path}", self.attester_ports[0]);
            let reply = http().get(url).send().await.unwrap();
            return Answer {
                code: reply.status().as_u16().into(),
                json: reply.json().await.unwrap(),
            };
        }
        if let Some(line) = line.strip_prefix("serve ") {
            let mut server = self.command(line).stdout(Stdio::piped()).spawn().unwrap();
            let (mut stdout, mut text) = (BufReader::new(server.stdout.take().unwrap()), "".into());
            loop {
                assert!(stdout.read_line(&mut text).await.unwrap() > 0, "`{line}` has stopped");
                let Ok(json) = serde_json::from_str(&text) else { continue };
                return Answer { code: 0, json };
            }
        }
        let output = self.command(line).output().await.unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        let json = serde_json::from_slice(&output.stdout)
            .or_else(|_| serde_json::from_str(stderr.lines().last().unwrap_or_default()));
        let json = json.unwrap_or_else(|_| panic!("`{line}` printed no JSON: {stderr}"));
        Answer { code: output.status.code().unwrap(), json }
    }

    pub async fn ok(&self, line: &str) -> Value {
        let Answer { code, json } = self.ask(line).await;
        assert_eq!(code, 0, "`{line}`: {json:#}");
        json
    }

    pub async fn call(&self, chain: usize, method: &str, params: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        let reply = http().post(self.chains[chain].rpc_url()).json(&request).send().await;
        let mut reply: Value = reply.unwrap().json().await.unwrap();
        assert_eq!(reply["error"], Value::Null, "{method}");
        reply["result"].take()
    }

    pub async fn accounts_of(&self, chain: usize, owner: Pubkey) -> Vec<(Pubkey, Account)> {
        let params = json!([owner.to_string(), { "encoding": "base64" }]);
        let found = self.call(chain, "getProgramAccounts", params).await;
        let read = |entry: &Value| {
            let data = BASE64.decode(entry["account"]["data"][0].as_str().unwrap()).unwrap();
            let lamports = entry["account"]["lamports"].as_u64().unwrap();
            let account = Account { owner, lamports, data, ..Account::default() };
            (entry["pubkey"].as_str().unwrap().parse().unwrap(), account)
        };
        found.as_array().unwrap().iter().map(read).collect()
    }

    /// Read from the bytes, so that none of our code has a say. An empty account is left out.
    pub async fn balances(&self) -> Balances {
        let mut balances = Balances::new();
        for (chain, name) in CHAINS.iter().enumerate() {
            for program in [anchor_spl::token::ID, anchor_spl::token_2022::ID] {
                for (address, Account { data, .. }) in self.accounts_of(chain, program).await {
                    if data.len() == 165 || data.get(165) == Some(&2) {
                        let amount = u64::from_le_bytes(data[64..72].try_into().unwrap());
                        balances.insert(format!("{name}/{address}"), amount);
                    }
                }
            }
        }
        balances.retain(|_, amount| *amount > 0);
        balances
    }
}

fn http() -> reqwest::Client {
    static CLIENT: std::sync::LazyLock<reqwest::Client> = std::sync::LazyLock::new(|| {
        // Each test has its own runtime, so no connection may outlive its request.
        reqwest::Client::builder().no_proxy().pool_max_idle_per_host(0).build().unwrap()
    });
    CLIENT.clone()
}
