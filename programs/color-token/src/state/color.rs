use anchor_lang::prelude::*;
use colortrace_core::{ColorId, ColorLedger, ColorName, Flag};

use super::{Deployment, OpenLedger, Standing, ACCOUNT_VERSION};
use crate::color_accounts::ColorAccount;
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
    /// The color's ledger is in the shared one, and `ledger` is blank.
    pub is_shared: Flag,
    pub reserved: [u8; 63],
}

/// What it takes to give a color its account and its ledger.
#[derive(Clone, Copy)]
pub(crate) struct Registry<'a, 'info> {
    funder: Funder<'a, 'info>,
    mint: Pubkey,
    shared: Option<&'a AccountInfo<'info>>,
}

impl ColorDelta {
    pub const SEED: &'static [u8] = b"color";

    /// Only then is the vault known to have the color. A false packet can name any other.
    pub fn is_announced(&self) -> bool {
        self.name.0[0] != 0
    }

    pub(crate) fn is_of(&self, mint: &Pubkey, color: ColorId) -> bool {
        self.color == color && self.mint == *mint
    }
}

impl ColorAccount for ColorDelta {
    type Entry = ColorLedger;

    fn entry_for(&mut self, mint: &Pubkey, color: ColorId) -> Option<&mut ColorLedger> {
        (self.is_of(mint, color) && !self.is_shared.is_set()).then_some(&mut self.ledger)
    }
}

impl<'a, 'info> Registry<'a, 'info> {
    /// A shared ledger must be among `accounts`, or a relayer could choose where a color is kept.
    pub fn new(
        deployment: &Deployment,
        funder: Funder<'a, 'info>,
        accounts: &'a [AccountInfo<'info>],
    ) -> Result<Self> {
        let find = |key| accounts.iter().find(|account| *account.key == key);
        let shared = deployment.ledger().map(|key| find(key).ok_or(ColorTraceError::MissingColor));
        Ok(Self { funder, mint: deployment.mint, shared: shared.transpose()? })
    }

    /// Creates the color's account unless it exists. Only the vault or a packet may cause this.
    /// Returns whether a wallet can have the color, which on a shared ledger takes a place there.
    pub fn ensure(self, account: &AccountInfo<'info>, color: ColorId) -> Result<bool> {
        self.enter(account, color, None)
    }

    /// As `ensure`, and names the color. A name is given once.
    pub fn announce(
        self,
        account: &AccountInfo<'info>,
        color: ColorId,
        name: ColorName,
    ) -> Result<bool> {
        self.enter(account, color, Some(name))
    }

    fn enter(
        self,
        account: &AccountInfo<'info>,
        color: ColorId,
        name: Option<ColorName>,
    ) -> Result<bool> {
        let Self { funder, mint, .. } = self;
        let mut own = match borrow_as::<ColorDelta>(account) {
            Some(existing) => existing,
            None => {
                let seeds = [ColorDelta::SEED, mint.as_ref(), &color.0.to_le_bytes()];
                let mut created = funder.create_zeroed::<ColorDelta>(account, &seeds)?;
                (created.version, created.color, created.mint) = (ACCOUNT_VERSION, color, mint);
                created
            }
        };
        require!(own.is_of(&mint, color), ColorTraceError::WrongAddress);
        if let Some(name) = name.filter(|_| !own.is_announced()) {
            own.name = name;
            emit!(ColorNamed { mint, color, name: name.as_str().into() });
        }
        let Some(shared) = self.shared else { return Ok(true) };
        let standing = if own.is_announced() { Standing::Announced } else { Standing::Unknown };
        if OpenLedger::admit(shared, funder, &mint, (color, standing), &own.ledger)? {
            (own.is_shared, own.ledger) = (true.into(), ColorLedger::default());
        }
        Ok(own.is_shared.is_set())
    }
}
