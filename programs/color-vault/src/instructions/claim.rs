use anchor_lang::prelude::*;
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use colortrace_core::ColorId;

use super::custody::*;
use crate::events::Claimed;
use crate::state::{Vault, VaultColor};

/// A payout from the vault, to an account of the claimant's choice.
#[derive(Accounts)]
pub struct Claim<'info> {
    pub claimant: Signer<'info>,
    /// CHECK: the claimant chooses it, and the collateral's program checks it.
    #[account(mut)]
    pub destination: UncheckedAccount<'info>,
    pub custody: Custody<'info>,
}

impl Claim<'_> {
    pub(crate) fn issuer(&self) -> Result<()> {
        let is_admin = self.custody.deployment.load()?.roles.is_admin(&self.claimant);
        require!(is_admin, ColorTraceError::Unauthorized);
        let owed = self.custody.vault.load()?.issuer_owed;
        let paid = self.pay(None, owed)?;
        self.custody.vault.load_mut()?.issuer_owed = difference(owed, paid)?;
        Ok(())
    }

    /// Pays as much of `owed` as this collateral holds and can express. The rest stays owed.
    fn pay(&self, color: Option<ColorId>, owed: u64) -> Result<u64> {
        self.custody.revalue()?;
        self.custody.require_no_shortfall()?;
        self.custody.require_no_jump()?;
        let (mint, backing) =
            self.custody.collateral.load().map(|held| (held.mint, held.backing))?;
        require!(owed == 0 || backing > 0, ColorTraceError::InsufficientCollateral);
        let amount = self.custody.scale()?.round_down(owed.min(backing));
        require!(amount > 0, ColorTraceError::NothingToClaim);
        self.custody.pay(&self.destination, amount)?;
        emit!(Claimed { mint, color, amount, destination: self.destination.key() });
        Ok(amount)
    }
}

#[derive(Accounts)]
pub struct ClaimYield<'info> {
    pub claim: Claim<'info>,
    #[account(
        mut,
        constraint = vault_color.load()?.mint == claim.custody.vault.load()?.mint
            @ ColorTraceError::WrongDeployment,
        constraint = vault_color.load()?.minter == claim.claimant.key() @ ColorTraceError::Unauthorized,
    )]
    pub vault_color: AccountLoader<'info, VaultColor>,
}

impl ClaimYield<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let (vault, mut color) = (&self.claim.custody.vault, self.vault_color.load_mut()?);
        require!(!color.claims_held.is_set(), ColorTraceError::ClaimsHeld);
        Vault::accrued(vault)?.0.ledger.update_earnings(&mut color.attribution).map_err(refusal)?;
        let paid = self.claim.pay(Some(color.color), color.attribution.earnings.unclaimed())?;
        color.attribution.earnings.claim(paid).map_err(refusal)?;
        let mut vault = vault.load_mut()?;
        vault.yield_claimed = sum(vault.yield_claimed, paid)?;
        Ok(())
    }
}
