//! Embedded chains, and the folder that their issuer works in.
//!
//! Time here is a function of the slot, so a restored chain has the clock that it was recorded with.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use anchor_spl::{token as spl_token, token_2022};
use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{token, vault, Addresses, Client, Keypair, Programs, Pubkey, Signer};
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain, TOKEN_BYTECODE, VAULT_BYTECODE};
use colortrace_sandbox::setup::TestCollateral;
use futures::future::join_all;
use serde_json::{json, Value};
use solana_sha256_hasher::hashv;
use tempfile::TempDir;
use tokio::process::Command;

use crate::common::proxy::{Call, Fault, Proxy};
use crate::common::{eventually, http};
use crate::recording::{entries, Balances, Past, Recording, StoredAccount, CHAINS};

pub const TOKEN: u64 = 1_000_000;
pub const DAY_SLOTS: u64 = 216_000;
/// What recorded files call the chains' ports. Nothing listens on those: see `Network::redirect`.
pub const RPC_PORTS: [u16; 3] = [18_899, 18_901, 18_903];
pub const PEOPLE: &str = "admin keeper relayer pauser compliance treasury funder pricer \
    minter-1 minter-2 minter-3 alice bob carol dave erin frank";
const OTHER_KEYS: &str = "mint-1 mint-2 mint-3 attester-1 attester-2 attester-3 stranger";
/// Where a story starts.
const FIRST_SLOT: u64 = 1_000;
const FIRST_SECOND: u64 = 1_767_225_600;

pub struct Network {
    pub chains: Vec<EmbeddedChain>,
    /// What the commands reach the chains through.
    pub nodes: Vec<Proxy>,
    pub binary: PathBuf,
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
    pub async fn bare(chain_count: usize) -> Self {
        let (mut chains, mut nodes) = (Vec::new(), Vec::new());
        for _ in 0..chain_count {
            let chain = EmbeddedChain::start(ChainOptions::default()).await.unwrap();
            chain.advance_slots(FIRST_SLOT - chain.slot().await).await.unwrap();
            chain.set_time(FIRST_SECOND).await.unwrap();
            chain.airdrop(key("stranger").pubkey(), 10_000_000_000).await.unwrap();
            nodes.push(Proxy::to(&chain.rpc_url()).await);
            chains.push(chain);
        }
        let (binary, folder) = (env!("CARGO_BIN_EXE_colortrace").into(), TempDir::new().unwrap());
        let network = Self { chains, nodes, binary, folder };
        fs::create_dir(network.path("keys")).unwrap();
        for name in key_names() {
            let bytes = json!(key(name).to_bytes()[..]).to_string();
            fs::write(network.path(&format!("keys/{name}.json")), bytes).unwrap();
        }
        network
    }

    /// A recording's accounts and files, under today's bytecode.
    pub async fn restore(recording: &Recording) -> Self {
        println!("{recording:?}");
        let snapshots = recording.snapshots();
        let network = Self::bare(snapshots.len()).await;
        for file in entries(&recording.0.join("files")) {
            fs::copy(&file, network.folder.path().join(file.file_name().unwrap())).unwrap();
        }
        for (chain, snapshot) in network.chains.iter().zip(snapshots) {
            for (address, stored) in &snapshot.accounts {
                chain.set_account(address.parse().unwrap(), stored.account()).await.unwrap();
            }
            chain.advance_slots(snapshot.slot - FIRST_SLOT).await.unwrap();
        }
        network.redirect_chains();
        network.restore_nodes(recording);
        network
    }

    pub fn restore_nodes(&self, recording: &Recording) {
        for (node, snapshot) in self.nodes.iter().zip(recording.snapshots()) {
            node.set(move |call| remember(snapshot.past.as_ref(), call));
        }
    }

    pub fn redirect_chains(&self) {
        for (port, node) in RPC_PORTS.into_iter().zip(&self.nodes) {
            self.redirect(port, node.url.port().unwrap());
        }
    }

    /// Changes a port in every config and network file.
    pub fn redirect(&self, from: u16, to: u16) {
        let [from, to] = [from, to].map(|port| format!("127.0.0.1:{port}"));
        for file in self.settings_files() {
            fs::write(&file, fs::read_to_string(&file).unwrap().replace(&from, &to)).unwrap();
        }
    }

    pub fn settings_files(&self) -> Vec<PathBuf> {
        let is_toml = |file: &PathBuf| file.extension().is_some_and(|it| it == "toml");
        let files = entries(self.folder.path()).into_iter();
        files.filter(|file| is_toml(file) || file.ends_with("network.json")).collect()
    }

    /// Each copy of a program, in the order of an upgrade.
    pub fn programs(&self) -> Vec<(usize, &'static str)> {
        let tokens = (1..self.chains.len()).chain([0]).map(|chain| (chain, "color_token"));
        tokens.chain([(0, "color_vault")]).collect()
    }

    /// Puts a release's bytecode of a program on a chain, or else today's.
    pub async fn deploy(&self, (chain, program): (usize, &str), release: Option<&Recording>) {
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

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub fn rpc(&self, chain: usize) -> Arc<Rpc> {
        let config = RpcConfig::new([self.chains[chain].rpc_url().parse().unwrap()]);
        Arc::new(Rpc::new(RpcConfig { poll_interval: Duration::from_millis(1), ..config }).unwrap())
    }

    pub fn client(&self, chain: usize) -> Client {
        let programs = Programs { token: token::ID, vault: vault::ID };
        let mint = key(&format!("mint-{}", chain + 1)).pubkey();
        Client::new(self.rpc(chain), Addresses::new(programs, mint))
    }

    pub async fn slots(&self) -> Vec<u64> {
        join_all(self.chains.iter().map(EmbeddedChain::slot)).await
    }

    /// Brings every chain to this many slots after the one that is furthest on.
    pub async fn wait(&self, slots: u64) {
        let now = self.slots().await;
        for (chain, slot) in self.chains.iter().zip(&now) {
            chain.advance_slots(now.iter().max().unwrap() + slots - slot).await.unwrap();
        }
    }

    /// Makes what has landed final, again and again, until the check passes.
    pub async fn until(&self, what: &str, check: impl AsyncFn() -> bool) {
        eventually(what, || async {
            tokio::time::sleep(Duration::from_millis(200)).await;
            self.wait(40).await;
            check().await
        })
        .await;
    }

    /// `@alice` is a key file, and `POOL` an owner that is a program's.
    pub fn command(&self, line: &str) -> Command {
        let expand = |word: &str| match word.strip_prefix('@') {
            Some(name) => format!("keys/{name}.json"),
            None => word.replace("POOL", &pool().to_string()),
        };
        let mut command = Command::new(&self.binary);
        command.args(line.split(' ').map(expand)).current_dir(&self.folder).env_clear();
        command.env("HOME", self.folder.path()).stdin(Stdio::null()).kill_on_drop(true);
        command
    }

    /// A command's JSON, or its last word on why it failed.
    pub async fn run(&self, line: &str) -> Result<Value, String> {
        let output = self.command(line).arg("--json").output().await.unwrap();
        let [printed, said] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        match output.status.success() {
            true => Ok(serde_json::from_str(&printed).unwrap()),
            false => Err(said.lines().last().unwrap_or(&printed).into()),
        }
    }

    pub async fn ok(&self, line: &str) -> Value {
        self.run(line).await.unwrap_or_else(|error| panic!("`{line}`: {error}"))
    }

    pub async fn call(&self, chain: usize, method: &str, params: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        let reply = http().post(self.chains[chain].rpc_url()).json(&request).send().await;
        let mut reply: Value = reply.unwrap().json().await.unwrap();
        assert_eq!(reply["error"], Value::Null, "{method}");
        reply["result"].take()
    }

    pub async fn accounts(
        &self,
        chain: usize,
        owners: &[Pubkey],
    ) -> BTreeMap<String, StoredAccount> {
        let mut accounts = BTreeMap::new();
        for owner in owners.iter().map(Pubkey::to_string) {
            let params = json!([owner, { "encoding": "base64", "commitment": "confirmed" }]);
            for found in list(&self.call(chain, "getProgramAccounts", params).await) {
                let data = text(&found["account"]["data"][0]).into();
                let lamports = found["account"]["lamports"].as_u64().unwrap();
                let account = StoredAccount { owner: owner.clone(), lamports, data };
                accounts.insert(text(&found["pubkey"]).into(), account);
            }
        }
        accounts
    }

    /// Read from the bytes, so that none of our code has a say. An empty account is left out.
    pub async fn balances(&self) -> Balances {
        let mut balances = Balances::new();
        for (chain, name) in CHAINS.iter().enumerate().take(self.chains.len()) {
            for (address, stored) in self.accounts(chain, &[spl_token::ID, token_2022::ID]).await {
                let data = stored.account().data;
                if data.len() == 165 || data.get(165) == Some(&2) {
                    let amount = u64::from_le_bytes(data[64..72].try_into().unwrap());
                    balances.insert(format!("{name}/{address}"), amount);
                }
            }
        }
        balances.retain(|_, amount| *amount > 0);
        balances
    }
}

/// Has a new chain answer as the recorded one would.
pub fn remember(past: Option<&Past>, call: &Call) -> Fault {
    let Some(past) = past.cloned() else { return Fault::None };
    let page = call.params[1].clone();
    match call.method.as_str() {
        "getGenesisHash" => Fault::result(past.genesis_hash.into()),
        "getSignaturesForAddress" if call.params[0] != past.deployment => Fault::None,
        "getSignaturesForAddress" if page["before"] == past.last_transaction["signature"] => {
            Fault::result(json!([]))
        }
        "getSignaturesForAddress" => Fault::edit(move |found| {
            if page["limit"] != list(found).len() {
                found.as_array_mut().unwrap().push(past.last_transaction.clone());
            }
        }),
        _ => Fault::None,
    }
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
