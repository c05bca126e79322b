use anchor_lang::prelude::*;
use color_token::errors::{difference, refusal, sum, ColorTraceError};

use super::custody::*;
use crate::events::{AdvanceRepaid, Funded};
use crate::state::Vault;

#[derive(Accounts)]
pub struct FundStream<'info> {
    pub funder: Signer<'info>,
    pub custody: Custody<'info>,
}

impl FundStream<'_> {
    pub(crate) fn sweep(&self) -> Result<()> {
        let now = Clock::get()?.unix_timestamp;
        if !self.is_funder()? {
            let keeper = self.custody.deployment.load()?.settings.keeper;
            require_keys_eq!(self.funder.key(), keeper, ColorTraceError::Unauthorized);
            require!(self.custody.vault.load()?.is_sweep_due(now), ColorTraceError::SweepNotDue);
        }
        self.custody.require_running()?;
        self.custody.revalue()?;
        self.custody.require_no_shortfall()?;
        let value = self.custody.valuation()?.low.value_of(self.custody.balance()?);
        let gain = value.saturating_sub(self.custody.collateral.load()?.backing);
        require!(gain > 0, ColorTraceError::ZeroAmount);
        self.custody.book(|backing| sum(backing, gain))?;

        let mut vault = self.custody.vault.load_mut()?;
        let repaid = gain.min(vault.advanced);
        vault.swept_at = now;
        vault.advanced = difference(vault.advanced, repaid)?;
        vault.issuer_owed = sum(vault.issuer_owed, repaid)?;
        if repaid > 0 {
            emit!(AdvanceRepaid { mint: vault.mint, amount: repaid });
        }
        drop(vault);
        self.stream(difference(gain, repaid)?)
    }

    fn is_funder(&self) -> Result<bool> {
        let is_admin = self.custody.deployment.load()?.roles.is_admin(&self.funder);
        Ok(is_admin || self.custody.vault.load()?.funder == self.funder.key())
    }

    fn stream(&self, streamed: u64) -> Result<()> {
        let (mut vault, _) = Vault::accrued(&self.custody.vault)?;
        let Vault { mint, payouts, ledger, stream_seconds, .. } = &mut *vault;
        if streamed > 0 {
            payouts.fund(ledger, streamed, *stream_seconds).map_err(refusal)?;
        }
        let collateral_mint = self.custody.collateral_mint.key();
        emit!(Funded { mint: *mint, streamed, issuer_share: 0, collateral_mint });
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
        require!(self.funding.is_funder()?, ColorTraceError::Unauthorized);
        let amount = custody.exact_part(amount)?;
        custody.revalue()?;
        custody.deposit(&self.source, funder, amount)?;
        let repaid = amount.min(custody.vault.load()?.booked_shortfall);
        if repaid > 0 {
            let mut vault = custody.vault.load_mut()?;
            vault.booked_shortfall = difference(vault.booked_shortfall, repaid)?;
            vault.advanced = sum(vault.advanced, repaid)?;
            drop(vault);
            custody.emit_revalued()?;
        }
        self.funding.stream(difference(amount, repaid)?)
    }
}
