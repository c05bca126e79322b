use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, fees, ColorId, RuleError};

use crate::errors::ColorTraceError;

/// The countermeasures of a deployment, and the addresses that they need.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Settings {
    /// Remints and reports for free, and syncs on keeper routes and below the minimum.
    pub keeper: Pubkey,
    /// Receives remint fees and delivery fees.
    pub treasury: Pubkey,
    /// The token that remint fees are paid in, at par.
    pub fee_mint: Pubkey,
    /// The address lookup table that deliveries use. The program does not read it.
    pub lookup_table: Pubkey,
    /// How old a meter's span must be to close: 1 to 3,600. Read it through `Deployment::moment_at`.
    pub span_seconds: u64,
    /// Nothing reads it.
    pub unused: u64,
    pub sync_minimum: u64,
    pub remint_fee_minimum: u64,
    pub remint_fee_bps: u64,
}

impl Settings {
    /// A halt is shared among the slots of its span, so a span must stay short.
    pub const MAX_SPAN_SECONDS: u64 = 3_600;

    /// What a deployment starts with. A remint that costs a fee waits until `fee_mint` is set.
    pub fn production(admin: Pubkey) -> Self {
        Self {
            keeper: admin,
            treasury: admin,
            fee_mint: Pubkey::default(),
            lookup_table: Pubkey::default(),
            span_seconds: defaults::SPAN_SECONDS,
            unused: 0,
            sync_minimum: defaults::SYNC_MINIMUM,
            remint_fee_minimum: defaults::REMINT_FEE_MINIMUM,
            remint_fee_bps: defaults::REMINT_FEE_BPS.into(),
        }
    }

    /// The standing of `key` in a sync, a remint or a report.
    pub fn caller(&self, key: &Pubkey) -> Caller {
        if *key == self.keeper {
            Caller::Keeper
        } else {
            Caller::Anyone
        }
    }

    /// The fee that `caller` pays for reminting `amount` of `color`, in our units.
    pub fn remint_fee(
        &self,
        caller: Caller,
        color: ColorId,
        amount: u64,
    ) -> colortrace_core::Result<u64> {
        if fees::is_free_remint(color, caller) {
            return Ok(0);
        }
        let bps = u16::try_from(self.remint_fee_bps).map_err(|_| RuleError::InvalidSetting)?;
        fees::remint_fee(amount, bps, self.remint_fee_minimum)
    }

    pub(crate) fn validate(&self, mint: &Pubkey) -> Result<()> {
        let is_span = (1..=Self::MAX_SPAN_SECONDS).contains(&self.span_seconds);
        require!(is_span, ColorTraceError::InvalidSetting);
        let whole = u64::from(fees::WHOLE_BPS);
        require_gte!(whole, self.remint_fee_bps, ColorTraceError::InvalidSetting);
        // A fee in our own token would create new Δ.
        require_keys_neq!(self.fee_mint, *mint, ColorTraceError::InvalidSetting);
        require_keys_neq!(self.treasury, Pubkey::default(), ColorTraceError::InvalidSetting);
        Ok(())
    }
}
