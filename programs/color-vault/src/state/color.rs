use anchor_lang::prelude::*;
use color_token::color_accounts::{ColorAccount, ColorAccounts};
use color_token::errors::{refusal, ColorTraceError};
use color_token::pda::{borrow_as, Funder};
use color_token::versions::Versioned;
use colortrace_core::payouts::{Dues, Entry, Payee, Payouts, Terms};
use colortrace_core::{Attribution, Book, ColorId, ColorName, Flag};

use super::Vault;
use crate::events::{AttributionChanged, ColorConfigured};

/// A registered color: its minter, its mint and its earnings. Its `Terms` follow it in the account,
/// and then an `Entry` for each chain that has reported it.
#[account(zero_copy)]
#[derive(Debug)]
pub struct VaultColor {
    pub version: u8,
    /// Anyone may mint it, and not only its minter.
    pub open: Flag,
    pub paused: Flag,
    /// It earns, and its minter cannot claim.
    pub claims_held: Flag,
    pub color: ColorId,
    pub mint: Pubkey,
    pub name: ColorName,
    pub minter: Pubkey,
    /// The key that the minter has offered the color to, or zero.
    pub successor: Pubkey,
    pub attribution: Attribution,
    pub dues: Dues,
}

impl Versioned for VaultColor {
    const VERSION: u8 = 2;
    type Tail = Terms;

    fn header(&mut self) -> (&mut u8, Pubkey) {
        (&mut self.version, self.mint)
    }
}

impl VaultColor {
    pub const SEED: &'static [u8] = b"color";

    /// Its dues, with what follows it in `data`, the account's.
    pub fn payee(&self, data: &[u8]) -> Payee {
        let entries = data.get(Self::SPACE..).unwrap_or_default().chunks_exact(size_of::<Entry>());
        let entries = entries.map(bytemuck::pod_read_unaligned).collect();
        Payee { dues: self.dues, terms: Self::tail(data), entries }
    }

    /// Lends its attribution. What it earned before the meters is noted before that can change.
    pub(crate) fn opened(
        &mut self,
        payouts: &Payouts,
    ) -> colortrace_core::Result<&mut Attribution> {
        self.dues.open(payouts, &self.attribution)?;
        Ok(&mut self.attribution)
    }

    /// Runs `change` on a copy of the payee in `account`, whose dues are open, and stores that.
    /// An entry that it adds is paid for by `funder`.
    pub(crate) fn update_payee<'info, R>(
        account: &AccountInfo<'info>,
        vault: &mut Vault,
        funder: Funder<'_, 'info>,
        change: impl FnOnce(&mut Vault, &mut Payee, &mut Attribution) -> Result<R>,
    ) -> Result<R> {
        let head = || borrow_as::<Self>(account).ok_or(ColorTraceError::MissingColor);
        let mut color = *head()?;
        color.opened(&vault.payouts).map_err(refusal)?;
        let mut payee = color.payee(&account.try_borrow_data()?);
        let (terms, result) = (payee.terms, change(vault, &mut payee, &mut color.attribution)?);
        *head()? = Self { dues: payee.dues, ..color };
        // A claim changes only the head of a color that has not been converted.
        if payee.terms != terms {
            *Self::tail_mut(&mut account.try_borrow_mut_data()?)? = payee.terms;
        }
        let entries: &[u8] = bytemuck::cast_slice(&payee.entries);
        if !entries.is_empty() {
            let space = Self::SPACE.saturating_add(entries.len());
            if space > account.data_len() {
                funder.top_up(account, space)?;
                account.resize(space)?;
            }
            account.try_borrow_mut_data()?[Self::SPACE..space].copy_from_slice(entries);
        }
        Ok(result)
    }

    pub(crate) fn emit_configured(&self) {
        let Self { mint, color, minter, successor, .. } = *self;
        let (open, paused) = (self.open.is_set(), self.paused.is_set());
        emit!(ColorConfigured { mint, color, minter, successor, open, paused });
    }
}

pub(crate) fn emit_attribution(mint: Pubkey, color: ColorId, attribution: &Attribution) {
    emit!(AttributionChanged { mint, color, color_mint: attribution.mint, pool: attribution.pool });
}

impl ColorAccount for VaultColor {
    type Entry = Attribution;

    fn entry_for(&mut self, mint: &Pubkey, color: ColorId) -> Option<&mut Attribution> {
        (self.color == color && self.mint == *mint).then_some(&mut self.attribution)
    }
}

/// The colors' accounts among those of an instruction.
///
/// A false packet can bring a color that was never registered. It gets a blank entry that is then
/// dropped, so its share stays in the vault's pool, and the other colors are still charged.
pub(crate) struct VaultColors<'a, 'info> {
    accounts: ColorAccounts<&'a [AccountInfo<'info>], VaultColor>,
    last: ColorId,
    payouts: Payouts,
}

impl<'a, 'info> VaultColors<'a, 'info> {
    pub fn new(vault: &Vault, accounts: &'a [AccountInfo<'info>]) -> Self {
        Self {
            accounts: ColorAccounts::new(vault.mint, accounts),
            last: ColorId(vault.color_count),
            payouts: vault.payouts,
        }
    }
}

impl Book<Attribution> for VaultColors<'_, '_> {
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut Attribution) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        if color > self.last {
            return change(&mut Attribution::default());
        }
        self.accounts.with_account(color, |account| change(account.opened(&self.payouts)?))
    }
}
