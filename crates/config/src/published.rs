//! A network as anyone may know it: read from `network.json`, or written with no keys.

use std::path::Path;
use std::time::Duration;

use anyhow::{anyhow, Context, Result};
use colortrace_client::rpc::{describe_http_error, http_client, public_name, read_body};
use colortrace_client::Network;
use serde::Deserialize;
use serde_json::Value;
use url::Url;

use crate::exit::bad_input;
use crate::links::{is_explorer, is_public};
use crate::{
    Additions, Address, AttestationTable, ChainTable, CollateralTable, Config, ConfigFile, Decimal,
    Exit, Key, OrExit, ProgramsTable, RolesTable, TokenTable, VERSION,
};

const MAX_BYTES: usize = 1 << 20;
const TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Deserialize)]
struct Published {
    programs: Programs,
    name: Option<String>,
    symbol: String,
    chains: Vec<Listed>,
    #[serde(default)]
    collaterals: Vec<Named>,
    local: Option<Local>,
    /// A file of release 1 may have used this key for something else, so a misfit is ignored.
    #[serde(default)]
    indexer: Value,
}

#[derive(Deserialize)]
struct Programs {
    token: Address,
    vault: Address,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    id: u16,
    name: String,
    rpc: Url,
    mint: Address,
    primary: bool,
    max_priority_fee: Option<u32>,
    #[serde(default)]
    explorer: Value,
}

#[derive(Deserialize)]
struct Named {
    name: String,
    mint: Address,
}

#[derive(Deserialize)]
struct Local {
    faucet: Url,
}

impl ConfigFile {
    /// What a `network.json` says. It has no roles, attesters or settings.
    pub(super) fn from_network(json: &str) -> Result<(Self, Additions)> {
        Network::parse(json)?;
        let Published { programs, name, symbol, mut chains, collaterals, local, indexer } =
            serde_json::from_str(json).context("this is not a network file")?;
        chains.sort_by_key(|chain| !chain.primary);
        let mut additions =
            Additions { faucet: local.map(|local| local.faucet), ..Additions::default() };
        let caps =
            chains.iter().filter_map(|chain| Some((chain.name.clone(), chain.max_priority_fee?)));
        additions.priority_fees.chains = caps.collect();
        additions.links.indexer =
            indexer.as_str().filter(|url| is_public(url)).and_then(|url| url.parse().ok());
        let explorer = |chain: &Listed| {
            let page = chain.explorer.as_str().filter(|page| is_explorer(page))?;
            Some((chain.name.clone(), page.to_owned()))
        };
        additions.links.explorers = chains.iter().filter_map(explorer).collect();
        let key = |address: Address| Key::Address(address.0);
        let chain = |it: Listed| ChainTable::new(it.id, it.name, it.rpc, key(it.mint));
        let collateral = |Named { name, mint }| CollateralTable { name, mint, cap: Decimal(0) };
        let file = Self {
            version: VERSION,
            token: TokenTable {
                name: name.unwrap_or_else(|| symbol.clone()),
                symbol,
                uri: String::new(),
            },
            programs: ProgramsTable {
                token: Some(key(programs.token)),
                vault: Some(key(programs.vault)),
            },
            roles: RolesTable::default(),
            attestation: AttestationTable { threshold: 0, attesters: Vec::new() },
            settings: Default::default(),
            vault: Default::default(),
            services: Default::default(),
            chains: chains.into_iter().map(chain).collect(),
            routes: Vec::new(),
            collaterals: collaterals.into_iter().map(collateral).collect(),
            colors: Vec::new(),
        };
        Ok((file, additions))
    }
}

impl Config {
    /// As `load_with_additions`, and `place` may also be the URL of a `network.json`.
    pub async fn open(place: &Path) -> Result<(Self, Additions)> {
        let is_url = |text: &&str| text.starts_with("http://") || text.starts_with("https://");
        let Some(text) = place.to_str().filter(is_url) else {
            return Self::load_with_additions(place);
        };
        let url: Url = text.parse().context("--config is not a URL").or_exit(Exit::BadInput)?;
        let failed = |exit: Exit, why: String| {
            exit.because(anyhow!("cannot read {}: {why}", public_name(&url)))
        };
        let response = http_client(&url)?.get(url.clone()).timeout(TIMEOUT).send().await;
        let response = response
            .map_err(|error| failed(Exit::Unreachable, describe_http_error(error, &url)))?;
        let exit =
            if response.status().is_server_error() { Exit::Unreachable } else { Exit::BadInput };
        let body = read_body(response, &url, MAX_BYTES).await.map_err(|why| failed(exit, why))?;
        // Never a config: a server must not name keypair files on this machine.
        let json = String::from_utf8_lossy(&body);
        let (file, additions) = ConfigFile::from_network(json.trim_start_matches('\u{feff}'))
            .or_exit(Exit::BadInput)?;
        Ok((Self { file, directory: Default::default() }, additions))
    }

    /// Whether it was read from a `network.json`. Every config lists an attester.
    pub fn is_published(&self) -> bool {
        self.file.attestation.attesters.is_empty()
    }

    /// Refuses `what` unless this is a whole config.
    pub fn ensure_whole(&self, what: &str) -> Result<()> {
        if self.is_published() {
            return Err(bad_input(format!(
                "{what} needs the issuer's colortrace.toml, and this is a network.json"
            )));
        }
        Ok(())
    }

    /// The same file, with an address in place of each keypair file.
    pub fn without_keys(&self) -> Result<ConfigFile> {
        let mut file = self.file.clone();
        let mut keys: Vec<&mut Key> = file.services.relayer.iter_mut().collect();
        keys.extend(keys_of(&mut file.programs, &mut file.roles));
        keys.extend(file.attestation.attesters.iter_mut().map(|attester| &mut attester.key));
        keys.extend(file.colors.iter_mut().map(|color| &mut color.minter));
        for chain in &mut file.chains {
            keys.push(&mut chain.mint);
            keys.extend(keys_of(&mut chain.programs, &mut chain.roles));
        }
        for key in keys {
            *key = Key::Address(self.address(key)?);
        }
        Ok(file)
    }
}

fn keys_of<'a>(
    programs: &'a mut ProgramsTable,
    roles: &'a mut RolesTable,
) -> impl Iterator<Item = &'a mut Key> {
    let (
        ProgramsTable { token, vault },
        RolesTable { admin, pauser, compliance, keeper, treasury, funder },
    ) = (programs, roles);
    [token, vault, admin, pauser, compliance, keeper, treasury, funder].into_iter().flatten()
}
