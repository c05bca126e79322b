//! The committed IDLs, which tell the tables what they must cover.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::repository;

#[derive(Deserialize)]
struct Idl {
    instructions: Vec<Item>,
    accounts: Vec<Item>,
    events: Vec<Item>,
}

/// An instruction, one of its accounts or groups of accounts, an account type or an event.
#[derive(Deserialize)]
pub struct Item {
    pub name: String,
    #[serde(default)]
    pub discriminator: Vec<u8>,
    #[serde(default)]
    accounts: Vec<Item>,
}

static IDLS: LazyLock<[Idl; 2]> = LazyLock::new(|| {
    ["idl/color_token.json", "idl/color_vault.json"]
        .map(|path| serde_json::from_slice(&std::fs::read(repository(path)).unwrap()).unwrap())
});

pub fn instructions() -> impl Iterator<Item = &'static Item> {
    IDLS.iter().flat_map(|idl| &idl.instructions)
}

pub fn account_types() -> impl Iterator<Item = &'static Item> {
    IDLS.iter().flat_map(|idl| &idl.accounts)
}

pub fn events() -> impl Iterator<Item = &'static Item> {
    IDLS.iter().flat_map(|idl| &idl.events)
}

impl Item {
    /// The names of its accounts, in order.
    pub fn account_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for account in &self.accounts {
            if account.accounts.is_empty() {
                names.push(account.name.as_str());
            }
            names.extend(account.account_names());
        }
        names
    }
}
