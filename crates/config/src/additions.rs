//! The tables that colortrace.toml has gained since release 1. Callers build a `ConfigFile` field
//! by field, so it cannot grow, and these are read beside it.

use std::collections::BTreeMap;

use anyhow::{ensure, Result};
use colortrace_client::names::are_alike;
use colortrace_client::token::state::Ring;
use colortrace_core::ChainId;
use serde::Deserialize;

use super::{Chain, ConfigFile};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Additions {
    pub house: Option<HouseTable>,
    #[serde(default)]
    pub priority_fees: PriorityFeesTable,
    #[serde(default)]
    pub rings: RingsTable,
}

/// How many packets may wait for receipts on each route, before sends need numbered accounts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RingsTable {
    pub places: Option<u32>,
    /// Another size for the routes from some chains, by the chain's name.
    #[serde(default)]
    pub chains: BTreeMap<String, u32>,
}

/// The most that follows the market, in micro-lamports per compute unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PriorityFeesTable {
    pub cap: Option<u32>,
    /// Another cap for some chains, by the chain's name.
    #[serde(default)]
    pub chains: BTreeMap<String, u32>,
}

/// The color of a program's wallet until its owner or colorer chooses. An empty name is none.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct HouseTable {
    pub color: String,
    /// Another color for some chains, by the chain's name.
    #[serde(default)]
    pub chains: BTreeMap<String, String>,
}

impl Additions {
    pub(super) const TABLES: [&str; 3] = ["house", "priority_fees", "rings"];

    /// The cap that the file gives a chain's priority fee.
    pub fn fee_cap(&self, chain: &str) -> Option<u32> {
        self.priority_fees.chains.get(chain).copied().or(self.priority_fees.cap)
    }

    /// Gives a connection that cap.
    pub fn cap_fees(&self, chain: &Chain) {
        if let Some(cap) = self.fee_cap(&chain.name) {
            chain.rpc.set_fee_cap(cap.into());
        }
    }

    /// Each chain's house color. Without the table, every chain keeps what it has.
    pub fn house_colors(&self, file: &ConfigFile) -> BTreeMap<ChainId, Option<String>> {
        let Some(house) = &self.house else { return BTreeMap::new() };
        let chosen = file.chains.iter().map(|chain| {
            let name = house.chains.get(&chain.name).unwrap_or(&house.color);
            (ChainId(chain.id), Some(name.clone()).filter(|name| !name.is_empty()))
        });
        chosen.collect()
    }

    /// The size that the file gives the rings of each chain.
    pub fn ring_places(&self, file: &ConfigFile) -> BTreeMap<ChainId, Option<u32>> {
        let places = |name: &str| self.rings.chains.get(name).copied().or(self.rings.places);
        file.chains.iter().map(|chain| (ChainId(chain.id), places(&chain.name))).collect()
    }

    pub(super) fn check(&self, file: &ConfigFile) -> Result<()> {
        let houses = self.house.iter().flat_map(|house| house.chains.keys());
        let caps = self.priority_fees.chains.keys().map(|name| ("priority_fees", name));
        let rings = self.rings.chains.keys().map(|name| ("rings", name));
        for &places in self.rings.places.iter().chain(self.rings.chains.values()) {
            ensure!(places <= Ring::MAX_PLACES, "rings: {places} is above 4096, the most places");
        }
        for (table, name) in houses.map(|name| ("house", name)).chain(caps).chain(rings) {
            let is_listed = file.chains.iter().any(|chain| chain.name == *name);
            ensure!(is_listed, "{table}: no chain is named {name:?}");
        }
        for name in self.house_colors(file).into_values().flatten() {
            let is_listed = file.colors.iter().any(|color| are_alike(&color.name, &name));
            ensure!(is_listed, "house: no color is named {name:?}");
        }
        Ok(())
    }
}
