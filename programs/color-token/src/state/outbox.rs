use anchor_lang::prelude::*;
use colortrace_core::packet::Packet;

use crate::errors::ColorTraceError;
use crate::pda::Funder;

/// A sent packet with an account of its own. It stays until its delivery is proven, so nothing
/// depends on logs or history.
#[account]
#[derive(Debug, PartialEq, Eq)]
pub struct Outbox {
    pub version: u8,
    /// Gets the rent back. Clients give the ring's address here for a packet that is in the ring.
    pub payer: Pubkey,
    pub sent_slot: u64,
    pub sent_at: i64,
    pub packet: Packet,
}

impl Outbox {
    pub const SEED: &'static [u8] = b"outbox";

    /// Creates its account, which must be at the address of its number.
    pub(crate) fn create<'info>(
        &self,
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        mismatch: ColorTraceError,
    ) -> Result<()> {
        let Packet { path, sequence, .. } = self.packet;
        let (chain, number) = (path.destination_chain.0.to_le_bytes(), sequence.to_le_bytes());
        let seeds = [Self::SEED, &path.source_mint.0, &chain, &number];
        funder.create_with(account, &seeds, self, mismatch)
    }
}
