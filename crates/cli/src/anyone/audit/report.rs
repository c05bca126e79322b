//! What the audit prints.

use std::fmt;

use colortrace_client::amount::tokens;
use colortrace_client::audit::{self, Invariant};
use colortrace_network::Config;
use serde::Serialize;

use crate::shared::output::{Report, Text};

#[derive(Serialize)]
pub struct Findings {
    verdict: Verdict,
    violations: Vec<Violation>,
    supply: String,
    collateral: String,
    shortfall: String,
    packets_in_flight: u64,
    tokens_in_flight: String,
    held_packets: u64,
    unpaid_tokens: String,
    voided_packets: u64,
    voided_tokens: String,
    burned_tokens: String,
    checked_each_color: bool,
    chains: Vec<AuditedChain>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Holds,
    Broken,
}

#[derive(Serialize)]
struct Violation {
    invariant: Invariant,
    chain: String,
    amount: String,
    unit: &'static str,
    detail: String,
}

#[derive(Serialize)]
struct AuditedChain {
    name: String,
    slot: u64,
    supply: String,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum NoVerdict<'a> {
    Unreachable(Failure<'a>),
    Inconclusive(Failure<'a>),
}

#[derive(Serialize)]
pub struct Failure<'a> {
    /// The chains that did not answer.
    pub unreachable: Vec<&'a str>,
    pub error: String,
}

impl Findings {
    pub fn new(config: &Config, report: &audit::Report) -> Self {
        let count = |packets: i128| u64::try_from(packets).unwrap_or(u64::MAX);
        let chains = report.chains.iter().map(|state| AuditedChain {
            name: config.chain_name(state.deployment.chain),
            slot: state.clock.slot,
            supply: tokens(state.supply),
        });
        Self {
            verdict: if report.holds() { Verdict::Holds } else { Verdict::Broken },
            violations: report.violations.iter().map(|it| Violation::new(config, it)).collect(),
            supply: tokens(report.supply),
            collateral: tokens(report.collateral),
            shortfall: tokens(report.shortfall()),
            packets_in_flight: count(report.packets_in_flight),
            tokens_in_flight: tokens(report.tokens_in_flight),
            held_packets: count(report.held_packets),
            unpaid_tokens: tokens(report.unpaid_tokens),
            voided_packets: count(report.voided_packets),
            voided_tokens: tokens(report.voided_tokens),
            burned_tokens: tokens(report.burned_tokens()),
            checked_each_color: report.checked_each_color,
            chains: chains.collect(),
        }
    }
}

impl Report for Findings {
    fn lines(&self) -> Vec<String> {
        let Self { tokens_in_flight, packets_in_flight, held_packets, unpaid_tokens, .. } = self;
        let mut lines = vec![
            format!("Supply      {}", self.supply),
            format!("Collateral  {}", self.collateral),
            format!("Shortfall   {}", self.shortfall),
            format!("In flight   {tokens_in_flight} tokens, {packets_in_flight} packets"),
            format!(
                "Held        {held_packets} packets, {unpaid_tokens} tokens for frozen wallets"
            ),
            format!("Voided      {} tokens, {} packets", self.voided_tokens, self.voided_packets),
            format!("Burned      {} tokens, by their holders", self.burned_tokens),
            String::new(),
        ];
        lines.extend(self.violations.iter().map(|found| format!("BROKEN {found}").text()));
        if self.violations.is_empty() {
            lines.push(format!("The invariants hold on {} chain(s).", self.chains.len()));
        }
        if !self.checked_each_color {
            let caveat =
                "Not every packet could be accounted for, so mints were checked only in sum.";
            lines.push(caveat.into());
        }
        lines
    }
}

impl Violation {
    fn new(config: &Config, found: &audit::Violation) -> Self {
        let (amount, unit) = match found.invariant {
            Invariant::Finality => (found.amount.to_string(), "packets"),
            _ => (tokens(found.amount), "tokens"),
        };
        let (chain, detail) = (config.chain_name(found.chain), found.detail.clone());
        Self { invariant: found.invariant, chain, amount, unit, detail }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { invariant, chain, amount, unit, detail } = self;
        // The same word as in JSON.
        invariant.serialize(&mut *formatter)?;
        write!(formatter, " on chain {chain}: {detail}; off by {amount} {unit}")
    }
}
