//! Opening a config, and looking things up in it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use colortrace_client::names::matching;
use colortrace_client::rpc::{describe_http_error, http_client, public_name, read_body};
use colortrace_client::{Addresses, Keypair, Programs, Pubkey};
use colortrace_core::ChainId;
use url::Url;

use crate::text_file::read_text;
use crate::{ChainTable, ConfigFile, Endpoint, Error, Key, Result, RolesTable};

/// The default of `services.poll_ms`.
pub const POLL_INTERVAL: Duration = Duration::from_millis(200);
const MAX_DOWNLOAD_BYTES: usize = 1 << 20;
const DOWNLOAD_TIMEOUT: Duration = Duration::from_secs(15);

/// Picks one role out of a table.
pub type RoleField = fn(&RolesTable) -> &Option<Key>;

/// A checked config file, and the directory where its relative paths start.
#[derive(Clone, Debug)]
pub struct Config {
    pub file: ConfigFile,
    pub directory: PathBuf,
}

impl Config {
    /// Reads a colortrace.toml or a network.json.
    pub fn load(path: &Path) -> Result<Self> {
        let text = read_text(path).map_err(|error| {
            Error::BadInput(format!("no usable config (name one with --config): {error}"))
        })?;
        let is_json = text.trim_start().starts_with('{');
        let file = if is_json { ConfigFile::from_json(&text) } else { ConfigFile::parse(&text) };
        let file = file.map_err(|error| Error::BadInput(format!("{}: {error}", path.display())))?;
        Ok(Self { file, directory: path.parent().unwrap_or(Path::new("")).to_owned() })
    }

    /// Reads what `--config` names: a file, or the URL of a `network.json`.
    pub async fn open(place: &Path) -> Result<Self> {
        let is_url = |text: &&str| text.starts_with("http://") || text.starts_with("https://");
        let Some(text) = place.to_str().filter(is_url) else { return Self::load(place) };
        let url = Url::parse(text)
            .map_err(|error| Error::BadInput(format!("--config is not a URL: {error}")))?;
        let failed = |why: String| format!("cannot read {}: {why}", public_name(&url));
        let response = http_client(&url)?.get(url.clone()).timeout(DOWNLOAD_TIMEOUT).send().await;
        let response = response
            .map_err(|error| Error::Unreachable(failed(describe_http_error(error, &url))))?;
        let kind: fn(String) -> Error =
            if response.status().is_server_error() { Error::Unreachable } else { Error::BadInput };
        let body = read_body(response, &url, MAX_DOWNLOAD_BYTES).await;
        let body = body.map_err(|why| kind(failed(why)))?;
        // Never a config: a server must not name keypair files on this machine.
        Ok(Self {
            file: ConfigFile::from_json(&String::from_utf8_lossy(&body))?,
            directory: PathBuf::new(),
        })
    }

    pub fn address(&self, key: &Key) -> Result<Pubkey> {
        key.address(&self.directory)
    }

    pub fn keypair(&self, key: &Key) -> Result<Keypair> {
        key.keypair(&self.directory)
    }

    pub fn urls(&self, endpoints: &[Endpoint]) -> Result<Vec<Url>> {
        endpoints.iter().map(|endpoint| endpoint.url(&self.directory)).collect()
    }

    /// A chain by name or id, or else the primary chain.
    pub fn chain(&self, name: Option<&str>) -> Result<&ChainTable> {
        let chains = &self.file.chains;
        let Some(name) = name else {
            return chains.first().ok_or_else(|| Error::bad_input("the config names no chain"));
        };
        let names =
            || chains.iter().map(|chain| chain.name.as_str()).collect::<Vec<_>>().join(", ");
        let why = match matching(chains, name, |it| (it.name.clone(), it.id.to_string()))[..] {
            [chain] => return Ok(chain),
            [] => format!("no chain is named {name:?}; the config has {}", names()),
            _ => format!("{name:?} can mean several of the chains {}", names()),
        };
        Err(Error::BadInput(why))
    }

    /// The chains named, or all of them if none is.
    pub fn chains_named(&self, names: &[String]) -> Result<Vec<&ChainTable>> {
        if names.is_empty() {
            return Ok(self.file.chains.iter().collect());
        }
        names.iter().map(|name| self.chain(Some(name))).collect()
    }

    /// A chain's name, or its id if the config does not list it.
    pub fn chain_name(&self, id: ChainId) -> String {
        let listed = self.file.chains.iter().find(|chain| chain.id == id.0);
        listed.map_or_else(|| id.to_string(), |chain| chain.name.clone())
    }

    pub fn addresses(&self, chain: &ChainTable) -> Result<Addresses> {
        let (own, shared, built) = (&chain.programs, &self.file.programs, Programs::default());
        let program =
            |key: Option<&Key>, built: Pubkey| key.map_or(Ok(built), |key| self.address(key));
        let programs = Programs {
            token: program(own.token.as_ref().or(shared.token.as_ref()), built.token)?,
            vault: program(own.vault.as_ref().or(shared.vault.as_ref()), built.vault)?,
        };
        let mint = self.address(&chain.mint).map_err(|error| {
            Error::BadInput(format!("the mint of chain {}: {error}", chain.name))
        })?;
        Ok(Addresses::new(programs, mint))
    }

    /// Who the file gives a role to on a chain: the admin, unless it names another.
    pub fn role<'a>(&'a self, chain: &'a ChainTable, role: RoleField) -> Result<&'a Key> {
        let admin = || self.named(chain, |roles| &roles.admin);
        self.named(chain, role).or_else(admin).ok_or_else(|| {
            Error::bad_input("the file names no key for this role: give one with --keypair")
        })
    }

    /// `None` for a role that is left out, and so follows the admin.
    pub(crate) fn named<'a>(&'a self, chain: &'a ChainTable, role: RoleField) -> Option<&'a Key> {
        role(&chain.roles).as_ref().or(role(&self.file.roles).as_ref())
    }

    /// `services.poll_ms`, which a service's other waits follow.
    pub fn poll_interval(&self) -> Duration {
        self.file.services.poll_ms.map_or(POLL_INTERVAL, Duration::from_millis)
    }
}
