//! What a test's network starts with.

use colortrace_client::token::instructions::{InitializeArgs, Metadata};
use colortrace_client::token::state::{Layout, RouteSettings, Settings, SyncPolicy};
use colortrace_client::vault::state::VaultSettings;
use colortrace_core::{defaults, ChainId, ColorId, Limit};

use crate::{attester, key};

pub const PRIMARY: ChainId = ChainId(1);
pub const EAST: ChainId = ChainId(2);
pub const WEST: ChainId = ChainId(3);

pub const BLUE: ColorId = ColorId(1);
pub const RED: ColorId = ColorId(2);
pub const GREEN: ColorId = ColorId(3);
pub const HOUSE: ColorId = BLUE;

pub const PER_COLOR: Layout = Layout { shared_ledger: false, holder_burn: false, seizable: false };
pub const SEIZABLE: Layout = Layout { seizable: true, ..PER_COLOR };
pub const SHARED: Layout = Layout { shared_ledger: true, holder_burn: false, seizable: false };
/// What every stock client and program can use.
pub const STOCK: Layout = Layout { shared_ledger: true, holder_burn: true, seizable: false };

/// The roles are held by the keys named `admin`, `pauser`, `compliance`, `keeper`, `funder` and
/// `treasury`. Every color is open, and belongs to `minter(color)`.
#[derive(Clone, Debug)]
pub struct Setup {
    /// Numbered from 1, each with a route to every other.
    pub chains: u16,
    /// Numbered from 1, and announced to every chain.
    pub colors: u32,
    pub attesters: usize,
    pub threshold: u8,
    /// The network fills in `fee_mint` and `lookup_table`.
    pub settings: Settings,
    pub routes_to_primary: RouteSettings,
    pub other_routes: RouteSettings,
    pub vault: VaultSettings,
    /// Of every route. With none, its first packet creates the ring.
    pub ring_places: u32,
    /// Of each chain in turn. A shared ledger's house color is `HOUSE`.
    pub layouts: [Layout; 3],
}

impl Setup {
    /// The defaults that a real deployment starts with: every countermeasure is on.
    pub fn production() -> Self {
        Self {
            chains: 3,
            colors: 3,
            attesters: 3,
            threshold: 2,
            settings: Settings { treasury: key("treasury"), ..Settings::production(key("keeper")) },
            routes_to_primary: RouteSettings::production(true),
            other_routes: RouteSettings::production(false),
            vault: VaultSettings::production(key("funder")),
            ring_places: defaults::RING_PLACES,
            layouts: Default::default(),
        }
    }

    /// The same, with this layout on every chain.
    pub fn on(self, layout: Layout) -> Self {
        Self { layouts: [layout; 3], ..self }
    }

    pub fn initialize_args(&self, chain: ChainId) -> InitializeArgs {
        let layout = self.layouts[usize::from(chain.0 - 1) % 3];
        InitializeArgs {
            chain,
            primary_chain: PRIMARY,
            metadata: Metadata {
                name: "Color Dollar".into(),
                symbol: "CUSD".into(),
                uri: "".into(),
            },
            admin: key("admin"),
            pauser: key("pauser"),
            compliance: key("compliance"),
            attesters: (0..self.attesters).map(attester).collect(),
            threshold: self.threshold,
            layout,
            house: if layout.shared_ledger { HOUSE } else { ColorId::REDEEMED },
            // Chains on one bank would otherwise draw the same network id.
            salt: [chain.0.to_le_bytes()[0]; 32],
        }
    }

    pub fn route_to(&self, chain: ChainId) -> RouteSettings {
        if chain == PRIMARY {
            self.routes_to_primary
        } else {
            self.other_routes
        }
    }
}

/// No fees, minimums or limits, open routes, and spans of a second.
impl Default for Setup {
    fn default() -> Self {
        let production = Self::production();
        let route = RouteSettings {
            delivery_fee: 0,
            sync_policy: SyncPolicy::Open,
            retired: false,
            outbound: Limit::UNLIMITED,
            inbound: Limit::UNLIMITED,
            attribution: Limit::UNLIMITED,
        };
        Self {
            settings: Settings {
                span_seconds: 1,
                sync_minimum: 0,
                remint_fee_minimum: 0,
                remint_fee_bps: 0,
                ..production.settings
            },
            routes_to_primary: route,
            other_routes: route,
            vault: VaultSettings {
                redeem_fee_bps: 0,
                mint_limit: Limit::UNLIMITED,
                redeem_limit: Limit::UNLIMITED,
                ..production.vault
            },
            ..production
        }
    }
}
