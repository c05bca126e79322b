use anchor_lang::prelude::*;
use color_token::errors::{refusal, ColorTraceError};
use color_token::state::Deployment;

use crate::state::{emit_attribution, Vault, VaultColor};

#[derive(Accounts)]
pub struct Settle<'info> {
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
    #[account(constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == vault.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
}

impl Settle<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let (mut vault, _) = Vault::accrued(&self.vault)?;
        let mut color = self.vault_color.load_mut()?;
        let attribution = color.opened(&vault.payouts).map_err(refusal)?;
        vault.ledger.settle(attribution).map_err(refusal)?;
        emit_attribution(color.mint, color.color, &color.attribution);
        Ok(())
    }
}
