//! Scenario files: a story for a fresh network. All of a file is checked before any of it runs.

mod json;
mod names;
mod state;
mod steps;

use std::fmt;
use std::path::Path;

use crate::text_file::read_text;
use anyhow::{Context, Result};
use colortrace_core::{ColorId, Deficit};

pub use json::Invalid;
use json::Node;
pub use names::{Names, MAX_CHAINS, MAX_COLORS};
pub use state::{Amounts, ChainState, State, VaultState, Wallets};

/// A chain's place in a scenario's list.
pub type ChainIndex = usize;
/// The first chain holds the vault.
pub const PRIMARY: ChainIndex = 0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    pub about: Option<String>,
    pub names: Names,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// Counted from 1.
    pub number: usize,
    pub line: usize,
    pub about: Option<String>,
    pub op: Op,
    /// A program must refuse the step's transaction.
    pub refused: bool,
}

/// A wallet's name means something only on its chain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wallet {
    pub chain: ChainIndex,
    pub name: String,
}

/// What a step does. With a `packet` name, its packet is held until a `Deliver` or `Converge`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    Mint { wallet: Wallet, color: ColorId, amount: u64 },
    Redeem { wallet: Wallet, amount: u64 },
    Transfer { wallet: Wallet, to: Wallet, amount: u64 },
    Pin { wallet: Wallet, color: ColorId },
    Unpin { wallet: Wallet },
    Send { wallet: Wallet, to: Wallet, amount: u64, packet: Option<String> },
    Sync { chain: ChainIndex, to_chain: ChainIndex, deficits: Vec<Deficit>, packet: Option<String> },
    Remint { chain: ChainIndex, color: ColorId, deficits: Vec<Deficit>, packet: Option<String> },
    Deliver { packet: String },
    Settle { color: ColorId },
    Converge,
    Fund { amount: u64 },
    Expect(Box<State>),
}

impl Op {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Mint { .. } => "mint",
            Self::Redeem { .. } => "redeem",
            Self::Transfer { .. } => "transfer",
            Self::Pin { .. } => "pin",
            Self::Unpin { .. } => "unpin",
            Self::Send { .. } => "send",
            Self::Sync { .. } => "sync",
            Self::Remint { .. } => "remint",
            Self::Deliver { .. } => "deliver",
            Self::Settle { .. } => "settle",
            Self::Converge => "converge",
            Self::Fund { .. } => "fund",
            Self::Expect(_) => "expect",
        }
    }

    /// The name under which the step's packet is held.
    pub fn held_as(&self) -> Option<&str> {
        match self {
            Self::Send { packet, .. } | Self::Sync { packet, .. } | Self::Remint { packet, .. } => {
                packet.as_deref()
            }
            _ => None,
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "step {} (line {}, {})", self.number, self.line, self.op.name())
    }
}

impl Scenario {
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?).with_context(|| format!("cannot use {path:?}"))
    }

    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let mut file = Node::root(text)?.object()?;
        let about = file.about()?;
        let names = Names::read(&file.required("chains")?, &file.required("colors")?)?;
        let listed = file.required("steps")?;
        file.finish()?;
        Ok(Self { about, steps: steps::read(&listed, &names)?, names })
    }
}
