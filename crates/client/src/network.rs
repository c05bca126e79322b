//! `network.json`, which says where a token lives, and one-call payments on its chains.

use std::collections::HashSet;
use std::future::Future;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::{de, Deserialize, Deserializer};
use url::Url;

use crate::names::matching;
use crate::rpc::{Landed, Rpc, RpcConfig};
use crate::{Addresses, Client, Draft, Error, Instruction, Programs, Pubkey, Result, Signer};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// The contents of `network.json`. Unknown keys are ignored, so that a later release can add some.
/// It has no `Debug`, because an endpoint's URL often holds an API key.
#[derive(Clone, Deserialize)]
pub struct Network {
    #[serde(with = "ProgramIds")]
    programs: Programs,
    symbol: Option<String>,
    chains: Vec<ListedChain>,
}

#[derive(Deserialize)]
#[serde(remote = "Programs")]
struct ProgramIds {
    #[serde(deserialize_with = "base58")]
    token: Pubkey,
    #[serde(deserialize_with = "base58")]
    vault: Pubkey,
}

/// Release 1 read a file without `id`, `primary` or `symbol`, so each is checked only if it is there.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ListedChain {
    id: Option<u16>,
    primary: Option<bool>,
    max_priority_fee: Option<u32>,
    name: String,
    rpc: Url,
    #[serde(deserialize_with = "base58")]
    mint: Pubkey,
}

/// One deployment, and the endpoint that serves it. Each action happens at most once.
#[derive(Clone)]
pub struct Connection {
    /// Sends transactions. `client` reads through it too, and so sees what it has confirmed.
    pub rpc: Arc<Rpc>,
    /// Reads accounts and builds instructions, for use with [`Self::submit`].
    pub client: Client,
}

impl Network {
    /// Loads a `network.json`. A file that is missing or malformed is [`Error::Invalid`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut text = String::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_string(&mut text))
            .map_err(|error| Error::Invalid(format!("cannot read {path:?}: {error}")))?;
        Self::parse(&text)
    }

    /// As `read`, from the file's text. A byte order mark is ignored.
    pub fn parse(json: &str) -> Result<Self> {
        let invalid = |why: String| Error::Invalid(format!("this is not a network file: {why}"));
        if json.len() as u64 > MAX_FILE_BYTES {
            return Err(invalid("it is larger than the limit of 1 MiB".into()));
        }
        let network: Self = serde_json::from_str(json.trim_start_matches('\u{feff}'))
            .map_err(|error| invalid(error.to_string()))?;
        network.fault().map_or(Ok(network), |fault| Err(invalid(fault)))
    }

    fn fault(&self) -> Option<String> {
        let (mut ids, mut names) = (HashSet::new(), HashSet::new());
        for (index, chain) in self.chains.iter().enumerate() {
            if chain.name.is_empty() || !names.insert(&chain.name) {
                return Some(format!("chains[{index}].name must be text, and its own"));
            }
            if chain.id.is_some_and(|id| !ids.insert(id)) {
                return Some(format!("chains[{index}].id must be its own"));
            }
            if !matches!(chain.rpc.scheme(), "http" | "https") {
                return Some(format!("chains[{index}].rpc must be an http or https URL"));
            }
        }
        let flags: Vec<bool> = self.chains.iter().filter_map(|chain| chain.primary).collect();
        let is_unmarked = flags.is_empty() && !self.chains.is_empty();
        if !is_unmarked && flags.iter().filter(|&&primary| primary).count() != 1 {
            return Some("chains must be a list with exactly one primary chain".into());
        }
        (self.symbol.as_deref() == Some("")).then(|| "symbol must be text".into())
    }

    /// Makes no request. The endpoint is trusted only once it is seen to hold the deployment.
    pub fn connect(&self, chain: &str) -> Result<Connection> {
        let id = |listed: &ListedChain| listed.id.map(|id| id.to_string()).unwrap_or_default();
        let [listed] = matching(&self.chains, chain, |it| (it.name.clone(), id(it)))[..] else {
            let names: Vec<_> = self.chains.iter().map(|listed| &listed.name).collect();
            return Err(Error::Invalid(format!(
                "there is no chain {chain:?}; there are {names:?}"
            )));
        };
        let at = Addresses::new(self.programs, listed.mint);
        let deployment = Some(at.deployment());
        let rpc =
            Arc::new(Rpc::new(RpcConfig { deployment, ..RpcConfig::new([listed.rpc.clone()]) })?);
        if let Some(cap) = listed.max_priority_fee {
            rpc.set_fee_cap(cap.into());
        }
        Ok(Connection { client: Client::new(rpc.clone(), at), rpc })
    }
}

impl Connection {
    /// Signs and sends what `build` returns, and builds it again if the chain has moved on.
    pub async fn submit<Built: Future<Output = Result<Vec<Instruction>>>>(
        &self,
        payer: &impl Signer,
        build: impl Fn() -> Built,
    ) -> Result<Landed> {
        let draft = || async { Ok(Draft::new(payer.pubkey(), build().await?)) };
        self.rpc.send_rebuilding(draft, &[payer]).await
    }

    /// Pays any address that can spend, opening it if need be. [`Client::review_transfer`] has the
    /// warnings.
    pub async fn transfer(&self, from: &impl Signer, to: Pubkey, amount: u64) -> Result<Landed> {
        let (client, owner) = (&self.client, from.pubkey());
        self.submit(from, || client.transfer(owner, client.at.owner(owner), to, amount)).await
    }

    /// Mints to the depositor, against the vault's first collateral. For the primary chain.
    pub async fn mint(&self, depositor: &impl Signer, color: &str, amount: u64) -> Result<Landed> {
        let (client, owner) = (&self.client, depositor.pubkey());
        let vault = client.vault().await?;
        if vault.collateral_count == 0 {
            return Err(Error::invalid("the vault accepts no collateral yet"));
        }
        let colors = client.vault_colors(vault.color_count).await?;
        let named =
            matching(&colors, color, |it| (it.name.as_str().to_owned(), it.color.to_string()));
        let [found] = named[..] else {
            return Err(Error::Invalid(format!("{} colors are named {color:?}", named.len())));
        };
        let [collateral, ..] = vault.collaterals;
        self.submit(depositor, || client.mint(owner, owner, collateral, owner, found.color, amount))
            .await
    }
}

fn base58<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Pubkey, D::Error> {
    let text = String::deserialize(deserializer)?;
    text.parse().map_err(|_| de::Error::custom("an address is 32 bytes in base58"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn file(token: &str, mint: Pubkey) -> String {
        let chain =
            json!({ "name": "main", "rpc": "https://rpc.invalid", "mint": mint.to_string() });
        json!({ "programs": { "token": token, "vault": token }, "chains": [chain], "later": 1 })
            .to_string()
    }

    #[test]
    fn follows_the_files_program_ids() {
        let (token, mint) = (Pubkey::new_unique(), Pubkey::new_unique());
        let network = Network::parse(&file(&token.to_string(), mint)).unwrap();
        let expected = Addresses::new(Programs { token, vault: token }, mint);
        assert_eq!(network.connect("main").unwrap().client.at, expected);
        let unknown = network.connect("side").err().unwrap().to_string();
        assert_eq!(unknown, r#"there is no chain "side"; there are ["main"]"#);
    }

    #[test]
    fn names_a_bad_address() {
        let error = Network::parse(&file("nonsense", Pubkey::default())).err().unwrap();
        assert!(error.to_string().contains("32 bytes in base58 at line 1"), "{error}");
    }
}
