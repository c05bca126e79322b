use anchor_lang::prelude::*;

use super::freeze::*;
use crate::errors::ColorTraceError;
use crate::events::Seized;
use crate::state::{Credit, Tag};
use crate::token::{self, WalletAccount};

/// The longest reference to an order, in bytes.
pub const MAX_ORDER_BYTES: usize = 64;

#[derive(Accounts)]
pub struct Seize<'info> {
    #[account(
        constraint = subject.deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub admin: Signer<'info>,
    pub subject: SetFrozen<'info>,
    /// CHECK: the deployment names it. It is the subject's again, because the supply is written.
    #[account(mut, address = subject.mint.key() @ ColorTraceError::WrongDeployment)]
    pub written_mint: UncheckedAccount<'info>,
    /// CHECK: found by its contents, if tokens change color.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
    #[account(mut, constraint = destination.mint == subject.mint.key() @ ColorTraceError::WrongDeployment)]
    pub destination: Account<'info, WalletAccount>,
    #[account(
        mut,
        constraint = destination_tag.load()?.belongs_to(subject.mint.key, &destination.key())
            @ ColorTraceError::WrongTag,
    )]
    pub destination_tag: AccountLoader<'info, Tag>,
    /// CHECK: found by its contents, if tokens change color.
    #[account(mut)]
    pub destination_color: UncheckedAccount<'info>,
}

impl Seize<'_> {
    pub(crate) fn run(&self, amount: u64, order: String) -> Result<()> {
        let SetFrozen { deployment, mint, wallet, tag, .. } = &self.subject;
        require!(!deployment.load()?.paused.is_set(), ColorTraceError::Paused);
        require!(deployment.load()?.seizable.is_set(), ColorTraceError::NotSeizable);
        let (color, is_frozen) = tag.load().map(|tag| (tag.wallet.color, tag.frozen.is_set()))?;
        require!(is_frozen, ColorTraceError::NotFrozen);
        require!(is_order(&order), ColorTraceError::InvalidOrder);
        require_gt!(amount, 0, ColorTraceError::ZeroAmount);
        require_gte!(wallet.amount, amount, ColorTraceError::InsufficientBalance);

        let credit = Credit {
            owner: self.destination.owner,
            balance: self.destination.amount,
            color,
            amount,
            color_account: &self.wallet_color,
            wallet_color_account: &self.destination_color,
        };
        self.destination_tag.load_mut()?.credit(deployment.load()?.moment()?, credit)?;
        let destination = self.destination.key();
        emit!(Seized { mint: mint.key(), wallet: wallet.key(), destination, color, amount, order });

        // The hook's program cannot transfer its own token, so it burns and mints.
        if wallet.frozen {
            self.subject.set_token_account(false)?;
        }
        token::burn(deployment, mint, wallet.as_ref(), deployment.as_ref(), amount)?;
        self.subject.set_token_account(true)?;
        token::mint_to(deployment, mint, self.destination.as_ref(), amount)
    }
}

/// Whether `seize` takes this as the reference to an order.
pub fn is_order(text: &str) -> bool {
    (1..=MAX_ORDER_BYTES).contains(&text.len()) && !text.contains(char::is_control)
}
