//! How a client spends, waits and retries. The TypeScript client follows the same rules, and
//! `tests/vectors.json` holds the two together.

use std::time::Duration;

use color_token::state::Ring;

use crate::{ComputeBudget, Error};

/// How often one action is signed, at most.
pub const MAX_ATTEMPTS: usize = 8;
/// The highest priority fee, in micro-lamports per compute unit, unless another is named.
pub const DEFAULT_FEE_CAP: u64 = 100_000;
/// How long one call waits for endpoints that ask for a pause.
pub const LONGEST_THROTTLE: Duration = Duration::from_secs(60);
/// The longest memo, in bytes.
pub const MAX_MEMO_BYTES: usize = 256;

/// A blockhash lasts this many blocks, and so at least as many slots.
pub(crate) const BLOCKHASH_BLOCKS: u64 = 150;
const MAX_LOADED_BYTES: u32 = 64 << 20;

/// The compute to ask for. The state can change before a transaction lands.
pub fn unit_limit(used: u64) -> u32 {
    let units = used.saturating_add(used / 5 + 3_000);
    u32::try_from(units).unwrap_or(u32::MAX).min(ComputeBudget::MAX.units)
}

/// The account data to ask for. Accounts can be created before a transaction lands, and a ring can
/// grow to its ceiling.
pub fn loaded_limit(loaded: u32, has_ring: bool) -> u32 {
    let ring = if has_ring { Ring::space(Ring::MAX_PLACES) } else { 0 };
    let spare = u32::try_from(ring).unwrap_or(u32::MAX).saturating_add(loaded / 8 + (64 << 10));
    loaded.saturating_add(spare).min(MAX_LOADED_BYTES)
}

/// The price that would have been enough in three of four recent slots, within the bounds.
pub fn priority_fee(mut recent: Vec<u64>, floor: u64, cap: u64) -> u64 {
    recent.sort_unstable();
    recent.get(recent.len() * 3 / 4).copied().unwrap_or(0).max(floor).min(cap)
}

/// A slot, and a block height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    /// Slots are counted whether or not they have a block.
    pub slot: u64,
    /// Only blocks are counted.
    pub height: u64,
}

/// Whether `finalized` is past a blockhash that was read in `read.slot` and lasts until
/// `read.height`. A slot has at most one block, so a height that outran the slots is not believed.
pub fn has_outlived(read: Moment, finalized: Moment) -> bool {
    let slots = finalized.slot.saturating_sub(read.slot);
    slots > BLOCKHASH_BLOCKS && (1..=slots).contains(&finalized.height.saturating_sub(read.height))
}

/// Counts the attempts at one action.
#[derive(Debug, Default)]
pub struct Attempts {
    failures: usize,
    has_expired: bool,
}

impl Attempts {
    /// Whether to build and sign again after `error`, which must prove that nothing happened. An
    /// expiry is slow, so only the first is retried.
    pub fn allow_another(&mut self, error: &Error) -> bool {
        self.failures += 1;
        let is_first_expiry =
            matches!(error, Error::Expired(_)) && !std::mem::replace(&mut self.has_expired, true);
        self.failures < MAX_ATTEMPTS && (error.is_stale() || is_first_expiry)
    }
}
