//! A plan, and how far it has come.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use colortrace_client::token::state::Deployment;
use colortrace_network::setup::Plan;
use colortrace_network::{Chains, Config, Decimal, Sol};
use serde::Serialize;

use super::keys::Keys;
use crate::shared::output::{Report, Text};
use crate::shared::transaction::Unsigned;

const SIGNATURE_LAMPORTS: u64 = 5_000;

#[derive(Serialize)]
pub struct Progress {
    steps: Vec<ListedStep>,
    notes: Vec<Note>,
    /// By chain.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    cost_sol: BTreeMap<String, Sol>,
}

#[derive(Serialize)]
struct ListedStep {
    chain: String,
    kind: &'static str,
    action: String,
    details: Vec<String>,
    /// Rent, signatures and delivery fees, before any priority fee.
    cost_sol: Sol,
    #[serde(flatten)]
    status: Status,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Status {
    Planned,
    Confirmed { signature: String },
    Unsigned { unsigned: Unsigned },
}

#[derive(Serialize)]
struct Note {
    chain: String,
    note: String,
}

impl Progress {
    pub async fn new(config: &Config, plan: &Plan, network: &Chains, keys: &Keys) -> Result<Self> {
        let (mut steps, mut cost_sol) = (Vec::new(), BTreeMap::<String, Sol>::new());
        for chain in network.chains().filter(|it| plan.steps.iter().any(|step| step.chain == it.id))
        {
            let client = &chain.client;
            let deployment: Option<Deployment> =
                client.read_optional(client.at.deployment()).await?;
            let (rent, is_primary) = (client.rent().await?, config.chain(None)?.id == chain.id.0);
            for (index, step) in
                plan.steps.iter().enumerate().filter(|(_, it)| it.chain == chain.id)
            {
                let (change, authority) = (&step.change, keys.authority(step));
                let signers = [change.new_mint().unwrap_or(authority), keys.payer(authority)];
                let fee = BTreeSet::from(signers).len() as u64 * SIGNATURE_LAMPORTS;
                let fee = fee.saturating_add(plan.delivery_fees(step, client, authority).await?);
                let lamports =
                    plan.rent(step, client, is_primary, &rent).await?.saturating_add(fee);
                let total = cost_sol.entry(chain.name.clone()).or_default();
                total.0 = total.0.saturating_add(lamports);
                let listed = ListedStep {
                    chain: chain.name.clone(),
                    kind: change.kind(),
                    action: change.to_string(),
                    details: change.details_against(deployment.as_ref()),
                    cost_sol: Decimal(lamports),
                    status: Status::Planned,
                };
                steps.push((index, listed));
            }
        }
        steps.sort_by_key(|(index, _)| *index);
        let notes = plan.notes.iter();
        let notes = notes
            .map(|(chain, note)| Note { chain: config.chain_name(*chain), note: note.clone() });
        let steps = steps.into_iter().map(|(_, step)| step).collect();
        Ok(Self { steps, notes: notes.collect(), cost_sol })
    }

    pub fn set(&mut self, index: usize, status: Status) {
        if let Some(step) = self.steps.get_mut(index) {
            step.status = status;
        }
    }
}

impl ListedStep {
    fn unsigned(&self) -> Option<&Unsigned> {
        match &self.status {
            Status::Unsigned { unsigned } => Some(unsigned),
            _ => None,
        }
    }
}

impl Report for Progress {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (step, number) in self.steps.iter().zip(1..) {
            lines.push(format!("{number:>3}. {}: {}", step.chain.text(), step.action.text()));
            let details = step.details.iter().map(Text::text);
            let exported = step.unsigned().into_iter().flat_map(Unsigned::lines);
            lines.extend(details.chain(exported).map(|line| format!("       {line}")));
        }
        for Note { chain, note } in &self.notes {
            lines.push(format!("Note on {chain}: {note}").text());
        }
        for (chain, sol) in &self.cost_sol {
            lines.push(format!("Cost on {chain}: {sol} SOL, and any priority fee").text());
        }
        let exported = self.steps.iter().filter_map(ListedStep::unsigned).count();
        lines.push(match (self.steps.len(), exported) {
            (0, _) => "Nothing to change.".into(),
            (count, 0) => format!("The plan has {count} transaction(s)."),
            (_, count) => format!(
                "Have the multisig execute these {count} transaction(s) in order. Then run `apply` \
                 again, which checks them and does the rest with the keeper's key."
            ),
        });
        lines
    }
}
