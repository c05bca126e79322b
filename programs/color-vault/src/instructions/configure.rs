use anchor_lang::prelude::*;
use color_token::errors::ColorTraceError;
use color_token::pda::space_of;
use color_token::state::{Deployment, ACCOUNT_VERSION};
use colortrace_core::fees::WHOLE_BPS;

use crate::events::{RedemptionsPauseChanged, ReservePolicyChanged};
use crate::state::{ReservePolicy, Vault, VaultSettings};

#[derive(Accounts)]
pub struct InitializeVault<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub admin: Signer<'info>,
    #[account(
        has_one = vault @ ColorTraceError::NotPrimary,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    // Without the parentheses, Anchor's IDL would give the deployment's address as the seed.
    #[account(
        init, payer = payer, space = space_of::<Vault>(),
        seeds = [Vault::SEED, (deployment.load()?.mint.as_ref())], bump,
    )]
    pub vault: AccountLoader<'info, Vault>,
    pub system_program: Program<'info, System>,
}

impl InitializeVault<'_> {
    pub(crate) fn run(&self, settings: VaultSettings, bump: u8) -> Result<()> {
        let mut vault = self.vault.load_init()?;
        vault.version = ACCOUNT_VERSION;
        vault.bump = bump;
        vault.mint = self.deployment.load()?.mint;
        vault.deployment = self.deployment.key();
        vault.configure(settings)
    }
}

/// The vault, with the signature of its deployment's admin.
#[derive(Accounts)]
pub struct Administer<'info> {
    pub admin: Signer<'info>,
    #[account(
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
}

impl Administer<'_> {
    pub(crate) fn set_policy(&self, policy: ReservePolicy) -> Result<()> {
        require_gte!(WHOLE_BPS, policy.par_floor_bps, ColorTraceError::InvalidSetting);
        let mut vault = self.vault.load_mut()?;
        (vault.pricer, vault.par_floor_bps) = (policy.pricer, policy.par_floor_bps);
        emit!(ReservePolicyChanged { mint: vault.mint, policy });
        Ok(())
    }
}

#[derive(Accounts)]
#[instruction(paused: bool)]
pub struct SetRedemptionsPaused<'info> {
    pub authority: Signer<'info>,
    #[account(
        constraint = deployment.load()?.roles.may_set_paused(&authority, paused)
            @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
}

impl SetRedemptionsPaused<'_> {
    pub(crate) fn run(&self, paused: bool) -> Result<()> {
        let mut vault = self.vault.load_mut()?;
        vault.redemptions_paused = paused.into();
        emit!(RedemptionsPauseChanged { mint: vault.mint, paused });
        Ok(())
    }
}
