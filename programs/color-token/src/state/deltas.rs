//! Lends the rules each color's ledger, whichever layout the deployment has.

use anchor_lang::prelude::*;
use colortrace_core::{Book, ColorId, ColorLedger, RuleError};

use super::{ColorDelta, OpenLedger};
use crate::color_accounts::ColorAccount;
use crate::pda::borrow_as;

/// As `ColorAccounts`, and one of the accounts may be the shared ledger. A color's ledger is in
/// that or in its own account, and never in both.
pub(crate) struct Deltas<Accounts> {
    mint: Pubkey,
    accounts: Accounts,
}

impl<'a, 'info: 'a, Accounts> Deltas<Accounts>
where
    Accounts: IntoIterator<Item = &'a AccountInfo<'info>> + Clone,
{
    pub fn new(mint: Pubkey, accounts: Accounts) -> Self {
        Self { mint, accounts }
    }

    pub fn is_announced(&self, color: ColorId) -> bool {
        self.accounts.clone().into_iter().any(|account| {
            if let Some(own) = borrow_as::<ColorDelta>(account) {
                return own.is_of(&self.mint, color) && own.is_announced();
            }
            OpenLedger::of(account, &self.mint).is_some_and(|shared| shared.is_announced(color))
        })
    }
}

impl<'a, 'info: 'a, Accounts> Book<ColorLedger> for Deltas<Accounts>
where
    Accounts: IntoIterator<Item = &'a AccountInfo<'info>> + Clone,
{
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut ColorLedger) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        for account in self.accounts.clone() {
            if let Some(mut own) = borrow_as::<ColorDelta>(account) {
                if let Some(ledger) = own.entry_for(&self.mint, color) {
                    return change(ledger);
                }
            } else if let Some(mut shared) = OpenLedger::of(account, &self.mint) {
                if let Some(ledger) = shared.get(color) {
                    return change(ledger);
                }
            }
        }
        Err(RuleError::MissingColor)
    }
}
