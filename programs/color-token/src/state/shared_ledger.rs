//! Every color's ledger in one account, for a deployment that chose so.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use colortrace_core::{ColorId, ColorLedger};

use crate::errors::ColorTraceError;
use crate::pda::{space_of, Funder};

/// In a color's word of the index, beside its position.
const ANNOUNCED: u16 = 1 << 15;

/// An index by color id. The ledgers follow it in the account, in the order that they were added.
///
/// Each id has a word of its own, so no color can take the room of another. Names stay in each
/// color's `ColorDelta`, because a transfer pays for every 250 bytes of this account.
#[account(zero_copy)]
#[derive(Debug)]
pub struct SharedLedger {
    pub version: u8,
    pub padding: [u8; 3],
    /// The highest id that has been announced and has a ledger here.
    pub last_announced: ColorId,
    pub mint: Pubkey,
    pub reserved: [u8; 32],
    /// For each id: zero, or the position of its ledger from 1, and in the top bit whether it has
    /// been announced. The last three are unused.
    pub index: [u16; 1028],
}

/// A shared ledger's account, borrowed.
pub(crate) struct OpenLedger<'a> {
    head: RefMut<'a, SharedLedger>,
    ledgers: RefMut<'a, [ColorLedger]>,
}

impl SharedLedger {
    pub const SEED: &'static [u8] = b"ledger";
    pub const MAX_COLORS: u32 = 1_024;
    /// A packet may overtake this many announcements, and its color still gets a ledger.
    pub const AHEAD_OF_ANNOUNCEMENTS: u32 = 32;

    pub fn space(colors: usize) -> usize {
        space_of::<Self>().saturating_add(colors.saturating_mul(size_of::<ColorLedger>()))
    }

    /// Where a color's ledger is among those that follow, from 0.
    pub fn position(&self, color: ColorId) -> Option<usize> {
        usize::from(self.word(color) & !ANNOUNCED).checked_sub(1)
    }

    fn word(&self, color: ColorId) -> u16 {
        usize::try_from(color.0).ok().and_then(|id| self.index.get(id)).copied().unwrap_or(0)
    }

    fn set_bits(&mut self, color: ColorId, bits: u16) {
        if let Some(word) = usize::try_from(color.0).ok().and_then(|id| self.index.get_mut(id)) {
            *word |= bits;
        }
    }
}

impl<'a> OpenLedger<'a> {
    /// `None` unless `account` is the writable shared ledger of `mint`.
    pub fn of(account: &'a AccountInfo, mint: &Pubkey) -> Option<Self> {
        if !account.is_writable || *account.owner != crate::ID {
            return None;
        }
        let data = account.try_borrow_mut_data().ok()?;
        if data.first_chunk::<8>()? != SharedLedger::DISCRIMINATOR {
            return None;
        }
        let (head, ledgers) =
            RefMut::map_split(data, |data| data.split_at_mut(SharedLedger::space(0)));
        let head: RefMut<SharedLedger> =
            RefMut::map(head, |head| bytemuck::from_bytes_mut(&mut head[8..]));
        (head.mint == *mint)
            .then(|| Self { head, ledgers: RefMut::map(ledgers, bytemuck::cast_slice_mut) })
    }

    pub fn get(&mut self, color: ColorId) -> Option<&mut ColorLedger> {
        self.ledgers.get_mut(self.head.position(color)?)
    }

    pub fn is_announced(&self, color: ColorId) -> bool {
        self.head.word(color) & ANNOUNCED != 0
    }

    /// Gives `color` a ledger that starts as `first`, unless it has one, or its id is too high for
    /// that. Returns whether it has one now.
    pub fn admit<'info>(
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        mint: &Pubkey,
        (color, standing): (ColorId, Standing),
        first: &ColorLedger,
    ) -> Result<bool> {
        let open = || OpenLedger::of(account, mint).ok_or(ColorTraceError::MissingColor);
        let mut shared = open()?;
        if shared.head.position(color).is_none() {
            let near =
                shared.head.last_announced.0.saturating_add(SharedLedger::AHEAD_OF_ANNOUNCEMENTS);
            if color.0 > SharedLedger::MAX_COLORS
                || (color.0 > near && standing == Standing::Unknown)
            {
                return Ok(false);
            }
            let count = shared.ledgers.len().saturating_add(1);
            drop(shared);
            account.resize(SharedLedger::space(count))?;
            funder.top_up(account, account.data_len())?;
            shared = open()?;
            shared
                .head
                .set_bits(color, u16::try_from(count).map_err(|_| ColorTraceError::Overflow)?);
            *shared.get(color).ok_or(ColorTraceError::MissingColor)? = *first;
        }
        if standing == Standing::Announced {
            shared.head.set_bits(color, ANNOUNCED);
            shared.head.last_announced = shared.head.last_announced.max(color);
        }
        Ok(true)
    }
}

/// Who vouches for a color.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Only a packet that uses it.
    Unknown,
    /// The admin, who chose it as the house color.
    Chosen,
    Announced,
}
