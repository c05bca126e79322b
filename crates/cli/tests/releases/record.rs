//! Makes a release's recording, with that release's own bytecode, binary and TypeScript client.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;
use std::{env, fs};

use anchor_spl::token::spl_token::instruction::mint_to;
use base64::prelude::{Engine, BASE64_STANDARD as BASE64};
use colortrace_client::{token, vault, AccountMeta, Draft, Instruction, Pubkey, Signer};
use serde_json::{json, Value};
use solana_transaction::versioned::VersionedTransaction;
use tokio::process::Command;

use crate::network::{collateral, key, Network, ATTESTER_PORTS, PEOPLE, RPC_PORTS, TOKEN};
use crate::recording::{repository, Balances, Release, Snapshot, Step, Transaction, CHAINS};

const STORY: &str = include_str!("story.txt");
const COMPUTE_BUDGET: &str = "ComputeBudget111111111111111111111111111111";
const LOOKUP_TABLES: &str = "AddressLookupTab1e1111111111111111111111111";
/// Room between steps, in case a later release takes more transactions for one.
const SPARE_SLOTS: u64 = 20;
/// Small enough that the story's packets to and from west are throttled.
const LIMITS: &str = r#"
[[routes]]
on = "west"
peer = "primary"
inbound_limit = { amount = "2000", period_seconds = 86400 }
attribution_limit = { amount = "200", period_seconds = 86400 }

[[routes]]
on = "primary"
peer = "west"
attribution_limit = { amount = "300", period_seconds = 86400 }
"#;

#[tokio::test]
#[ignore = "writes a new recording: see CONTRIBUTING.md"]
async fn record_a_release() {
    let setting = |name| PathBuf::from(env::var_os(name).expect(name));
    let (release, sdk) = (Release(setting("RECORD_INTO")), setting("RECORD_SDK"));
    let mut network = Network::bare(RPC_PORTS).await;
    network.binary = setting("RECORD_BINARY");
    network.deploy_everywhere(&release).await;
    write_files(&network, &release).await;
    network.endow().await;
    let attester = |(number, port)| {
        let line = format!("attester -k @attester-{number} --listen 127.0.0.1:{port}");
        network.command(&line).stderr(Stdio::null()).spawn().unwrap()
    };
    let _attesters: Vec<_> = (1..).zip(ATTESTER_PORTS).map(attester).collect();

    let mut balances = Balances::new();
    for chapter in STORY.split("\n[").skip(1) {
        let (name, lines) = chapter.split_once("]\n").unwrap();
        let mut steps = Vec::new();
        for line in lines.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match line.strip_prefix("wait ") {
                Some(slots) => network.wait(slots.parse().unwrap()).await,
                None => steps.push(record_step(&mut network, &sdk, &mut balances, line).await),
            }
        }
        release.write(&format!("steps/{name}.json"), &steps);
        if name == "history" {
            write_accounts(&network, &release).await;
        }
    }
}

/// The config that `init` writes, as it was before the last color, and as it is changed later.
async fn write_files(network: &Network, release: &Release) {
    let (usdc, usdt) = (collateral("usdc").mint, collateral("usdt").mint);
    let mut init = format!("init --name Dollar --symbol CUSD --collateral usdc={usdc}");
    for (name, port) in CHAINS.iter().zip(RPC_PORTS) {
        init += &format!(" --chain {name}=http://127.0.0.1:{port}");
    }
    network.ok(&format!("{init} --color blue --color red --color green -C init/new.toml")).await;
    let edit = |text: &str, changes: &[(&str, &str)]| {
        changes.iter().fold(text.to_owned(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        })
    };
    let written = fs::read_to_string(network.path("init/new.toml")).unwrap();
    let changes = [
        ("open = false", "open = true"),
        ("# fee_token = \"...\"", &format!("fee_token = \"{usdc}\"")),
        ("[services]", "[services]\npoll_ms = 20"),
    ];
    let first = edit(&written, &changes) + LIMITS;
    let config = format!("{first}\n[[colors]]\nname = \"gold\"\nminter = \"keys/minter-1.json\"\n");
    let changes = [
        ("name = \"Dollar\"", "name = \"Color Dollar\""),
        ("# pauser = \"...\"", "pauser = \"keys/dave.json\""),
        ("threshold = 2", "threshold = 3"),
        ("sync_minimum = \"100\"", "sync_minimum = \"50\""),
        ("redeem_fee_bps = 10", "redeem_fee_bps = 20"),
        ("delivery_fee = \"0.005\"", "delivery_fee = \"0.006\""),
        ("cap = \"1000000\"", "cap = \"2000000\""),
    ];
    let changed = edit(&config, &changes)
        + &format!("\n[[collaterals]]\nname = \"usdt\"\nmint = \"{usdt}\"\ncap = \"1000\"\n");
    let scenario = fs::read_to_string(repository().join("scenarios/paper-remint-pool.json"));

    fs::create_dir_all(release.0.join("files")).unwrap();
    let keep = |name: &str, text: &[u8]| {
        fs::write(network.path(name), text).unwrap();
        fs::write(release.0.join("files").join(name), text).unwrap();
    };
    keep("first.toml", first.as_bytes());
    keep("colortrace.toml", config.as_bytes());
    keep("changed.toml", changed.as_bytes());
    keep("scenario.json", scenario.unwrap().as_bytes());
    keep("network.json", &network.command("network").output().await.unwrap().stdout);
}

async fn record_step(network: &mut Network, sdk: &Path, known: &mut Balances, line: &str) -> Step {
    network.wait(SPARE_SLOTS).await;
    let slots = network.slots().await;
    let mut answer = None;
    match line.split(' ').next().unwrap() {
        "relay" => ticking(network, relay(network)).await,
        "donate" => donate(network).await,
        "sdk" => call_sdk(network, sdk, line).await,
        // Only a first deployment waits for a block.
        _ if known.is_empty() => answer = Some(ticking(network, network.ask(line)).await),
        _ => answer = Some(network.ask(line).await),
    }
    if let Some(answer) = &answer {
        println!("{} {line} {}", answer.code, answer.json.get("error").unwrap_or(&json!("")));
        network.last_signature = answer.json["signature"].as_str().unwrap_or_default().into();
    }
    let mut transactions = Vec::new();
    for (chain, (&first, end)) in slots.iter().zip(network.slots().await).enumerate() {
        for slot in first..end {
            transactions.extend(transactions_in(network, chain, slot).await);
        }
    }
    let now = network.balances().await;
    let amount = |balances: &Balances, account: &String| *balances.get(account).unwrap_or(&0);
    let changed = known.keys().chain(now.keys()).filter(|it| amount(known, it) != amount(&now, it));
    let balances = changed.map(|account| (account.clone(), amount(&now, account))).collect();
    *known = now;
    Step { line: line.into(), slots, answer, transactions, balances }
}

async fn ticking<T>(network: &Network, work: impl std::future::Future<Output = T>) -> T {
    let tick = async {
        loop {
            tokio::time::sleep(Duration::from_millis(100)).await;
            network.wait(1).await;
        }
    };
    tokio::select! { done = work => done, never = tick => never }
}

async fn relay(network: &Network) {
    let _relayer = network.command("relayer --listen 127.0.0.1:0").spawn().unwrap();
    for chain in 0..CHAINS.len() {
        let client = network.connect(chain).client;
        let deployment = client.deployment().await.unwrap();
        let is_reclaimed =
            |route: &token::state::Route| route.reclaimed_packets == route.sent.packets;
        while !client.routes(&deployment).await.unwrap().iter().all(is_reclaimed) {
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    }
}

async fn donate(network: &Network) {
    let (primary, admin, usdc) = (network.connect(0), key("admin"), collateral("usdc").mint);
    let (reserve, issuer) = (primary.client.at.reserve(usdc), admin.pubkey());
    let gift = mint_to(&anchor_spl::token::ID, &usdc, &reserve, &issuer, &[], 35 * TOKEN).unwrap();
    primary.rpc.send(&Draft::new(issuer, [gift]), &[&admin]).await.unwrap();
}

async fn call_sdk(network: &Network, sdk: &Path, line: &str) {
    let mut node = Command::new("node");
    node.args(["--import", "tsx", "app/sdk/scripts/call.ts"]).current_dir(repository());
    node.arg(sdk).arg(network.path("")).args(line.split(' ').skip(1));
    assert!(node.status().await.unwrap().success(), "{line}");
}

async fn transactions_in(network: &Network, chain: usize, slot: u64) -> Vec<Transaction> {
    let options = json!({ "encoding": "base64", "commitment": "confirmed", "maxSupportedTransactionVersion": 0 });
    let block = network.call(chain, "getBlock", json!([slot, options])).await;
    let listed = block["transactions"].as_array().into_iter().flatten();
    listed.filter(|it| it["meta"]["err"].is_null()).map(|it| decode(chain, slot, it)).collect()
}

fn decode(chain: usize, slot: u64, listed: &Value) -> Transaction {
    let wire = BASE64.decode(listed["transaction"][0].as_str().unwrap()).unwrap();
    let message = bincode::deserialize::<VersionedTransaction>(&wire).unwrap().message;
    let loaded = |kind: &str| {
        let addresses = listed["meta"]["loadedAddresses"][kind].as_array().into_iter().flatten();
        addresses.map(|it| it.as_str().unwrap().parse::<Pubkey>().unwrap())
    };
    let own = message.static_account_keys().iter().copied();
    let keys: Vec<_> = own.chain(loaded("writable")).chain(loaded("readonly")).collect();
    let account = |&index: &u8| AccountMeta {
        pubkey: keys[usize::from(index)],
        is_signer: message.is_signer(index.into()),
        is_writable: message
            .is_maybe_writable_with_reserved_addresses(index.into(), None::<&BTreeSet<_>>),
    };
    let instructions = message.instructions().iter().map(|compiled| Instruction {
        program_id: keys[usize::from(compiled.program_id_index)],
        accounts: compiled.accounts.iter().map(account).collect(),
        data: compiled.data.clone(),
    });
    let instructions = instructions.filter(|it| it.program_id.to_string() != COMPUTE_BUDGET);
    let table = message.address_table_lookups().and_then(<[_]>::first);
    Transaction {
        chain,
        slot,
        payer: keys[0].to_string(),
        lookup_table: table.map(|table| table.account_key.to_string()),
        instructions: instructions.map(Into::into).collect(),
    }
}

async fn write_accounts(network: &Network, release: &Release) {
    let tables = LOOKUP_TABLES.parse().unwrap();
    let owners = [token::ID, vault::ID, anchor_spl::token::ID, anchor_spl::token_2022::ID, tables];
    for (index, (name, chain)) in CHAINS.iter().zip(&network.chains).enumerate() {
        let mut accounts = Vec::new();
        for owner in owners {
            accounts.extend(network.accounts_of(index, owner).await);
        }
        for address in PEOPLE.split(' ').map(|name| key(name).pubkey()) {
            accounts.push((address, chain.account(address).await.unwrap().unwrap()));
        }
        let accounts = accounts.into_iter().map(|(key, account)| (key.to_string(), account.into()));
        let snapshot = Snapshot { slot: chain.slot().await, accounts: accounts.collect() };
        release.write(&format!("accounts/{name}.json"), &snapshot);
    }
}
