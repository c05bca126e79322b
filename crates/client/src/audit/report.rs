use colortrace_core::ChainId;
use serde::Serialize;

use crate::{ChainState, VaultState};

/// What a violation breaks. In JSON the names are in kebab case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Invariant {
    /// A chain's deltas and Δθ sum to zero, and Δθ is what its packets carried.
    DeltaZero,
    /// The tokens on each chain are those that the vault and packets brought.
    Supply,
    /// The reserves cover the supply, unclaimed yield and what the issuer is owed.
    Collateral,
    /// Only what was sent has landed, and what was sent can still land.
    Finality,
    /// No color's surplus on a chain is above its circulation there.
    MintHolding,
    /// Each color's mint and pool are what the chains say that it has minted.
    Attribution,
    /// The arrears are what the colors have given, and none has been paid beyond its due.
    Arrears,
}

/// One check that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The promise that the check belongs to.
    pub invariant: Invariant,
    /// Where it was found. For a route, that is the receiving end.
    pub chain: ChainId,
    /// How far off it is: in base units, or in packets for `Finality`.
    pub amount: i128,
    /// What is off, such as "the deltas and theta do not sum to zero".
    pub detail: String,
}

/// The verdict, and the network's totals in base units.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// By invariant, then by chain. Empty if all is well.
    pub violations: Vec<Violation>,
    /// The vault's Σ mint + Σ pool.
    pub supply: i128,
    /// What the reserves are worth.
    pub collateral: i128,
    /// Packets that were sent and have not landed.
    pub packets_in_flight: i128,
    /// Tokens in packets, with those that a rate limit holds.
    pub tokens_in_flight: i128,
    /// Packets that have landed, and wait for a rate limit or a thaw.
    pub held_packets: i128,
    /// Tokens that wait for frozen wallets.
    pub unpaid_tokens: i128,
    /// Held packets that the admin has destroyed, since the start.
    pub voided_packets: i128,
    /// The tokens that were destroyed with them.
    pub voided_tokens: i128,
    /// Whether each color's attribution was checked too. It is not after a false packet, or a void
    /// that left no note, or if packets came and went faster than they could be read.
    pub checked_each_color: bool,
    /// What was read, in the order that the chains were given.
    pub chains: Vec<ChainState>,
}

impl Report {
    /// What holders have burned directly. It counts in `supply`, and its collateral stays.
    pub fn burned_tokens(&self) -> i128 {
        self.chains.iter().map(ChainState::burned).sum()
    }

    /// What the reserves have lost and not made good. Any is a violation.
    pub fn shortfall(&self) -> i128 {
        self.chains.iter().filter_map(|chain| chain.vault.as_ref()).map(VaultState::shortfall).sum()
    }

    /// Whether no check failed. See `checked_each_color` for the one that may be skipped.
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
