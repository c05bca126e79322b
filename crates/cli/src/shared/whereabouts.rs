//! Which packet, and how far it has come.

use colortrace_client::PacketState;
use colortrace_network::Chain;
use serde::Serialize;

#[derive(Serialize)]
pub struct Whereabouts {
    pub source: String,
    pub destination: String,
    pub number: u64,
    pub state: PacketState,
}

impl Whereabouts {
    pub fn new(source: &Chain, destination: &Chain, number: u64, state: PacketState) -> Self {
        Self { source: source.name.clone(), destination: destination.name.clone(), number, state }
    }
}
