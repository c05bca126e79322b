//! Reading what has happened to an address.

use serde::Deserialize;
use serde_json::{json, Value};
use solana_rpc_client_api::request::RpcRequest;

use super::Rpc;
use crate::record::Record;
use crate::{Commitment, Error, Pubkey, Result, Signature};

/// A transaction in an address's history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// What [`Rpc::record`] finds it by.
    pub signature: Signature,
    /// The slot that it landed in.
    pub slot: u64,
    /// A transaction that failed changed nothing.
    pub failed: bool,
}

#[derive(Deserialize)]
struct Entry {
    signature: String,
    slot: u64,
    err: Value,
}

impl Rpc {
    /// Up to `limit` transactions that name `address`, newest first, and older than `before`. The
    /// node must have reached `min_slot`.
    pub async fn signatures(
        &self,
        address: &Pubkey,
        before: Option<Signature>,
        limit: usize,
        commitment: Commitment,
        min_slot: u64,
    ) -> Result<Vec<Listed>> {
        let before = before.map(|signature| signature.to_string());
        let options = json!({
            "before": before,
            "commitment": commitment.name(),
            "limit": limit,
            "minContextSlot": min_slot,
        });
        let params = json!([address.to_string(), options]);
        let entries: Vec<Entry> = self.call(RpcRequest::GetSignaturesForAddress, params, 0).await?;
        let listed = |Entry { signature, slot, err }| {
            Some(Listed { signature: signature.parse().ok()?, slot, failed: !err.is_null() })
        };
        let listed: Option<_> = entries.into_iter().map(listed).collect();
        listed.ok_or_else(|| Error::Unreachable("its answer is not a list of signatures".into()))
    }

    /// A finalized transaction. `None` if the node lacks it, or its balances.
    pub async fn record(&self, signature: &Signature) -> Result<Option<Record>> {
        self.record_at(signature, Commitment::Finalized).await
    }

    /// As `record`, for one that has reached `commitment`.
    pub async fn record_at(
        &self,
        signature: &Signature,
        commitment: Commitment,
    ) -> Result<Option<Record>> {
        let found = self.encoded_transaction(signature, "json", commitment).await?;
        Ok(found.and_then(Record::parse))
    }

    /// The latest slot that can no longer be rolled back.
    pub async fn finalized_slot(&self) -> Result<u64> {
        self.call(RpcRequest::GetSlot, json!([{"commitment": "finalized"}]), 0).await
    }

    /// The oldest slot that the node has not pruned.
    pub async fn first_slot(&self) -> Result<u64> {
        self.call(RpcRequest::GetFirstAvailableBlock, json!([]), 0).await
    }
}
