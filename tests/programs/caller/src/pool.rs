//! A pool as Anchor's defaults make it, which knows nothing of colors.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_spl::token_2022::spl_token_2022::instruction::transfer_checked;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};

pub const POOL_SEED: &[u8] = b"pool";

#[derive(Accounts)]
pub struct OpenReserve<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// CHECK: its seeds.
    #[account(seeds = [POOL_SEED], bump)]
    pub pool: UncheckedAccount<'info>,
    pub mint: InterfaceAccount<'info, Mint>,
    #[account(
        init, payer = payer, seeds = [mint.key().as_ref()], bump,
        token::mint = mint, token::authority = pool, token::token_program = token_program,
    )]
    pub reserve: InterfaceAccount<'info, TokenAccount>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

/// One token of a trade.
#[derive(Accounts)]
pub struct Side<'info> {
    pub mint: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub wallet: Box<InterfaceAccount<'info, TokenAccount>>,
    #[account(mut, seeds = [mint.key().as_ref()], bump)]
    pub reserve: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

#[derive(Accounts)]
pub struct Swap<'info> {
    pub trader: Signer<'info>,
    /// CHECK: its seeds.
    #[account(seeds = [POOL_SEED], bump)]
    pub pool: UncheckedAccount<'info>,
    pub sold: Side<'info>,
    pub bought: Side<'info>,
}

impl<'info> Swap<'info> {
    pub(crate) fn run(&self, rest: &[AccountInfo<'info>], amount: u64, bump: u8) -> Result<()> {
        let Self { trader, pool, sold, bought } = self;
        let mut accounts = self.to_account_infos();
        accounts.extend_from_slice(rest);
        for (side, from, to, authority) in [
            (sold, sold.wallet.key(), sold.reserve.key(), trader.key),
            (bought, bought.reserve.key(), bought.wallet.key(), pool.key),
        ] {
            let (program, mint, decimals) =
                (side.token_program.key, side.mint.key(), side.mint.decimals);
            let mut transfer =
                transfer_checked(program, &from, &mint, &to, authority, &[], amount, decimals)?;
            transfer
                .accounts
                .extend(rest.iter().flat_map(|account| account.to_account_metas(None)));
            invoke_signed(&transfer, &accounts, &[&[POOL_SEED, &[bump]]])?;
        }
        Ok(())
    }
}
