use anchor_lang::prelude::*;
use colortrace_core::Delta;

/// The chain's uncolored delta. It stands apart from the deployment, which every transfer reads.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Theta {
    pub version: u8,
    pub padding: [u8; 7],
    pub mint: Pubkey,
    pub delta: Delta,
    /// Tokens that have arrived for frozen wallets. They circulate, but are not minted yet.
    pub unpaid: u64,
    pub reserved: [u8; 64],
}

impl Theta {
    pub const SEED: &'static [u8] = b"theta";
}
