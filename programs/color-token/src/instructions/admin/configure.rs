use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::{RoleProposed, SettingsChanged};
use crate::state::{Deployment, Role, Settings};

#[derive(Accounts)]
pub struct Configure<'info> {
    pub admin: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
}

impl Configure<'_> {
    pub(crate) fn set_settings(&self, settings: Settings) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        settings.validate(&deployment.mint)?;
        deployment.settings = settings;
        emit!(SettingsChanged { mint: deployment.mint, settings });
        Ok(())
    }

    pub(crate) fn set_attesters(&self, attesters: Vec<Pubkey>, threshold: u8) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        deployment.end_epoch()?;
        deployment.set_attesters(attesters, threshold)
    }

    pub(crate) fn propose_role(&self, role: Role, successor: Pubkey) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        deployment.roles.seat_mut(role).successor = successor;
        emit!(RoleProposed { mint: deployment.mint, role, successor });
        Ok(())
    }
}
