use anchor_lang::prelude::*;
use anchor_spl::token::accessor;
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use colortrace_core::fees;

use super::custody::*;
use crate::events::Funded;
use crate::state::Vault;

#[derive(Accounts)]
pub struct FundStream<'info> {
    #[account(
        constraint = custody.vault.load()?.funder == funder.key()
            || custody.deployment.load()?.roles.is_admin(&funder) @ ColorTraceError::Unauthorized,
    )]
    pub funder: Signer<'info>,
    pub custody: Custody<'info>,
}

impl FundStream<'_> {
    pub(crate) fn sweep(&self) -> Result<()> {
        let balance = accessor::amount(&self.custody.reserve)?;
        let balance = self.custody.scale()?.to_ours(balance).map_err(refusal)?;
        let amount = balance.saturating_sub(self.custody.collateral.load()?.backing);
        require!(amount > 0, ColorTraceError::ZeroAmount);
        self.custody.book(amount)?;
        self.stream(amount)
    }

    fn stream(&self, amount: u64) -> Result<()> {
        let (mut vault, _) = Vault::accrued(&self.custody.vault)?;
        let issuer_share = fees::share(amount, vault.issuer_share_bps).map_err(refusal)?;
        vault.issuer_owed = sum(vault.issuer_owed, issuer_share)?;
        let (streamed, seconds) = (difference(amount, issuer_share)?, vault.stream_seconds);
        if streamed > 0 {
            vault.ledger.stream.fund(streamed, seconds).map_err(refusal)?;
        }
        let collateral_mint = self.custody.collateral_mint.key();
        emit!(Funded { mint: vault.mint, streamed, issuer_share, collateral_mint });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct Fund<'info> {
    pub funding: FundStream<'info>,
    /// CHECK: the collateral's program checks that the funder may spend from it.
    #[account(mut)]
    pub source: UncheckedAccount<'info>,
}

impl Fund<'_> {
    pub(crate) fn run(&self, amount: u64) -> Result<()> {
        let FundStream { funder, custody } = &self.funding;
        let amount = custody.exact_part(amount)?;
        custody.deposit(&self.source, funder, amount)?;
        self.funding.stream(amount)
    }
}
