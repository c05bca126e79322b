use anchor_lang::prelude::*;
use colortrace_core::packet::Body;
use colortrace_core::ChainId;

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

/// A packet that has landed but could not be applied in full. A transfer's memo follows it in the
/// account, and ends at a zero.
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
    /// The size of a held transfer, which never changes, without its memo.
    const TRANSFER_BYTES: usize = 152;

    /// The memo in a held transfer's account.
    pub fn memo(data: &[u8]) -> &str {
        let text = std::str::from_utf8(data.get(Self::TRANSFER_BYTES..).unwrap_or_default());
        text.unwrap_or_default().trim_end_matches('\0')
    }
}
