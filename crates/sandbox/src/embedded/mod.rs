//! A Solana chain inside this process, with JSON-RPC and WebSocket servers on loopback.

mod blocks;
mod finality;
mod memory;
mod rpc;
mod server;

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use anchor_lang::prelude::Pubkey;
use anyhow::{anyhow, Context, Result};
use colortrace_client::{Cluster, Signature};
use surfpool_core::solana_account::Account;
use surfpool_core::surfnet::svm::SurfnetSvm;
use surfpool_core::surfnet::FINALIZATION_SLOT_THRESHOLD;

pub use server::listen;
use server::Server;

/// The token program's bytecode.
pub const TOKEN_BYTECODE: &[u8] =
    include_bytes!(concat!(env!("COLORTRACE_EMBEDDED_DIR"), "/color_token.so"));
/// The vault program's bytecode.
pub const VAULT_BYTECODE: &[u8] =
    include_bytes!(concat!(env!("COLORTRACE_EMBEDDED_DIR"), "/color_vault.so"));

/// How many slots a block takes to become final.
pub const FINALITY_SLOTS: u64 = FINALIZATION_SLOT_THRESHOLD;

/// When a chain makes a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Slots {
    /// After each transaction and before its sender is answered, so that it is confirmed at once.
    /// An idle chain stands still until it is advanced.
    #[default]
    PerTransaction,
    /// Only when it is advanced.
    Manual,
    /// By the wall clock, at least a millisecond apart.
    Every(Duration),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ChainOptions {
    /// The RPC port, or 0 for a free one. The WebSocket takes the next, as Solana's tools expect.
    pub port: u16,
    pub slots: Slots,
    /// Leaves out the ColorTrace programs.
    pub empty: bool,
}

/// A running chain. It never reads from another cluster, and it stops when dropped.
pub struct EmbeddedChain {
    server: Server,
}

impl EmbeddedChain {
    pub async fn start(options: ChainOptions) -> Result<Self> {
        let server = tokio::task::spawn_blocking(move || Server::start(options)).await??;
        let chain = Self { server };
        // Lookup tables are made from a slot that has a block, and may ask for a final one.
        for _ in 0..=FINALITY_SLOTS {
            chain.advance_slots(1).await?;
        }
        Ok(chain)
    }

    pub fn port(&self) -> u16 {
        self.server.port
    }

    pub fn rpc_url(&self) -> String {
        format!("http://{}:{}", Ipv4Addr::LOCALHOST, self.port())
    }

    pub fn websocket_url(&self) -> String {
        format!("ws://{}:{}", Ipv4Addr::LOCALHOST, self.port().saturating_add(1))
    }

    /// The slot that the next transaction lands in.
    pub async fn slot(&self) -> u64 {
        self.server.svm.0.read().await.get_latest_absolute_slot()
    }

    /// Moves on by `slots`, and the clock with them. All but the last are skipped, so a long wait
    /// costs no more than a short one, and ages no blockhash.
    pub async fn advance_slots(&self, slots: u64) -> Result<()> {
        self.advance(slots, Duration::ZERO).await
    }

    /// Makes a block that is `time` later than it would have been.
    pub async fn advance_clock(&self, time: Duration) -> Result<()> {
        self.advance(1, time).await
    }

    async fn advance(&self, slots: u64, extra: Duration) -> Result<()> {
        let Server { svm, finality, .. } = &self.server;
        blocks::advance(&mut *svm.0.write().await, finality, slots, extra)
    }

    /// Sets the clock, forwards or back. A new chain starts at the wall clock's time.
    pub async fn set_time(&self, unix_seconds: u64) -> Result<()> {
        blocks::set_time(&mut *self.server.svm.0.write().await, unix_seconds)
    }

    /// Makes everything that has landed final.
    pub async fn finalize(&self) -> Result<()> {
        self.advance_slots(FINALITY_SLOTS + 1).await
    }

    /// Adds lamports to an account, without a transaction.
    pub async fn airdrop(&self, address: Pubkey, lamports: u64) -> Result<()> {
        let mut svm = self.server.svm.0.write().await;
        let mut account = svm.get_account(&address)?.unwrap_or_default();
        account.lamports =
            account.lamports.checked_add(lamports).context("the balance would overflow")?;
        Ok(svm.set_account(&address, account)?)
    }

    pub async fn account(&self, address: Pubkey) -> Result<Option<Account>> {
        Ok(self.server.svm.0.read().await.get_account(&address)?)
    }

    /// Reads the latest accounts without RPC, whatever commitment is asked for.
    pub fn memory(&self) -> Arc<dyn Cluster> {
        Arc::new(memory::Memory(self.server.svm.clone()))
    }

    /// What the chain recorded for a transaction.
    pub async fn compute_units(&self, signature: &Signature) -> Result<Option<u64>> {
        let status = self.server.svm.0.read().await.transactions.get(&signature.to_string())?;
        let processed = status.and_then(|status| status.as_processed());
        Ok(processed.and_then(|(transaction, _)| transaction.meta.compute_units_consumed))
    }

    /// Overwrites an account, as no program could.
    pub async fn set_account(&self, address: Pubkey, account: Account) -> Result<()> {
        Ok(self.server.svm.0.write().await.set_account(&address, account)?)
    }

    pub async fn add_program(&self, id: Pubkey, bytecode: &[u8]) -> Result<()> {
        load(&mut *self.server.svm.0.write().await, id, bytecode)?;
        load(&mut *self.server.finality.accounts().await?.0.write().await, id, bytecode)
    }

    /// Stops the chain, and waits until its ports are free.
    pub async fn stop(self) -> Result<()> {
        tokio::task::spawn_blocking(move || self.server.stop()).await?
    }
}

fn load(svm: &mut SurfnetSvm, id: Pubkey, bytecode: &[u8]) -> Result<()> {
    let added = svm.inner.svm.add_program(id, bytecode);
    added.map_err(|error| anyhow!("cannot load the program {id}: {error}"))
}
