//! The chains that a service works on, and the names of what travels between them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use colortrace_client::rpc::Rpc;
use colortrace_client::{Addresses, Client};
use colortrace_core::ChainId;

use crate::{Error, Result};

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

/// One direction of a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lane {
    pub source: ChainId,
    pub destination: ChainId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PacketId {
    pub lane: Lane,
    pub sequence: u64,
}

impl Chain {
    pub fn new(id: ChainId, name: impl Into<String>, at: Addresses, rpc: Arc<Rpc>) -> Self {
        Self { id, name: name.into(), client: Client::new(rpc.clone(), at), rpc }
    }
}

impl Chains {
    pub fn new(chains: impl IntoIterator<Item = Chain>) -> Self {
        Self(Arc::new(chains.into_iter().map(|chain| (chain.id, chain)).collect()))
    }

    pub fn chain(&self, id: ChainId) -> Result<&Chain> {
        self.0.get(&id).ok_or(Error::UnknownChain(id))
    }

    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        self.0.values()
    }

    pub fn ids(&self) -> Vec<ChainId> {
        self.0.keys().copied().collect()
    }

    /// Every ordered pair of chains, whether or not a route joins them yet.
    pub fn lanes(&self) -> Vec<Lane> {
        let from = |&source| self.0.keys().map(move |&destination| Lane { source, destination });
        self.0.keys().flat_map(from).filter(|lane| lane.source != lane.destination).collect()
    }
}

impl Lane {
    pub fn packet(self, sequence: u64) -> PacketId {
        PacketId { lane: self, sequence }
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}->{}", self.source, self.destination)
    }
}

impl fmt::Display for PacketId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}#{}", self.lane, self.sequence)
    }
}
