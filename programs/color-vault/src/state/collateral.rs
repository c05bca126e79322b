use anchor_lang::prelude::*;
use colortrace_core::{Flag, Scale};

use crate::events::CollateralConfigured;

/// One token that the vault accepts, at par. Amounts are in our units.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Collateral {
    pub version: u8,
    /// Stops minting against it. Holders can still redeem for it.
    pub paused: Flag,
    pub decimals: u8,
    pub padding: [u8; 5],
    pub mint: Pubkey,
    pub collateral_mint: Pubkey,
    pub token_program: Pubkey,
    /// The vault's token account.
    pub reserve: Pubkey,
    /// No mint may take `backing` above this.
    pub cap: u64,
    /// The part of the reserve that is on the books. The rest was sent in unasked, to be swept.
    pub backing: u64,
    pub reserved: [u8; 64],
}

impl Collateral {
    pub const SEED: &'static [u8] = b"collateral";
    pub const RESERVE_SEED: &'static [u8] = b"reserve";

    pub fn scale(&self) -> colortrace_core::Result<Scale> {
        Scale::new(self.decimals)
    }

    pub(crate) fn emit_configured(&self) {
        let Self { mint, collateral_mint, cap, .. } = *self;
        emit!(CollateralConfigured { mint, collateral_mint, cap, paused: self.paused.is_set() });
    }
}
