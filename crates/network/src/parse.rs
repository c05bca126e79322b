//! From text to a `ConfigFile`, and back.

use anyhow::{anyhow, ensure};
use colortrace_client::Network;
use serde::de::DeserializeOwned;
use serde::Deserialize;

use super::check::is_unusual_space;
use super::links::{is_explorer, is_public};
use super::{
    ChainTable, CollateralTable, ConfigFile, Decimal, DoctorTable, Error, Key, Result, VERSION,
};

/// A config of a thousand colors takes a tenth of a mebibyte, and parsing takes 200 times the text.
const MAX_MEBIBYTES: usize = 4;

/// Read first, so that a later format is named as such and not by its first new key.
#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

impl ConfigFile {
    pub fn parse(text: &str) -> Result<Self> {
        let file = Self::read(text).map_err(Error::bad_input)?;
        file.check().map(|()| file)
    }

    fn read(text: &str) -> anyhow::Result<Self> {
        ensure!(
            text.len() <= MAX_MEBIBYTES << 20,
            "it is larger than the limit of {MAX_MEBIBYTES} MiB"
        );
        let Versioned { version } = deserialize(text)?;
        let version = version.ok_or(anyhow!("the file must start with `version = {VERSION}`"))?;
        ensure!(
            version == VERSION,
            "this release reads config version {VERSION}, and the file has version {version}"
        );
        deserialize(text)
    }

    /// What a `network.json` says. It has no roles, attesters or settings.
    pub(super) fn from_json(text: &str) -> Result<Self> {
        let mut network = Network::parse(text).map_err(Error::bad_input)?;
        let missing = |key: &str| {
            Error::BadInput(format!("this is not a network file: missing field `{key}`"))
        };
        let mut file = Self { version: VERSION, ..Self::default() };
        file.token.symbol = network.symbol.ok_or_else(|| missing("symbol"))?;
        file.token.name = network.name.unwrap_or_else(|| file.token.symbol.clone());
        file.programs.token = Some(Key::Address(network.programs.token));
        file.programs.vault = Some(Key::Address(network.programs.vault));
        file.links.indexer =
            network.indexer.filter(|url| is_public(url)).and_then(|url| url.parse().ok());
        network.chains.sort_by_key(|chain| chain.primary != Some(true));
        for chain in network.chains {
            let id = chain.id.ok_or_else(|| missing("id"))?;
            chain.primary.ok_or_else(|| missing("primary"))?;
            let (name, rpc) = (chain.name, chain.rpc.parse().map_err(Error::bad_input)?);
            let explorer = chain.explorer.filter(|page| is_explorer(page));
            file.links.explorers.extend(explorer.map(|page| (name.clone(), page)));
            file.priority_fees.chains.extend(chain.max_priority_fee.map(|cap| (name.clone(), cap)));
            file.chains.push(ChainTable::new(id, name, rpc, Key::Address(chain.mint)));
        }
        for listed in network.collaterals {
            file.collaterals.push(CollateralTable::new(listed.name, listed.mint, Decimal(0)));
        }
        if network.local.is_some() {
            file.doctor = DoctorTable::lenient();
        }
        file.faucet = network.local.map(|local| local.faucet);
        Ok(file)
    }

    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        toml::to_string(self)
    }
}

/// An error names the line and the key. It does not quote the line, which may hold an API key.
fn deserialize<T: DeserializeOwned>(text: &str) -> anyhow::Result<T> {
    let describe = |error: &toml::de::Error, key: &str| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.split('\n').count();
        let key = if key == "." { String::new() } else { format!(", {key}") };
        let problem = error.message().replace("unknown field", "unknown key");
        let is_pasted = |it: char| is_unusual_space(it) || "“”‘’".contains(it);
        let hint = match text.lines().nth(line - 1) {
            Some(text) if text.contains(is_pasted) => " (it has a curly quote or an unusual space)",
            _ => "",
        };
        anyhow!("line {line}{key}: {}{hint}", problem.replace("missing field", "missing key"))
    };
    let document = toml::de::DeTable::parse(text).map_err(|error| describe(&error, "."))?;
    serde_path_to_error::deserialize(toml::Deserializer::from(document))
        .map_err(|error| describe(error.inner(), &error.path().to_string()))
}
