//! A network on embedded chains with nothing in the way, for `play` and `localnet`.

mod collateral;
mod deploy;

use colortrace_config::{
    AttestationTable, AttesterTable, ChainTable, CollateralTable, ColorTable, ConfigFile, Decimal,
    RateLimit, RolesTable, RouteRule, SettingsTable, SyncAccess, TokenTable, VaultTable, VERSION,
};
use colortrace_core::Limit;

pub use collateral::TestCollateral;
pub use deploy::{announce_colors, deploy, deploy_with, local_relayer};

pub const ATTESTERS: usize = 3;
const THRESHOLD: u8 = 2;
pub const TIMELOCK_SLOTS: u64 = 8;
pub const STREAM_SECONDS: u32 = 60;
/// Enough for any history, and small enough that no sum of balances overflows.
pub const LAMPORTS: u64 = 1_000_000_000_000_000;

/// The parts that differ from one sandbox to another.
pub struct Members {
    pub chains: Vec<ChainTable>,
    pub roles: RolesTable,
    pub attesters: Vec<AttesterTable>,
    pub colors: Vec<ColorTable>,
}

/// Another name for [`Members`].
pub use Members as Cast;

/// No fees, minimums, cooldowns or limits, and every route open.
pub fn config(members: Members, collateral: &TestCollateral) -> ConfigFile {
    let unlimited = Some(RateLimit(Limit::UNLIMITED));
    ConfigFile {
        version: VERSION,
        token: TokenTable {
            name: "Color Dollar".into(),
            symbol: "CUSD".into(),
            uri: String::new(),
        },
        programs: Default::default(),
        roles: members.roles,
        attestation: AttestationTable { threshold: THRESHOLD, attesters: members.attesters },
        settings: SettingsTable {
            timelock_slots: Some(TIMELOCK_SLOTS),
            cooldown_slots: Some(0),
            sync_minimum: Some(Decimal(0)),
            remint_fee_minimum: Some(Decimal(0)),
            remint_fee_bps: Some(0),
        },
        vault: VaultTable {
            stream_seconds: Some(STREAM_SECONDS),
            redeem_fee_bps: Some(0),
            issuer_share_bps: Some(0),
            mint_limit: unlimited,
            redeem_limit: unlimited,
        },
        services: Default::default(),
        chains: members.chains,
        routes: vec![RouteRule {
            delivery_fee: Some(Decimal(0)),
            sync: Some(SyncAccess::Open),
            outbound_limit: unlimited,
            inbound_limit: unlimited,
            attribution_limit: unlimited,
            ..RouteRule::default()
        }],
        collaterals: vec![CollateralTable {
            name: "usdc".into(),
            mint: colortrace_config::Address(collateral.mint),
            cap: Decimal(u64::MAX),
        }],
        colors: members.colors,
    }
}
