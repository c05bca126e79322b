//! The outbox whose address never changes, so that a send names nothing that moves.

use std::cell::RefMut;
use std::ops::Range;

use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use colortrace_core::packet::{Body, Path};
use colortrace_core::{ChainId, WireAddress};

use super::Route;
use crate::errors::ColorTraceError;
use crate::pda::space_of;

const TAKEN: u8 = 1;
const FREED: u8 = 2;

/// One route's packets, in the places that follow it in the account.
///
/// Free places wait in a queue. So a stuck packet keeps one place and blocks no other, and a packet
/// that has left can still be read until its place comes round again.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Ring {
    pub version: u8,
    pub padding: [u8; 3],
    pub source_chain: ChainId,
    pub destination_chain: ChainId,
    /// The two ends of the queue. They mean nothing while the ring is full.
    pub first_free: u32,
    pub last_free: u32,
    pub mint: Pubkey,
    pub remote_mint: Pubkey,
    pub reserved: [u8; 32],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RingPlace {
    pub sequence: u64,
    pub sent_slot: u64,
    pub sent_at: i64,
    /// Who paid for the send.
    pub payer: Pubkey,
    next_free: u32,
    /// Zero until the place is first used.
    state: u8,
    /// In borsh. The longest body takes 105 bytes.
    body: [u8; 107],
}

/// A ring's account, borrowed, with the route that counts its places.
pub(crate) struct OpenRing<'a> {
    ring: RefMut<'a, Ring>,
    places: RefMut<'a, [RingPlace]>,
    route: &'a mut Route,
}

impl Ring {
    pub const SEED: &'static [u8] = b"ring";
    /// Clients read a ring whole, which at this size is 688 kB.
    pub const MAX_PLACES: u32 = 4_096;
    /// What fits the 10,240 bytes that an instruction may add to an account.
    pub const PLACES_PER_GROWTH: u32 = 60;

    pub fn space(places: u32) -> usize {
        let places = usize::try_from(places).unwrap_or(usize::MAX);
        space_of::<Self>().saturating_add(places.saturating_mul(size_of::<RingPlace>()))
    }

    pub fn path(&self) -> Path {
        Path {
            source_chain: self.source_chain,
            destination_chain: self.destination_chain,
            source_mint: WireAddress(self.mint.to_bytes()),
            destination_mint: WireAddress(self.remote_mint.to_bytes()),
        }
    }
}

impl RingPlace {
    /// Whether its packet still waits for a receipt.
    pub fn is_taken(&self) -> bool {
        self.state == TAKEN
    }

    /// What it holds, or held last.
    pub fn body(&self) -> Option<Body> {
        Body::deserialize(&mut &self.body[..]).ok().filter(|_| self.state != 0)
    }
}

impl<'a> OpenRing<'a> {
    /// `None` unless `account` is a ring. Another route's is `WrongAddress`.
    pub fn of(account: &'a AccountInfo, route: &'a mut Route) -> Result<Option<Self>> {
        if *account.owner != crate::ID {
            return Ok(None);
        }
        let data = account.try_borrow_mut_data().ok();
        let Some(data) = data.filter(|data| data.starts_with(Ring::DISCRIMINATOR)) else {
            return Ok(None);
        };
        let (head, places) = RefMut::map_split(data, |data| data.split_at_mut(space_of::<Ring>()));
        let ring: RefMut<Ring> = RefMut::map(head, |head| {
            bytemuck::from_bytes_mut(&mut head[Ring::DISCRIMINATOR.len()..])
        });
        let is_ours = ring.mint == route.mint && ring.destination_chain == route.chain;
        require!(is_ours, ColorTraceError::WrongAddress);
        Ok(Some(Self { ring, places: RefMut::map(places, bytemuck::cast_slice_mut), route }))
    }

    pub fn put(&mut self, sequence: u64, payer: Pubkey, body: &Body, clock: &Clock) -> Result<()> {
        require!(self.route.ring_has_room(), ColorTraceError::RingFull);
        let place = self.place(self.ring.first_free)?;
        (place.sequence, place.sent_slot, place.sent_at) =
            (sequence, clock.slot, clock.unix_timestamp);
        (place.payer, place.state) = (payer, TAKEN);
        body.serialize(&mut &mut place.body[..])?;
        self.ring.first_free = place.next_free;
        self.route.ring_used = self.route.ring_used.saturating_add(1);
        Ok(())
    }

    pub fn holds(&self, sequence: u64) -> bool {
        self.places.iter().any(|place| place.is_taken() && place.sequence == sequence)
    }

    /// Frees the place of each packet in `range`, and tells `freed` its number.
    pub fn free(&mut self, range: Range<u64>, mut freed: impl FnMut(u64)) -> Result<()> {
        for index in 0..self.route.ring_places {
            let place = self.place(index)?;
            if place.is_taken() && range.contains(&place.sequence) {
                place.state = FREED;
                freed(place.sequence);
                self.queue(index)?;
                self.route.ring_used = self.route.ring_used.saturating_sub(1);
            }
        }
        Ok(())
    }

    /// Takes in the places that the account has just grown by.
    pub fn extend_to(&mut self, places: u32) -> Result<()> {
        for index in self.route.ring_places..places {
            self.queue(index)?;
            self.route.ring_places = index.saturating_add(1);
        }
        Ok(())
    }

    fn queue(&mut self, index: u32) -> Result<()> {
        if self.route.ring_has_room() {
            self.place(self.ring.last_free)?.next_free = index;
        } else {
            self.ring.first_free = index;
        }
        self.ring.last_free = index;
        Ok(())
    }

    fn place(&mut self, index: u32) -> Result<&mut RingPlace> {
        let place = usize::try_from(index).ok().and_then(|index| self.places.get_mut(index));
        place.ok_or_else(|| ColorTraceError::Overflow.into())
    }
}
