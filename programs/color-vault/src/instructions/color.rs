use anchor_lang::prelude::*;
use color_token::cpi::accounts::AddColor;
use color_token::errors::{refusal, ColorTraceError};
use color_token::program::ColorToken;
use color_token::state::Deployment;
use color_token::versions::Versioned;
use colortrace_core::payouts::Terms;
use colortrace_core::{ColorId, ColorName};

use super::configure::*;
use crate::events::ClaimsHeldChanged;
use crate::state::{Vault, VaultColor};

#[derive(Accounts)]
#[instruction(color: ColorId)]
pub struct RegisterColor<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub administer: Administer<'info>,
    // Without the parentheses, Anchor's IDL would give the vault's address as the seed.
    #[account(
        init, payer = payer, space = VaultColor::SPACE,
        seeds = [
            VaultColor::SEED,
            (administer.vault.load()?.mint.as_ref()),
            &color.0.to_le_bytes(),
        ],
        bump,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
    /// CHECK: the token program creates it.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    pub color_token_program: Program<'info, ColorToken>,
    pub system_program: Program<'info, System>,
}

impl<'info> RegisterColor<'info> {
    pub(crate) fn run(
        &self,
        rest: &[AccountInfo<'info>],
        color: ColorId,
        name: &str,
        minter: Pubkey,
        open: bool,
    ) -> Result<()> {
        let name = ColorName::new(name).map_err(refusal)?;
        require_keys_neq!(minter, Pubkey::default(), ColorTraceError::InvalidSetting);
        let (mut vault, _) = Vault::accrued(&self.administer.vault)?;
        vault.color_count = vault.color_count.checked_add(1).ok_or(ColorTraceError::Overflow)?;
        require_eq!(color, ColorId(vault.color_count), ColorTraceError::WrongAddress);
        let mut state = self.vault_color.load_init()?;
        state.version = VaultColor::VERSION;
        state.open = open.into();
        state.color = color;
        state.mint = vault.mint;
        state.name = name;
        state.minter = minter;
        state.opened(&vault.payouts).map_err(refusal)?;
        state.emit_configured();
        drop(state);
        *VaultColor::tail_mut(&mut self.vault_color.as_ref().try_borrow_mut_data()?)? =
            Terms::new(&vault.payouts, vault.issuer_share_bps);
        drop(vault);

        let accounts = AddColor {
            payer: self.payer.to_account_info(),
            vault: self.administer.vault.to_account_info(),
            deployment: self.administer.deployment.to_account_info(),
            color_delta: self.color_delta.to_account_info(),
            system_program: self.system_program.to_account_info(),
        };
        Vault::sign(&self.administer.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds)
                .with_remaining_accounts(rest.to_vec());
            color_token::cpi::add_color(context, color, name)
        })
    }
}

#[derive(Accounts)]
pub struct ConfigureColor<'info> {
    pub authority: Signer<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == deployment.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
}

impl ConfigureColor<'_> {
    pub(crate) fn set_open(&self, open: bool) -> Result<()> {
        self.change(self.is_minter()?, |color| color.open = open.into())
    }

    pub(crate) fn set_paused(&self, paused: bool) -> Result<()> {
        let authorized = self.deployment.load()?.roles.may_set_paused(&self.authority, paused);
        self.change(authorized, |color| color.paused = paused.into())
    }

    pub(crate) fn set_claims_held(&self, held: bool) -> Result<()> {
        let authorized = self.deployment.load()?.roles.may_set_paused(&self.authority, held);
        require!(authorized, ColorTraceError::Unauthorized);
        let mut color = self.vault_color.load_mut()?;
        color.claims_held = held.into();
        emit!(ClaimsHeldChanged { mint: color.mint, color: color.color, held });
        Ok(())
    }

    pub(crate) fn replace_minter(&self, minter: Pubkey) -> Result<()> {
        let authorized = self.deployment.load()?.roles.is_admin(&self.authority);
        self.change(authorized, |color| {
            (color.minter, color.successor) = (minter, Pubkey::default());
        })?;
        require!(self.vault_color.load()?.claims_held.is_set(), ColorTraceError::ClaimsNotHeld);
        require_keys_neq!(minter, Pubkey::default(), ColorTraceError::InvalidSetting);
        Ok(())
    }

    pub(crate) fn propose_minter(&self, successor: Pubkey) -> Result<()> {
        self.change(self.is_minter()?, |color| color.successor = successor)
    }

    pub(crate) fn accept_minter(&self) -> Result<()> {
        let authorized = self.vault_color.load()?.successor == self.authority.key();
        self.change(authorized, |color| color.minter = std::mem::take(&mut color.successor))
    }

    fn is_minter(&self) -> Result<bool> {
        Ok(self.vault_color.load()?.minter == self.authority.key())
    }

    fn change(&self, authorized: bool, change: impl FnOnce(&mut VaultColor)) -> Result<()> {
        require!(authorized, ColorTraceError::Unauthorized);
        let mut color = self.vault_color.load_mut()?;
        change(&mut color);
        color.emit_configured();
        Ok(())
    }
}
