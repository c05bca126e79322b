use anchor_lang::prelude::*;
use anchor_spl::token_2022::Token2022;
use colortrace_core::ColorId;

use crate::errors::ColorTraceError;
use crate::events::Burned;
use crate::state::{Deployment, Tag};
use crate::token::{self, WalletAccount};

/// The wallet that a send or a redemption burns from.
#[derive(Accounts)]
pub struct Debit<'info> {
    /// The owner or its delegate. Token-2022 alone would let anyone burn from the incinerator's
    /// wallet, and here a burn pays out.
    #[account(
        constraint = wallet.owner == holder.key() || wallet.delegate == Some(holder.key())
            @ ColorTraceError::Unauthorized,
    )]
    pub holder: Signer<'info>,
    /// CHECK: `burn` checks that the deployment names it.
    #[account(mut)]
    pub mint: UncheckedAccount<'info>,
    #[account(mut, has_one = mint @ ColorTraceError::WrongDeployment)]
    pub wallet: Account<'info, WalletAccount>,
    /// CHECK: by its contents, or by its address if the wallet has none.
    pub tag: UncheckedAccount<'info>,
    /// CHECK: found by its contents.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
    pub token_program: Program<'info, Token2022>,
}

impl<'info> Debit<'info> {
    /// Burns `amount`. `rule` updates the deltas for the wallet's color and returns the surplus
    /// that leaves. Returns that color and surplus.
    pub(crate) fn burn(
        &self,
        deployment: &AccountLoader<'info, Deployment>,
        amount: u64,
        rule: impl FnOnce(ColorId) -> Result<u64>,
    ) -> Result<(ColorId, u64)> {
        let mint = self.mint.key();
        require_keys_eq!(mint, deployment.load()?.mint, ColorTraceError::WrongDeployment);
        let color = self.color(&*deployment.load()?)?;
        require_gte!(self.wallet.amount, amount, ColorTraceError::InsufficientBalance);
        let surplus = rule(color)?;
        token::burn(deployment, &self.mint, self.wallet.as_ref(), &self.holder, amount)?;
        emit!(Burned { mint, wallet: self.wallet.key(), color, amount, surplus });
        Ok((color, surplus))
    }

    fn color(&self, deployment: &Deployment) -> Result<ColorId> {
        let wallet = self.wallet.key();
        if let Some(tag) = Tag::optional(&self.tag, "tag", deployment, &wallet)? {
            return Ok(tag.wallet.color);
        }
        let seeds = [Tag::SEED, deployment.mint.as_ref(), wallet.as_ref()];
        let (address, _) = Pubkey::find_program_address(&seeds, &crate::ID);
        require_keys_eq!(self.tag.key(), address, ColorTraceError::WrongTag);
        Ok(deployment.house.color)
    }
}
