//! The names of what travels between chains.

use std::fmt;

use colortrace_core::ChainId;
use colortrace_network::Chains;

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

impl Lane {
    /// Every ordered pair of chains, whether or not a route joins them yet.
    pub fn all(chains: &Chains) -> Vec<Self> {
        let ids = chains.ids();
        let from = |&source| ids.iter().map(move |&destination| Self { source, destination });
        ids.iter().flat_map(from).filter(|lane| lane.source != lane.destination).collect()
    }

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
