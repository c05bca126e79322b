use anchor_lang::prelude::*;
use color_token::color_accounts::ColorAccount;
use colortrace_core::{Attribution, ColorId, ColorName, Drift, Flag};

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
