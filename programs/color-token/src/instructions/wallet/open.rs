use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::{Deployment, Tag};
use crate::token::WalletAccount;

#[derive(Accounts)]
pub struct OpenWallet<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(constraint = wallet.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment)]
    pub wallet: Account<'info, WalletAccount>,
    /// CHECK: checked, or created at its derived address, by `Tag::ensure`.
    #[account(mut)]
    pub tag: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl OpenWallet<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let deployment = self.deployment.load()?;
        Tag::ensure(&self.tag, Funder(&self.payer), self.wallet.key(), &self.wallet, &deployment)
    }
}
