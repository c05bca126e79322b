//! The keys that say how the reserves are priced and limited.

use anyhow::{ensure, Result};
use colortrace_client::setup::StatedTerms;
use colortrace_client::vault::state::Pricing;
use colortrace_core::fees::WHOLE_BPS;
use serde::Deserialize;

use super::{Address, Key, RateLimit};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ReservesTable {
    pub pricer: Option<Key>,
    pub par_floor_bps: Option<u16>,
}

/// The keys of a `[[collaterals]]` entry that its `CollateralTable` has no room for.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct TermsTable {
    pub name: String,
    pub mint: Address,
    pub price: Option<PriceSource>,
    pub trust_issuer: Option<bool>,
    pub max_move_bps: Option<u16>,
    pub max_age_seconds: Option<u32>,
    pub inflow_limit: Option<RateLimit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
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

impl TermsTable {
    pub(super) const KEYS: [&str; 5] =
        ["price", "trust_issuer", "max_move_bps", "max_age_seconds", "inflow_limit"];

    pub fn stated(&self) -> StatedTerms {
        let mut terms = StatedTerms::default();
        terms.pricing = self.price.map(|source| match source {
            PriceSource::Par => Pricing::Par,
            PriceSource::Mint => Pricing::Mint,
            PriceSource::Posted => Pricing::Posted,
        });
        terms.trust_issuer = self.trust_issuer;
        terms.max_move_bps = self.max_move_bps;
        terms.max_age_seconds = self.max_age_seconds;
        terms.inflow_limit = self.inflow_limit.map(|limit| limit.0);
        terms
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
