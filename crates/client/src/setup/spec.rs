//! What a network should be.

use std::collections::BTreeMap;

use color_token::instructions::Metadata;
use color_token::state::{RouteSettings, Settings};
use color_vault::state::VaultSettings;
use colortrace_core::ChainId;

use crate::{Client, Pubkey};

#[derive(Clone)]
pub struct NetworkSpec {
    pub metadata: Metadata,
    pub attesters: Vec<Pubkey>,
    pub threshold: u8,
    /// The first is the primary chain.
    pub chains: Vec<ChainSpec>,
    pub vault: VaultSettings,
    pub collaterals: Vec<CollateralSpec>,
    /// Matched by name. New ones take the next ids, in this order.
    pub colors: Vec<ColorSpec>,
}

#[derive(Clone)]
pub struct ChainSpec {
    pub id: ChainId,
    pub name: String,
    pub client: Client,
    /// The first admin of a new deployment. If that is not `roles.admin`, the last step offers
    /// the role to it, so that a multisig takes over a deployment that already works.
    pub deployer: Pubkey,
    pub roles: RoleHolders,
    /// Its `lookup_table` is ignored: setup creates one.
    pub settings: Settings,
    /// By far end. Each route must be listed at both of its ends.
    pub routes: BTreeMap<ChainId, RouteSettings>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoleHolders {
    pub admin: Pubkey,
    pub pauser: Pubkey,
    pub compliance: Pubkey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CollateralSpec {
    pub mint: Pubkey,
    pub cap: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColorSpec {
    pub name: String,
    pub minter: Pubkey,
    pub open: bool,
}

impl NetworkSpec {
    pub fn primary(&self) -> Option<ChainId> {
        self.chains.first().map(|chain| chain.id)
    }

    pub fn chain(&self, id: ChainId) -> Option<&ChainSpec> {
        self.chains.iter().find(|chain| chain.id == id)
    }
}
