//! Makes a release's recording, with that release's own bytecode, binary and TypeScript client.
//! Its folder starts as a copy of the last release's, whose stories and configs are played again.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs};

use base64::prelude::{Engine, BASE64_STANDARD as BASE64};
use colortrace_client::{token, vault, Draft, Pubkey, Signer};
use colortrace_sandbox::setup::TestCollateral;
use serde::Serialize;
use serde_json::{json, Value};
use solana_transaction::versioned::VersionedTransaction;
use tokio::process::Command;
use tokio::time::sleep;

use crate::network::{collateral, key, list, text, Network, PEOPLE, RPC_PORTS, TOKEN};
use crate::recording::{
    repository, Call, Past, Recording, Snapshot, Step, StoredAccount, Transaction, CHAINS,
};
use crate::services::{execute, new_postgres, Service, INDEXER_PORT};

const COMPUTE_BUDGET: &str = "ComputeBudget111111111111111111111111111111";
const LOOKUP_TABLES: &str = "AddressLookupTab1e1111111111111111111111111";

struct Recorder {
    network: Network,
    into: Recording,
    postgres: String,
    /// On SQLite, and on PostgreSQL.
    indexers: Vec<Service>,
}

fn setting(name: &str) -> PathBuf {
    env::var_os(name).expect(name).into()
}

#[tokio::test]
#[ignore = "writes a new recording: see CONTRIBUTING.md"]
async fn record_a_release() {
    let release = setting("RECORD_INTO").canonicalize().unwrap();
    let is_wanted = |it: &Recording| it.0.canonicalize().unwrap().starts_with(&release);
    for into in Recording::all_with("story.txt").into_iter().filter(is_wanted) {
        let story = fs::read_to_string(into.0.join("story.txt")).unwrap();
        let mut recorder = Recorder::start(into).await;
        let _attesters = recorder.network.start_attesters().await;
        for chapter in story.split("\n[").skip(1) {
            let (title, lines) = chapter.split_once("]\n").unwrap();
            let lines = lines.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
            recorder.play(title, lines).await;
        }
    }
}

impl Recorder {
    async fn start(into: Recording) -> Self {
        let earlier = into.snapshots();
        let mut network = Network::bare(earlier.len()).await;
        let mut config = fs::read_to_string(into.0.join("files/colortrace.toml")).unwrap();
        network.binary = setting("RECORD_BINARY");
        for program in network.programs() {
            network.deploy(program, Some(&into)).await;
        }
        for (index, chain) in network.chains.iter().enumerate() {
            for name in PEOPLE.split(' ') {
                chain.airdrop(key(name).pubkey(), 100_000_000_000).await.unwrap();
            }
            let (rpc, past) = (network.rpc(index), earlier[index].past.as_ref().unwrap());
            config =
                config.replace(&past.genesis_hash, &rpc.genesis_hash().await.unwrap().to_string());
            let accruing = TestCollateral::accruing(key("bond"), Arc::new(key("admin")));
            let tokens = [collateral("usdc"), collateral("tbill"), accruing];
            // Other chains need only the first, for remint fees.
            for token in &tokens[..if index == 0 { 3 } else { 1 }] {
                token.create(&rpc).await.unwrap();
                for name in ["funder", "alice", "bob", "carol"] {
                    token.give(&rpc, key(name).pubkey(), 20_000 * TOKEN).await.unwrap();
                }
            }
        }
        let without_last_color = config.rsplit_once("[[colors]]").unwrap().0;
        fs::write(network.path("first.toml"), without_last_color).unwrap();
        fs::write(network.path("colortrace.toml"), config).unwrap();
        let recorder = Self { network, into, postgres: new_postgres().await, indexers: Vec::new() };
        recorder.write_files().await;
        recorder.network.redirect_chains();
        recorder
    }

    /// The story's config, and the files that the release writes itself.
    async fn write_files(&self) {
        let network = &self.network;
        let mut init = "init --name Dollar --symbol CUSD --color blue --slot-ms 400".to_owned();
        for (name, node) in CHAINS.iter().zip(&network.nodes) {
            init += &format!(" --chain {name}={}", node.url);
        }
        network.ok(&format!("{init} -C init/new.toml")).await;
        let mut written = fs::read_to_string(network.path("init/new.toml")).unwrap();
        for (node, port) in network.nodes.iter().zip(RPC_PORTS) {
            written = written.replace(node.url.as_str(), &format!("http://127.0.0.1:{port}/"));
        }
        for (name, line) in [("network.json", "network"), ("published.toml", "network --toml")] {
            let public = CHAINS.iter().zip(RPC_PORTS).take(network.chains.len());
            let public =
                public.map(|(name, port)| format!(" --rpc {name}=http://127.0.0.1:{port}"));
            let line = format!("{line}{}", public.collect::<Vec<_>>().concat());
            let output = network.command(&line).output().await.unwrap();
            assert!(output.status.success(), "{output:?}");
            fs::write(network.path(name), &output.stdout).unwrap();
            self.write(&format!("files/{name}"), output.stdout);
        }
        self.copy(network.path("colortrace.toml"), "files/colortrace.toml");
        self.write("files/init.toml", written);
    }

    async fn play(&mut self, chapter: &str, lines: impl Iterator<Item = &str>) {
        let mut steps = Vec::new();
        for line in lines {
            println!("{line}");
            match chapter {
                "past" => self.act(line).await,
                "history" => steps.push(self.ask_both_indexers(line).await),
                _ => steps.push(self.record(line).await),
            }
        }
        match chapter {
            "past" => self.write_accounts().await,
            _ => self.write_json(&format!("steps/{chapter}.json"), &steps),
        }
        if chapter == "history" {
            self.write_databases().await;
        }
    }

    async fn act(&mut self, line: &str) {
        let network = &self.network;
        // No two steps share a second, so that both databases list them in one order.
        network.wait(5).await;
        match line.split_once(' ').unwrap_or((line, "")) {
            ("wait", slots) => network.wait(slots.parse().unwrap()).await,
            ("relay", _) => network.relay().await,
            ("index", chains) => self.index(chains.parse().unwrap()).await,
            ("scenario", file) => self.copy(repository().join(file), "files/scenario.json"),
            ("overflow", _) => {
                let (client, alice, bob) = (network.client(0), key("alice"), key("bob").pubkey());
                let payer = alice.pubkey();
                let pay = client.transfer(payer, client.at.owner(payer), bob, TOKEN).await.unwrap();
                let draft = Draft::new(payer, vec![pay; 25].concat());
                network.rpc(0).send(&draft, &[&alice]).await.unwrap();
            }
            // A deployment waits for a block.
            ("apply", _) => {
                let blocks = async {
                    loop {
                        sleep(Duration::from_millis(200)).await;
                        network.wait(1).await;
                    }
                };
                tokio::select! { _ = network.ok(line) => {}, () = blocks => {} }
            }
            _ => drop(network.ok(line).await),
        }
    }

    /// Both indexers get time at each of a few slots, so that they end at the same one.
    async fn index(&mut self, chain_count: usize) {
        if self.indexers.is_empty() {
            for database in ["history.sqlite", &self.postgres] {
                let indexer = self.network.serve(&format!("indexer --database {database}")).await;
                self.indexers.push(indexer);
            }
            self.network.redirect(INDEXER_PORT, self.indexers[0].port);
        }
        for _ in 0..3 {
            for chain in &self.network.chains[..chain_count] {
                chain.advance_slots(40).await.unwrap();
            }
            sleep(Duration::from_secs(4)).await;
        }
    }

    async fn ask_both_indexers(&self, line: &str) -> Step {
        let address =
            |part: &str| part.strip_prefix('@').map(|name| key(name).pubkey().to_string());
        let parts: Vec<_> = line.split('/').map(|it| address(it).unwrap_or(it.into())).collect();
        let line = parts.join("/");
        let answer = self.network.ask(&self.indexers[0], &line).await;
        assert_eq!(self.network.ask(&self.indexers[1], &line).await, answer);
        Step { line, answer, ..Step::default() }
    }

    async fn record(&self, line: &str) -> Step {
        let network = &self.network;
        let (slots, before) = (network.slots().await, network.balances().await);
        let mut step = Step { line: line.into(), ..Step::default() };
        if let Some(call) = line.strip_prefix("sdk ") {
            let mut node = Command::new("node");
            node.args(["--import", "tsx", "app/sdk/scripts/call.ts"]).current_dir(repository());
            node.arg(setting("RECORD_SDK")).arg(network.path("")).args(call.split(' '));
            assert!(node.status().await.unwrap().success(), "{line}");
        } else {
            step.answer = network.ok(line).await;
        }
        for (chain, (&first, end)) in slots.iter().zip(network.slots().await).enumerate() {
            for slot in first..end {
                let options = json!({ "encoding": "base64", "commitment": "confirmed", "maxSupportedTransactionVersion": 0 });
                let block = network.call(chain, "getBlock", json!([slot, options])).await;
                step.transactions
                    .extend(list(&block["transactions"]).iter().map(|it| decode(chain, it)));
                step.answer = Value::Null;
            }
        }
        let after = network.balances().await;
        for account in before.keys().chain(after.keys()) {
            if before.get(account) != after.get(account) {
                step.balances.insert(account.clone(), after.get(account).copied().unwrap_or(0));
            }
        }
        step
    }

    async fn write_accounts(&self) {
        let (network, tables) = (&self.network, LOOKUP_TABLES.parse().unwrap());
        let owners =
            [token::ID, vault::ID, anchor_spl::token::ID, anchor_spl::token_2022::ID, tables];
        for (index, (name, chain)) in CHAINS.iter().zip(&network.chains).enumerate() {
            let mut accounts = network.accounts(index, &owners).await;
            for address in PEOPLE.split(' ').map(|name| key(name).pubkey()) {
                let lamports = chain.account(address).await.unwrap().unwrap().lamports;
                let (owner, data) = (Pubkey::default().to_string(), String::new());
                accounts.insert(address.to_string(), StoredAccount { owner, lamports, data });
            }
            let deployment = network.client(index).at.deployment().to_string();
            let mut listed = network
                .call(
                    index,
                    "getSignaturesForAddress",
                    json!([deployment, { "commitment": "confirmed" }]),
                )
                .await;
            let genesis_hash = network.rpc(index).genesis_hash().await.unwrap().to_string();
            let past = Some(Past { genesis_hash, deployment, last_transaction: listed[0].take() });
            let snapshot = Snapshot { slot: chain.slot().await, past, accounts };
            self.write_json(&format!("accounts/{name}.json"), &snapshot);
        }
    }

    async fn write_databases(&mut self) {
        for mut indexer in self.indexers.drain(..) {
            indexer.process.kill().await.unwrap();
        }
        let file = self.network.path("history.sqlite");
        execute(&format!("sqlite://{}", file.display()), "PRAGMA wal_checkpoint(TRUNCATE)").await;
        self.copy(file, "history/sqlite.db");
        let flags = ["--no-owner", "--no-privileges", "--rows-per-insert=1000", &self.postgres];
        let dump = Command::new("pg_dump").args(flags).output().await.unwrap();
        assert!(dump.status.success(), "{dump:?}");
        // Without comments and psql's own commands, any client can run it.
        let dump = String::from_utf8(dump.stdout).unwrap();
        let sql = dump.split_inclusive('\n').filter(|line| !line.starts_with(['-', '\\', '\n']));
        self.write("history/postgres.sql", sql.collect::<String>());
    }

    fn copy(&self, from: PathBuf, file: &str) {
        self.write(file, fs::read(from).unwrap());
    }

    fn write_json(&self, file: &str, value: &impl Serialize) {
        self.write(file, serde_json::to_string_pretty(value).unwrap() + "\n");
    }

    fn write(&self, file: &str, contents: impl AsRef<[u8]>) {
        let path = self.into.0.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
}

/// A holder's transaction uses no lookup table.
fn decode(chain: usize, listed: &Value) -> Transaction {
    let wire = BASE64.decode(text(&listed["transaction"][0])).unwrap();
    let message = bincode::deserialize::<VersionedTransaction>(&wire).unwrap().message;
    let keys = message.static_account_keys();
    let account = |&index: &u8| {
        let index = usize::from(index);
        let written =
            message.is_maybe_writable_with_reserved_addresses(index, None::<&BTreeSet<_>>);
        let signs = message.is_signer(index);
        format!("{}{}:{}", "w".repeat(written.into()), "s".repeat(signs.into()), keys[index])
    };
    let calls = message.instructions().iter().map(|compiled| Call {
        program: keys[usize::from(compiled.program_id_index)].to_string(),
        accounts: compiled.accounts.iter().map(account).collect(),
        data: BASE64.encode(&compiled.data),
    });
    let instructions = calls.filter(|call| call.program != COMPUTE_BUDGET).collect();
    Transaction { chain, payer: keys[0].to_string(), instructions }
}
