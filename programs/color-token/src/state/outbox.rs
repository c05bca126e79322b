use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, Packet, Path};

/// A packet that an earlier release sent, in an account of its own. It stays until it is reclaimed.
#[account]
#[derive(Debug, PartialEq, Eq)]
pub struct Outbox {
    pub version: u8,
    /// Gets the rent back.
    pub payer: Pubkey,
    pub sent_slot: u64,
    pub sent_at: i64,
    pub packet_version: u8,
    pub path: Path,
    pub sequence: u64,
    pub body: Body,
}

impl Outbox {
    pub const SEED: &'static [u8] = b"outbox";

    pub fn packet(&self) -> Packet {
        Packet::new(self.path, self.sequence, self.body.clone())
    }
}
