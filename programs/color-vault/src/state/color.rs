use anchor_lang::prelude::*;
use color_token::color_accounts::{ColorAccount, ColorAccounts};
use color_token::versions::Versioned;
use colortrace_core::{Attribution, Book, ColorId, ColorName, Drift, Flag};

use super::Vault;
use crate::events::{AttributionChanged, ColorConfigured};

/// A registered color: its minter, its mint and its earnings.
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
    pub drift: Drift,
    pub reserved: [u8; 40],
}

impl Versioned for VaultColor {
    const VERSION: u8 = 2;
    type Tail = [u8; 64];

    fn header(&mut self) -> (&mut u8, Pubkey) {
        (&mut self.version, self.mint)
    }
}

impl VaultColor {
    pub const SEED: &'static [u8] = b"color";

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
}

impl<'a, 'info> VaultColors<'a, 'info> {
    pub fn new(vault: &Vault, accounts: &'a [AccountInfo<'info>]) -> Self {
        Self {
            accounts: ColorAccounts::new(vault.mint, accounts),
            last: ColorId(vault.color_count),
        }
    }

    fn with<R>(
        &self,
        color: ColorId,
        change: impl FnOnce(&mut VaultColor) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        if color > self.last {
            return change(&mut bytemuck::Zeroable::zeroed());
        }
        self.accounts.with_account(color, change)
    }
}

impl Book<Attribution> for VaultColors<'_, '_> {
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut Attribution) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        self.with(color, |account| change(&mut account.attribution))
    }
}

impl Book<Drift> for VaultColors<'_, '_> {
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut Drift) -> colortrace_core::Result<R>,
    ) -> colortrace_core::Result<R> {
        self.with(color, |account| change(&mut account.drift))
    }
}
