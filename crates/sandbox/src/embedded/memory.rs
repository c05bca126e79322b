//! An embedded chain's accounts, as a client reads them.

use async_trait::async_trait;
use colortrace_client::{Cluster, Commitment, Error, Pubkey, Result, Snapshot};
use surfpool_core::surfnet::locker::SurfnetSvmLocker;

pub(super) struct Memory(pub SurfnetSvmLocker);

#[async_trait]
impl Cluster for Memory {
    async fn accounts(&self, addresses: &[Pubkey], _: Commitment) -> Result<Snapshot> {
        let svm = self.0 .0.read().await;
        let read = |address| {
            let account = svm.get_account(address);
            let account = account.map_err(|error| Error::Unreachable(error.to_string()))?;
            Ok(account.filter(|account| account.lamports > 0))
        };
        let accounts = addresses.iter().map(read).collect::<Result<_>>()?;
        Ok(Snapshot { slot: svm.get_latest_absolute_slot(), accounts })
    }
}
