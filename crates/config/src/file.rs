//! The shape of colortrace.toml. What is left out takes the programs' production default.

use serde::{Deserialize, Serialize};
use url::Url;

use super::{Address, Key, RateLimit, Sol, Tokens};

/// The format that this release reads and writes.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    pub version: u32,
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
    /// The first is the primary chain.
    pub chains: Vec<ChainTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub routes: Vec<RouteRule>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaterals: Vec<CollateralTable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub colors: Vec<ColorTable>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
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

/// A role that is left out goes to the admin.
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

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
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
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SettingsTable {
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
    /// The mean time between the keeper's rounds, which come at random.
    pub keeper_interval_ms: Option<u64>,
    /// A fee payer below this is warned about.
    pub low_balance: Option<Sol>,
    /// In micro-lamports per compute unit.
    pub priority_fee: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ChainTable {
    pub id: u16,
    pub name: String,
    pub rpc: Vec<Url>,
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
pub struct CollateralTable {
    /// What commands call it. It is not stored on a chain.
    pub name: String,
    pub mint: Address,
    pub cap: Tokens,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ColorTable {
    pub name: String,
    pub minter: Key,
    /// Whether anyone may mint it. After registration, this is the minter's choice.
    #[serde(default)]
    pub open: bool,
}

impl ChainTable {
    /// A chain that overrides nothing.
    pub fn new(id: u16, name: impl Into<String>, rpc: Url, mint: Key) -> Self {
        Self {
            id,
            name: name.into(),
            rpc: vec![rpc],
            genesis_hash: None,
            mint,
            fee_token: None,
            programs: ProgramsTable::default(),
            roles: RolesTable::default(),
            settings: SettingsTable::default(),
        }
    }
}
