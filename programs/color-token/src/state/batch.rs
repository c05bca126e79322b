use anchor_lang::prelude::*;
use colortrace_core::attestation::Digest;
use colortrace_core::{ChainId, Flag};

use crate::pda::space_of;

/// The digests of packets or receipts that a quorum has signed at once, which follow it in the
/// account. Anyone may deliver from it, until its payer closes it.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Batch {
    pub version: u8,
    /// Its digests are those of `message`.
    pub is_whole: Flag,
    /// The far end of its route.
    pub chain: ChainId,
    /// The deployment's, when it was created. It is good in no other.
    pub epoch: u32,
    /// A bit for each of the quorum's keys that has signed `message`.
    pub signers: u16,
    pub padding: [u8; 6],
    pub mint: Pubkey,
    /// Alone may write it, and gets the rent back.
    pub payer: Pubkey,
    pub message: [u8; 32],
}

impl Batch {
    pub const SEED: &'static [u8] = b"batch";

    pub fn space(digests: usize) -> usize {
        space_of::<Self>().saturating_add(digests.saturating_mul(size_of::<Digest>()))
    }

    /// The two parts of a batch's account.
    pub(crate) fn split(data: &[u8]) -> Option<(&Self, &[Digest])> {
        let (head, digests) =
            data.strip_prefix(Self::DISCRIMINATOR)?.split_at_checked(size_of::<Self>())?;
        Some((bytemuck::from_bytes(head), digests.as_chunks().0))
    }
}
