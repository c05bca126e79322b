use colortrace_core::ChainId;
use serde::Serialize;

use crate::ChainState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Invariant {
    DeltaZero,
    Supply,
    Collateral,
    Finality,
    MintHolding,
    /// Each color's mint and pool are what the chains say that it has minted.
    Attribution,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub invariant: Invariant,
    pub chain: ChainId,
    /// How far off it is: in base units, or in packets for `Finality`.
    pub amount: i128,
    /// What is off, such as "the deltas and theta do not sum to zero".
    pub detail: String,
}

/// The verdict, and the network's totals in base units.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub violations: Vec<Violation>,
    /// The vault's Σ mint + Σ pool.
    pub supply: i128,
    /// What the reserves hold.
    pub collateral: i128,
    pub packets_in_flight: i128,
    /// Tokens in packets, with those that a rate limit holds.
    pub tokens_in_flight: i128,
    pub held_packets: i128,
    /// Tokens that wait for frozen wallets.
    pub unpaid_tokens: i128,
    pub voided_packets: i128,
    pub voided_tokens: i128,
    /// Whether no packet was moving, so that each color's attribution could be checked too.
    pub checked_each_color: bool,
    /// What was read, in the order that the chains were given.
    pub chains: Vec<ChainState>,
}

impl Report {
    pub fn holds(&self) -> bool {
        self.violations.is_empty()
    }
}

/// Collects one chain's violations.
pub(super) struct Findings<'a>(pub ChainId, pub &'a mut Vec<Violation>);

impl Findings<'_> {
    pub fn equal(
        &mut self,
        invariant: Invariant,
        found: i128,
        expected: i128,
        detail: impl ToString,
    ) {
        if found != expected {
            let (amount, detail) = (found.saturating_sub(expected), detail.to_string());
            self.1.push(Violation { invariant, chain: self.0, amount, detail });
        }
    }

    pub fn at_most(
        &mut self,
        invariant: Invariant,
        found: i128,
        limit: i128,
        detail: impl ToString,
    ) {
        self.equal(invariant, found.max(limit), limit, detail);
    }
}
