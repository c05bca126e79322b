//! Simulating and sending drafts.
//!
//! Only [`OutcomeUnknown`](crate::Error::OutcomeUnknown) leaves doubt. After any other error the
//! transaction has changed nothing, and never will.

use std::future::Future;
use std::time::Duration;

use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::{Response, RpcSimulateTransactionResult};
use solana_transaction::versioned::VersionedTransaction;

use super::signing::{encode, Signed};
use super::{Allowance, Backoff, Rpc};
use crate::policy::Attempts;
use crate::{ComputeBudget, Draft, Hash, Refusal, Result, Signature, Signer};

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
        Ok(self.trial(draft).await?.0)
    }

    /// Also returns the account data that it loaded, if the node says.
    pub(super) async fn trial(&self, draft: &Draft) -> Result<(Simulation, Option<u32>)> {
        // The priority fee is left out: on the largest budget, the payer might not afford it.
        let transaction = draft.unsigned(Some(ComputeBudget::MAX), Hash::default())?;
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
                let units = value.units_consumed.unwrap_or(ComputeBudget::MAX.units.into());
                Ok((
                    Simulation { units, logs },
                    value.loaded_accounts_data_size.filter(|&it| it > 0),
                ))
            }
        }
    }

    /// Simulates, asks for the compute that this took, signs once, and waits for confirmation.
    pub async fn send<S: Signer + ?Sized>(&self, draft: &Draft, signers: &[&S]) -> Result<Landed> {
        self.send_within(draft, signers, self.allowance(draft).await?, Preflight::Skip).await
    }

    /// As `send`, for a caller that knows the budget.
    pub async fn send_with<S: Signer + ?Sized>(
        &self,
        draft: &Draft,
        signers: &[&S],
        budget: ComputeBudget,
        preflight: Preflight,
    ) -> Result<Landed> {
        self.send_within(draft, signers, budget.into(), preflight).await
    }

    /// As `send_with`, so that transactions which do the same work can share an allowance.
    pub async fn send_within<S: Signer + ?Sized>(
        &self,
        draft: &Draft,
        signers: &[&S],
        allowance: Allowance,
        preflight: Preflight,
    ) -> Result<Landed> {
        self.submit(&self.sign(draft, allowance, signers).await?, preflight).await
    }

    /// Sends a transaction that was signed elsewhere, and waits for confirmation. Sending it again
    /// is harmless. One that is refused now stays valid until its blockhash or nonce is gone.
    pub async fn send_signed(&self, transaction: &VersionedTransaction) -> Result<Landed> {
        self.submit(&Signed::new(transaction, None)?, Preflight::Run).await
    }

    /// As `send`, but builds the draft again if the chain moved on before it landed: a wallet
    /// changed color, or its blockhash expired. Each of those is a definite failure, so the action
    /// still happens at most once.
    pub async fn send_rebuilding<S: Signer + ?Sized, Built: Future<Output = Result<Draft>>>(
        &self,
        build: impl Fn() -> Built,
        signers: &[&S],
    ) -> Result<Landed> {
        let longest = self.config.poll_interval.saturating_mul(8);
        let mut backoff = Backoff::new(Duration::from_millis(10).min(longest), longest);
        let mut attempts = Attempts::default();
        loop {
            match self.send(&build().await?, signers).await {
                Err(error) if attempts.allow_another(&error) => {
                    tracing::debug!(%error, "building the transaction again");
                    backoff.fail();
                    tokio::time::sleep_until(backoff.ready_at()).await;
                }
                outcome => return outcome,
            }
        }
    }
}
