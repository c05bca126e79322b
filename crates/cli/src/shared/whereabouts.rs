//! Which packet, and how far it has come.

use std::fmt;

use colortrace_client::Fate;
use colortrace_network::Chain;
use serde::Serialize;

#[derive(Serialize)]
pub struct Whereabouts {
    pub source: String,
    pub destination: String,
    pub number: u64,
    pub state: PacketState,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PacketState {
    InFlight,
    Held,
    Landed,
    Voided,
    /// A false packet has taken its number.
    Blocked,
}

impl From<Fate> for PacketState {
    fn from(fate: Fate) -> Self {
        match fate {
            Fate::Awaited => Self::InFlight,
            Fate::Blocked => Self::Blocked,
            Fate::Held => Self::Held,
            Fate::Landed => Self::Landed,
            Fate::Voided => Self::Voided,
        }
    }
}

impl Whereabouts {
    pub fn new(source: &Chain, destination: &Chain, number: u64, state: PacketState) -> Self {
        Self { source: source.name.clone(), destination: destination.name.clone(), number, state }
    }
}

impl fmt::Display for PacketState {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
