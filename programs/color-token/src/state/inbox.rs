use anchor_lang::prelude::*;
use colortrace_core::ChainId;

/// Which of 8,192 consecutive packets from one chain have landed, and which of them are held.
/// Its notes follow it in the account.
#[account(zero_copy)]
#[derive(Debug)]
pub struct InboxPage {
    pub version: u8,
    pub padding: [u8; 5],
    pub source_chain: ChainId,
    pub mint: Pubkey,
    pub page: u64,
    pub reserved: [u8; 32],
    pub delivered: [u8; 1024],
    pub held: [u8; 1024],
}

impl InboxPage {
    pub const SEED: &'static [u8] = b"inbox";
    pub const PACKETS: u64 = 8_192;

    pub const fn page_of(sequence: u64) -> u64 {
        sequence / Self::PACKETS
    }

    pub fn covers(&self, mint: &Pubkey, source_chain: ChainId, sequence: u64) -> bool {
        self.page == Self::page_of(sequence)
            && self.source_chain == source_chain
            && self.mint == *mint
    }

    pub fn is_delivered(&self, sequence: u64) -> bool {
        let (byte, mask) = position(sequence);
        self.delivered[byte] & mask != 0
    }

    pub fn is_held(&self, sequence: u64) -> bool {
        let (byte, mask) = position(sequence);
        self.held[byte] & mask != 0
    }

    pub(crate) fn set_delivered(&mut self, sequence: u64, delivered: bool) {
        set_bit(&mut self.delivered, sequence, delivered);
    }

    pub(crate) fn set_held(&mut self, sequence: u64, held: bool) {
        set_bit(&mut self.held, sequence, held);
    }
}

fn set_bit(bits: &mut [u8; 1024], sequence: u64, value: bool) {
    let (byte, mask) = position(sequence);
    bits[byte] = if value { bits[byte] | mask } else { bits[byte] & !mask };
}

/// A packet's byte, always below 1,024, and its bit.
fn position(sequence: u64) -> (usize, u8) {
    let [low, high, ..] = (sequence % InboxPage::PACKETS / 8).to_le_bytes();
    (u16::from_le_bytes([low, high]).into(), 1 << (sequence % 8))
}
