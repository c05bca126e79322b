use anchor_lang::prelude::*;
use color_token::cpi::accounts::Issue;
use color_token::errors::{refusal, ColorTraceError};
use color_token::program::ColorToken;
use colortrace_core::ColorId;

use super::custody::*;
use crate::events::Minted;
use crate::state::{emit_attribution, Vault, VaultColor};

/// A wallet and its colors. The token program checks all of these.
#[derive(Accounts)]
pub struct WalletAccounts<'info> {
    /// CHECK: by the token program.
    #[account(mut)]
    pub mint: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub wallet: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub tag: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
    /// CHECK: by the token program.
    pub token_program: UncheckedAccount<'info>,
    pub color_token_program: Program<'info, ColorToken>,
}

#[derive(Accounts)]
pub struct MintTokens<'info> {
    pub depositor: Signer<'info>,
    /// CHECK: the collateral's program checks that the depositor may spend from it.
    #[account(mut)]
    pub source: UncheckedAccount<'info>,
    pub custody: Custody<'info>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == custody.vault.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
    /// CHECK: by the token program.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    pub holding: WalletAccounts<'info>,
}

impl MintTokens<'_> {
    pub(crate) fn run(&self, amount: u64) -> Result<()> {
        self.custody.require_running()?;
        let amount = self.custody.exact_part(amount)?;
        self.custody.revalue()?;
        let was_priced = self.admit()?;
        let color = self.attribute(amount)?;
        self.custody.deposit(&self.source, &self.depositor, amount)?;
        self.custody.require_room()?;
        let collateral = self.custody.collateral.load()?;
        if collateral.is_priced() {
            // Any of the priced backing may have been minted, and be redeemed for par collateral.
            let vault = self.custody.vault.load()?;
            vault.require_par_floor(was_priced, vault.priced_backing)?;
        }
        let (mint, collateral_mint) = (collateral.mint, collateral.collateral_mint);
        emit!(Minted { mint, color, amount, collateral_mint });
        self.issue(color, amount)
    }

    /// Returns the priced backing before the deposit.
    fn admit(&self) -> Result<u64> {
        let is_open = self.custody.collateral.load()?.is_open(&self.custody.tail()?);
        require!(is_open, ColorTraceError::CollateralClosed);
        let vault = self.custody.vault.load()?;
        // A newcomer would pay a whole token for a part of one.
        require!(vault.coverage().map_err(refusal)?.is_full(), ColorTraceError::Undercovered);
        Ok(vault.priced_backing)
    }

    fn attribute(&self, amount: u64) -> Result<ColorId> {
        let mut color = self.vault_color.load_mut()?;
        require!(!color.paused.is_set(), ColorTraceError::ColorPaused);
        let allowed = color.open.is_set() || color.minter == self.depositor.key();
        require!(allowed, ColorTraceError::ColorRestricted);
        let (mut vault, now) = Vault::accrued(&self.custody.vault)?;
        vault.mint_bucket.take(amount, now).map_err(refusal)?;
        vault.redeem_bucket.give_back(amount);
        let mut collateral = self.custody.collateral.load_mut()?;
        if vault.limits_inflow(&collateral) {
            collateral.inflow.take(amount, vault.mint_bucket.limit, now).map_err(refusal)?;
        }
        let attribution = color.opened(&vault.payouts).map_err(refusal)?;
        vault.ledger.mint(attribution, amount).map_err(refusal)?;
        emit_attribution(color.mint, color.color, &color.attribution);
        Ok(color.color)
    }

    fn issue(&self, color: ColorId, amount: u64) -> Result<()> {
        let accounts = Issue {
            vault: self.custody.vault.to_account_info(),
            deployment: self.custody.deployment.to_account_info(),
            mint: self.holding.mint.to_account_info(),
            wallet: self.holding.wallet.to_account_info(),
            tag: self.holding.tag.to_account_info(),
            color_delta: self.color_delta.to_account_info(),
            wallet_color: self.holding.wallet_color.to_account_info(),
            token_program: self.holding.token_program.to_account_info(),
        };
        Vault::sign(&self.custody.vault, |seeds| {
            let context = CpiContext::new_with_signer(color_token::ID, accounts, seeds);
            color_token::cpi::issue(context, color, amount)
        })
    }
}
