//! What happened to a wallet's tokens.

use colortrace_client::{PacketState, Pubkey, Signature};
use colortrace_core::ChainId;
use colortrace_network::Tokens;
use serde::Serialize;

use crate::journal::Arrival;

/// The database holds the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Transfer = 0,
    Mint = 1,
    Redeem = 2,
    Send = 3,
    Receive = 4,
    Seizure = 5,
}

/// The database holds a state's place in this list.
pub const STATES: [PacketState; 5] = [
    PacketState::InFlight,
    PacketState::Held,
    PacketState::Landed,
    PacketState::Voided,
    PacketState::Blocked,
];

/// Tokens that left a wallet, reached one, or both. Wallets go by their owners.
#[derive(Clone, Debug)]
pub struct Movement {
    pub kind: Kind,
    pub from: Option<Pubkey>,
    pub to: Option<Pubkey>,
    pub amount: u64,
    /// The chain at the other end, and the packet's number.
    pub packet: Option<(ChainId, u64)>,
}

/// The transaction that a movement is part of.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub signature: Signature,
    pub slot: u64,
    pub time: i64,
}

/// News of a transfer packet, from its destination.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    pub packet: Arrival,
    pub state: PacketState,
    /// The recipient and the amount. A release or a void does not repeat them.
    pub contents: Option<(Pubkey, u64)>,
}

/// A movement, as the API shows it.
#[derive(Serialize)]
pub struct Item {
    pub kind: Kind,
    pub chain: u16,
    pub slot: u64,
    pub time: i64,
    pub signature: String,
    pub from: Option<String>,
    pub to: Option<String>,
    pub amount: Tokens,
    pub packet: Option<Packet>,
    #[serde(skip)]
    pub id: i64,
}

#[derive(Serialize)]
pub struct Packet {
    pub source: u16,
    pub destination: u16,
    pub sequence: u64,
    /// Of a send alone.
    pub state: Option<PacketState>,
}

impl Kind {
    pub const ALL: [Self; 6] =
        [Self::Transfer, Self::Mint, Self::Redeem, Self::Send, Self::Receive, Self::Seizure];
}
