use std::cell::RefMut;

use anchor_lang::prelude::*;

use crate::errors::{refusal, ColorTraceError};
use crate::events::{Pinned, Unpinned};
use crate::state::{ColorDelta, Deltas, Deployment, Tag};
use crate::token::WalletAccount;

/// A wallet with its tag, and whoever asks to change the tag.
#[derive(Accounts)]
pub struct Coloring<'info> {
    pub authority: Signer<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(constraint = wallet.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment)]
    pub wallet: Account<'info, WalletAccount>,
    #[account(
        mut,
        constraint = tag.load()?.belongs_to(&wallet.mint, &wallet.key()) @ ColorTraceError::WrongTag,
    )]
    pub tag: AccountLoader<'info, Tag>,
}

impl Coloring<'_> {
    pub(super) fn current_tag(&self) -> Result<RefMut<'_, Tag>> {
        let mut tag = self.tag.load_mut()?;
        tag.follow_owner(self.wallet.owner);
        Ok(tag)
    }

    /// The tag, if the signer is the wallet's owner or colorer.
    fn authorized_tag(&self) -> Result<RefMut<'_, Tag>> {
        let mut tag = self.current_tag()?;
        if self.authority.key() == tag.owner {
            tag.record_owners_choice();
        } else {
            require_keys_eq!(self.authority.key(), tag.colorer, ColorTraceError::Unauthorized);
        }
        Ok(tag)
    }

    pub(crate) fn unpin(&self) -> Result<()> {
        self.authorized_tag()?.wallet.unpin();
        emit!(Unpinned { mint: self.wallet.mint, wallet: self.wallet.key() });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct Pin<'info> {
    pub coloring: Coloring<'info>,
    #[account(
        mut,
        constraint = color.load()?.mint == coloring.wallet.mint @ ColorTraceError::WrongDeployment,
    )]
    pub color: AccountLoader<'info, ColorDelta>,
    /// CHECK: found by its contents, if the balance changes color.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
}

impl Pin<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let deployment = self.coloring.deployment.load()?;
        require!(!deployment.paused.is_set(), ColorTraceError::Paused);
        let (mint, color) = (deployment.mint, self.color.load()?.color);
        require!(self.color.load()?.is_announced(), ColorTraceError::ColorNotAnnounced);
        let has_place = self.color.load()?.is_shared == deployment.shared_ledger;
        require!(has_place, ColorTraceError::TooManyColors);
        let mut tag = self.coloring.authorized_tag()?;
        require!(!tag.frozen.is_set(), ColorTraceError::WalletFrozen);
        let mut colors = Deltas::new(mint, [self.color.as_ref(), &self.wallet_color]);
        let balance = self.coloring.wallet.amount;
        let recolor =
            tag.wallet.pin(&mut colors, deployment.moment()?, balance, color).map_err(refusal)?;
        tag.point_at(self.color.as_ref());
        emit!(Pinned { mint, wallet: tag.token_account, color, recolor });
        Ok(())
    }
}
