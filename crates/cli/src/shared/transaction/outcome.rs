//! What came of a transaction.

use anyhow::Result;
use colortrace_client::{Signature, Warning};
use colortrace_host::Exit;
use colortrace_network::{Chain, Config, Decimal, Sol};
use serde::Serialize;

use super::{Effect, Unsigned};
use crate::shared::output::{Report, Text};
use crate::shared::whereabouts::Whereabouts;
use crate::shared::Context;

#[derive(Serialize)]
pub struct Outcome {
    action: String,
    chain: String,
    #[serde(flatten)]
    status: Status,
    warnings: Vec<Warning>,
    /// What the fee payer prepays for a packet's delivery.
    #[serde(skip_serializing_if = "Option::is_none")]
    delivery_fee_sol: Option<Sol>,
    /// Only `send` has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packet: Option<Whereabouts>,
    /// The transactions that reported meters before this one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reports: Vec<Outcome>,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Status {
    Confirmed {
        signature: String,
        slot: u64,
        effects: Vec<Effect>,
    },
    Simulated {
        compute_units: u64,
        effects: Vec<Effect>,
    },
    Unsigned {
        unsigned: Unsigned,
        /// Why it would fail now.
        #[serde(skip_serializing_if = "Option::is_none")]
        warning: Option<String>,
        effects: Vec<Effect>,
    },
    Failed {
        error: String,
    },
}

impl Status {
    /// The transaction has landed, so no fault may make the command fail from here on.
    pub async fn landed(config: &Config, chain: &Chain, signature: Signature, slot: u64) -> Self {
        let execution = chain.rpc.transaction(&signature).await.ok().flatten();
        let logs = execution.map(|found| found.logs).unwrap_or_default();
        let effects = Effect::all(config, chain, &logs).await;
        Self::Confirmed { signature: signature.to_string(), slot, effects }
    }
}

impl Outcome {
    pub fn new(action: String, chain: &str, status: Status) -> Self {
        let (chain, warnings, reports) = (chain.into(), Vec::new(), Vec::new());
        Self { action, chain, status, warnings, delivery_fee_sol: None, packet: None, reports }
    }

    pub fn is_on(&self, chain: &str) -> bool {
        self.chain == chain
    }

    /// What its log says was claimed.
    pub fn claimed(&self) -> Option<u64> {
        let (Status::Confirmed { effects, .. }
        | Status::Simulated { effects, .. }
        | Status::Unsigned { effects, .. }) = &self.status
        else {
            return None;
        };
        effects.iter().find_map(|effect| match effect {
            Effect::Claimed { amount } => Some(amount.0),
            _ => None,
        })
    }

    pub fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    pub fn with_delivery_fee(self, lamports: u64) -> Self {
        Self { delivery_fee_sol: (lamports > 0).then_some(Decimal(lamports)), ..self }
    }

    /// If it was confirmed: its slot, and the number of the packet that its log shows.
    pub fn departure(&self) -> Option<(u64, Option<u64>)> {
        let Status::Confirmed { slot, effects, .. } = &self.status else { return None };
        let number = effects.iter().find_map(|effect| match effect {
            Effect::PacketSent { number, .. } => Some(*number),
            _ => None,
        });
        Some((*slot, number))
    }

    /// Prints it as the result of a command that succeeded.
    pub(crate) fn finish(&self, context: &Context) -> Result<Exit> {
        self.print(context.json)?;
        Ok(Exit::Success)
    }
}

impl Report for Outcome {
    fn lines(&self) -> Vec<String> {
        let (heading, effects, details): (_, &[Effect], _) = match &self.status {
            Status::Confirmed { signature, effects, .. } => {
                ("Done", effects, vec![format!("Signature: {signature}")])
            }
            Status::Simulated { compute_units, effects } => {
                let units = format!("Compute units: {compute_units}");
                ("Not sent. It would succeed", effects, vec![units])
            }
            Status::Unsigned { unsigned, effects, .. } => {
                ("Not sent. It is to be signed", effects, unsigned.lines().into())
            }
            Status::Failed { error } => ("Failed", &[], vec![format!("Error: {}", error.text())]),
        };
        let (chain, action) = (self.chain.text(), self.action.text());
        let mut lines: Vec<_> = self.reports.iter().flat_map(Self::lines).collect();
        lines.push(format!("{heading} on chain {chain}: {action}"));
        lines.extend(effects.iter().map(|effect| format!("  {}", effect.text())));
        lines.extend(self.delivery_fee_sol.iter().map(|sol| format!("Delivery fee: {sol} SOL")));
        lines.extend(details);
        if let Some(Whereabouts { source, destination, number, state }) = &self.packet {
            lines.push(format!("Packet: {source} {destination} {number} ({state})").text());
        }
        lines
    }
}
