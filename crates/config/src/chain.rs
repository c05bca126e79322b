//! Connections to the chains of a config.

use std::sync::Arc;

use anyhow::{Context, Result};
use colortrace_client::names::matching;
use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Addresses, Client, Hash, Programs, Pubkey};
use colortrace_core::ChainId;
pub use colortrace_relayer::Chain;

use super::{ChainTable, Config, Key};
use crate::exit::bad_input;

impl Config {
    /// A chain by name or id, or else the primary chain.
    pub fn chain(&self, name: Option<&str>) -> Result<&ChainTable> {
        let chains = &self.file.chains;
        let Some(name) = name else { return chains.first().context("the config names no chain") };
        let names =
            || chains.iter().map(|chain| chain.name.as_str()).collect::<Vec<_>>().join(", ");
        match matching(chains, name, |chain| (chain.name.clone(), chain.id.to_string()))[..] {
            [chain] => Ok(chain),
            [] => Err(bad_input(format!("no chain is named {name:?}; the config has {}", names()))),
            _ => Err(bad_input(format!("{name:?} can mean several of the chains {}", names()))),
        }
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
        let mint = self
            .address(&chain.mint)
            .with_context(|| format!("the mint of chain {}", chain.name))?;
        Ok(Addresses::new(programs, mint))
    }

    /// Trusts an endpoint only if it has the deployment, and the genesis hash if one is listed.
    pub fn connect(&self, chain: &ChainTable) -> Result<Chain> {
        self.connect_with(chain, |_| {})
    }

    /// As `connect`, after `adjust` has changed the timings or the checks.
    pub fn connect_with(
        &self,
        chain: &ChainTable,
        adjust: impl FnOnce(&mut RpcConfig),
    ) -> Result<Chain> {
        let at = self.addresses(chain)?;
        let mut config = RpcConfig {
            genesis_hash: chain.genesis_hash.map(|hash| Hash::from(hash.0.to_bytes())),
            deployment: Some(at.deployment()),
            micro_lamports_per_unit: self.file.services.priority_fee.unwrap_or(0),
            ..RpcConfig::new(chain.rpc.iter().cloned())
        };
        adjust(&mut config);
        let rpc = Arc::new(Rpc::new(config)?);
        // A configured fee is fixed, even at zero.
        if self.file.services.priority_fee.is_some() {
            rpc.set_fee_cap(rpc.config().micro_lamports_per_unit);
        }
        let client = Client::new(rpc.clone(), at);
        Ok(Chain { id: ChainId(chain.id), name: chain.name.clone(), rpc, client })
    }

    /// Every chain, with the primary first.
    pub fn connect_all(&self) -> Result<Vec<Chain>> {
        self.connect_some(&[])
    }

    /// The chains named, or all of them if none is.
    pub fn connect_some(&self, names: &[String]) -> Result<Vec<Chain>> {
        self.chains_named(names)?.into_iter().map(|chain| self.connect(chain)).collect()
    }
}
