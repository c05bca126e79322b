//! `network.json`, which tells the clients and the dashboard where the token lives.

use anyhow::{ensure, Result};
use serde::Serialize;
use url::Url;

use crate::{Additions, Address, ChainTable, Config};

/// The contents of `network.json`.
#[derive(Serialize)]
pub struct NetworkFile {
    programs: ProgramIds,
    symbol: String,
    chains: Vec<ListedChain>,
    name: String,
    collaterals: Vec<ListedCollateral>,
    #[serde(skip_serializing_if = "Option::is_none")]
    indexer: Option<Url>,
}

#[derive(Serialize)]
struct ListedCollateral {
    name: String,
    mint: Address,
}

#[derive(Serialize)]
struct ProgramIds {
    token: String,
    vault: String,
}

#[derive(Serialize)]
struct ListedChain {
    id: u16,
    name: String,
    rpc: String,
    mint: String,
    primary: bool,
    #[serde(rename = "maxPriorityFee", skip_serializing_if = "Option::is_none")]
    max_priority_fee: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explorer: Option<String>,
}

impl NetworkFile {
    /// Adds what the config's newer tables say.
    pub fn with_additions(mut self, additions: &Additions) -> Self {
        for chain in &mut self.chains {
            chain.max_priority_fee = additions.fee_cap(&chain.name);
            chain.explorer = additions.links.explorers.get(&chain.name).cloned();
        }
        self.indexer.clone_from(&additions.links.indexer);
        self
    }
}

impl Config {
    /// The contents of `network.json`, with the endpoint that `rpc` gives for each chain.
    pub fn network_file(&self, rpc: impl Fn(&ChainTable) -> Result<String>) -> Result<NetworkFile> {
        let primary = self.chain(None)?;
        let programs = self.addresses(primary)?.programs;
        let chains = self.file.chains.iter().map(|chain| {
            let at = self.addresses(chain)?;
            let (id, name, mint) = (chain.id, chain.name.clone(), at.mint.to_string());
            ensure!(
                at.programs.token == programs.token,
                "network.json names one token program, and chain {name} has another"
            );
            let (rpc, primary) = (rpc(chain)?, id == primary.id);
            Ok(ListedChain { id, name, rpc, mint, primary, max_priority_fee: None, explorer: None })
        });
        let (token, vault) = (programs.token.to_string(), programs.vault.to_string());
        Ok(NetworkFile {
            programs: ProgramIds { token, vault },
            symbol: self.file.token.symbol.clone(),
            chains: chains.collect::<Result<_>>()?,
            name: self.file.token.name.clone(),
            collaterals: self
                .file
                .collaterals
                .iter()
                .map(|it| ListedCollateral { name: it.name.clone(), mint: it.mint })
                .collect(),
            indexer: None,
        })
    }

    /// [`Config::network_file`], as a JSON value.
    pub fn describe(
        &self,
        rpc: impl Fn(&ChainTable) -> Result<String>,
    ) -> Result<serde_json::Value> {
        Ok(serde_json::to_value(self.network_file(rpc)?)?)
    }
}
