use anchor_lang::prelude::*;
use colortrace_core::packet::Packet;

/// A sent packet. It stays until its delivery is proven, so nothing depends on logs or history.
#[account]
#[derive(Debug, PartialEq, Eq)]
pub struct Outbox {
    pub version: u8,
    /// Gets the rent back.
    pub payer: Pubkey,
    pub sent_slot: u64,
    pub sent_at: i64,
    pub packet: Packet,
}

impl Outbox {
    pub const SEED: &'static [u8] = b"outbox";
}
