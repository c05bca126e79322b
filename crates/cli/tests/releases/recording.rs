//! The files of one release's recording.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use base64::prelude::{Engine, BASE64_STANDARD as BASE64};
use colortrace_client::{Account, AccountMeta, Instruction};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub const CHAINS: [&str; 3] = ["primary", "east", "west"];

/// Base units by `CHAIN/TOKEN_ACCOUNT`, of our token and of the collaterals.
pub type Balances = BTreeMap<String, u64>;

pub struct Release(pub PathBuf);

/// One line of the story, and what came of it.
#[derive(Deserialize, Serialize)]
pub struct Step {
    pub line: String,
    /// Each chain's slot before it. The clocks follow from these.
    pub slots: Vec<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answer: Option<Answer>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transactions: Vec<Transaction>,
    /// Those that it changed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub balances: Balances,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Answer {
    /// An exit code, or an HTTP status.
    pub code: i32,
    pub json: Value,
}

#[derive(Deserialize, Serialize)]
pub struct Transaction {
    pub chain: usize,
    pub slot: u64,
    pub payer: String,
    pub lookup_table: Option<String>,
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
    pub accounts: BTreeMap<String, StoredAccount>,
}

#[derive(Deserialize, Serialize)]
pub struct StoredAccount {
    pub owner: String,
    pub lamports: u64,
    pub data: String,
}

impl Release {
    pub fn all() -> Vec<Self> {
        let entries = fs::read_dir(repository().join("tests")).unwrap().map(Result::unwrap);
        let releases: Vec<_> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("release-"))
            .map(|entry| Self(entry.path()))
            .collect();
        assert!(!releases.is_empty());
        releases
    }

    pub fn bytecode(&self, program: &str) -> Vec<u8> {
        fs::read(self.0.join(format!("programs/{program}.so"))).unwrap()
    }

    pub fn chapter(&self, name: &str) -> Vec<Step> {
        self.read(&format!("steps/{name}.json"))
    }

    pub fn snapshot(&self, chain: &str) -> Snapshot {
        self.read(&format!("accounts/{chain}.json"))
    }

    pub fn read<T: DeserializeOwned>(&self, file: &str) -> T {
        serde_json::from_slice(&fs::read(self.0.join(file)).unwrap()).unwrap()
    }

    pub fn write(&self, file: &str, value: &impl Serialize) {
        let path = self.0.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, serde_json::to_string_pretty(value).unwrap() + "\n").unwrap();
    }
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

impl From<Instruction> for Call {
    fn from(Instruction { program_id, accounts, data }: Instruction) -> Self {
        let account = |AccountMeta { pubkey, is_signer, is_writable }| {
            let (written, signs) = (is_writable.into(), is_signer.into());
            format!("{}{}:{pubkey}", "w".repeat(written), "s".repeat(signs))
        };
        let accounts = accounts.into_iter().map(account).collect();
        Self { program: program_id.to_string(), accounts, data: BASE64.encode(data) }
    }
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

impl From<Account> for StoredAccount {
    fn from(Account { owner, lamports, data, .. }: Account) -> Self {
        Self { owner: owner.to_string(), lamports, data: BASE64.encode(data) }
    }
}

impl StoredAccount {
    pub fn account(&self) -> Account {
        let (owner, data) = (self.owner.parse().unwrap(), BASE64.decode(&self.data).unwrap());
        Account { owner, lamports: self.lamports, data, ..Account::default() }
    }
}
