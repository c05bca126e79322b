//! Giving a draft its blockhash and signatures.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::RpcBlockhash;
use solana_transaction::versioned::VersionedTransaction;
use tokio::time::Instant;

use super::reads::parse_hash;
use super::{locked, Rpc};
use crate::{Budget, Commitment, Draft, Error, Hash, Result, Signature, Signer};

/// Transactions share a blockhash for at most this many slots.
const SHARED_SLOTS: u64 = 8;
/// How many blockhashes back signatures are remembered. No older one is used to sign.
const REMEMBERED_BLOCKHASHES: usize = 32;

pub(super) struct Signed {
    pub signature: Signature,
    /// The transaction in base64.
    pub wire: String,
    pub last_valid_height: u64,
}

#[derive(Clone, Copy)]
struct Blockhash {
    hash: Hash,
    last_valid_height: u64,
    slot: u64,
    read_at: Instant,
}

#[derive(Default)]
pub(super) struct Signing {
    latest: Mutex<Option<Blockhash>>,
    /// By the last valid height of their blockhash.
    used: Mutex<BTreeMap<u64, HashSet<Signature>>>,
}

impl Rpc {
    /// The latest confirmed blockhash.
    pub async fn blockhash(&self) -> Result<Hash> {
        Ok(self.recent_blockhash().await?.hash)
    }

    pub(super) async fn sign<S: Signer + ?Sized>(
        &self,
        draft: &Draft,
        mut budget: Budget,
        signers: &[&S],
    ) -> Result<Signed> {
        let Blockhash { hash, last_valid_height, .. } = self.recent_blockhash().await?;
        loop {
            let transaction = draft.sign(Some(budget), hash, signers)?;
            let signature = transaction.signatures.first().copied().unwrap_or_default();
            if self.signing.is_new(signature, last_valid_height) {
                return Ok(Signed { signature, wire: encode(&transaction)?, last_valid_height });
            }
            // Two equal payments under one blockhash would be one transaction, reported twice.
            budget.units = budget.units.wrapping_add(1);
        }
    }

    async fn recent_blockhash(&self) -> Result<Blockhash> {
        let slot = self.slot();
        let shared = locked(&self.signing.latest).filter(|latest| {
            latest.read_at.elapsed() < self.config.poll_interval.max(self.config.blockhash_reuse)
                && slot <= latest.slot.saturating_add(SHARED_SLOTS)
        });
        if let Some(shared) = shared {
            return Ok(shared);
        }
        let (method, read_at) = (RpcRequest::GetLatestBlockhash, Instant::now());
        let found = self.read::<RpcBlockhash>(method, Commitment::Confirmed, |it| json!([it]));
        let found = found.await?;
        let latest = Blockhash {
            hash: parse_hash(&found.value.blockhash)?,
            last_valid_height: found.value.last_valid_block_height,
            slot: found.context.slot,
            read_at,
        };
        *locked(&self.signing.latest) = Some(latest);
        Ok(latest)
    }
}

impl Signing {
    fn is_new(&self, signature: Signature, last_valid_height: u64) -> bool {
        let mut used = locked(&self.used);
        if used.len() > REMEMBERED_BLOCKHASHES {
            used.pop_first();
        }
        used.entry(last_valid_height).or_default().insert(signature)
    }
}

pub(super) fn encode(transaction: &VersionedTransaction) -> Result<String> {
    Ok(BASE64_STANDARD.encode(bincode::serialize(transaction).map_err(Error::invalid)?))
}
