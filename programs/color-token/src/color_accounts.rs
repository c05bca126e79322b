//! Lends the rules their per-color state from an instruction's accounts.

use std::marker::PhantomData;

use anchor_lang::prelude::*;
use anchor_lang::ZeroCopy;
use colortrace_core::{Book, ColorId, RuleError};

use crate::pda::borrow_as;

/// An account that holds one color's state in one deployment.
pub trait ColorAccount: ZeroCopy + Owner {
    type Entry;

    /// The state, if this is the account of `color` under `mint`.
    fn entry_for(&mut self, mint: &Pubkey, color: ColorId) -> Option<&mut Self::Entry>;
}

/// Accounts are found by their owner, type, mint and color, never by their position. One that is
/// repeated, foreign or of another type is passed over, and a color left out is `MissingColor`.
pub struct ColorAccounts<Accounts, T> {
    mint: Pubkey,
    accounts: Accounts,
    kind: PhantomData<T>,
}

impl<'a, 'info: 'a, Accounts, T> ColorAccounts<Accounts, T>
where
    Accounts: IntoIterator<Item = &'a AccountInfo<'info>> + Clone,
    T: ColorAccount,
{
    pub fn new(mint: Pubkey, accounts: Accounts) -> Self {
        Self { mint, accounts, kind: PhantomData }
    }

    /// Lends the whole account of `color`.
    pub fn with_account<R>(
        &self,
        color: ColorId,
        change: impl FnOnce(&mut T) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        for account in self.accounts.clone() {
            let Some(mut contents) = borrow_as::<T>(account) else { continue };
            if contents.entry_for(&self.mint, color).is_some() {
                return change(&mut contents);
            }
        }
        Err(RuleError::MissingColor)
    }
}

impl<'a, 'info: 'a, Accounts, T> Book<T::Entry> for ColorAccounts<Accounts, T>
where
    Accounts: IntoIterator<Item = &'a AccountInfo<'info>> + Clone,
    T: ColorAccount,
{
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut T::Entry) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        let mint = self.mint;
        self.with_account(color, |account| {
            change(account.entry_for(&mint, color).ok_or(RuleError::MissingColor)?)
        })
    }
}
