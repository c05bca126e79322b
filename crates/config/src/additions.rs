//! The tables that colortrace.toml has gained since release 1. Callers build a `ConfigFile` field
//! by field, so it cannot grow, and these are read beside it.

use std::collections::BTreeMap;

use anyhow::{ensure, Result};
use colortrace_core::ChainId;
use serde::Deserialize;

use super::ConfigFile;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Additions {
    pub house: Option<HouseTable>,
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
    pub(super) const TABLES: [&str; 1] = ["house"];

    /// Each chain's house color. Without the table, every chain keeps what it has.
    pub fn house_colors(&self, file: &ConfigFile) -> BTreeMap<ChainId, Option<String>> {
        let Some(house) = &self.house else { return BTreeMap::new() };
        let chosen = file.chains.iter().map(|chain| {
            let name = house.chains.get(&chain.name).unwrap_or(&house.color);
            (ChainId(chain.id), Some(name.clone()).filter(|name| !name.is_empty()))
        });
        chosen.collect()
    }

    pub(super) fn check(&self, file: &ConfigFile) -> Result<()> {
        for name in self.house.iter().flat_map(|house| house.chains.keys()) {
            let is_listed = file.chains.iter().any(|chain| chain.name == *name);
            ensure!(is_listed, "house: no chain is named {name:?}");
        }
        for name in self.house_colors(file).into_values().flatten() {
            let is_listed = file.colors.iter().any(|color| color.name == name);
            ensure!(is_listed, "house: no color is named {name:?}");
        }
        Ok(())
    }
}
