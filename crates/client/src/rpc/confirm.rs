//! Following one signed transaction until it has landed or never can.

use serde::Deserialize;
use serde_json::json;
use solana_commitment_config::CommitmentConfig;
use solana_rpc_client_api::request::RpcRequest;
use solana_transaction_error::TransactionError;
use solana_transaction_status_client_types::TransactionStatus;
use tokio::time::{timeout, Instant};

use super::send::{Landed, Preflight};
use super::signing::Signed;
use super::statuses::Statuses;
use super::transport::Fault;
use super::{rejected, soonest, wait_for, Rpc};
use crate::{Error, Refusal, Result};

/// Polls between one broadcast and the next.
const REBROADCAST_POLLS: u32 = 10;

/// The finalized block, and when it was read. All transactions under way share one reading.
pub(super) type SharedProgress = tokio::sync::Mutex<Option<(Progress, Instant)>>;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Progress {
    absolute_slot: u64,
    block_height: u64,
}

impl Rpc {
    pub(super) async fn submit(&self, signed: &Signed, preflight: Preflight) -> Result<Landed> {
        let signature = signed.signature;
        let status = timeout(self.config.confirm_timeout, self.follow(signed, preflight)).await;
        let status = status.map_err(|_| Error::OutcomeUnknown(signature))??;
        self.observe(status.slot);
        match status.err {
            None => Ok(Landed { signature, slot: status.slot }),
            Some(TransactionError::BlockhashNotFound) => Err(Error::Expired(signature)),
            Some(error) => {
                let execution = self.transaction(&signature).await.ok().flatten();
                let logs = execution.map(|found| found.logs).unwrap_or_default();
                Err(Refusal::new(error, logs).into())
            }
        }
    }

    async fn follow(&self, signed: &Signed, preflight: Preflight) -> Result<TransactionStatus> {
        // Only the answer to the first copy is final. After that, an earlier copy may still land.
        let mut is_sent = match self.broadcast(signed, preflight, 0).await {
            Ok(()) => true,
            Err(Fault::BadRequest(why)) => return Err(rejected(&why)),
            Err(Fault::Preflight(simulation)) => match simulation.err.map(Into::into) {
                Some(TransactionError::BlockhashNotFound | TransactionError::AlreadyProcessed)
                | None => false,
                Some(error) => {
                    return Err(Refusal::new(error, simulation.logs.unwrap_or_default()).into())
                }
            },
            Err(Fault::Unavailable(_) | Fault::WrongChain(_)) => false,
        };
        let interval = self.config.poll_interval.saturating_mul(REBROADCAST_POLLS);
        let (mut checked_at, mut copies) = (Instant::now(), 1);
        loop {
            if let Some(status) = self.poll_status(signed.signature).await.filter(is_confirmed) {
                return Ok(status);
            }
            if checked_at.elapsed() >= interval {
                match self.status_after_expiry(signed).await {
                    Ok(Some(status)) if is_confirmed(&status) => return Ok(status),
                    Err(expired @ Error::Expired(_)) => return Err(expired),
                    _ => (checked_at, is_sent) = (Instant::now(), false),
                }
            }
            if !is_sent {
                is_sent = self.broadcast(signed, Preflight::Skip, copies).await.is_ok();
                copies += 1;
            }
        }
    }

    /// Copies take turns among the endpoints, as one may accept a transaction and then lose it.
    async fn broadcast(
        &self,
        signed: &Signed,
        preflight: Preflight,
        copy: usize,
    ) -> Result<(), Fault> {
        let rotated = self.endpoints.iter().cycle().skip(copy).take(self.endpoints.len());
        let Some(endpoint) = soonest(rotated) else { return Ok(()) };
        wait_for(endpoint).await;
        let options = json!({
            "encoding": "base64",
            "skipPreflight": preflight == Preflight::Skip,
            "preflightCommitment": "confirmed",
            "minContextSlot": self.slot(),
        });
        let params = json!([signed.wire, options]);
        endpoint.ask::<String>(&self.config, RpcRequest::SendTransaction, params, 0).await.map(drop)
    }

    /// `Expired` needs proof: a finalized block past the blockhash's last, and a node that has
    /// reached that block and finds no trace of the transaction in its history.
    async fn status_after_expiry(&self, signed: &Signed) -> Result<Option<TransactionStatus>> {
        let finalized = self.finalized_progress().await?;
        if finalized.block_height <= signed.last_valid_height {
            return Ok(None);
        }
        let params = json!([[signed.signature.to_string()], {"searchTransactionHistory": true}]);
        let found: Statuses =
            self.call(RpcRequest::GetSignatureStatuses, params, finalized.absolute_slot).await?;
        match found.value.into_iter().next() {
            Some(None) => Err(Error::Expired(signed.signature)),
            status => Ok(status.flatten()),
        }
    }

    async fn finalized_progress(&self) -> Result<Progress> {
        let mut shared = self.progress.lock().await;
        match *shared {
            Some((progress, read_at)) if read_at.elapsed() < self.config.poll_interval => {
                Ok(progress)
            }
            _ => {
                let params = json!([CommitmentConfig::finalized()]);
                let progress = self.call(RpcRequest::GetEpochInfo, params, 0).await?;
                *shared = Some((progress, Instant::now()));
                Ok(progress)
            }
        }
    }
}

fn is_confirmed(status: &TransactionStatus) -> bool {
    status.satisfies_commitment(CommitmentConfig::confirmed())
}
