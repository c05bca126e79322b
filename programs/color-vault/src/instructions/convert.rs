use anchor_lang::prelude::*;
use color_token::errors::ColorTraceError;
use color_token::pda::Funder;
use color_token::versions::convert;

use crate::state::{Collateral, VaultColor};

#[derive(Accounts)]
pub struct ConvertInVault<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// CHECK: found by its contents.
    #[account(mut)]
    pub account: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl ConvertInVault<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let funder = Funder(&self.payer);
        let is_known = convert::<Collateral>(&self.account, funder)?.is_some()
            || convert::<VaultColor>(&self.account, funder)?.is_some();
        require!(is_known, ColorTraceError::WrongAddress);
        Ok(())
    }
}
