//! What a network should be.

use std::collections::{BTreeMap, BTreeSet};

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{Layout, RouteSettings, Settings};
use colortrace_client::vault::state::{VaultColor, VaultSettings};
use colortrace_core::{ChainId, ColorId};

use super::StatedTerms;
use colortrace_client::names::are_alike;
use colortrace_client::{Client, Pubkey};

/// A token as it should be on all of its chains. The CLI builds one from `colortrace.toml`.
#[derive(Clone)]
pub struct NetworkSpec {
    /// The name, symbol and URI that wallets show, on every chain.
    pub metadata: Metadata,
    /// The keys whose signatures on a packet every chain accepts, up to 16. Order does not matter.
    pub attesters: Vec<Pubkey>,
    /// How many attesters must sign a packet.
    pub threshold: u8,
    /// The first is the primary chain.
    pub chains: Vec<ChainSpec>,
    /// The fees, limits and yield stream of the primary chain's vault.
    pub vault: VaultSettings,
    /// Who may post prices, beside the admin. `None` leaves that as it is.
    pub pricer: Option<Pubkey>,
    /// The share of the reserves that must stay in par collateral. `None` leaves it as it is.
    pub par_floor_bps: Option<u16>,
    /// The tokens that the vault accepts. One that is left out is noted, and never removed.
    pub collaterals: Vec<CollateralSpec>,
    /// Matched by name, in any letter case unless one matches exactly. New ones take the next ids, in this order.
    pub colors: Vec<ColorSpec>,
}

/// One chain as it should be, and the way to read it.
#[derive(Clone)]
pub struct ChainSpec {
    /// The number that packets and routes know it by. It can never change.
    pub id: ChainId,
    /// What errors and notes call it. It is not stored on a chain.
    pub name: String,
    /// Reads the chain, and names its mint and programs.
    pub client: Client,
    /// Its admin now, or the first admin of a new deployment. If that is not `roles.admin`, the
    /// last step offers the role, so that a multisig takes over a deployment that already works.
    pub admin: Pubkey,
    /// The keys that have handed the admin role over. They do not keep a color that is listed
    /// under another minter.
    pub former_admins: BTreeSet<Pubkey>,
    /// Who should hold each role. A change is only an offer, until the successor accepts it.
    pub roles: RoleHolders,
    /// Its `lookup_table` is ignored: setup creates one.
    pub settings: Settings,
    /// By far end. Each route must be listed at both of its ends.
    pub routes: BTreeMap<ChainId, RouteSettings>,
    /// It can never change. `None` takes what the deployment has, or else the default.
    pub layout: Option<Layout>,
    /// The house color's name, or `Some(None)` for no house color. `None` leaves it as it is.
    pub house: Option<Option<String>>,
    /// Of each ring. `None` is the default, or whatever more a ring has.
    pub ring_places: Option<u32>,
}

/// The holders of a deployment's three roles that change hands by offer and acceptance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoleHolders {
    /// Changes settings, attesters and routes, and resumes after a pause.
    pub admin: Pubkey,
    /// Pauses, and cannot resume.
    pub pauser: Pubkey,
    /// Freezes and thaws wallets.
    pub compliance: Pubkey,
}

/// A token that the vault accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CollateralSpec {
    /// Its mint on the primary chain, which must exist already.
    pub mint: Pubkey,
    /// The most tokens that it may back, in base units of our token. Zero stops minting against it.
    pub cap: u64,
    /// Its kind of price, and its limits.
    pub terms: StatedTerms,
}

/// A color to register. Afterwards only its minter can change `minter` and `open`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColorSpec {
    /// Up to 32 bytes. It is how a plan knows a color that is registered already.
    pub name: String,
    /// Mints the color, and claims its yield.
    pub minter: Pubkey,
    /// Whether anyone may mint it, and not only the minter.
    pub open: bool,
    /// The issuer's share of its yield. `None` is the vault's default.
    pub share_bps: Option<u16>,
}

impl NetworkSpec {
    /// The chain that holds the vault, or `None` if no chain is listed.
    pub fn primary(&self) -> Option<ChainId> {
        self.chains.first().map(|chain| chain.id)
    }

    /// The registered color that a listed name stands for. One that is listed under its exact name
    /// is taken, so a network may have both `blue` and `Blue`.
    pub(super) fn registered_as<'a>(
        &self,
        name: &str,
        registered: &'a [VaultColor],
    ) -> Option<&'a VaultColor> {
        let is_taken = |stored: &str| self.colors.iter().any(|color| color.name == stored);
        let is_respelled = |stored: &str| are_alike(stored, name) && !is_taken(stored);
        let exact = registered.iter().find(|color| color.name.as_str() == name);
        exact.or_else(|| registered.iter().find(|color| is_respelled(color.name.as_str())))
    }

    /// Each listed color with the id that it has or will get, and its account if it has one.
    pub(super) fn numbered_colors<'a>(
        &'a self,
        registered: &'a [VaultColor],
    ) -> Vec<(&'a ColorSpec, ColorId, Option<&'a VaultColor>)> {
        let (mut last, mut listed) =
            (registered.last().map_or(0, |it| it.color.0), BTreeSet::new());
        let number = |color: &'a ColorSpec| {
            let state = self.registered_as(&color.name, registered);
            // Two new spellings cannot both stand for one color.
            let state = state.filter(|state| listed.insert(state.color));
            last = last.saturating_add(state.is_none().into());
            (color, state.map_or(ColorId(last), |state| state.color), state)
        };
        self.colors.iter().map(number).collect()
    }

    /// The chain with this id, if it is listed.
    pub fn chain(&self, id: ChainId) -> Option<&ChainSpec> {
        self.chains.iter().find(|chain| chain.id == id)
    }
}
