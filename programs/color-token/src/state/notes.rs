//! What an inbox page records of a packet beside its two bits. Notes follow the page in its account.

use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use colortrace_core::attestation::{fingerprint, Digest, Fingerprint};
use colortrace_core::{ColorId, Delta};

use super::InboxPage;
use crate::errors::ColorTraceError;
use crate::pda::space_of;

const LANDED: u8 = 0;
const VOIDED: u8 = 1;
const VOIDED_NEGATIVE: u8 = 2;

/// Either the fingerprint of what landed under a number, which stays until its source has let go
/// of the packet, or a part of the attribution that a void destroyed, which stays for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Note {
    /// The packet's place in the page.
    offset: [u8; 2],
    kind: u8,
    padding: u8,
    /// A fingerprint, or a color and an amount.
    contents: [u8; 12],
}

impl Note {
    pub(crate) fn landed(sequence: u64, digest: &Digest) -> Self {
        Self::new(sequence, LANDED, fingerprint(digest))
    }

    pub(crate) fn voided(sequence: u64, color: ColorId, amount: Delta) -> Self {
        let mut contents = [0; 12];
        contents[..4].copy_from_slice(&color.0.to_le_bytes());
        contents[4..].copy_from_slice(&amount.surplus().max(amount.deficit()).to_le_bytes());
        Self::new(sequence, if amount < Delta::ZERO { VOIDED_NEGATIVE } else { VOIDED }, contents)
    }

    fn new(sequence: u64, kind: u8, contents: [u8; 12]) -> Self {
        let [low, high, ..] = (sequence % InboxPage::PACKETS).to_le_bytes();
        Self { offset: [low, high], kind, padding: 0, contents }
    }

    /// The packet's number, given the note's page.
    pub fn sequence(&self, page: u64) -> u64 {
        page.wrapping_mul(InboxPage::PACKETS).wrapping_add(u16::from_le_bytes(self.offset).into())
    }

    pub fn fingerprint(&self) -> Option<Fingerprint> {
        (self.kind == LANDED).then_some(self.contents)
    }

    pub fn voided_attribution(&self) -> Option<(ColorId, Delta)> {
        let [a, b, c, d, size @ ..] = self.contents;
        let (color, size) = (ColorId(u32::from_le_bytes([a, b, c, d])), u64::from_le_bytes(size));
        match self.kind {
            VOIDED => Some((color, Delta(size.into()))),
            VOIDED_NEGATIVE => Some((color, Delta::ZERO.minus(size).ok()?)),
            _ => None,
        }
    }

    /// The notes in an inbox page's account, oldest first.
    pub fn all(data: &[u8]) -> &[Self] {
        let notes = data.get(space_of::<InboxPage>()..).unwrap_or_default();
        bytemuck::try_cast_slice(notes).unwrap_or_default()
    }

    /// Adds notes to a page's account. The caller then sees to its rent.
    pub(crate) fn append(inbox: &AccountInfo, notes: &[Self]) -> Result<()> {
        let (end, bytes) = (inbox.data_len(), bytemuck::cast_slice(notes));
        inbox.resize(end.checked_add(bytes.len()).ok_or(ColorTraceError::Overflow)?)?;
        inbox.try_borrow_mut_data()?[end..].copy_from_slice(bytes);
        Ok(())
    }

    /// Removes some of a page's notes, and returns how many. Their rent goes to `refund`.
    pub(crate) fn remove(
        inbox: &AccountInfo,
        refund: &AccountInfo,
        is_removed: impl Fn(&Self) -> bool,
    ) -> Result<u32> {
        let (mut data, mut removed) = (inbox.try_borrow_mut_data()?, 0u32);
        let notes: &mut [Self] = bytemuck::cast_slice_mut(&mut data[space_of::<InboxPage>()..]);
        let mut kept = 0;
        for index in 0..notes.len() {
            if is_removed(&notes[index]) {
                removed = removed.saturating_add(1);
            } else {
                notes[kept] = notes[index];
                kept = kept.saturating_add(1);
            }
        }
        let length = space_of::<InboxPage>().saturating_add(size_of_val(&notes[..kept]));
        drop(data);
        inbox.resize(length)?;
        let spare = inbox.lamports().saturating_sub(Rent::get()?.minimum_balance(length));
        inbox.sub_lamports(spare)?;
        refund.add_lamports(spare)?;
        Ok(removed)
    }
}
