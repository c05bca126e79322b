//! The tables that colortrace.toml has gained since release 1. Callers build a `ConfigFile` field
//! by field, so it cannot grow, and these are read beside it.

use std::collections::BTreeMap;

use anyhow::{ensure, Result};
use colortrace_client::names::are_alike;
use colortrace_client::setup::{plan_with, Choices, NetworkSpec, Plan};
use colortrace_client::token::state::{Layout, Ring, SharedLedger};
use colortrace_core::ChainId;
use serde::{Deserialize, Serialize};

use super::{
    Chain, ChainTable, Config, ConfigFile, LayoutTable, LinksTable, ReservesTable, TermsTable,
};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Additions {
    #[serde(default)]
    pub collaterals: Vec<TermsTable>,
    #[serde(default)]
    pub reserves: ReservesTable,
    pub house: Option<HouseTable>,
    pub layout: Option<LayoutTable>,
    #[serde(default)]
    pub links: LinksTable,
    #[serde(default)]
    pub priority_fees: PriorityFeesTable,
    #[serde(default)]
    pub rings: RingsTable,
    /// A local network's, from its network.json.
    #[serde(skip)]
    pub faucet: Option<url::Url>,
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
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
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
    pub(super) const TABLES: [&str; 6] =
        ["house", "layout", "links", "priority_fees", "reserves", "rings"];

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

    /// Each chain's layout. Without the table, every chain keeps what it has.
    pub fn layouts(&self, file: &ConfigFile) -> BTreeMap<ChainId, Layout> {
        let of =
            |chain: &ChainTable| Some((ChainId(chain.id), self.layout.as_ref()?.of(&chain.name)));
        file.chains.iter().filter_map(of).collect()
    }

    /// What would make the `selected` chains match `spec` and these tables.
    pub async fn plan(
        &self,
        config: &Config,
        spec: &NetworkSpec,
        selected: &[ChainId],
    ) -> Result<Plan> {
        let (file, mut choices) = (&config.file, Choices::default());
        choices.layouts = self.layouts(file);
        choices.terms =
            self.collaterals.iter().map(|entry| (entry.mint.0, entry.stated())).collect();
        choices.pricer =
            self.reserves.pricer.as_ref().map(|key| config.address(key)).transpose()?;
        choices.par_floor_bps = self.reserves.par_floor_bps;
        let (mut houses, mut rings) = (self.house_colors(file), self.ring_places(file));
        houses.retain(|chain, _| selected.contains(chain));
        rings.retain(|chain, _| selected.contains(chain));
        let mut plan = plan_with(spec, selected, &choices).await?;
        plan.choose_house_colors(spec, &houses).await?;
        plan.size_rings(spec, &rings).await?;
        Ok(plan)
    }

    /// The tables that clients and services read. The others say what a chain holds, and a config
    /// that lacks them leaves that as it is.
    pub fn client_tables(&self) -> Result<String> {
        let mut tables = toml::Table::new();
        if self.links != LinksTable::default() {
            tables.insert("links".into(), toml::Value::try_from(&self.links)?);
        }
        if self.priority_fees != PriorityFeesTable::default() {
            tables.insert("priority_fees".into(), toml::Value::try_from(&self.priority_fees)?);
        }
        Ok(format!("\n{tables}"))
    }

    /// Reads these tables alone, for a config that is built in code.
    pub fn parse(tables: &str, file: &ConfigFile) -> Result<Self> {
        let additions: Self = toml::from_str(tables)?;
        additions.check(file).map(|()| additions)
    }

    pub(super) fn check(&self, file: &ConfigFile) -> Result<()> {
        self.reserves.check()?;
        self.links.check()?;
        self.collaterals.iter().try_for_each(TermsTable::check)?;
        let houses = self.house.iter().flat_map(|house| house.chains.keys());
        let caps = self.priority_fees.chains.keys().map(|name| ("priority_fees", name));
        let layouts =
            self.layout.iter().flat_map(|it| it.chains.keys()).map(|name| ("layout", name));
        let rings = self.rings.chains.keys().map(|name| ("rings", name)).chain(layouts);
        for &places in self.rings.places.iter().chain(self.rings.chains.values()) {
            ensure!(places <= Ring::MAX_PLACES, "rings: {places} is above 4096, the most places");
        }
        let explorers = self.links.explorers.keys().map(|name| ("links", name));
        let houses = houses.map(|name| ("house", name));
        for (table, name) in houses.chain(caps).chain(rings).chain(explorers) {
            let is_listed = file.chains.iter().any(|chain| chain.name == *name);
            ensure!(is_listed, "{table}: no chain is named {name:?}");
        }
        let (houses, layouts) = (self.house_colors(file), self.layouts(file));
        for (ChainTable { name, id, .. }, layout) in
            file.chains.iter().filter_map(|it| Some((it, layouts.get(&ChainId(it.id))?)))
        {
            let has_house = houses.get(&ChainId(*id)).is_some_and(Option::is_some);
            let why = "which is that of its wallets with no tag";
            ensure!(
                has_house || !layout.shared_ledger,
                "layout: the shared ledger of chain {name} needs a [house] color, {why}"
            );
            let fits =
                u32::try_from(file.colors.len()).is_ok_and(|it| it <= SharedLedger::MAX_COLORS);
            ensure!(
                fits || !layout.shared_ledger,
                "layout: the shared ledger of chain {name} has room for 1024 colors"
            );
        }
        for name in self.house_colors(file).into_values().flatten() {
            let is_listed = file.colors.iter().any(|color| are_alike(&color.name, &name));
            ensure!(is_listed, "house: no color is named {name:?}");
        }
        Ok(())
    }
}
