//! Fills in defaults and overrides, and turns a config into what the chains should hold.

use anyhow::{Context, Result};
use colortrace_client::setup::{ChainSpec, CollateralSpec, ColorSpec, NetworkSpec, RoleHolders};
use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{RouteSettings, Settings, SyncPolicy};
use colortrace_client::vault::state::VaultSettings;
use colortrace_client::Pubkey;
use colortrace_core::ChainId;

use super::{
    Chain, ChainTable, Config, ConfigFile, Key, RolesTable, RouteRule, SyncAccess, TokenTable,
};
use crate::exit::bad_input;

/// Picks one role out of a table.
pub type RoleField = fn(&RolesTable) -> &Option<Key>;

impl RouteRule {
    fn matches(&self, on: &ChainTable, peer: &ChainTable) -> bool {
        let fits = |name: &Option<String>, chain: &ChainTable| {
            name.as_ref().is_none_or(|name| *name == chain.name)
        };
        fits(&self.on, on) && fits(&self.peer, peer)
    }

    fn apply(&self, base: RouteSettings) -> RouteSettings {
        RouteSettings {
            delivery_fee: self.delivery_fee.map_or(base.delivery_fee, |fee| fee.0),
            sync_policy: self.sync.map_or(base.sync_policy, |access| match access {
                SyncAccess::Closed => SyncPolicy::Closed,
                SyncAccess::Keeper => SyncPolicy::Keeper,
                SyncAccess::Open => SyncPolicy::Open,
            }),
            retired: self.retired.unwrap_or(base.retired),
            outbound: self.outbound_limit.map_or(base.outbound, |limit| limit.0),
            inbound: self.inbound_limit.map_or(base.inbound, |limit| limit.0),
            attribution: self.attribution_limit.map_or(base.attribution, |limit| limit.0),
        }
    }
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

    fn is_primary(&self, chain: &ChainTable) -> bool {
        self.chains.first().is_some_and(|primary| primary.id == chain.id)
    }

    fn route(&self, on: &ChainTable, peer: &ChainTable) -> RouteSettings {
        let rules = self.routes.iter().filter(|rule| rule.matches(on, peer));
        rules.fold(RouteSettings::production(self.is_primary(peer)), |base, rule| rule.apply(base))
    }
}

impl Config {
    /// Who the file gives a role to on a chain: the admin, unless it names another.
    pub fn role<'a>(&'a self, chain: &'a ChainTable, role: RoleField) -> Result<&'a Key> {
        let (own, shared) = (&chain.roles, &self.file.roles);
        let choices = [role(own), role(shared), &own.admin, &shared.admin];
        choices.into_iter().flatten().next().ok_or_else(|| {
            bad_input("the file names no key for this role: give one with --keypair")
        })
    }

    fn holder(&self, chain: &ChainTable, role: RoleField) -> Result<Pubkey> {
        self.address(self.role(chain, role)?)
    }

    /// What `chains` should hold. A new deployment starts with the config's admin. This reads
    /// every keypair file that the config names.
    pub fn spec(&self, chains: &[Chain]) -> Result<NetworkSpec> {
        let file = &self.file;
        let attesters = file.attestation.attesters.iter().map(|entry| self.address(&entry.key));
        let colors = file.colors.iter().map(|color| {
            let minter = self.address(&color.minter)?;
            Ok(ColorSpec { name: color.name.clone(), minter, open: color.open })
        });
        let collaterals = file.collaterals.iter();
        Ok(NetworkSpec {
            metadata: file.metadata(),
            attesters: attesters.collect::<Result<_>>()?,
            threshold: file.attestation.threshold,
            chains: chains.iter().map(|chain| self.chain_spec(chain)).collect::<Result<_>>()?,
            vault: self.vault_settings()?,
            collaterals: collaterals
                .map(|entry| CollateralSpec { mint: entry.mint.0, cap: entry.cap.0 })
                .collect(),
            colors: colors.collect::<Result<_>>()?,
        })
    }

    fn chain_spec(&self, connected: &Chain) -> Result<ChainSpec> {
        let chain = self.chain(Some(&connected.name))?;
        let admin = self.holder(chain, |roles| &roles.admin)?;
        let peers = self.file.chains.iter().filter(|peer| self.file.is_linked(chain, peer));
        Ok(ChainSpec {
            id: ChainId(chain.id),
            name: chain.name.clone(),
            client: connected.client.clone(),
            deployer: admin,
            roles: RoleHolders {
                admin,
                pauser: self.holder(chain, |roles| &roles.pauser)?,
                compliance: self.holder(chain, |roles| &roles.compliance)?,
            },
            settings: self.settings(chain)?,
            routes: peers.map(|peer| (ChainId(peer.id), self.file.route(chain, peer))).collect(),
        })
    }

    fn settings(&self, chain: &ChainTable) -> Result<Settings> {
        let collateral = self.file.collaterals.first().filter(|_| self.file.is_primary(chain));
        let fee_token = chain.fee_token.or(collateral.map(|collateral| collateral.mint));
        let defaults = Settings {
            keeper: self.holder(chain, |roles| &roles.keeper)?,
            fee_mint: fee_token.map(|address| address.0).unwrap_or_default(),
            ..Settings::production(self.holder(chain, |roles| &roles.treasury)?)
        };
        Ok([&self.file.settings, &chain.settings].iter().fold(defaults, |base, table| Settings {
            timelock_slots: table.timelock_slots.unwrap_or(base.timelock_slots),
            cooldown_slots: table.cooldown_slots.unwrap_or(base.cooldown_slots),
            sync_minimum: table.sync_minimum.map_or(base.sync_minimum, |amount| amount.0),
            remint_fee_minimum: table
                .remint_fee_minimum
                .map_or(base.remint_fee_minimum, |fee| fee.0),
            remint_fee_bps: table.remint_fee_bps.map_or(base.remint_fee_bps, u64::from),
            ..base
        }))
    }

    fn vault_settings(&self) -> Result<VaultSettings> {
        let primary = self.file.chains.first().context("the config names no chain")?;
        let base = VaultSettings::production(self.holder(primary, |roles| &roles.funder)?);
        let table = &self.file.vault;
        Ok(VaultSettings {
            stream_seconds: table.stream_seconds.unwrap_or(base.stream_seconds),
            redeem_fee_bps: table.redeem_fee_bps.unwrap_or(base.redeem_fee_bps),
            issuer_share_bps: table.issuer_share_bps.unwrap_or(base.issuer_share_bps),
            mint_limit: table.mint_limit.map_or(base.mint_limit, |limit| limit.0),
            redeem_limit: table.redeem_limit.map_or(base.redeem_limit, |limit| limit.0),
            ..base
        })
    }
}
