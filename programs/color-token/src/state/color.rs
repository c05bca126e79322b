use anchor_lang::prelude::*;
use colortrace_core::{ColorId, ColorLedger, ColorName};

use super::ACCOUNT_VERSION;
use crate::color_accounts::{ColorAccount, ColorAccounts};
use crate::errors::ColorTraceError;
use crate::events::ColorNamed;
use crate::pda::{borrow_as, Funder};

/// One color on one chain. Each has its own account, so different colors move in parallel.
#[account(zero_copy)]
#[derive(Debug)]
pub struct ColorDelta {
    pub version: u8,
    pub padding: [u8; 3],
    pub color: ColorId,
    pub mint: Pubkey,
    /// Empty while the color's announcement is on its way.
    pub name: ColorName,
    pub ledger: ColorLedger,
    pub reserved: [u8; 64],
}

pub(crate) type Deltas<Accounts> = ColorAccounts<Accounts, ColorDelta>;

impl ColorDelta {
    pub const SEED: &'static [u8] = b"color";

    /// Only then is the vault known to have the color. A false packet can name any other.
    pub fn is_announced(&self) -> bool {
        self.name.0[0] != 0
    }

    /// Creates the color's account unless it exists. Only the vault or a packet may cause this.
    pub(crate) fn ensure<'info>(
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        mint: Pubkey,
        color: ColorId,
    ) -> Result<()> {
        if let Some(mut existing) = borrow_as::<Self>(account) {
            require!(existing.entry_for(&mint, color).is_some(), ColorTraceError::WrongAddress);
            return Ok(());
        }
        let seeds = [Self::SEED, mint.as_ref(), &color.0.to_le_bytes()];
        let mut created = funder.create_zeroed::<Self>(account, &seeds)?;
        created.version = ACCOUNT_VERSION;
        created.color = color;
        created.mint = mint;
        Ok(())
    }

    /// As `ensure`, and names the color. A name is given once.
    pub(crate) fn ensure_named<'info>(
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        mint: Pubkey,
        color: ColorId,
        name: ColorName,
    ) -> Result<()> {
        Self::ensure(account, funder, mint, color)?;
        let mut state = borrow_as::<Self>(account).ok_or(ColorTraceError::MissingColor)?;
        if !state.is_announced() {
            state.name = name;
            emit!(ColorNamed { mint, color, name: name.as_str().into() });
        }
        Ok(())
    }
}

impl ColorAccount for ColorDelta {
    type Entry = ColorLedger;

    fn entry_for(&mut self, mint: &Pubkey, color: ColorId) -> Option<&mut ColorLedger> {
        (self.color == color && self.mint == *mint).then_some(&mut self.ledger)
    }
}
