//! What a config must satisfy beyond its shape, so that `apply` does not stop halfway.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;

use anyhow::{bail, ensure, Context, Result};
use colortrace_client::names::are_alike;
use colortrace_client::names::is_invisible;
use colortrace_client::token::state::{Ring, SharedLedger};
use colortrace_core::attestation::MAX_ATTESTERS;
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::ColorName;
use unicode_normalization::is_nfc;
use url::Url;

use super::endpoint::is_http;
use super::{ChainTable, ColorTable, ConfigFile, Error, SettingsTable, TokenTable};

/// The primary chain has a route to every other, and a deployment has at most 32 routes.
const MAX_CHAINS: usize = 33;
const MAX_COLLATERALS: usize = 8;

impl ConfigFile {
    pub(super) fn check(&self) -> Result<(), Error> {
        self.check_tables().map_err(Error::bad_input)?;
        self.check_house_colors()
    }

    fn check_tables(&self) -> Result<()> {
        self.check_token().context("token")?;
        self.check_chains()?;
        self.check_routes()?;
        self.check_attestation().context("attestation")?;
        check_settings(&self.settings).context("settings")?;
        self.check_vault()?;
        let intervals = [self.services.poll_ms, self.services.keeper_interval_ms];
        ensure!(!intervals.contains(&Some(0)), "services: an interval must be at least 1 ms");
        for &places in self.rings.places.iter().chain(self.rings.chains.values()) {
            ensure!(places <= Ring::MAX_PLACES, "rings: {places} is above 16384, the most places");
        }
        self.reserves.check()?;
        self.links.check()?;
        self.check_chain_names("house", self.house.iter().flat_map(|it| it.chains.keys()))?;
        self.check_chain_names("priority_fees", self.priority_fees.chains.keys())?;
        self.check_chain_names("rings", self.rings.chains.keys())?;
        self.check_chain_names("layout", self.layout.iter().flat_map(|it| it.chains.keys()))?;
        self.check_chain_names("links", self.links.explorers.keys())
    }

    fn check_chain_names<'a>(
        &self,
        table: &str,
        names: impl Iterator<Item = &'a String>,
    ) -> Result<()> {
        for name in names {
            let is_listed = self.chains.iter().any(|chain| chain.name == *name);
            ensure!(is_listed, "{table}: no chain is named {name:?}");
        }
        Ok(())
    }

    /// Each house color is listed, and each shared ledger has one, and room for the others.
    pub fn check_house_colors(&self) -> Result<(), Error> {
        let check = |ChainTable { name, .. }: &ChainTable| {
            let house = self.house.as_ref().and_then(|house| house.of(name));
            if self.layout.as_ref().is_some_and(|layout| layout.of(name).shared_ledger) {
                let ledger = format!("layout: the shared ledger of chain {name}");
                let why = "which is that of its wallets with no tag";
                ensure!(house.is_some(), "{ledger} needs a [house] color, {why}");
                let fits =
                    u32::try_from(self.colors.len()).is_ok_and(|it| it <= SharedLedger::MAX_COLORS);
                ensure!(fits, "{ledger} has room for 1024 colors");
            }
            let Some(house) = house else { return Ok(()) };
            let is_listed = self.colors.iter().any(|color| are_alike(&color.name, house));
            ensure!(is_listed, "house: no color is named {house:?}");
            Ok(())
        };
        self.chains.iter().try_for_each(check).map_err(Error::bad_input)
    }

    fn check_token(&self) -> Result<()> {
        let TokenTable { name, symbol, uri } = &self.token;
        ensure!(
            self.metadata().is_valid(),
            "the name is 1 to 32 bytes, the symbol 1 to 10 and the uri at most 200; here they are \
             {}, {} and {}",
            name.len(),
            symbol.len(),
            uri.len()
        );
        check_spelling(name).context("name")?;
        check_spelling(symbol).context("symbol")
    }

    fn check_chains(&self) -> Result<()> {
        let count = self.chains.len();
        ensure!((1..=MAX_CHAINS).contains(&count), "chains: list 1 to {MAX_CHAINS}, not {count}");
        distinct("chains: the id", self.chains.iter().map(|chain| chain.id))?;
        distinct("chains: the name", self.chains.iter().map(|chain| &chain.name))?;
        distinct("chains: the mint", self.chains.iter().map(|chain| chain.mint.to_string()))?;
        for chain in &self.chains {
            self.check_chain(chain).with_context(|| format!("chain {:?}", chain.name))?;
        }
        Ok(())
    }

    fn check_chain(&self, chain: &ChainTable) -> Result<()> {
        check_name(&chain.name)?;
        ensure!(!chain.rpc.is_empty(), "rpc lists no endpoint");
        chain.public_rpc.iter().try_for_each(check_url)?;
        ensure!(
            chain.roles.admin.is_some() || self.roles.admin.is_some(),
            "it has no admin: set `admin` under [roles]"
        );
        check_settings(&chain.settings)
    }

    fn check_routes(&self) -> Result<()> {
        for rule in &self.routes {
            self.check_chain_names("routes", rule.on.iter().chain(&rule.peer))?;
            ensure!(rule.on.is_none() || rule.on != rule.peer, "routes: `on` and `peer` are equal");
        }
        let Some((primary, others)) = self.chains.split_first() else { return Ok(()) };
        if let Some(chain) = others.iter().find(|chain| !self.is_linked(chain, primary)) {
            bail!("routes: {:?} must be linked to the primary chain, for its remints", chain.name);
        }
        Ok(())
    }

    fn check_attestation(&self) -> Result<()> {
        let (attesters, threshold) = (&self.attestation.attesters, self.attestation.threshold);
        ensure!(
            (1..=MAX_ATTESTERS).contains(&attesters.len()),
            "list 1 to {MAX_ATTESTERS} attesters"
        );
        ensure!(
            (1..=attesters.len()).contains(&threshold.into()),
            "the threshold must be at least 1, and at most the {} attesters listed",
            attesters.len()
        );
        distinct("the key", attesters.iter().map(|attester| attester.key.to_string()))?;
        for attester in attesters {
            check_url(&attester.url)?;
            self.check_chain_names("rpc", attester.rpc.keys())?;
            ensure!(!attester.rpc.values().any(Vec::is_empty), "rpc lists no endpoint");
        }
        Ok(())
    }

    fn check_vault(&self) -> Result<()> {
        let (vault, collaterals) = (&self.vault, &self.collaterals);
        ensure!(vault.stream_seconds != Some(0), "vault: stream_seconds must be at least 1");
        ensure!(
            vault.redeem_fee_bps < Some(WHOLE_BPS),
            "vault: redeem_fee_bps must be below 10000, or a redemption would pay nothing"
        );
        ensure!(
            vault.issuer_share_bps <= Some(WHOLE_BPS),
            "vault: issuer_share_bps must be at most 10000"
        );
        ensure!(
            collaterals.len() <= MAX_COLLATERALS,
            "collaterals: list at most {MAX_COLLATERALS}"
        );
        distinct("collaterals: the name", collaterals.iter().map(|entry| &entry.name))?;
        distinct("collaterals: the mint", collaterals.iter().map(|entry| entry.mint.0))?;
        for collateral in collaterals {
            check_name(&collateral.name)
                .with_context(|| format!("collateral {:?}", collateral.name))?;
            collateral.check()?;
        }
        distinct("colors: the name", self.colors.iter().map(|color| &color.name))?;
        for ColorTable { name, issuer_share_bps, .. } in &self.colors {
            check_color_name(name)?;
            let is_share = *issuer_share_bps <= Some(WHOLE_BPS);
            ensure!(is_share, "color {name:?}: issuer_share_bps must be at most 10000");
        }
        Ok(())
    }
}

/// Commands take a color by name or by id, so a name must not pass for another color.
pub fn check_color_name(name: &str) -> Result<(), Error> {
    let check = || {
        ensure!(
            ColorName::new(name).is_ok(),
            "a name is 1 to 32 bytes, without control characters"
        );
        ensure!(name != "redeemed", "this name is reserved");
        check_name(name)
    };
    check().with_context(|| format!("color {name:?}")).map_err(Error::bad_input)
}

/// A name that only looks like another would be a second color.
fn check_spelling(name: &str) -> Result<()> {
    ensure!(name.trim() == name, "a name cannot start or end with a space");
    ensure!(!name.contains(is_invisible), "a name cannot hold invisible characters");
    ensure!(!name.contains(is_unusual_space), "{name:?} has an unusual space: type a plain one");
    ensure!(is_nfc(name), "{name:?} has an accent apart from its letter: type it again");
    Ok(())
}

pub(super) fn is_unusual_space(character: char) -> bool {
    character.is_whitespace() && !character.is_ascii()
}

fn check_name(name: &str) -> Result<()> {
    check_spelling(name)?;
    ensure!(!name.bytes().all(|byte| byte.is_ascii_digit()), "a name cannot be empty or a number");
    Ok(())
}

fn check_url(url: &Url) -> Result<()> {
    ensure!(is_http(url), "a URL must start with http:// or https://");
    Ok(())
}

fn check_settings(settings: &SettingsTable) -> Result<()> {
    let spans = 1..=colortrace_client::token::state::Settings::MAX_SPAN_SECONDS;
    let is_span = settings.span_seconds.is_none_or(|span| spans.contains(&span));
    ensure!(is_span, "span_seconds must be from 1 to {}", spans.end());
    ensure!(settings.remint_fee_bps <= Some(WHOLE_BPS), "remint_fee_bps must be at most 10000");
    Ok(())
}

fn distinct<T: Debug + Eq + Hash>(what: &str, values: impl Iterator<Item = T>) -> Result<()> {
    let mut seen = HashSet::new();
    for value in values {
        if let Some(repeated) = seen.replace(value) {
            bail!("{what} {repeated:?} is listed twice");
        }
    }
    Ok(())
}
