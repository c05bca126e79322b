//! Asking about every transaction under way in one request.

use std::sync::Mutex;

use serde_json::json;
use solana_commitment_config::CommitmentConfig;
use solana_rpc_client_api::request::{RpcRequest, MAX_GET_SIGNATURE_STATUSES_QUERY_ITEMS};
use solana_rpc_client_api::response::Response;
use solana_transaction_status_client_types::TransactionStatus;
use tokio::sync::oneshot;
use tokio::time::{sleep_until, Instant};

use super::{locked, Execution, Rpc};
use crate::Signature;

pub(super) type Statuses = Response<Vec<Option<TransactionStatus>>>;

#[derive(Default)]
pub(super) struct StatusQueue {
    waiting: Mutex<Vec<(Signature, oneshot::Sender<Execution>)>>,
    /// Whoever holds this asks for everybody. It holds the earliest time for the next request.
    turn: tokio::sync::Mutex<Option<Instant>>,
}

impl Rpc {
    /// The outcome in the next shared poll. `None` proves nothing: the poll may have failed.
    pub(super) async fn poll_status(&self, signature: Signature) -> Option<Execution> {
        let (reply, mut answer) = oneshot::channel();
        locked(&self.statuses.waiting).push((signature, reply));
        loop {
            tokio::select! {
                biased;
                status = &mut answer => return status.ok(),
                mut turn = self.statuses.turn.lock() => {
                    if let Some(earliest) = turn.filter(|&earliest| earliest > Instant::now()) {
                        sleep_until(earliest).await;
                    }
                    *turn = Some(Instant::now() + self.config.poll_interval);
                    self.poll_waiting().await;
                }
            }
        }
    }

    async fn poll_waiting(&self) {
        let batch: Vec<_> = {
            let mut waiting = locked(&self.statuses.waiting);
            let count = waiting.len().min(MAX_GET_SIGNATURE_STATUSES_QUERY_ITEMS);
            waiting.drain(..count).collect()
        };
        let signatures: Vec<String> = batch.iter().map(|(id, _)| id.to_string()).collect();
        let found = self.call::<Statuses>(RpcRequest::GetSignatureStatuses, json!([signatures]), 0);
        // In a list of another length, a status may be another transaction's.
        let Some(found) = found.await.ok().filter(|it| it.value.len() == batch.len()) else {
            return;
        };
        for ((_, reply), status) in batch.into_iter().zip(found.value) {
            // The asker may have given up.
            let _ = status.as_ref().and_then(confirmed).map(|outcome| reply.send(outcome));
        }
    }
}

/// A processed transaction, failed or not, may be on a fork that loses.
pub(super) fn confirmed(status: &TransactionStatus) -> Option<Execution> {
    let (slot, error) = (status.slot, status.err.clone());
    let is_confirmed = status.satisfies_commitment(CommitmentConfig::confirmed());
    (is_confirmed && status.status.clone().err() == error).then_some(Execution {
        slot,
        error,
        units: None,
        logs: Vec::new(),
    })
}
