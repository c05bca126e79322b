//! What each end of a route keeps of all its packets, for good.

use bytemuck::{Pod, Zeroable};
use solana_sha256_hasher::hashv;

use crate::attestation::{Digest, Fingerprint};
use crate::error::Checked;
use crate::{Decode, Encode, Result};

const CHAIN_DOMAIN: &[u8] = b"colortrace:chain";

/// A hash chain over the fingerprints of a run of packets, in order of number. Unlike a sum, it
/// cannot be put right by further false packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Commitment {
    /// The first packet's number. Earlier ones were sent before the route kept commitments.
    pub first: u64,
    /// One past the last.
    pub end: u64,
    /// Zero while it covers nothing.
    pub hash: Digest,
}

impl Commitment {
    /// Whether it covers no packet yet.
    pub fn is_empty(&self) -> bool {
        self.first == self.end
    }

    /// Whether it has taken in this packet.
    pub fn covers(&self, number: u64) -> bool {
        (self.first..self.end).contains(&number)
    }

    /// Itself, or one that will start at `first` if it covers nothing yet.
    pub fn or_from(self, first: u64) -> Self {
        if self.is_empty() {
            Self { first, end: first, hash: Digest::default() }
        } else {
            self
        }
    }

    /// Takes in packet number `end`.
    pub fn push(&mut self, packet: &Fingerprint) -> Result<()> {
        self.hash = hashv(&[CHAIN_DOMAIN, &self.hash, &self.end.to_le_bytes(), packet]).to_bytes();
        self.end = self.end.checked_add(1).or_overflow()?;
        Ok(())
    }
}
