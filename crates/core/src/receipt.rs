//! What lets a source forget its packets.

use alloc::vec::Vec;

use solana_sha256_hasher::hashv;

use crate::attestation::Digest;
use crate::error::{ensure, Checked};
use crate::packet::Path;
use crate::{Decode, Encode, Result, RuleError};

/// It and the packets' domain are no prefixes of each other, so neither can pass for the other.
const RECEIPT_DOMAIN: &[u8] = b"colortrace:receipt";

/// States that some packets of a route have landed as they were sent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Receipt {
    /// The number that the lowest bit stands for.
    pub first: u64,
    /// A bit for each number, from the lowest bit of the first byte on.
    pub landed: Vec<u8>,
}

impl Receipt {
    /// How far the numbers of one receipt may reach from its first.
    pub const SPAN: u16 = 512;

    /// Takes 1 to 512 rising numbers, within 512 of the first.
    pub fn of(numbers: &[u64]) -> Result<Self> {
        let first = *numbers.first().ok_or(RuleError::InvalidBatch)?;
        ensure(numbers.is_sorted_by(|a, b| a < b), RuleError::InvalidBatch)?;
        let mut landed = Vec::new();
        for number in numbers {
            let (byte, mask) = position(first, *number).ok_or(RuleError::InvalidBatch)?;
            landed.resize(byte.saturating_add(1), 0);
            *landed.last_mut().or_overflow()? |= mask;
        }
        Ok(Self { first, landed })
    }

    /// Whether it names this number.
    pub fn covers(&self, number: u64) -> bool {
        position(self.first, number)
            .is_some_and(|(byte, mask)| self.landed.get(byte).is_some_and(|bits| bits & mask != 0))
    }

    /// The numbers that it names, in order.
    pub fn numbers(&self) -> impl Iterator<Item = u64> + '_ {
        let reach = self.landed.len().saturating_mul(8).min(Self::SPAN.into());
        (self.first..u64::MAX).take(reach).filter(|&number| self.covers(number))
    }

    /// `path` is the packets' own, although the receipt travels against it.
    pub fn digest(&self, path: &Path) -> Result<Digest> {
        let bytes = borsh::to_vec(&(path, self)).map_err(|_| RuleError::MalformedPacket)?;
        Ok(hashv(&[RECEIPT_DOMAIN, &bytes]).to_bytes())
    }
}

fn position(first: u64, number: u64) -> Option<(usize, u8)> {
    let offset = u16::try_from(number.checked_sub(first)?).ok().filter(|&it| it < Receipt::SPAN)?;
    Some(((offset / 8).into(), 1 << (offset % 8)))
}
