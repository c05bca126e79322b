//! Connections to the chains of a config.

use std::collections::BTreeMap;
use std::sync::Arc;

use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Client, Hash};
use colortrace_core::ChainId;

use crate::{ChainTable, Config, Result};

/// One deployment, and the connection to it.
#[derive(Clone)]
pub struct Chain {
    pub id: ChainId,
    pub name: String,
    pub client: Client,
    pub rpc: Arc<Rpc>,
}

/// The connected chains of one token, by id. Clones share their connections, so each sees the
/// others' writes.
#[derive(Clone)]
pub struct Chains(Arc<BTreeMap<ChainId, Chain>>);

#[derive(Debug, thiserror::Error)]
#[error("chain {0} is not in the config file")]
pub struct UnknownChain(pub ChainId);

impl Chains {
    pub fn new(chains: impl IntoIterator<Item = Chain>) -> Self {
        Self(Arc::new(chains.into_iter().map(|chain| (chain.id, chain)).collect()))
    }

    pub fn chain(&self, id: ChainId) -> Result<&Chain, UnknownChain> {
        self.0.get(&id).ok_or(UnknownChain(id))
    }

    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        self.0.values()
    }

    pub fn ids(&self) -> Vec<ChainId> {
        self.0.keys().copied().collect()
    }
}

impl Config {
    /// Trusts an endpoint only if it has the deployment, and the genesis hash that is recorded,
    /// or else that of the others. `adjust` may change those checks, or the timings.
    pub fn connect(
        &self,
        chain: &ChainTable,
        adjust: impl FnOnce(&mut RpcConfig),
    ) -> Result<Chain> {
        let (at, fee) = (self.addresses(chain)?, self.file.services.priority_fee);
        let mut config = RpcConfig {
            genesis_hash: chain.genesis_hash.map(|hash| Hash::from(hash.0.to_bytes())),
            deployment: Some(at.deployment()),
            micro_lamports_per_unit: fee.unwrap_or(0),
            ..RpcConfig::new(self.urls(&chain.rpc)?)
        };
        adjust(&mut config);
        // Without a cap, a configured fee is fixed, even at zero.
        let fixed = fee.map(|_| config.micro_lamports_per_unit);
        let rpc = Arc::new(Rpc::new(config)?);
        if let Some(cap) = self.file.priority_fees.of(&chain.name).map(u64::from).or(fixed) {
            rpc.set_fee_cap(cap);
        }
        let client = Client::new(rpc.clone(), at);
        Ok(Chain { id: ChainId(chain.id), name: chain.name.clone(), rpc, client })
    }

    /// The chains named, or all of them if none is, with the primary first.
    pub fn connect_all(
        &self,
        names: &[String],
        adjust: impl Fn(&mut RpcConfig),
    ) -> Result<Vec<Chain>> {
        self.chains_named(names)?.into_iter().map(|chain| self.connect(chain, &adjust)).collect()
    }
}
