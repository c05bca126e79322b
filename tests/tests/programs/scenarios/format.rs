//! A scenario file, as docs/scenarios.md defines it.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Deserialize;

/// By color, without zeros.
pub type Amounts = BTreeMap<String, i64>;
pub type Deficits = IndexMap<String, u64>;

#[derive(Deserialize)]
pub struct Scenario {
    pub chains: Vec<String>,
    pub colors: Vec<String>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub op: Op,
    pub packet: Option<String>,
    #[serde(default)]
    pub refused: bool,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Op {
    Mint { wallet: String, color: String, amount: u64 },
    Redeem { wallet: String, amount: u64 },
    Transfer { chain: String, wallet: String, to: String, amount: u64 },
    Pin { chain: String, wallet: String, color: String },
    Unpin { chain: String, wallet: String },
    Send { chain: String, wallet: String, to_chain: String, to: String, amount: u64 },
    Sync { chain: String, to_chain: String, deficits: Deficits },
    Remint { chain: String, color: String, deficits: Deficits },
    Deliver,
    Settle { color: String },
    Converge,
    Fund { amount: u64 },
    Expect { vault: Vault, chains: BTreeMap<String, Chain> },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vault {
    pub mint: Amounts,
    pub pool: Amounts,
    #[serde(rename = "yield")]
    pub earned: Option<BTreeMap<String, u64>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    pub theta: i64,
    pub delta: Amounts,
    pub wallets: Option<BTreeMap<String, (String, u64)>>,
}

impl Op {
    /// The errors that a step marked `refused` may end in.
    pub fn refusals(&self) -> &'static [&'static str] {
        // A chain has no route account for itself.
        const NO_ROUTE: &[&str] = &["AccountOwnedByWrongProgram"];
        match self {
            Self::Send { chain, to_chain, .. } | Self::Sync { chain, to_chain, .. }
                if chain == to_chain =>
            {
                NO_ROUTE
            }
            Self::Mint { .. } => &["ZeroAmount"],
            Self::Redeem { .. } | Self::Send { .. } => &["InsufficientBalance", "ZeroAmount"],
            Self::Transfer { .. } => &["InsufficientFunds"],
            Self::Sync { .. } => &["ThetaTooSmall", "DeficitTooSmall", "ZeroAmount"],
            Self::Remint { .. } => &["SurplusTooSmall", "DeficitTooSmall", "ZeroAmount"],
            Self::Deliver => &["AlreadyDelivered"],
            _ => &[],
        }
    }
}
