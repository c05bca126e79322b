//! The collaterals, and how the reserves are priced and limited.

use anyhow::{ensure, Result};
use colortrace_client::Pubkey;
use colortrace_core::fees::WHOLE_BPS;
use serde::{Deserialize, Serialize};

use super::{Address, Key, RateLimit, Tokens};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ReservesTable {
    pub pricer: Option<Key>,
    pub par_floor_bps: Option<u16>,
}

/// A term that is left out stays as the vault has it.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct CollateralTable {
    /// What commands call it. It is not stored on a chain.
    pub name: String,
    pub mint: Address,
    pub cap: Tokens,
    pub price: Option<PriceSource>,
    pub trust_issuer: Option<bool>,
    pub max_move_bps: Option<u16>,
    pub max_age_seconds: Option<u32>,
    pub inflow_limit: Option<RateLimit>,
    pub open: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PriceSource {
    Par,
    Mint,
    Posted,
}

impl ReservesTable {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.par_floor_bps <= Some(WHOLE_BPS),
            "reserves: par_floor_bps is at most {WHOLE_BPS}"
        );
        Ok(())
    }
}

impl CollateralTable {
    /// One that states no terms.
    pub fn new(name: impl Into<String>, mint: Pubkey, cap: Tokens) -> Self {
        Self {
            name: name.into(),
            mint: Address(mint),
            cap,
            price: None,
            trust_issuer: None,
            max_move_bps: None,
            max_age_seconds: None,
            inflow_limit: None,
            open: None,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let fits =
            self.inflow_limit.is_none_or(|limit| u32::try_from(limit.0.period_seconds).is_ok());
        ensure!(
            fits,
            "collateral {:?}: the period of inflow_limit is at most {} seconds",
            self.name,
            u32::MAX
        );
        Ok(())
    }
}
