//! Simulating and sending drafts.
//!
//! Only [`Error::OutcomeUnknown`] leaves doubt. After any other error the transaction has changed
//! nothing, and never will.

use std::future::Future;
use std::time::Duration;

use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::{Response, RpcSimulateTransactionResult};

use super::signing::encode;
use super::{Backoff, Rpc};
use crate::{Budget, Draft, Error, Hash, Refusal, Result, Signature, Signer};

/// The state can change before a transaction lands, so it asks for a fifth more, and this.
const SPARE_UNITS: u64 = 3_000;
const BUILD_ATTEMPTS: usize = 12;

/// A confirmed transaction that succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landed {
    /// The payer's, by which explorers and [`Rpc::transaction`] find it.
    pub signature: Signature,
    /// The slot that it landed in. Later reads through the same `Rpc` are no older.
    pub slot: u64,
}

/// A dry run that succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Simulation {
    /// The compute that it used.
    pub units: u64,
    /// What the programs logged, events included.
    pub logs: Vec<String>,
}

/// Whether the node tries a transaction before it passes it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preflight {
    /// A transaction that is refused then never lands, and costs nothing.
    Run,
    /// A transaction that is refused then lands as a failure, and pays its fee.
    Skip,
}

impl Rpc {
    /// Runs the draft without signatures, and changes nothing.
    pub async fn simulate(&self, draft: &Draft) -> Result<Simulation> {
        // The priority fee is left out: on the largest budget, the payer might not afford it.
        let transaction = draft.unsigned(Some(Budget::MAX), Hash::default())?;
        let min_slot = self.slot();
        let options = json!({
            "encoding": "base64",
            "commitment": "confirmed",
            "minContextSlot": min_slot,
            "replaceRecentBlockhash": true,
        });
        let params = json!([encode(&transaction)?, options]);
        let Response::<RpcSimulateTransactionResult> { value, .. } =
            self.call(RpcRequest::SimulateTransaction, params, min_slot).await?;
        let logs = value.logs.unwrap_or_default();
        match value.err {
            Some(error) => Err(Refusal::new(error.into(), logs).into()),
            None => {
                let units = value.units_consumed.unwrap_or(Budget::MAX.units.into());
                Ok(Simulation { units, logs })
            }
        }
    }

    /// A budget of `units`, with the configured priority fee.
    pub fn budget(&self, units: u32) -> Budget {
        Budget { units, micro_lamports_per_unit: self.config.micro_lamports_per_unit }
    }

    /// The budget for a transaction that used `simulation`'s units.
    pub fn budget_for(&self, simulation: &Simulation) -> Budget {
        let units = simulation.units.saturating_add(simulation.units / 5 + SPARE_UNITS);
        self.budget(u32::try_from(units).unwrap_or(u32::MAX).min(Budget::MAX.units))
    }

    /// Simulates, asks for the compute that this took, signs once, and waits for confirmation.
    pub async fn send<S: Signer + ?Sized>(&self, draft: &Draft, signers: &[&S]) -> Result<Landed> {
        let budget = self.budget_for(&self.simulate(draft).await?);
        self.send_with(draft, signers, budget, Preflight::Skip).await
    }

    /// As `send`, for a caller that knows the budget.
    pub async fn send_with<S: Signer + ?Sized>(
        &self,
        draft: &Draft,
        signers: &[&S],
        budget: Budget,
        preflight: Preflight,
    ) -> Result<Landed> {
        self.submit(&self.sign(draft, budget, signers).await?, preflight).await
    }

    /// As `send`, but builds the draft again if the chain moved on before it landed: a wallet
    /// changed color, another packet took its number, or its blockhash expired. Each of those is a
    /// definite failure, so the action still happens at most once.
    pub async fn send_rebuilding<S: Signer + ?Sized, Built: Future<Output = Result<Draft>>>(
        &self,
        build: impl Fn() -> Built,
        signers: &[&S],
    ) -> Result<Landed> {
        let longest = self.config.poll_interval.saturating_mul(8);
        let mut backoff = Backoff::new(Duration::from_millis(10).min(longest), longest);
        for _ in 1..BUILD_ATTEMPTS {
            match self.send(&build().await?, signers).await {
                Err(error) if error.is_stale() || matches!(error, Error::Expired(_)) => {
                    tracing::debug!(%error, "building the transaction again");
                    backoff.fail();
                    tokio::time::sleep_until(backoff.ready_at()).await;
                }
                outcome => return outcome,
            }
        }
        self.send(&build().await?, signers).await
    }
}
