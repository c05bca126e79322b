use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use colortrace_core::{fees, ColorId, RuleError};

use crate::errors::ColorTraceError;

/// The countermeasures of a deployment, and the addresses that they need.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Settings {
    /// Syncs on keeper routes, below the minimum, and during a cooldown.
    pub keeper: Pubkey,
    /// Receives remint fees and delivery fees.
    pub treasury: Pubkey,
    /// The token that remint fees are paid in, at par.
    pub fee_mint: Pubkey,
    /// The address lookup table that deliveries use. The program does not read it.
    pub lookup_table: Pubkey,
    /// How long a surplus stands before it can be reminted. At least 1.
    pub timelock_slots: u64,
    /// How long only the keeper can sync onward what arrived by sync.
    pub cooldown_slots: u64,
    pub sync_minimum: u64,
    pub remint_fee_minimum: u64,
    pub remint_fee_bps: u64,
}

impl Settings {
    /// What a deployment starts with. A remint that costs a fee waits until `fee_mint` is set.
    pub fn production(admin: Pubkey) -> Self {
        Self {
            keeper: admin,
            treasury: admin,
            fee_mint: Pubkey::default(),
            lookup_table: Pubkey::default(),
            timelock_slots: 9_000,
            cooldown_slots: 18_000,
            sync_minimum: 100_000_000,
            remint_fee_minimum: 100_000,
            remint_fee_bps: 1,
        }
    }

    /// The fee for reminting `amount` of `color`, in our units.
    pub fn remint_fee(&self, color: ColorId, amount: u64) -> colortrace_core::Result<u64> {
        if color == ColorId::REDEEMED {
            return Ok(0);
        }
        let bps = u16::try_from(self.remint_fee_bps).map_err(|_| RuleError::InvalidSetting)?;
        fees::remint_fee(amount, bps, self.remint_fee_minimum)
    }

    pub(crate) fn validate(&self, mint: &Pubkey) -> Result<()> {
        require_gte!(self.timelock_slots, 1, ColorTraceError::InvalidSetting);
        let whole = u64::from(fees::WHOLE_BPS);
        require_gte!(whole, self.remint_fee_bps, ColorTraceError::InvalidSetting);
        // A fee in our own token would create new Δ.
        require_keys_neq!(self.fee_mint, *mint, ColorTraceError::InvalidSetting);
        require_keys_neq!(self.treasury, Pubkey::default(), ColorTraceError::InvalidSetting);
        Ok(())
    }
}
