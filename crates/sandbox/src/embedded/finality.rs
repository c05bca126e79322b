//! The accounts as they were at the last final slot. Surfpool keeps only the newest.

use std::collections::{HashMap, VecDeque};
use std::sync::Mutex;

use anyhow::Result;
use colortrace_client::rpc::locked;
use colortrace_client::{Clock, Pubkey};
use surfpool_core::solana_account::Account;
use surfpool_core::surfnet::locker::SurfnetSvmLocker;
use surfpool_core::surfnet::svm::SurfnetSvm;
use tokio::sync::MutexGuard;

use super::FINALITY_SLOTS;

/// A copy of the chain that runs nothing, and takes each block's changes once they are final.
pub(super) struct Finality {
    copy: tokio::sync::Mutex<SurfnetSvmLocker>,
    changes: Mutex<Changes>,
}

#[derive(Default)]
struct Changes {
    latest_slot: u64,
    /// Oldest first.
    confirmed: VecDeque<Block>,
    /// The final blocks that the copy has yet to take, as one.
    finalized: Block,
}

#[derive(Default)]
struct Block {
    clock: Clock,
    accounts: HashMap<Pubkey, Account>,
}

impl Finality {
    pub fn new(svm: &SurfnetSvm) -> Self {
        Self { copy: SurfnetSvmLocker::new(svm.clone()).into(), changes: Mutex::default() }
    }

    /// Notes what changed in the block that has just closed, whose transactions read `clock`.
    pub fn record(&self, svm: &mut SurfnetSvm, clock: Clock) -> Result<()> {
        let mut accounts = HashMap::new();
        for address in std::mem::take(&mut svm.account_update_slots).into_keys() {
            accounts.insert(address, svm.get_account(&address)?.unwrap_or_default());
        }
        let changes = &mut *locked(&self.changes);
        changes.latest_slot = svm.get_latest_absolute_slot();
        changes.confirmed.push_back(Block { clock, accounts });
        let slot = changes.final_slot();
        while let Some(block) = changes.confirmed.pop_front_if(|it| it.clock.slot <= slot) {
            changes.finalized.clock = block.clock;
            changes.finalized.accounts.extend(block.accounts);
        }
        Ok(())
    }

    pub fn slot(&self) -> u64 {
        locked(&self.changes).final_slot()
    }

    /// The copy, which stays at one slot while it is held.
    pub async fn accounts(&self) -> Result<MutexGuard<'_, SurfnetSvmLocker>> {
        let copy = self.copy.lock().await;
        let mut svm = copy.0.write().await;
        let mut accounts = {
            let changes = &mut *locked(&self.changes);
            svm.latest_epoch_info.absolute_slot = changes.latest_slot;
            let clock = Clock { slot: changes.final_slot(), ..changes.finalized.clock.clone() };
            svm.inner.set_sysvar(&clock);
            Vec::from_iter(changes.finalized.accounts.drain())
        };
        // A program is loaded when it is set, from an account that must be there already.
        accounts.sort_by_key(|(_, account)| account.executable);
        for (address, account) in accounts {
            svm.set_account(&address, account)?;
        }
        drop(svm);
        Ok(copy)
    }
}

impl Changes {
    fn final_slot(&self) -> u64 {
        self.latest_slot.saturating_sub(FINALITY_SLOTS)
    }
}
