//! Reading one deployment, and building the instructions that depend on what is there.

mod colors;
mod comparison;
mod decode;
mod holder;
mod inbox;
mod outboxes;
mod packets;
mod read;
mod reports;
mod reserves;
mod review;
mod ring;
mod seizure;
mod state;
mod survey;
mod wallet;

use std::fmt;
use std::sync::Arc;

use futures::{stream, StreamExt, TryStreamExt};

pub use colors::LedgerState;
pub use comparison::Comparison;
pub use decode::Stored;
pub use inbox::{Inbox, PacketState};
pub use outboxes::{Outboxes, SentPacket};
pub use reports::{YieldPlan, YieldStep};
pub use reserves::Payout;
pub use ring::RingState;
pub use seizure::Seizure;
pub(crate) use state::Accounts;
pub use state::{ChainState, CollateralState, VaultState};
pub use wallet::WalletState;

use crate::{
    Addresses, Cluster, Commitment, Error, Pubkey, Result, Snapshot, MAX_ACCOUNTS_PER_CALL,
};

const CONCURRENT_READS: usize = 4;

/// One deployment on one cluster. It never sends: its builders return instructions.
#[derive(Clone)]
pub struct Client {
    /// The deployment's addresses, and the builders that read nothing.
    pub at: Addresses,
    cluster: Arc<dyn Cluster>,
    commitment: Commitment,
}

impl fmt::Debug for Client {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Client").field("at", &self.at).finish_non_exhaustive()
    }
}

impl Client {
    /// Reads at confirmed commitment.
    pub fn new(cluster: Arc<dyn Cluster>, at: Addresses) -> Self {
        Self { at, cluster, commitment: Commitment::Confirmed }
    }

    /// A copy that reads at finalized commitment, and so sees nothing that can be rolled back.
    pub fn finalized(&self) -> Self {
        Self { commitment: Commitment::Finalized, ..self.clone() }
    }

    /// Whether the chain is seen to make new slots. Saying no takes 5 s.
    pub async fn is_advancing(&self) -> Result<bool> {
        self.cluster.is_advancing().await
    }

    /// Reads any number of accounts. Past one call's worth, the slot is that of the oldest part.
    pub async fn accounts(&self, addresses: &[Pubkey]) -> Result<Snapshot> {
        let calls: Vec<_> = (addresses.chunks(MAX_ACCOUNTS_PER_CALL))
            .map(|chunk| self.cluster.accounts(chunk, self.commitment))
            .collect();
        let parts: Vec<Snapshot> =
            stream::iter(calls).buffered(CONCURRENT_READS).try_collect().await?;
        let slot = parts.iter().map(|part| part.slot).min().unwrap_or(0);
        let accounts: Vec<_> = parts.into_iter().flat_map(|part| part.accounts).collect();
        if accounts.len() != addresses.len() {
            return Err(Error::Unreachable("it answered for the wrong number of accounts".into()));
        }
        Ok(Snapshot { slot, accounts })
    }
}
