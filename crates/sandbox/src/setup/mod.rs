//! A network on embedded chains with nothing in the way, for `play` and `localnet`.

mod collateral;
mod deploy;

use colortrace_core::Limit;
use colortrace_network::{
    AttestationTable, AttesterTable, ChainTable, CollateralTable, ColorTable, ConfigFile, Decimal,
    DoctorTable, HouseTable, LayoutTable, RateLimit, RolesTable, RouteRule, SettingsTable,
    SyncAccess, TokenTable, VaultTable, VERSION,
};

pub use collateral::TestCollateral;
pub use deploy::{announce_colors, deploy, local_relayer};

pub const ATTESTERS: usize = 3;
const THRESHOLD: u8 = 2;
pub const SPAN_SECONDS: u64 = 2;
pub const STREAM_SECONDS: u32 = 60;
/// Enough for any history, and small enough that no sum of balances overflows.
pub const LAMPORTS: u64 = 1_000_000_000_000_000;

/// The parts that differ from one sandbox to another.
pub struct Members {
    pub chains: Vec<ChainTable>,
    pub roles: RolesTable,
    pub attesters: Vec<AttesterTable>,
    pub colors: Vec<ColorTable>,
    pub layout: LayoutTable,
}

/// No fees, minimums or limits, and every route open. A shared ledger's house color is
/// the first color.
pub fn config(members: Members, collateral: &TestCollateral) -> ConfigFile {
    let unlimited = Some(RateLimit(Limit::UNLIMITED));
    let is_shared = members.chains.iter().any(|chain| members.layout.of(&chain.name).shared_ledger);
    let house = members.colors.first().filter(|_| is_shared);
    let house =
        house.map(|color| HouseTable { color: color.name.clone(), chains: Default::default() });
    ConfigFile {
        version: VERSION,
        token: TokenTable {
            name: "Color Dollar".into(),
            symbol: "CUSD".into(),
            uri: String::new(),
        },
        roles: members.roles,
        attestation: AttestationTable { threshold: THRESHOLD, attesters: members.attesters },
        settings: SettingsTable {
            span_seconds: Some(SPAN_SECONDS),
            sync_minimum: Some(Decimal(0)),
            remint_fee_minimum: Some(Decimal(0)),
            remint_fee_bps: Some(0),
            ..SettingsTable::default()
        },
        vault: VaultTable {
            stream_seconds: Some(STREAM_SECONDS),
            redeem_fee_bps: Some(0),
            issuer_share_bps: Some(0),
            mint_limit: unlimited,
            redeem_limit: unlimited,
        },
        doctor: DoctorTable::lenient(),
        chains: members.chains,
        routes: vec![RouteRule {
            delivery_fee: Some(Decimal(0)),
            sync: Some(SyncAccess::Open),
            outbound_limit: unlimited,
            inbound_limit: unlimited,
            attribution_limit: unlimited,
            ..RouteRule::default()
        }],
        collaterals: vec![CollateralTable::new("usdc", collateral.mint, Decimal(u64::MAX))],
        colors: members.colors,
        layout: Some(members.layout).filter(|layout| *layout != LayoutTable::default()),
        house,
        ..ConfigFile::default()
    }
}
