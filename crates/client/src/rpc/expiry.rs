//! Proving that a transaction never landed, and never can. Only then may it be signed again.

use serde::Deserialize;
use serde_json::{json, Value};
use solana_commitment_config::CommitmentConfig;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::Response;
use tokio::time::Instant;

use super::endpoint::Endpoint;
use super::reads::{execution, transaction_params, Execution};
use super::signing::Blockhash;
use super::statuses::{confirmed, Statuses};
use super::transport::Fault;
use super::Rpc;
use crate::policy::{has_outlived, Moment, BLOCKHASH_BLOCKS};
use crate::{Commitment, Result, Signature};

/// The finalized block, and when it was read. All transactions under way share one reading.
pub(super) type SharedProgress = tokio::sync::Mutex<Option<(Moment, Instant)>>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Progress {
    absolute_slot: u64,
    block_height: u64,
}

pub(super) enum Verdict {
    /// It may still land, or no answer can be believed yet.
    Pending,
    Landed(Execution),
    Expired,
    /// It can no longer land, and no endpoint can say whether it did. The text says why.
    Unknowable(String),
}

impl Rpc {
    pub(super) async fn verdict(&self, signature: Signature, blockhash: Blockhash) -> Verdict {
        let read = Moment { slot: blockhash.slot, height: blockhash.last_valid_height };
        let finalized = self.finalized_progress().await.ok();
        let Some(finalized) = finalized.filter(|&now| has_outlived(read, now)) else {
            return Verdict::Pending;
        };
        let mut endpoints: Vec<_> = self.endpoints.iter().collect();
        endpoints.sort_by_key(|endpoint| endpoint.is_failing());
        let mut gaps = Vec::new();
        for endpoint in endpoints {
            let name = endpoint.stats().name;
            match self.search(endpoint, signature, blockhash, finalized.slot).await {
                Ok(Verdict::Unknowable(why)) => gaps.push(format!("{name} {why}")),
                Err(Fault::NoHistory) => gaps.push(format!("{name} keeps no transaction history")),
                Ok(Verdict::Pending) | Err(_) => {}
                Ok(verdict) => return verdict,
            }
        }
        if gaps.len() == self.endpoints.len() {
            return Verdict::Unknowable(gaps.join("; "));
        }
        Verdict::Pending
    }

    /// One node must give the whole proof, since what another has pruned says nothing of it.
    async fn search(
        &self,
        endpoint: &Endpoint,
        signature: Signature,
        blockhash: Blockhash,
        finalized_slot: u64,
    ) -> Result<Verdict, Fault> {
        let config = &self.config;
        let params = json!([[signature.to_string()], {"searchTransactionHistory": true}]);
        let found: Statuses =
            endpoint.ask(config, RpcRequest::GetSignatureStatuses, params, finalized_slot).await?;
        match &found.value[..] {
            [None] => {}
            [Some(status)] => {
                return Ok(confirmed(status).map_or(Verdict::Pending, Verdict::Landed))
            }
            _ => return Ok(Verdict::Pending),
        }
        let params = transaction_params(&signature, "base64", Commitment::Confirmed);
        if let Some(found) = endpoint.ask(config, RpcRequest::GetTransaction, params, 0).await? {
            return Ok(execution(found).map_or(Verdict::Pending, Verdict::Landed));
        }
        // A second witness to the height.
        let params = json!([blockhash.hash.to_string(), CommitmentConfig::confirmed()]);
        let late = blockhash.slot.saturating_add(BLOCKHASH_BLOCKS);
        let is_valid: Response<bool> =
            endpoint.ask(config, RpcRequest::IsBlockhashValid, params, late).await?;
        if is_valid.value {
            return Ok(Verdict::Pending);
        }
        // Asked last, since pruning only moves forward. The node's own ledger must reach back too:
        // Agave answers a failed lookup in its long-term store with null.
        for method in [RpcRequest::GetFirstAvailableBlock, RpcRequest::MinimumLedgerSlot] {
            let first: u64 = endpoint.ask(config, method, Value::Array(Vec::new()), 0).await?;
            if first > blockhash.slot {
                return Ok(Verdict::Unknowable(format!(
                    "has pruned what came before slot {first}"
                )));
            }
        }
        Ok(Verdict::Expired)
    }

    async fn finalized_progress(&self) -> Result<Moment> {
        let mut shared = self.progress.lock().await;
        match *shared {
            Some((moment, read_at)) if read_at.elapsed() < self.config.poll_interval => Ok(moment),
            _ => {
                let params = json!([CommitmentConfig::finalized()]);
                let found: Progress = self.call(RpcRequest::GetEpochInfo, params, 0).await?;
                let moment = Moment { slot: found.absolute_slot, height: found.block_height };
                *shared = Some((moment, Instant::now()));
                Ok(moment)
            }
        }
    }
}
