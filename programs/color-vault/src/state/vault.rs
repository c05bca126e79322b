use std::cell::RefMut;

use anchor_lang::prelude::*;
use color_token::errors::{refusal, sum, ColorTraceError};
use color_token::state::Deployment;
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::payouts::{Payee, Payouts};
use colortrace_core::reserves::{keeps_par_floor, Coverage};
use colortrace_core::{
    defaults, is_sweep_due, Attribution, Bucket, Delta, Flag, Limit, VaultLedger,
};

use super::Collateral;
use crate::events::VaultConfigured;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub struct VaultSettings {
    /// May fund and sweep, as the admin may. Places in the stream are few, so not everyone can.
    pub funder: Pubkey,
    /// How long each funding streams.
    pub stream_seconds: u32,
    pub redeem_fee_bps: u16,
    /// The part of a color's yield that the issuer keeps, unless the color has a share of its own.
    pub issuer_share_bps: u16,
    pub mint_limit: Limit,
    pub redeem_limit: Limit,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReservePolicy {
    /// May post prices, as the admin may. Zero is nobody.
    pub pricer: Pubkey,
    /// The share of the reserves that an exchange or a mint must leave in par collateral.
    pub par_floor_bps: u16,
}

/// The network's books, and the authority of its reserves. Amounts are in our units.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Vault {
    pub version: u8,
    pub bump: u8,
    pub collateral_count: u8,
    pub padding: u8,
    /// Colors are numbered from 1 to this.
    pub color_count: u32,
    pub mint: Pubkey,
    pub deployment: Pubkey,
    pub funder: Pubkey,
    pub stream_seconds: u32,
    pub redeem_fee_bps: u16,
    pub issuer_share_bps: u16,
    pub mint_bucket: Bucket,
    pub redeem_bucket: Bucket,
    /// All the yield that minters have claimed.
    pub yield_claimed: u64,
    /// Redeem fees and the issuer's share, not yet claimed.
    pub issuer_owed: u64,
    pub ledger: VaultLedger,
    /// The mint of each collateral token, so that clients can find them.
    pub collaterals: [Pubkey; 8],
    /// Release 2 left other bytes than zeros here.
    pub unused: [u8; 24],
    /// See `ReservePolicy`.
    pub pricer: Pubkey,
    /// The losses that have been booked, and that gains and fundings have yet to make good.
    pub booked_shortfall: u64,
    /// The backing of the collaterals that are not at par.
    pub priced_backing: u64,
    /// The time of the last sweep.
    pub swept_at: i64,
    pub par_floor_bps: u16,
    pub redemptions_paused: Flag,
    pub more_padding: [u8; 5],
    /// What fundings have made good of shortfalls, and gains have yet to repay to the issuer.
    pub advanced: u64,
    pub payouts: Payouts,
}

impl VaultSettings {
    pub fn production(funder: Pubkey) -> Self {
        Self {
            funder,
            stream_seconds: defaults::STREAM_SECONDS,
            redeem_fee_bps: defaults::REDEEM_FEE_BPS,
            issuer_share_bps: 0,
            mint_limit: defaults::VAULT_LIMIT,
            redeem_limit: defaults::VAULT_LIMIT,
        }
    }
}

impl Vault {
    pub const SEED: &'static [u8] = Deployment::VAULT_SEED;

    pub fn policy(&self) -> ReservePolicy {
        ReservePolicy { pricer: self.pricer, par_floor_bps: self.par_floor_bps }
    }

    /// Whether a collateral counts its inflow. The vault's own limit is all that its only one needs.
    pub fn limits_inflow(&self, collateral: &Collateral) -> bool {
        self.collateral_count > 1 || collateral.inflow.limit().is_some()
    }

    /// What limits a collateral's net inflow.
    pub fn inflow_bucket(&self, collateral: &Collateral) -> Bucket {
        match self.limits_inflow(collateral) {
            true => collateral.inflow.bucket(self.mint_bucket.limit),
            false => self.mint_bucket,
        }
    }

    pub fn is_sweep_due(&self, now: i64) -> bool {
        is_sweep_due(self.swept_at, self.stream_seconds, now)
    }

    /// The supply, the yield that has not been claimed, and the issuer's due. The collaterals'
    /// backing and the shortfall add up to it.
    pub fn owed(&self) -> colortrace_core::Result<Delta> {
        self.ledger
            .supply()?
            .plus(self.ledger.stream.funded)?
            .minus(self.payouts.restreamed)?
            .minus(self.payouts.collected)?
            .minus(self.yield_claimed)?
            .plus(self.issuer_owed)
    }

    pub fn coverage(&self) -> colortrace_core::Result<Coverage> {
        let backing = self.owed()?.minus(self.booked_shortfall)?.surplus();
        Ok(Coverage { backing, supply: self.ledger.supply()?.surplus() })
    }

    /// Refuses a step that has raised the priced backing from `was_priced` to beyond the floor.
    /// The floor is a share of all the backing, less `unsure`.
    pub(crate) fn require_par_floor(&self, was_priced: u64, unsure: u64) -> Result<()> {
        let backing = self.coverage().map_err(refusal)?.backing.saturating_sub(unsure);
        let is_kept = keeps_par_floor(was_priced, self.priced_backing, backing, self.par_floor_bps);
        require!(is_kept.map_err(refusal)?, ColorTraceError::BelowParFloor);
        Ok(())
    }

    pub fn settings(&self) -> VaultSettings {
        VaultSettings {
            funder: self.funder,
            stream_seconds: self.stream_seconds,
            redeem_fee_bps: self.redeem_fee_bps,
            issuer_share_bps: self.issuer_share_bps,
            mint_limit: self.mint_bucket.limit,
            redeem_limit: self.redeem_bucket.limit,
        }
    }

    pub fn collateral_mints(&self) -> &[Pubkey] {
        self.collaterals.get(..self.collateral_count.into()).unwrap_or_default()
    }

    pub(crate) fn configure(&mut self, settings: VaultSettings) -> Result<()> {
        require_gt!(settings.stream_seconds, 0, ColorTraceError::InvalidSetting);
        require_gt!(WHOLE_BPS, settings.redeem_fee_bps, ColorTraceError::InvalidSetting);
        require_gte!(WHOLE_BPS, settings.issuer_share_bps, ColorTraceError::InvalidSetting);
        self.funder = settings.funder;
        self.stream_seconds = settings.stream_seconds;
        self.redeem_fee_bps = settings.redeem_fee_bps;
        let now = self.accrue()?;
        if self.issuer_share_bps != settings.issuer_share_bps {
            self.issuer_share_bps = settings.issuer_share_bps;
            self.payouts.change_share();
        }
        self.mint_bucket.configure(settings.mint_limit, now).map_err(refusal)?;
        self.redeem_bucket.configure(settings.redeem_limit, now).map_err(refusal)?;
        emit!(VaultConfigured { mint: self.mint, settings });
        Ok(())
    }

    /// Lends the vault with its yield streamed up to now, and that time. Every step that touches
    /// a mint or the stream starts here.
    pub(crate) fn accrued<'a>(vault: &'a AccountLoader<Self>) -> Result<(RefMut<'a, Self>, i64)> {
        let mut vault = vault.load_mut()?;
        let now = vault.accrue()?;
        Ok((vault, now))
    }

    fn accrue(&mut self) -> Result<i64> {
        let now = Clock::get()?.unix_timestamp;
        self.payouts.accrue(&mut self.ledger, now).map_err(refusal)?;
        Ok(now)
    }

    /// Moves a color's cover to or from the arrears, and collects the issuer's share of it.
    pub(crate) fn true_up(
        &mut self,
        payee: &mut Payee,
        attribution: &mut Attribution,
    ) -> Result<()> {
        self.ledger.update_earnings(attribution).map_err(refusal)?;
        let collected = payee.true_up(&mut self.payouts, attribution).map_err(refusal)?;
        self.issuer_owed = sum(self.issuer_owed, collected)?;
        Ok(())
    }

    /// Runs a CPI with the vault's signature.
    pub(crate) fn sign<R>(
        vault: &AccountLoader<Self>,
        call: impl FnOnce(&[&[&[u8]]]) -> Result<R>,
    ) -> Result<R> {
        let (mint, bump) = vault.load().map(|state| (state.mint, state.bump))?;
        call(&[&[Self::SEED, mint.as_ref(), &[bump]]])
    }
}
