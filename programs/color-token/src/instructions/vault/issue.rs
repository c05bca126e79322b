use anchor_lang::prelude::*;
use anchor_spl::token_2022::Token2022;
use colortrace_core::{coloring, ColorId};

use crate::errors::{refusal, ColorTraceError};
use crate::state::{Credit, Deltas, Deployment, Tag};
use crate::token::{self, WalletAccount};

#[derive(Accounts)]
pub struct Issue<'info> {
    pub vault: Signer<'info>,
    #[account(
        has_one = vault @ ColorTraceError::Unauthorized,
        has_one = mint @ ColorTraceError::WrongDeployment,
        constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: the deployment names it.
    #[account(mut)]
    pub mint: UncheckedAccount<'info>,
    #[account(mut, has_one = mint @ ColorTraceError::WrongDeployment)]
    pub wallet: Account<'info, WalletAccount>,
    #[account(
        mut,
        constraint = tag.load()?.belongs_to(mint.key, &wallet.key()) @ ColorTraceError::WrongTag,
    )]
    pub tag: AccountLoader<'info, Tag>,
    /// CHECK: found by its contents.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    /// CHECK: found by its contents, if tokens change color.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
    pub token_program: Program<'info, Token2022>,
}

impl Issue<'_> {
    pub(crate) fn run(&self, color: ColorId, amount: u64) -> Result<()> {
        let mut minted =
            Deltas::new(self.mint.key(), [self.color_delta.as_ref(), &self.wallet_color]);
        let moment = self.deployment.load()?.moment()?;
        coloring::mint(&mut minted, moment, color, amount).map_err(refusal)?;
        let credit = Credit {
            owner: self.wallet.owner,
            balance: self.wallet.amount,
            color,
            amount,
            color_account: &self.color_delta,
            wallet_color_account: &self.wallet_color,
        };
        token::mint_to(&self.deployment, &self.mint, self.wallet.as_ref(), amount)?;
        self.tag.load_mut()?.credit(moment, credit)
    }
}
