//! `network.json`, which says where a token lives, and one-call payments on its chains.

use std::collections::HashSet;
use std::future::Future;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use colortrace_core::ChainId;
use serde::{Deserialize, Deserializer, Serialize};
use url::Url;

use crate::names::matching;
use crate::rpc::{Landed, Rpc, RpcConfig};
use crate::{
    Addresses, Client, Draft, Error, Instruction, Programs, Pubkey, Result, Signer, Warning,
    WarningKind,
};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// The contents of `network.json`. Unknown keys are ignored, so that a later release can add some.
/// It has no `Debug`, because an endpoint's URL often holds an API key.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Network {
    /// The programs' ids, which are the same on every chain.
    #[serde(with = "ProgramIds")]
    pub programs: Programs,
    /// The token's symbol.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
    /// Where the token is deployed.
    pub chains: Vec<ListedChain>,
    /// The token's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What people call the vault's collateral tokens.
    #[serde(default)]
    pub collaterals: Vec<ListedCollateral>,
    /// The URL of the indexer's API.
    #[serde(default, deserialize_with = "link", skip_serializing_if = "Option::is_none")]
    pub indexer: Option<String>,
    /// What only a local network has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub local: Option<LocalServices>,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Programs")]
struct ProgramIds {
    #[serde(with = "base58")]
    token: Pubkey,
    #[serde(with = "base58")]
    vault: Pubkey,
}

/// A chain in `network.json`. Paying needs only its name, endpoint and mint.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ListedChain {
    /// The number that packets and routes know it by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u16>,
    /// What people call it.
    pub name: String,
    /// The URL of its endpoint.
    pub rpc: String,
    /// The token's mint there.
    #[serde(with = "base58")]
    pub mint: Pubkey,
    /// Whether it holds the vault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub primary: Option<bool>,
    /// How far a priority fee follows the market, in micro-lamports per compute unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_priority_fee: Option<u32>,
    /// The URL of a transaction's page, with `{signature}` in it.
    #[serde(default, deserialize_with = "link", skip_serializing_if = "Option::is_none")]
    pub explorer: Option<String>,
}

/// A collateral token in `network.json`.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ListedCollateral {
    /// What people call it.
    pub name: String,
    /// Its mint on the primary chain.
    #[serde(with = "base58")]
    pub mint: Pubkey,
}

/// What `colortrace localnet` adds to `network.json`.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct LocalServices {
    /// Gives out SOL and test collateral.
    pub faucet: Url,
}

/// One deployment, and the endpoint that serves it. Each action happens at most once.
#[derive(Clone)]
pub struct Connection {
    /// Sends transactions. `client` reads through it too, and so sees what it has confirmed.
    pub rpc: Arc<Rpc>,
    /// Reads accounts and builds instructions, for use with [`Self::submit`].
    pub client: Client,
    /// The warnings that do not stop `transfer`, `send` and `mint`, of [`WarningKind::REFUSED`].
    pub allow: Vec<WarningKind>,
}

impl Network {
    /// A file that lists nothing yet.
    pub fn new(programs: Programs) -> Self {
        let (chains, collaterals) = (Vec::new(), Vec::new());
        Self { programs, symbol: None, chains, name: None, collaterals, indexer: None, local: None }
    }

    /// Lists a chain, and returns it for its optional keys.
    pub fn add_chain(&mut self, name: String, rpc: String, mint: Pubkey) -> &mut ListedChain {
        self.chains.push_mut(ListedChain { name, rpc, mint, ..ListedChain::default() })
    }

    /// Lists a collateral token.
    pub fn add_collateral(&mut self, name: String, mint: Pubkey) {
        self.collaterals.push(ListedCollateral { name, mint });
    }

    /// Marks the network as a local one.
    pub fn set_faucet(&mut self, faucet: Url) {
        self.local = Some(LocalServices { faucet });
    }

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
            if !Url::parse(&chain.rpc).is_ok_and(|url| matches!(url.scheme(), "http" | "https")) {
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
        let url: Url = listed.rpc.parse().map_err(Error::invalid)?;
        let rpc = Arc::new(Rpc::new(RpcConfig { deployment, ..RpcConfig::new([url]) })?);
        if let Some(cap) = listed.max_priority_fee {
            rpc.set_fee_cap(cap.into());
        }
        Ok(Connection { client: Client::new(rpc.clone(), at), rpc, allow: Vec::new() })
    }
}

impl Connection {
    /// Signs and sends what `build` returns, and builds it again if the chain has moved on. It
    /// reviews nothing: pass a review of your own to [`Warning::refuse`].
    pub async fn submit<Built: Future<Output = Result<Vec<Instruction>>>>(
        &self,
        payer: &impl Signer,
        build: impl Fn() -> Built,
    ) -> Result<Landed> {
        let draft = || async { Ok(Draft::new(payer.pubkey(), build().await?)) };
        self.rpc.send_rebuilding(draft, &[payer]).await
    }

    /// Pays any address that can spend, opening it if need be.
    pub async fn transfer(&self, from: &impl Signer, to: Pubkey, amount: u64) -> Result<Landed> {
        let (client, owner) = (&self.client, from.pubkey());
        Warning::refuse(&client.review_transfer(to).await?, &self.allow)?;
        self.submit(from, || client.transfer(owner, client.at.owner(owner), to, amount)).await
    }

    /// Sends to the owner `to` on another chain, which has this id and which `far` reads.
    pub async fn send(
        &self,
        from: &impl Signer,
        far: (ChainId, &Self),
        to: Pubkey,
        amount: u64,
    ) -> Result<Landed> {
        self.send_with_memo(from, far, (to, ""), amount).await
    }

    /// As `send`, with a memo of up to 32 bytes that the recipient's transaction shows.
    pub async fn send_with_memo(
        &self,
        from: &impl Signer,
        (chain, far): (ChainId, &Self),
        (to, memo): (Pubkey, &str),
        amount: u64,
    ) -> Result<Landed> {
        let (client, owner, name) = (&self.client, from.pubkey(), format!("chain {chain}"));
        if client.route(chain).await?.remote_mint != far.client.at.mint {
            return Err(Error::Invalid(format!("the far connection is not to {name}")));
        }
        Warning::refuse(&client.review_send(&far.client, &name, to).await?, &self.allow)?;
        let spender = client.at.owner(owner);
        self.submit(from, || client.send_with_memo(owner, spender, chain, (to, memo), amount)).await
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
        Warning::refuse(
            &client.review_mint(owner, owner, found.color, amount).await?,
            &self.allow,
        )?;
        self.submit(depositor, || client.mint(owner, owner, collateral, owner, found.color, amount))
            .await
    }
}

/// A file of release 1 may have used a link's key for something else, so only text counts.
fn link<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    Ok(serde_json::Value::deserialize(deserializer)?.as_str().map(String::from))
}

mod base58 {
    use serde::{de, Deserialize, Deserializer, Serializer};

    use crate::Pubkey;

    pub fn serialize<S: Serializer>(address: &Pubkey, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(address)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Pubkey, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(|_| de::Error::custom("an address is 32 bytes in base58"))
    }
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
    fn writes_every_key_as_it_was_read() {
        let key = Pubkey::new_unique().to_string();
        let mut whole = json!({
            "programs": { "token": key, "vault": key }, "name": "Dollar", "symbol": "USD",
            "collaterals": [{ "name": "usdc", "mint": key }],
            "indexer": "https://history.invalid/", "local": { "faucet": "http://site.invalid/f" },
            "chains": [{
                "id": 7, "name": "main", "rpc": "https://rpc.invalid", "mint": key, "primary": true,
                "maxPriorityFee": 5, "explorer": "https://explorer.invalid/{signature}",
            }],
        });
        assert_eq!(json!(Network::parse(&whole.to_string()).unwrap()), whole);
        whole["indexer"] = json!({ "of": "another kind" });
        assert_eq!(Network::parse(&whole.to_string()).unwrap().indexer, None);
    }

    #[test]
    fn names_a_bad_address() {
        let error = Network::parse(&file("nonsense", Pubkey::default())).err().unwrap();
        assert!(error.to_string().contains("32 bytes in base58 at line 1"), "{error}");
    }
}
