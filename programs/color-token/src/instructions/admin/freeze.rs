use anchor_lang::prelude::*;
use anchor_spl::token_2022::{self, FreezeAccount, ThawAccount, Token2022};

use crate::errors::ColorTraceError;
use crate::events::FreezeChanged;
use crate::state::{Deployment, Tag};
use crate::token::WalletAccount;

#[derive(Accounts)]
pub struct SetFrozen<'info> {
    pub compliance: Signer<'info>,
    #[account(
        has_one = mint @ ColorTraceError::WrongDeployment,
        constraint = deployment.load()?.roles.compliance.holder == compliance.key()
            @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: the deployment names it.
    pub mint: UncheckedAccount<'info>,
    #[account(mut, has_one = mint @ ColorTraceError::WrongDeployment)]
    pub wallet: Account<'info, WalletAccount>,
    #[account(
        mut,
        constraint = tag.load()?.belongs_to(mint.key, &wallet.key()) @ ColorTraceError::WrongTag,
    )]
    pub tag: AccountLoader<'info, Tag>,
    pub token_program: Program<'info, Token2022>,
}

impl SetFrozen<'_> {
    pub(crate) fn run(&self, frozen: bool) -> Result<()> {
        self.tag.load_mut()?.frozen = frozen.into();
        emit!(FreezeChanged { mint: self.mint.key(), wallet: self.wallet.key(), frozen });
        if self.wallet.frozen == frozen {
            return Ok(());
        }
        self.set_token_account(frozen)
    }

    pub(super) fn set_token_account(&self, frozen: bool) -> Result<()> {
        let (account, mint) = (self.wallet.to_account_info(), self.mint.to_account_info());
        let (program, authority) = (token_2022::ID, self.deployment.to_account_info());
        Deployment::sign(&self.deployment, |seeds| {
            if frozen {
                let accounts = FreezeAccount { account, mint, authority };
                token_2022::freeze_account(CpiContext::new_with_signer(program, accounts, seeds))
            } else {
                let accounts = ThawAccount { account, mint, authority };
                token_2022::thaw_account(CpiContext::new_with_signer(program, accounts, seeds))
            }
        })
    }
}
