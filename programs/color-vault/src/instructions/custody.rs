use anchor_lang::prelude::*;
use anchor_spl::token_interface::{transfer_checked, TokenInterface, TransferChecked};
use color_token::errors::{refusal, sum, ColorTraceError};
use color_token::state::Deployment;
use colortrace_core::Scale;

use crate::state::{Collateral, Vault};

/// The vault with one of its reserves. All collateral moves through here, and none while paused.
#[derive(Accounts)]
pub struct Custody<'info> {
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
    #[account(constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        has_one = collateral_mint @ ColorTraceError::WrongAddress,
        has_one = reserve @ ColorTraceError::WrongAddress,
        constraint = collateral.load()?.mint == vault.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub collateral: AccountLoader<'info, Collateral>,
    /// CHECK: the collateral names it.
    pub collateral_mint: UncheckedAccount<'info>,
    /// CHECK: the collateral names it.
    #[account(mut)]
    pub reserve: UncheckedAccount<'info>,
    #[account(address = collateral.load()?.token_program @ ColorTraceError::WrongAddress)]
    pub collateral_program: Interface<'info, TokenInterface>,
}

impl<'info> Custody<'info> {
    pub(crate) fn scale(&self) -> Result<Scale> {
        self.collateral.load()?.scale().map_err(refusal)
    }

    /// The largest part of `amount` that this collateral can express. The dust stays with the user.
    pub(crate) fn exact_part(&self, amount: u64) -> Result<u64> {
        require!(amount > 0, ColorTraceError::ZeroAmount);
        let exact = self.scale()?.round_down(amount);
        require!(exact > 0, ColorTraceError::AmountTooSmall);
        Ok(exact)
    }

    /// Puts `amount` on the books.
    pub(crate) fn book(&self, amount: u64) -> Result<()> {
        let mut collateral = self.collateral.load_mut()?;
        collateral.backing = sum(collateral.backing, amount)?;
        Ok(())
    }

    pub(crate) fn deposit(
        &self,
        source: &AccountInfo<'info>,
        authority: &AccountInfo<'info>,
        amount: u64,
    ) -> Result<()> {
        self.book(amount)?;
        self.transfer(source, &self.reserve, authority, amount, &[])
    }

    pub(crate) fn pay(&self, destination: &AccountInfo<'info>, amount: u64) -> Result<()> {
        require_keys_neq!(destination.key(), self.reserve.key(), ColorTraceError::PayoutToReserve);
        let mut collateral = self.collateral.load_mut()?;
        let left = collateral.backing.checked_sub(amount);
        collateral.backing = left.ok_or(ColorTraceError::InsufficientCollateral)?;
        drop(collateral);
        Vault::sign(&self.vault, |seeds| {
            self.transfer(&self.reserve, destination, self.vault.as_ref(), amount, seeds)
        })
    }

    fn transfer(
        &self,
        from: &AccountInfo<'info>,
        to: &AccountInfo<'info>,
        authority: &AccountInfo<'info>,
        amount: u64,
        seeds: &[&[&[u8]]],
    ) -> Result<()> {
        let accounts = TransferChecked {
            from: from.clone(),
            mint: self.collateral_mint.to_account_info(),
            to: to.clone(),
            authority: authority.clone(),
        };
        let context = CpiContext::new_with_signer(self.collateral_program.key(), accounts, seeds);
        let units = self.scale()?.to_theirs(amount).map_err(refusal)?;
        transfer_checked(context, units, self.collateral.load()?.decimals)
    }
}
