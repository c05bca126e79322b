//! Plans in words. Settings go by the names that they have in the config file.

use std::fmt;

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{Layout, Role, RouteSettings, Settings};
use colortrace_client::vault::state::{CollateralTerms, Pricing, ReservePolicy, VaultSettings};
use colortrace_core::{ColorId, Limit};

use super::Change;
use colortrace_client::amount::{self, tokens};
use colortrace_client::Pubkey;

/// Settings that can list themselves.
pub trait Fields {
    /// Each setting's key and its value in words, always in the same order.
    fn fields(&self) -> Vec<(&'static str, String)>;
}

impl Fields for Settings {
    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![
            ("keeper", address(self.keeper)),
            ("treasury", address(self.treasury)),
            ("fee_token", address(self.fee_mint)),
            ("span_seconds", self.span_seconds.to_string()),
            ("sync_minimum", tokens(self.sync_minimum)),
            ("remint_fee_minimum", tokens(self.remint_fee_minimum)),
            ("remint_fee_bps", self.remint_fee_bps.to_string()),
        ]
    }
}

impl Fields for RouteSettings {
    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![
            ("delivery_fee", format!("{} SOL", amount::format(self.delivery_fee, 9))),
            ("sync", format!("{:?}", self.sync_policy).to_lowercase()),
            ("retired", self.retired.to_string()),
            ("outbound_limit", limit(self.outbound)),
            ("inbound_limit", limit(self.inbound)),
            ("attribution_limit", limit(self.attribution)),
        ]
    }
}

impl Fields for VaultSettings {
    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![
            ("funder", address(self.funder)),
            ("stream_seconds", self.stream_seconds.to_string()),
            ("redeem_fee_bps", self.redeem_fee_bps.to_string()),
            ("issuer_share_bps", self.issuer_share_bps.to_string()),
            ("mint_limit", limit(self.mint_limit)),
            ("redeem_limit", limit(self.redeem_limit)),
        ]
    }
}

impl Fields for Layout {
    fn fields(&self) -> Vec<(&'static str, String)> {
        let ledger = if self.shared_ledger { "shared" } else { "per-color" };
        vec![
            ("ledger", ledger.into()),
            ("holder_burn", self.holder_burn.to_string()),
            ("seizable", self.seizable.to_string()),
        ]
    }
}

impl Fields for CollateralTerms {
    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![
            ("price", pricing_name(self.pricing).into()),
            ("trust_issuer", self.trust_issuer.to_string()),
            ("max_move_bps", self.max_move_bps.to_string()),
            ("max_age_seconds", self.max_age_seconds.to_string()),
            ("inflow_limit", self.inflow_limit.map_or("the vault's mint_limit".into(), limit)),
            ("open", (self.open || self.pricing == Pricing::Par).to_string()),
        ]
    }
}

impl Fields for ReservePolicy {
    fn fields(&self) -> Vec<(&'static str, String)> {
        vec![("pricer", address(self.pricer)), ("par_floor_bps", self.par_floor_bps.to_string())]
    }
}

impl Fields for Metadata {
    fn fields(&self) -> Vec<(&'static str, String)> {
        let fields = [("name", &self.name), ("symbol", &self.symbol), ("uri", &self.uri)];
        fields.map(|(key, text)| (key, format!("{text:?}"))).into()
    }
}

/// The word for a role in the config file and on the command line, such as `pauser`.
pub fn role_name(role: Role) -> &'static str {
    match role {
        Role::Admin => "admin",
        Role::Pauser => "pauser",
        Role::Compliance => "compliance",
    }
}

/// The word for a kind of price in the config file.
pub fn pricing_name(pricing: Pricing) -> &'static str {
    match pricing {
        Pricing::Par => "par",
        Pricing::Mint => "mint",
        Pricing::Posted => "posted",
    }
}

fn address(address: Pubkey) -> String {
    if address == Pubkey::default() {
        return "none".into();
    }
    address.to_string()
}

fn ids(colors: &[ColorId]) -> String {
    colors.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

fn limit(limit: Limit) -> String {
    if limit.is_unlimited() {
        return "unlimited".into();
    }
    format!("{} per {} s", tokens(limit.capacity), limit.period_seconds)
}

pub(super) fn listed(settings: &impl Fields) -> Vec<String> {
    settings.fields().into_iter().map(|(key, value)| format!("{key}: {value}")).collect()
}

fn changed<T: Fields>(was: &T, settings: &T) -> Vec<String> {
    let pairs = was.fields().into_iter().zip(settings.fields()).filter(|(old, new)| old != new);
    pairs.map(|((key, old), (_, new))| format!("{key}: {old} -> {new}")).collect()
}

fn quorum(attesters: &[Pubkey], threshold: u8) -> impl Iterator<Item = String> + '_ {
    let keys = attesters.iter().map(|key| format!("attester: {key}"));
    keys.chain([format!("threshold: {threshold}")])
}

impl Change {
    /// The values that it writes, one a line.
    pub fn details(&self) -> Vec<String> {
        match self {
            Self::Initialize { args, .. } => {
                let roles = [
                    ("admin", args.admin),
                    ("pauser", args.pauser),
                    ("compliance", args.compliance),
                ];
                let roles = roles.map(|(role, holder)| format!("{role}: {holder}"));
                let lines = listed(&args.metadata).into_iter().chain(roles);
                let house = format!("house: color {}, for good", args.house);
                let layout = listed(&args.layout).into_iter();
                let layout = layout.chain(args.layout.shared_ledger.then_some(house));
                lines.chain(quorum(&args.attesters, args.threshold)).chain(layout).collect()
            }
            Self::CreateLookupTable { settings, .. } => listed(settings),
            Self::SetSettings { was, settings } => changed(was, settings),
            Self::SetMetadata { was, metadata } => changed(was, metadata),
            Self::SetAttesters { attesters, threshold } => quorum(attesters, *threshold).collect(),
            Self::AddRoute { settings, .. } => listed(settings),
            Self::ConfigureRoute { was, settings, .. } => changed(was, settings),
            Self::InitializeVault(settings) => listed(settings),
            Self::ConfigureVault { was, settings } => changed(was, settings),
            Self::AddCollateral { collateral, terms, .. } => {
                [vec![format!("cap: {}", tokens(collateral.cap))], listed(terms)].concat()
            }
            Self::SetCollateralTerms { was, terms, .. } => changed(was, terms),
            Self::SetReservePolicy { was, policy } => changed(was, policy),
            Self::SetCollateralCap { was, collateral } => {
                vec![format!("cap: {} -> {}", tokens(*was), tokens(collateral.cap))]
            }
            Self::RegisterColor { color, .. } => {
                let share = color.share_bps.map(|bps| format!("issuer_share_bps: {bps}"));
                let always = [format!("minter: {}", color.minter), format!("open: {}", color.open)];
                always.into_iter().chain(share).collect()
            }
            Self::SetIssuerShare { was, color, .. } => {
                let [was, share] = [*was, color.share_bps]
                    .map(|bps| bps.map_or("the vault's".into(), |bps| bps.to_string()));
                vec![format!("issuer_share_bps: {was} -> {share}")]
            }
            Self::SetHouseColor { was, color } => {
                let [was, color] = [was, color].map(|&id| match id {
                    ColorId::REDEEMED => "none".into(),
                    id => format!("color {id}"),
                });
                vec![format!("house: {was} -> {color}")]
            }
            Self::GrowRing { was, places, .. } => vec![format!("places: {was} -> {places}")],
            Self::OpenFeeAccount { treasury, mint, .. } => {
                vec![format!("treasury: {treasury}"), format!("fee_token: {mint}")]
            }
            Self::Convert(conversions) => {
                conversions.iter().map(|it| format!("{}: {}", it.kind, it.address)).collect()
            }
            Self::TakeRole { role, was } => {
                vec![format!("{}: {was} -> the admin", role_name(*role))]
            }
            Self::ReplaceMinter { was, color, .. } => {
                vec![format!("minter: {was} -> {}", color.minter)]
            }
            Self::Report(_)
            | Self::Announce { .. }
            | Self::BindRoute { .. }
            | Self::ProposeRole { .. } => Vec::new(),
        }
    }

    /// A stable name for its kind.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Initialize { .. } => "initialize",
            Self::CreateLookupTable { .. } => "create-lookup-table",
            Self::SetSettings { .. } => "set-settings",
            Self::SetMetadata { .. } => "set-metadata",
            Self::SetAttesters { .. } => "set-attesters",
            Self::AddRoute { .. } => "add-route",
            Self::ConfigureRoute { .. } => "configure-route",
            Self::InitializeVault(_) => "initialize-vault",
            Self::ConfigureVault { .. } => "configure-vault",
            Self::AddCollateral { .. } => "add-collateral",
            Self::SetCollateralTerms { .. } => "set-collateral-terms",
            Self::SetReservePolicy { .. } => "set-reserve-policy",
            Self::SetCollateralCap { .. } => "set-collateral-cap",
            Self::RegisterColor { .. } => "register-color",
            Self::Report(_) => "report",
            Self::SetIssuerShare { .. } => "set-issuer-share",
            Self::Announce { .. } => "announce",
            Self::ProposeRole { .. } => "propose-role",
            Self::TakeRole { .. } => "take-role",
            Self::ReplaceMinter { .. } => "replace-minter",
            Self::SetHouseColor { .. } => "set-house-color",
            Self::Convert(_) => "convert",
            Self::BindRoute { .. } => "bind-route",
            Self::GrowRing { .. } => "grow-ring",
            Self::OpenFeeAccount { .. } => "open-fee-account",
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Initialize { mint, .. } => {
                write!(out, "create the deployment of mint {mint}")
            }
            Self::CreateLookupTable { .. } => {
                write!(out, "create the lookup table and store the settings")
            }
            Self::SetSettings { .. } => write!(out, "change the settings"),
            Self::SetMetadata { .. } => write!(out, "change the token's metadata"),
            Self::SetAttesters { .. } => write!(out, "replace the attesters"),
            Self::AddRoute { peer, remote_mint, .. } => {
                write!(out, "add the route to chain {peer}, mint {remote_mint}")
            }
            Self::ConfigureRoute { peer, .. } => write!(out, "change the route to chain {peer}"),
            Self::SetHouseColor { .. } => write!(out, "change the house color"),
            Self::Convert(_) => write!(out, "convert accounts of an earlier release"),
            Self::BindRoute { peer, is_correction, .. } => {
                let instead = if *is_correction { ", in place of another network's" } else { "" };
                write!(out, "bind the route to the network id of chain {peer}{instead}")
            }
            Self::GrowRing { peer, .. } => write!(out, "make room for packets to chain {peer}"),
            Self::OpenFeeAccount { .. } => {
                write!(out, "open the treasury's account for remint fees")
            }
            Self::InitializeVault(_) => write!(out, "create the vault"),
            Self::ConfigureVault { .. } => write!(out, "change the vault's settings"),
            Self::SetCollateralTerms { mint, .. } => {
                write!(out, "change the terms of collateral {mint}")
            }
            Self::SetReservePolicy { .. } => write!(out, "change the policy of the reserves"),
            Self::AddCollateral { collateral, .. } => {
                write!(out, "accept collateral {}", collateral.mint)
            }
            Self::SetCollateralCap { collateral, .. } => {
                write!(out, "change collateral {}", collateral.mint)
            }
            Self::RegisterColor { id, color } => {
                write!(out, "register color {id}, {:?}", color.name)
            }
            Self::Report(colors) => write!(out, "report the meters of color {}", ids(colors)),
            Self::SetIssuerShare { color, .. } => {
                write!(out, "change the issuer's share of color {:?}", color.name)
            }
            Self::Announce { peer, colors } => {
                write!(out, "announce to chain {peer}: color {}", ids(colors))
            }
            Self::TakeRole { role, .. } => {
                write!(out, "move the {} role to the admin", role_name(*role))
            }
            Self::ReplaceMinter { color, .. } => {
                write!(out, "take color {:?} from the former admin", color.name)
            }
            Self::ProposeRole { role, successor } if *successor == Pubkey::default() => {
                write!(out, "withdraw the offer of the {} role", role_name(*role))
            }
            Self::ProposeRole { role, successor } => {
                write!(out, "offer the {} role to {successor}", role_name(*role))
            }
        }
    }
}
