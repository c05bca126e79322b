//! Following one signed transaction until it has landed or never can.

use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_transaction_error::TransactionError;
use tokio::time::{timeout, Instant};

use super::expiry::Verdict;
use super::send::{Landed, Preflight};
use super::signing::Signed;
use super::transport::Fault;
use super::{rejected, soonest, wait_for, Execution, Rpc, WAITING};
use crate::{Error, Refusal, Result};

/// Polls between one broadcast and the next.
const REBROADCAST_POLLS: u32 = 10;

impl Rpc {
    pub(super) async fn submit(&self, signed: &Signed, preflight: Preflight) -> Result<Landed> {
        let signature = signed.signature;
        let found = timeout(self.config.confirm_timeout, self.follow(signed, preflight)).await;
        let mut found = found.map_err(|_| Error::OutcomeUnknown(signature))??;
        if found.error.is_some() {
            // The record has the log, and the last word on a failure that would be tried again.
            found = self.transaction(&signature).await.ok().flatten().unwrap_or(found);
        }
        self.observe(found.slot);
        match found.error {
            None => Ok(Landed { signature, slot: found.slot }),
            // What was signed elsewhere may be for another chain, and land there.
            Some(TransactionError::BlockhashNotFound) if signed.blockhash.is_none() => {
                Err(Error::OutcomeUnknown(signature))
            }
            Some(TransactionError::BlockhashNotFound) => Err(Error::Expired(signature)),
            Some(error) => Err(Refusal::new(error, found.logs).into()),
        }
    }

    async fn follow(&self, signed: &Signed, preflight: Preflight) -> Result<Execution> {
        let signature = signed.signature;
        // Only the answer to the first copy is final. After that, an earlier copy may still land.
        let mut is_sent = match self.broadcast(signed, preflight, 0).await {
            Ok(()) => true,
            Err(Fault::BadRequest(why)) => return Err(rejected(&why)),
            Err(Fault::Preflight(simulation)) => match simulation.err.map(Into::into) {
                Some(TransactionError::BlockhashNotFound) if signed.blockhash.is_none() => {
                    tracing::info!(
                        target: WAITING,
                        "the chain does not know its blockhash: it is too old, its nonce has been \
                         used, or it is for another chain"
                    );
                    return self
                        .poll_status(signature)
                        .await
                        .ok_or(Error::OutcomeUnknown(signature));
                }
                Some(TransactionError::BlockhashNotFound | TransactionError::AlreadyProcessed)
                | None => false,
                Some(error) => {
                    return Err(Refusal::new(error, simulation.logs.unwrap_or_default()).into())
                }
            },
            Err(Fault::Unavailable(_) | Fault::WrongChain(_) | Fault::NoHistory) => false,
        };
        let interval = self.config.poll_interval.saturating_mul(REBROADCAST_POLLS);
        let (mut checked_at, mut copies) = (Instant::now(), 1);
        loop {
            if let Some(found) = self.poll_status(signature).await {
                return Ok(found);
            }
            if checked_at.elapsed() >= interval {
                let verdict = match signed.blockhash {
                    Some(blockhash) => self.verdict(signature, blockhash).await,
                    None => Verdict::Pending,
                };
                match verdict {
                    Verdict::Landed(found) => return Ok(found),
                    Verdict::Expired => return Err(Error::Expired(signature)),
                    Verdict::Unknowable(why) => {
                        tracing::info!(target: WAITING, "no endpoint can say whether it landed: {why}");
                        return Err(Error::OutcomeUnknown(signature));
                    }
                    Verdict::Pending => (checked_at, is_sent) = (Instant::now(), false),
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
}
