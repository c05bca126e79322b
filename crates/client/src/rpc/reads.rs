//! Reading accounts, balances and past transactions.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use async_trait::async_trait;
use futures::future::join_all;
use serde::de::DeserializeOwned;
use serde_json::{json, Value};
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::{Response, UiAccount};
use solana_sdk_ids::sysvar;
use solana_transaction_error::TransactionError;
use solana_transaction_status_client_types::EncodedConfirmedTransactionWithStatusMeta;

use super::Rpc;
use crate::{Account, Cluster, Commitment, Error, Hash, Pubkey, Result, Signature, Snapshot};

/// Healthy nodes differ by a few slots.
const TOLERATED_LAG_SLOTS: u64 = 16;
/// An endpoint with no new slot in this many looks has stalled. Together they take 5 s.
const STALL_LOOKS: usize = 20;
const STALL_PAUSE: std::time::Duration = std::time::Duration::from_millis(250);

/// What the chain recorded of a transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Execution {
    /// The slot that it landed in.
    pub slot: u64,
    /// `None` if it succeeded.
    pub error: Option<TransactionError>,
    /// `None` if the node does not record them.
    pub units: Option<u64>,
    /// Empty if the node does not record them.
    pub logs: Vec<String>,
}

#[async_trait]
impl Cluster for Rpc {
    async fn accounts(&self, addresses: &[Pubkey], commitment: Commitment) -> Result<Snapshot> {
        self.accounts_or_parts(addresses, None, commitment).await
    }

    async fn slice(
        &self,
        address: Pubkey,
        bytes: Range<usize>,
        commitment: Commitment,
    ) -> Result<Option<Account>> {
        let addresses = [address];
        let mut found = self.accounts_or_parts(&addresses, Some(bytes), commitment).await?;
        Ok(found.accounts.pop().flatten())
    }

    async fn is_advancing(&self) -> Result<bool> {
        // Not `getSlot`: a cache in front of a node may serve that fresh and accounts stale.
        let slot = || async {
            Ok::<_, Error>(self.accounts(&[sysvar::clock::ID], Commitment::Confirmed).await?.slot)
        };
        let first = slot().await?;
        for _ in 0..STALL_LOOKS {
            tokio::time::sleep(STALL_PAUSE).await;
            if slot().await? > first {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Rpc {
    async fn accounts_or_parts(
        &self,
        addresses: &[Pubkey],
        part: Option<Range<usize>>,
        commitment: Commitment,
    ) -> Result<Snapshot> {
        let keys: Vec<String> = addresses.iter().map(Pubkey::to_string).collect();
        let params = |mut options: Value| {
            options["encoding"] = "base64".into();
            if let Some(part) = &part {
                options["dataSlice"] = json!({"offset": part.start, "length": part.len()});
            }
            json!([keys, options])
        };
        let found: Response<Vec<Option<UiAccount>>> =
            self.read(RpcRequest::GetMultipleAccounts, commitment, params).await?;
        let most = part.map_or(usize::MAX, |part| part.len());
        let decode = |found: Option<UiAccount>| match found {
            Some(account) => account.to_account().filter(|it| it.data.len() <= most).map(Some),
            None => Some(None),
        };
        let accounts: Option<Vec<_>> = found.value.into_iter().map(decode).collect();
        match accounts.filter(|accounts| accounts.len() == addresses.len()) {
            Some(accounts) => Ok(Snapshot { slot: found.context.slot, accounts }),
            None => Err(Error::Unreachable("its answer is not the accounts asked for".into())),
        }
    }

    /// In lamports.
    pub async fn balance(&self, address: &Pubkey) -> Result<u64> {
        let params = |options: Value| json!([address.to_string(), options]);
        Ok(self.read(RpcRequest::GetBalance, Commitment::Confirmed, params).await?.value)
    }

    /// The hash that tells this cluster from every other.
    pub async fn genesis_hash(&self) -> Result<Hash> {
        let text: String = self.call(RpcRequest::GetGenesisHash, json!([]), 0).await?;
        parse_hash(&text)
    }

    /// `None` if the transaction is not confirmed, or the node has pruned it. A node that keeps no
    /// history knows the last few minutes, without logs, and is otherwise [`Error::NoHistory`].
    pub async fn transaction(&self, signature: &Signature) -> Result<Option<Execution>> {
        match self.encoded_transaction(signature, "base64", Commitment::Confirmed).await {
            Err(error @ Error::NoHistory(_)) => {
                self.poll_status(*signature).await.map(Some).ok_or(error)
            }
            found => Ok(found?.and_then(execution)),
        }
    }

    pub(crate) async fn encoded_transaction<T: DeserializeOwned>(
        &self,
        signature: &Signature,
        encoding: &str,
        commitment: Commitment,
    ) -> Result<Option<T>> {
        self.call(
            RpcRequest::GetTransaction,
            transaction_params(signature, encoding, commitment),
            0,
        )
        .await
    }

    /// Makes later reads wait for `slot`, as when another process has written in it.
    pub fn observe(&self, slot: u64) {
        self.confirmed_slot.fetch_max(slot, Ordering::Relaxed);
    }

    /// Asks every endpoint how far it is, so that reads leave one that has stalled, and return to
    /// one that has recovered. Otherwise a node is known to lag only once another has been read.
    pub async fn survey(&self) {
        if self.endpoints.len() < 2 {
            return;
        }
        for (name, latest) in [Commitment::Confirmed, Commitment::Finalized].map(|c| self.level(c))
        {
            let slots = self.endpoints.iter().map(|endpoint| {
                let params = json!([{"commitment": name}]);
                endpoint.ask::<u64>(&self.config, RpcRequest::GetSlot, params, 0)
            });
            for slot in join_all(slots).await.into_iter().flatten() {
                latest.fetch_max(slot.saturating_sub(TOLERATED_LAG_SLOTS), Ordering::Relaxed);
            }
        }
    }

    /// A commitment's name, and the latest slot seen at it.
    fn level(&self, commitment: Commitment) -> (&'static str, &AtomicU64) {
        match commitment {
            Commitment::Confirmed => (commitment.name(), &self.confirmed_slot),
            Commitment::Finalized => (commitment.name(), &self.finalized_slot),
        }
    }

    /// A read that is no older than any before it. `params` places the options.
    pub(super) async fn read<T: DeserializeOwned>(
        &self,
        method: RpcRequest,
        commitment: Commitment,
        params: impl FnOnce(Value) -> Value,
    ) -> Result<Response<T>> {
        let (name, latest) = self.level(commitment);
        let min_slot = latest.load(Ordering::Relaxed);
        let options = json!({"commitment": name, "minContextSlot": min_slot});
        let answer: Response<T> = self.call(method, params(options), min_slot).await?;
        latest.fetch_max(answer.context.slot, Ordering::Relaxed);
        Ok(answer)
    }
}

pub(super) fn transaction_params(
    signature: &Signature,
    encoding: &str,
    commitment: Commitment,
) -> Value {
    let options = json!({
        "commitment": commitment.name(),
        "encoding": encoding,
        "maxSupportedTransactionVersion": 1,
    });
    json!([signature.to_string(), options])
}

pub(super) fn execution(found: EncodedConfirmedTransactionWithStatusMeta) -> Option<Execution> {
    let meta = found.transaction.meta?;
    Some(Execution {
        slot: found.slot,
        error: meta.err.map(Into::into),
        units: meta.compute_units_consumed.into(),
        logs: Option::from(meta.log_messages).unwrap_or_default(),
    })
}

pub(super) fn parse_hash(text: &str) -> Result<Hash> {
    text.parse().map_err(|_| Error::Unreachable("its answer is not a hash".into()))
}
