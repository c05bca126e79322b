use async_trait::async_trait;

use crate::{Account, Pubkey, Result};

/// The most addresses that `getMultipleAccounts` takes.
pub const MAX_ACCOUNTS_PER_CALL: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commitment {
    Confirmed,
    Finalized,
}

/// Accounts as they were at one slot, in the order asked for.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub slot: u64,
    pub accounts: Vec<Option<Account>>,
}

/// Somewhere to read accounts from: RPC endpoints, or a test's bank.
#[async_trait]
pub trait Cluster: Send + Sync {
    /// Reads up to [`MAX_ACCOUNTS_PER_CALL`] accounts at one instant.
    async fn accounts(&self, addresses: &[Pubkey], commitment: Commitment) -> Result<Snapshot>;
}
