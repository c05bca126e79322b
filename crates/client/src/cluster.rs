use std::ops::Range;

use async_trait::async_trait;

use crate::{Account, Pubkey, Result};

/// The most addresses that `getMultipleAccounts` takes.
pub const MAX_ACCOUNTS_PER_CALL: usize = 100;

/// How sure a read must be that its slot will stay in the chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commitment {
    /// Two thirds of the stake have voted for the slot.
    Confirmed,
    /// The slot is rooted. Attesters sign nothing less.
    Finalized,
}

impl Commitment {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Finalized => "finalized",
        }
    }
}

/// Accounts as they were at one slot, in the order asked for.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The slot that they were read at.
    pub slot: u64,
    /// `None` where an address holds nothing.
    pub accounts: Vec<Option<Account>>,
}

/// Somewhere to read accounts from: RPC endpoints, or a test's bank.
#[async_trait]
pub trait Cluster: Send + Sync {
    /// Reads up to [`MAX_ACCOUNTS_PER_CALL`] accounts at one instant.
    async fn accounts(&self, addresses: &[Pubkey], commitment: Commitment) -> Result<Snapshot>;

    /// Reads part of an account's data, or as much of that part as it has.
    async fn slice(
        &self,
        address: Pubkey,
        bytes: Range<usize>,
        commitment: Commitment,
    ) -> Result<Option<Account>> {
        let whole = self.accounts(&[address], commitment).await?.accounts.pop().flatten();
        Ok(whole.map(|account| {
            let data = account.data.iter().copied().skip(bytes.start).take(bytes.len()).collect();
            Account { data, ..account }
        }))
    }

    /// Whether new slots are appearing. If not, what was read may be old. It may take seconds.
    async fn is_advancing(&self) -> Result<bool> {
        Ok(true)
    }
}
