//! What the admin may change of who is owed what.

use anchor_lang::prelude::*;
use color_token::errors::{refusal, ColorTraceError};
use color_token::pda::Funder;

use super::configure::*;
use crate::events::{ArrearsStreamed, EarnedLowered, ShareChanged};
use crate::state::{Vault, VaultColor};

#[derive(Accounts)]
pub struct AdministerColor<'info> {
    pub administer: Administer<'info>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == administer.vault.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
}

impl AdministerColor<'_> {
    pub(crate) fn set_share(&self, bps: Option<u16>) -> Result<()> {
        let (mut vault, _) = Vault::accrued(&self.administer.vault)?;
        let (account, funder) = (self.vault_color.as_ref(), Funder(&self.administer.admin));
        let terms = VaultColor::update_payee(account, &mut vault, funder, |vault, payee, _| {
            payee.set_share(&vault.payouts, vault.issuer_share_bps, bps).map_err(refusal)?;
            Ok(payee.terms)
        })?;
        emit!(ShareChanged { mint: vault.mint, color: self.vault_color.load()?.color, terms });
        Ok(())
    }

    pub(crate) fn lower_earned(&self, amount: u64) -> Result<()> {
        let (vault, _) = Vault::accrued(&self.administer.vault)?;
        let mut color = self.vault_color.load_mut()?;
        let claimed = color.opened(&vault.payouts).map_err(refusal)?.earnings.claimed;
        color.dues.lower(claimed, amount).map_err(refusal)?;
        emit!(EarnedLowered { mint: vault.mint, color: color.color, amount });
        Ok(())
    }
}

impl Administer<'_> {
    pub(crate) fn stream_arrears(&self, amount: u64) -> Result<()> {
        let (mut vault, _) = Vault::accrued(&self.vault)?;
        let Vault { mint, payouts, ledger, stream_seconds, .. } = &mut *vault;
        payouts.restream(ledger, amount, *stream_seconds).map_err(refusal)?;
        emit!(ArrearsStreamed { mint: *mint, amount });
        Ok(())
    }
}
