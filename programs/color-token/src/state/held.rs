use anchor_lang::prelude::*;
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, Place};

use crate::errors::refusal;

/// What is left to do of a packet that has landed.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct Pending {
    /// The part that waits for the rate limit. Its deltas wait too, so a forged packet moves no
    /// more attribution than the limit allows.
    pub throttled: Body,
    /// Tokens whose deltas are applied, but whose recipient is frozen.
    pub unpaid: u64,
}

/// A packet that has landed but could not be applied in full.
#[account]
#[derive(Debug, PartialEq, Eq)]
pub struct Held {
    pub version: u8,
    pub mint: Pubkey,
    pub source_chain: ChainId,
    pub sequence: u64,
    /// Gets the rent back.
    pub payer: Pubkey,
    pub held_at: i64,
    pub pending: Pending,
}

impl Pending {
    /// The throttled amount and the unpaid amount.
    pub fn amounts(&self) -> Result<(u64, u64)> {
        Ok((self.throttled.size().map_err(refusal)?, self.unpaid))
    }
}

impl Held {
    pub const SEED: &'static [u8] = b"held";

    /// The packet's place in its route's backlog, from its account's data. It has the last 16
    /// bytes, since `pending` shrinks and leaves old bytes behind it.
    pub fn place(data: &[u8]) -> Place {
        data.last_chunk().map_or_else(Place::default, |bytes| Place(u128::from_le_bytes(*bytes)))
    }

    pub(crate) fn set_place(data: &mut [u8], place: Place) {
        if let Some(bytes) = data.last_chunk_mut() {
            *bytes = place.0.to_le_bytes();
        }
    }
}
