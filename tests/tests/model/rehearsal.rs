//! Asks the bytecode what would happen, by running transactions and then undoing them.

use std::collections::BTreeMap;
use std::sync::Arc;

use colortrace_client::{Account, Pubkey};
use colortrace_tests::{Bank, Tx};

pub struct Rehearsal {
    bank: Arc<Bank>,
    before: BTreeMap<Pubkey, Option<Account>>,
}

impl Rehearsal {
    pub fn on(bank: &Arc<Bank>) -> Self {
        Self { bank: bank.clone(), before: BTreeMap::new() }
    }

    /// Notes the accounts that `tx` may write, to put them back when the rehearsal is dropped.
    pub fn of(&mut self, tx: Tx) -> Tx {
        for address in tx.writable_addresses() {
            self.before.entry(address).or_insert_with(|| self.bank.account(address));
        }
        tx
    }

    /// The accounts that it has touched, as they were.
    pub fn inputs(&self) -> BTreeMap<Pubkey, Option<Account>> {
        self.before.clone()
    }
}

impl Drop for Rehearsal {
    fn drop(&mut self) {
        for (address, account) in std::mem::take(&mut self.before) {
            self.bank.set_account(address, account.unwrap_or_default());
        }
    }
}
