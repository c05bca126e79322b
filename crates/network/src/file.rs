//! The shape of colortrace.toml. What is left out takes the programs' production default.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use colortrace_client::token::instructions::Metadata;
use serde::{Deserialize, Serialize};
use url::Url;

use super::{
    Address, CollateralTable, Endpoint, Key, LayoutTable, LinksTable, RateLimit, ReservesTable,
    Sol, Tokens,
};

/// The format that this release reads and writes.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    pub version: u32,
    /// The keys that `apply` has seen offer the admin role. They should hold nothing afterwards.
    #[serde(default, skip_serializing_if = "is_default")]
    pub former_admins: Vec<Address>,
    pub token: TokenTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub programs: ProgramsTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: RolesTable,
    pub attestation: AttestationTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub settings: SettingsTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vault: VaultTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub services: ServicesTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doctor: DoctorTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub links: LinksTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority_fees: PriorityFeesTable,
    /// The first is the primary chain.
    pub chains: Vec<ChainTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub routes: Vec<RouteRule>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaterals: Vec<CollateralTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reserves: ReservesTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub colors: Vec<ColorTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rings: RingsTable,
    /// Without it, every chain keeps what it has.
    pub layout: Option<LayoutTable>,
    /// Without it, every chain keeps what it has.
    pub house: Option<HouseTable>,
    /// Not a key of the file: a local network names it in its network.json.
    #[serde(skip)]
    pub faucet: Option<Url>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct TokenTable {
    pub name: String,
    pub symbol: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub uri: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ProgramsTable {
    pub token: Option<Key>,
    pub vault: Option<Key>,
}

/// A role that is left out belongs to whoever is the admin on the chain.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct RolesTable {
    pub admin: Option<Key>,
    pub pauser: Option<Key>,
    pub compliance: Option<Key>,
    pub keeper: Option<Key>,
    pub treasury: Option<Key>,
    pub funder: Option<Key>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct AttestationTable {
    pub threshold: u8,
    pub attesters: Vec<AttesterTable>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct AttesterTable {
    pub key: Key,
    pub url: Url,
    /// Where it listens, if `url` does not say: behind a proxy, or on every interface.
    pub listen: Option<SocketAddr>,
    /// The endpoints that it reads in place of a chain's own, by the chain's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rpc: BTreeMap<String, Vec<Endpoint>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SettingsTable {
    pub span_seconds: Option<u64>,
    /// This and the next are from releases 1 and 2, and no longer apply.
    pub timelock_slots: Option<u64>,
    pub cooldown_slots: Option<u64>,
    pub sync_minimum: Option<Tokens>,
    pub remint_fee_minimum: Option<Tokens>,
    pub remint_fee_bps: Option<u16>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct VaultTable {
    pub stream_seconds: Option<u32>,
    pub redeem_fee_bps: Option<u16>,
    pub issuer_share_bps: Option<u16>,
    pub mint_limit: Option<RateLimit>,
    pub redeem_limit: Option<RateLimit>,
}

/// For the attester, the relayer and the keeper. Nothing here is written to a chain.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ServicesTable {
    /// The relayer's fee payer.
    pub relayer: Option<Key>,
    /// How often the relayer looks for packets.
    pub poll_ms: Option<u64>,
    /// The time between the keeper's rounds.
    pub keeper_interval_ms: Option<u64>,
    /// A fee payer below this is warned about.
    pub low_balance: Option<Sol>,
    /// In micro-lamports per compute unit.
    pub priority_fee: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DoctorTable {
    /// What `doctor` does not count as a problem.
    #[serde(default)]
    pub allow: Vec<Risk>,
}

/// A weakness that a network of play money has on purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Risk {
    LooseLimit,
    SharedEndpoint,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ChainTable {
    pub id: u16,
    pub name: String,
    pub rpc: Vec<Endpoint>,
    /// The only endpoint that is ever published.
    pub public_rpc: Option<Url>,
    pub genesis_hash: Option<Address>,
    /// A keypair file until the deployment exists, and then its address will do.
    pub mint: Key,
    /// What remint fees are paid in. On the primary chain, the first collateral if left out.
    pub fee_token: Option<Address>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub programs: ProgramsTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: RolesTable,
    #[serde(default, skip_serializing_if = "is_default")]
    pub settings: SettingsTable,
}

/// Changes the routes that it matches. A later rule wins over an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct RouteRule {
    /// The chain that stores these settings. Every chain if left out.
    pub on: Option<String>,
    /// The far end. Every chain if left out.
    pub peer: Option<String>,
    /// Whether the route exists. This alone applies to both of its ends.
    pub linked: Option<bool>,
    pub delivery_fee: Option<Sol>,
    pub sync: Option<SyncAccess>,
    pub retired: Option<bool>,
    pub outbound_limit: Option<RateLimit>,
    pub inbound_limit: Option<RateLimit>,
    pub attribution_limit: Option<RateLimit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SyncAccess {
    Closed,
    Keeper,
    Open,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ColorTable {
    pub name: String,
    pub minter: Key,
    /// Whether anyone may mint it. After registration, this is the minter's choice.
    #[serde(default)]
    pub open: bool,
    /// The issuer's part of what it earns from now on. Left out, it is the vault's.
    pub issuer_share_bps: Option<u16>,
}

/// The most that follows the market, in micro-lamports per compute unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct PriorityFeesTable {
    pub cap: Option<u32>,
    /// Another cap for some chains, by the chain's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub chains: BTreeMap<String, u32>,
}

/// How many packets may wait for receipts on each route, before senders pay for more places.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct RingsTable {
    pub places: Option<u32>,
    /// Another size for the routes from some chains, by the chain's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub chains: BTreeMap<String, u32>,
}

/// The color of a program's wallet until its owner or colorer chooses. An empty name is none.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct HouseTable {
    pub color: String,
    /// Another color for some chains, by the chain's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub chains: BTreeMap<String, String>,
}

impl ConfigFile {
    pub fn metadata(&self) -> Metadata {
        let TokenTable { name, symbol, uri } = self.token.clone();
        Metadata { name, symbol, uri }
    }

    /// A route with one end would strand packets, so a rule links or unlinks both.
    pub(super) fn is_linked(&self, a: &ChainTable, b: &ChainTable) -> bool {
        let rules = self.routes.iter().filter(|rule| rule.matches(a, b) || rule.matches(b, a));
        a.id != b.id && rules.rev().find_map(|rule| rule.linked).unwrap_or(true)
    }
}

impl RouteRule {
    pub(super) fn matches(&self, on: &ChainTable, peer: &ChainTable) -> bool {
        let fits = |name: &Option<String>, chain: &ChainTable| {
            name.as_ref().is_none_or(|name| *name == chain.name)
        };
        fits(&self.on, on) && fits(&self.peer, peer)
    }
}

impl PriorityFeesTable {
    pub fn of(&self, chain: &str) -> Option<u32> {
        self.chains.get(chain).copied().or(self.cap)
    }
}

impl RingsTable {
    pub fn of(&self, chain: &str) -> Option<u32> {
        self.chains.get(chain).copied().or(self.places)
    }
}

impl HouseTable {
    pub fn of(&self, chain: &str) -> Option<&String> {
        Some(self.chains.get(chain).unwrap_or(&self.color)).filter(|name| !name.is_empty())
    }
}

impl DoctorTable {
    /// For a local network.
    pub fn lenient() -> Self {
        Self { allow: vec![Risk::LooseLimit, Risk::SharedEndpoint] }
    }
}

impl AttesterTable {
    /// One that reads the chains' own endpoints.
    pub fn new(key: Key, url: Url) -> Self {
        Self { key, url, listen: None, rpc: BTreeMap::new() }
    }
}

impl ColorTable {
    /// One that has the vault's share.
    pub fn new(name: impl Into<String>, minter: Key, open: bool) -> Self {
        Self { name: name.into(), minter, open, issuer_share_bps: None }
    }
}

impl SettingsTable {
    /// The keys that it has from releases 1 and 2.
    pub(super) fn obsolete_keys(&self) -> Vec<&'static str> {
        let keys =
            [("timelock_slots", self.timelock_slots), ("cooldown_slots", self.cooldown_slots)];
        keys.into_iter().filter_map(|(key, value)| value.and(Some(key))).collect()
    }
}

impl ChainTable {
    /// A chain that overrides nothing, and whose one endpoint is public.
    pub fn new(id: u16, name: impl Into<String>, rpc: Url, mint: Key) -> Self {
        Self {
            id,
            name: name.into(),
            rpc: vec![rpc.clone().into()],
            public_rpc: Some(rpc),
            genesis_hash: None,
            mint,
            fee_token: None,
            programs: ProgramsTable::default(),
            roles: RolesTable::default(),
            settings: SettingsTable::default(),
        }
    }
}
