//! Fills in defaults and overrides, and turns a config into what the chains should hold.

use std::collections::BTreeSet;

use crate::setup::{
    plan, ChainSpec, CollateralSpec, ColorSpec, NetworkSpec, Plan, RoleHolders, SetupError,
    StatedTerms,
};
use colortrace_client::token::state::{Deployment, RouteSettings, Settings, SyncPolicy};
use colortrace_client::vault::state::{Pricing, Vault, VaultSettings};
use colortrace_client::{Client, Pubkey};
use colortrace_core::ChainId;
use futures::future::try_join_all;

use crate::{
    Chain, ChainTable, CollateralTable, Config, ConfigFile, Error, PriceSource, Result, RoleField,
    RouteRule, SettingsTable, SyncAccess,
};

impl CollateralTable {
    fn terms(&self) -> StatedTerms {
        StatedTerms {
            pricing: self.price.map(|source| match source {
                PriceSource::Par => Pricing::Par,
                PriceSource::Mint => Pricing::Mint,
                PriceSource::Posted => Pricing::Posted,
            }),
            trust_issuer: self.trust_issuer,
            max_move_bps: self.max_move_bps,
            max_age_seconds: self.max_age_seconds,
            open: self.open,
            inflow_limit: self.inflow_limit.map(|limit| limit.0),
        }
    }
}

impl RouteRule {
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
    fn is_primary(&self, chain: &ChainTable) -> bool {
        self.chains.first().is_some_and(|primary| primary.id == chain.id)
    }

    fn route(&self, on: &ChainTable, peer: &ChainTable) -> RouteSettings {
        let rules = self.routes.iter().filter(|rule| rule.matches(on, peer));
        rules.fold(RouteSettings::production(self.is_primary(peer)), |base, rule| rule.apply(base))
    }
}

impl Config {
    /// A role that is left out goes to the `sitting` admin, and never to one that is only named:
    /// that may be a mistyped address.
    fn holder(&self, chain: &ChainTable, role: RoleField, sitting: Pubkey) -> Result<Pubkey> {
        self.named(chain, role).map_or(Ok(sitting), |key| self.address(key))
    }

    /// What would make the `selected` of all the `chains` match, or all of them if none is.
    /// A new deployment starts under the key that `deployer` gives for the config's admin. This
    /// reads every keypair file that the config names.
    pub async fn plan(
        &self,
        chains: &[Chain],
        selected: &[String],
        deployer: impl Fn(Pubkey) -> Pubkey,
    ) -> Result<Plan> {
        let ids: Vec<_> = self.chains_named(selected)?.iter().map(|it| ChainId(it.id)).collect();
        let specs = chains.iter().map(|it| self.chain_spec(it, ids.contains(&it.id), &deployer));
        let chains = try_join_all(specs).await?;
        let primary = chains.first().ok_or_else(|| Error::bad_input("no chain is listed"))?;
        let file = &self.file;
        let attesters = file.attestation.attesters.iter().map(|entry| self.address(&entry.key));
        let colors = file.colors.iter().map(|color| {
            let minter = self.address(&color.minter)?;
            let (name, share_bps) = (color.name.clone(), color.issuer_share_bps);
            Ok(ColorSpec { name, minter, open: color.open, share_bps })
        });
        let collaterals = file.collaterals.iter();
        let spec = NetworkSpec {
            metadata: file.metadata(),
            attesters: attesters.collect::<Result<_>>()?,
            threshold: file.attestation.threshold,
            vault: self.vault_settings(primary.admin)?,
            chains,
            pricer: file.reserves.pricer.as_ref().map(|key| self.address(key)).transpose()?,
            par_floor_bps: file.reserves.par_floor_bps,
            collaterals: collaterals
                .map(|entry| CollateralSpec {
                    mint: entry.mint.0,
                    cap: entry.cap.0,
                    terms: entry.terms(),
                })
                .collect(),
            colors: colors.collect::<Result<_>>()?,
        };
        let mut plan = plan(&spec, &ids).await?;
        plan.notes.extend(self.obsolete_keys(&ids));
        Ok(plan)
    }

    /// A note for each table of settings that has some. The shared table's goes to the first chain.
    fn obsolete_keys(&self, selected: &[ChainId]) -> Vec<(ChainId, String)> {
        let shared = selected.first().map(|&id| (id, "[settings]", &self.file.settings));
        let own = self.file.chains.iter().map(|it| (ChainId(it.id), "its settings", &it.settings));
        let tables = shared.into_iter().chain(own.filter(|(id, ..)| selected.contains(id)));
        let note = |(id, place, table): (ChainId, &str, &SettingsTable)| {
            let keys = table.obsolete_keys().join(" and ");
            let why = "meters decide what a color is paid, so waits no longer apply";
            (!keys.is_empty()).then(|| (id, format!("{why}: remove {keys} from {place}")))
        };
        tables.filter_map(note).collect()
    }

    /// A chain that is not selected may be down, and is not read.
    async fn chain_spec(
        &self,
        connected: &Chain,
        is_selected: bool,
        deployer: impl Fn(Pubkey) -> Pubkey,
    ) -> Result<ChainSpec> {
        let chain = self.chain(Some(&connected.name))?;
        let admin = self.address(self.role(chain, |roles| &roles.admin)?)?;
        let (mut sitting, mut former_admins) = (deployer(admin), BTreeSet::new());
        if is_selected {
            let found = read_roles(&connected.client).await.map_err(SetupError::on(&chain.name))?;
            if let (Some(deployment), vault) = found {
                sitting = deployment.roles.admin.holder;
                former_admins = self.former_admins(chain, &deployment, vault.as_ref());
            }
        }
        let peers = self.file.chains.iter().filter(|peer| self.file.is_linked(chain, peer));
        Ok(ChainSpec {
            id: ChainId(chain.id),
            name: chain.name.clone(),
            client: connected.client.clone(),
            admin: sitting,
            former_admins,
            roles: RoleHolders {
                admin,
                pauser: self.holder(chain, |roles| &roles.pauser, sitting)?,
                compliance: self.holder(chain, |roles| &roles.compliance, sitting)?,
            },
            settings: self.settings(chain, sitting)?,
            routes: peers.map(|peer| (ChainId(peer.id), self.file.route(chain, peer))).collect(),
            layout: self.file.layout.as_ref().map(|layout| layout.of(&chain.name)),
            house: self.file.house.as_ref().map(|house| house.of(&chain.name).cloned()),
            ring_places: self.file.rings.of(&chain.name),
        })
    }

    fn settings(&self, chain: &ChainTable, admin: Pubkey) -> Result<Settings> {
        let collateral = self.file.collaterals.first().filter(|_| self.file.is_primary(chain));
        let fee_token = chain.fee_token.or(collateral.map(|collateral| collateral.mint));
        let defaults = Settings {
            keeper: self.holder(chain, |roles| &roles.keeper, admin)?,
            fee_mint: fee_token.map(|address| address.0).unwrap_or_default(),
            ..Settings::production(self.holder(chain, |roles| &roles.treasury, admin)?)
        };
        Ok([&self.file.settings, &chain.settings].iter().fold(defaults, |base, table| Settings {
            span_seconds: table.span_seconds.unwrap_or(base.span_seconds),
            sync_minimum: table.sync_minimum.map_or(base.sync_minimum, |amount| amount.0),
            remint_fee_minimum: table
                .remint_fee_minimum
                .map_or(base.remint_fee_minimum, |fee| fee.0),
            remint_fee_bps: table.remint_fee_bps.map_or(base.remint_fee_bps, u64::from),
            ..base
        }))
    }

    fn vault_settings(&self, admin: Pubkey) -> Result<VaultSettings> {
        let primary = self.chain(None)?;
        let base = VaultSettings::production(self.holder(primary, |roles| &roles.funder, admin)?);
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

async fn read_roles(
    client: &Client,
) -> colortrace_client::Result<(Option<Deployment>, Option<Vault>)> {
    let at = client.at;
    futures::try_join!(client.read_optional(at.deployment()), client.read_optional(at.vault()))
}
