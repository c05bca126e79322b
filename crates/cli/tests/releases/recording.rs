//! The files of one recorded network.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use base64::prelude::{Engine, BASE64_STANDARD as BASE64};
use colortrace_client::{Account, AccountMeta, Instruction};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub const CHAINS: [&str; 3] = ["primary", "east", "west"];
/// The fields of an answer that say what was stored. The others may change.
const FIGURES: &str = "vault supply shortfall issuer_owed yield_funded yield_claimed collaterals \
    backing price colors color minter successor claims_held mint pool circulation earned unclaimed \
    wallets chain balance open pinned colorer frozen packets source destination number state kind \
    amount recipient throttled unpaid as_of days date totals fair_share claimed remint_fees \
    redeem_fees earned_to_date claimed_to_date gaps from to points time items signature packet \
    sequence";

/// Base units by `CHAIN/TOKEN_ACCOUNT`, of our token and of the collaterals.
pub type Balances = BTreeMap<String, u64>;

/// A release's folder, or one inside it for a further network.
#[derive(Debug)]
pub struct Recording(pub PathBuf);

/// One line of a story, and what came of it.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Step {
    pub line: String,
    /// Only a line that sends nothing has one.
    #[serde(skip_serializing_if = "Value::is_null")]
    pub answer: Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub transactions: Vec<Transaction>,
    /// Those that it changed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub balances: Balances,
}

#[derive(Deserialize, Serialize)]
pub struct Transaction {
    pub chain: usize,
    pub payer: String,
    /// Without the compute budget, which a client measures each time.
    pub instructions: Vec<Call>,
}

#[derive(Deserialize, Serialize)]
pub struct Call {
    pub program: String,
    /// Each address, after `w` if it is written and `s` if it signs, and a colon.
    pub accounts: Vec<String>,
    pub data: String,
}

/// One chain at the end of the history.
#[derive(Deserialize, Serialize)]
pub struct Snapshot {
    pub slot: u64,
    pub past: Option<Past>,
    pub accounts: BTreeMap<String, StoredAccount>,
}

/// What a node knows beside the accounts, and an indexer needs in order to go on.
#[derive(Clone, Deserialize, Serialize)]
pub struct Past {
    pub genesis_hash: String,
    pub deployment: String,
    /// The deployment's, as `getSignaturesForAddress` lists it.
    pub last_transaction: Value,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
pub struct StoredAccount {
    pub owner: String,
    pub lamports: u64,
    pub data: String,
}

impl Recording {
    /// Every recorded network that has this file.
    pub fn all_with(file: &str) -> Vec<Self> {
        let is_release = |path: &PathBuf| path.join("programs/color_token.so").exists();
        let releases = entries(&repository().join("tests")).into_iter().filter(is_release);
        let folders = releases.flat_map(|release| [entries(&release), vec![release]].concat());
        let found: Vec<_> = folders.filter(|it| it.join(file).exists()).map(Self).collect();
        assert!(!found.is_empty(), "no recording has {file}");
        found
    }

    pub fn bytecode(&self, program: &str) -> Vec<u8> {
        let read = |folder: &Path| fs::read(folder.join(format!("programs/{program}.so"))).ok();
        self.0.ancestors().take(2).find_map(read).expect(program)
    }

    pub fn steps(&self, chapter: &str) -> Vec<Step> {
        self.read(&format!("steps/{chapter}.json"))
    }

    /// What the release answered at the end of its history.
    pub fn answer(&self, line: &str) -> Value {
        self.steps("figures").into_iter().find(|step| step.line == line).expect(line).answer
    }

    pub fn snapshots(&self) -> Vec<Snapshot> {
        let files = CHAINS.map(|chain| format!("accounts/{chain}.json"));
        files.iter().filter(|file| self.0.join(file).exists()).map(|file| self.read(file)).collect()
    }

    fn read<T: DeserializeOwned>(&self, file: &str) -> T {
        serde_json::from_slice(&fs::read(self.0.join(file)).unwrap()).unwrap()
    }
}

impl Step {
    #[track_caller]
    pub fn assert_same_figures(&self, today: &Value) {
        let [today, recorded] = [today, &self.answer].map(|answer| {
            // Packets are listed by age, and each chain has its own clock.
            let mut answer = answer.clone();
            if let Some(Value::Array(packets)) = answer.get_mut("packets") {
                packets.sort_by_key(packet_name);
            }
            answer
        });
        assert_eq!(figures(&today, &recorded), figures(&recorded, &recorded), "`{}`", self.line);
    }
}

/// The figures in `answer` that `recorded` has too. Release 2's indexer had its own words for two
/// states of a packet.
pub fn figures(answer: &Value, recorded: &Value) -> Value {
    let is_figure = |name: &str| FIGURES.split(' ').any(|figure| figure == name);
    match answer {
        Value::Object(fields) => (fields.iter())
            .filter(|(name, _)| is_figure(name) && recorded.get(name).is_some())
            .map(|(name, value)| (name.clone(), figures(value, &recorded[name])))
            .collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, item)| figures(item, &recorded[index])).collect()
        }
        word if word == "sent" => "in-flight".into(),
        word if word == "delivered" => "landed".into(),
        other => other.clone(),
    }
}

/// A packet as the `packets` commands take it.
pub fn packet_name(packet: &Value) -> String {
    let [source, destination] = ["source", "destination"].map(|it| packet[it].as_str().unwrap());
    format!("{source} {destination} {}", packet["number"])
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

impl Call {
    pub fn instruction(&self) -> Instruction {
        let account = |text: &String| {
            let (flags, address) = text.split_once(':').unwrap();
            let (is_signer, is_writable) = (flags.contains('s'), flags.contains('w'));
            AccountMeta { pubkey: address.parse().unwrap(), is_signer, is_writable }
        };
        Instruction {
            program_id: self.program.parse().unwrap(),
            accounts: self.accounts.iter().map(account).collect(),
            data: BASE64.decode(&self.data).unwrap(),
        }
    }
}

impl StoredAccount {
    pub fn account(&self) -> Account {
        let (owner, data) = (self.owner.parse().unwrap(), BASE64.decode(&self.data).unwrap());
        Account { owner, lamports: self.lamports, data, ..Account::default() }
    }
}
