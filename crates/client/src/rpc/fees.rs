//! What a transaction asks for, and what it offers.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::RpcPrioritizationFee;

use super::{Rpc, Simulation};
use crate::{policy, ComputeBudget, Draft, Result};

/// A budget, and the account data that the transaction may load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// The compute and its price.
    pub budget: ComputeBudget,
    /// Without one, a leader schedules the transaction as if it loaded 64 MiB.
    pub loaded_bytes: Option<u32>,
}

impl From<ComputeBudget> for Allowance {
    fn from(budget: ComputeBudget) -> Self {
        Self { budget, loaded_bytes: None }
    }
}

impl Rpc {
    /// The highest priority fee that it pays, in micro-lamports per compute unit.
    pub fn fee_cap(&self) -> u64 {
        self.fee_cap.load(Ordering::Relaxed)
    }

    /// Makes the priority fee follow the market, from the configured one up to `cap`.
    pub fn set_fee_cap(&self, cap: u64) {
        self.fee_cap.store(cap, Ordering::Relaxed);
    }

    /// A budget of `units`, with the configured priority fee.
    pub fn budget(&self, units: u32) -> ComputeBudget {
        ComputeBudget { units, micro_lamports_per_unit: self.config.micro_lamports_per_unit }
    }

    /// The budget for a transaction that used `simulation`'s units.
    pub fn budget_for(&self, simulation: &Simulation) -> ComputeBudget {
        self.budget(policy::unit_limit(simulation.units))
    }

    /// Simulates the draft, and prices it by what others have lately paid to write its accounts.
    pub async fn allowance(&self, draft: &Draft) -> Result<Allowance> {
        let (trial, price) = futures::join!(self.trial(draft), self.priority_fee(draft));
        let (simulation, loaded) = trial?;
        let budget =
            ComputeBudget { micro_lamports_per_unit: price, ..self.budget_for(&simulation) };
        let loaded_bytes = loaded.map(|it| policy::loaded_limit(it, draft.loads_a_ring()));
        Ok(Allowance { budget, loaded_bytes })
    }

    /// A node that does not say holds up no payment: it is asked once.
    async fn priority_fee(&self, draft: &Draft) -> u64 {
        let (floor, cap) = (self.config.micro_lamports_per_unit, self.fee_cap());
        if cap <= floor {
            return cap;
        }
        let accounts = draft.instructions.iter().flat_map(|instruction| &instruction.accounts);
        let written: BTreeSet<_> =
            accounts.filter(|it| it.is_writable).map(|it| it.pubkey.to_string()).collect();
        let method = RpcRequest::GetRecentPrioritizationFees;
        let recent: Vec<RpcPrioritizationFee> =
            self.ask_once(method, json!([written])).await.unwrap_or_default();
        policy::priority_fee(recent.iter().map(|it| it.prioritization_fee).collect(), floor, cap)
    }
}
