//! The choices that a deployment makes once, in the config and as flags.

use std::collections::BTreeMap;

use clap::{Args, ValueEnum};
use colortrace_client::token::state::Layout;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Ledger {
    #[default]
    PerColor,
    Shared,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct LayoutTable {
    #[serde(default)]
    pub ledger: Ledger,
    #[serde(default)]
    pub holder_burn: bool,
    #[serde(default)]
    pub seizable: bool,
    /// Other choices for some chains, by the chain's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub chains: BTreeMap<String, ChainLayout>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ChainLayout {
    pub ledger: Option<Ledger>,
    pub holder_burn: Option<bool>,
    pub seizable: Option<bool>,
}

#[derive(Args, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LayoutFlags {
    /// Where colors are counted. With a shared ledger any wallet can pay a new address, and
    /// transfers do not run in parallel
    #[arg(long, value_enum, default_value_t)]
    pub ledger: Ledger,
    /// Let holders burn with Token-2022, so that the mint works wherever transfer hooks do
    #[arg(long)]
    pub holder_burn: bool,
    /// Let compliance and the admin together take the tokens of a frozen wallet
    #[arg(long)]
    pub seizable: bool,
}

impl LayoutTable {
    pub fn of(&self, chain: &str) -> Layout {
        let own = self.chains.get(chain).copied().unwrap_or_default();
        Layout {
            shared_ledger: own.ledger.unwrap_or(self.ledger) == Ledger::Shared,
            holder_burn: own.holder_burn.unwrap_or(self.holder_burn),
            seizable: own.seizable.unwrap_or(self.seizable),
        }
    }
}

impl From<LayoutFlags> for LayoutTable {
    fn from(LayoutFlags { ledger, holder_burn, seizable }: LayoutFlags) -> Self {
        Self { ledger, holder_burn, seizable, chains: BTreeMap::new() }
    }
}
