use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::WalletClosed;
use crate::pda::close;
use crate::state::Tag;
use crate::token::WalletAccount;

#[derive(Accounts)]
pub struct CloseWallet<'info> {
    /// The wallet's owner. Once the token account is gone, its last owner or, if nothing was chosen
    /// for the wallet, the tag's payer.
    pub authority: Signer<'info>,
    /// CHECK: the tag names it, and it may have been closed.
    pub token_account: UncheckedAccount<'info>,
    #[account(
        mut,
        has_one = token_account @ ColorTraceError::WrongTag,
        has_one = payer @ ColorTraceError::WrongAddress,
        constraint = !tag.load()?.frozen.is_set() @ ColorTraceError::WalletFrozen,
    )]
    pub tag: AccountLoader<'info, Tag>,
    /// CHECK: the tag names it.
    #[account(mut)]
    pub payer: UncheckedAccount<'info>,
}

impl CloseWallet<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let (tag, authority) = (*self.tag.load()?, self.authority.key());
        match WalletAccount::read(&self.token_account) {
            Ok(wallet) if wallet.mint == tag.mint => {
                require_keys_eq!(authority, wallet.owner, ColorTraceError::Unauthorized);
                require_eq!(wallet.amount, 0, ColorTraceError::WalletNotEmpty);
            }
            _ => {
                // A tag outlasts its token account, and so does what was chosen for the wallet.
                let is_blank = !tag.owner_chose.is_set() && tag.colorer == Pubkey::default();
                let may_close = authority == tag.owner || (authority == tag.payer && is_blank);
                require!(may_close, ColorTraceError::Unauthorized)
            }
        }
        emit!(WalletClosed { mint: tag.mint, wallet: tag.token_account });
        close(self.tag.as_ref(), &self.payer)
    }
}
