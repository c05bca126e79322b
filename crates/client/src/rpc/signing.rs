//! Giving a draft its blockhash and signatures.

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::RpcBlockhash;
use solana_transaction::versioned::VersionedTransaction;
use tokio::time::{timeout, Duration, Instant};

use super::reads::parse_hash;
use super::{Allowance, Rpc};
use crate::{Commitment, Draft, Error, Hash, Result, Signature, Signer};

/// Transactions share a blockhash for at most this many slots.
const SHARED_SLOTS: u64 = 8;
const LONGEST_WAIT: Duration = Duration::from_secs(2);

pub(super) struct Signed {
    pub signature: Signature,
    /// The transaction in base64.
    pub wire: String,
    /// `None` if it was signed elsewhere, so that nothing can prove its expiry.
    pub blockhash: Option<Blockhash>,
}

#[derive(Clone, Copy)]
pub(super) struct Blockhash {
    pub hash: Hash,
    pub last_valid_height: u64,
    /// The slot that it was read in. No transaction that names it is older.
    pub slot: u64,
    read_at: Instant,
}

impl Rpc {
    /// The latest confirmed blockhash.
    pub async fn blockhash(&self) -> Result<Hash> {
        Ok(self.recent_blockhash().await?.hash)
    }

    pub(super) async fn sign<S: Signer + ?Sized>(
        &self,
        draft: &Draft,
        allowance: Allowance,
        signers: &[&S],
    ) -> Result<Signed> {
        let blockhash = self.recent_blockhash().await?;
        let transaction = draft.unique(allowance.budget, allowance.loaded_bytes, blockhash.hash)?;
        Signed::new(&crate::draft::sign(transaction, signers)?, Some(blockhash))
    }

    async fn recent_blockhash(&self) -> Result<Blockhash> {
        let (slot, asked_at) = (self.slot(), Instant::now());
        // Behind a call that is failing, each makes its own rather than wait its turn.
        let mut kept = timeout(LONGEST_WAIT, self.blockhash.lock()).await.ok();
        let shared = kept.as_deref().copied().flatten().filter(|latest| {
            let age = asked_at.saturating_duration_since(latest.read_at);
            age < self.config.poll_interval.max(self.config.blockhash_reuse)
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
        if let Some(kept) = kept.as_deref_mut() {
            *kept = Some(latest);
        }
        Ok(latest)
    }
}

impl Signed {
    pub fn new(transaction: &VersionedTransaction, blockhash: Option<Blockhash>) -> Result<Self> {
        let signature = transaction.signatures.first().copied().unwrap_or_default();
        Ok(Self { signature, wire: encode(transaction)?, blockhash })
    }
}

pub(super) fn encode(transaction: &VersionedTransaction) -> Result<String> {
    Ok(BASE64_STANDARD.encode(wincode::serialize(transaction).map_err(Error::invalid)?))
}
