//! The outbox, whose address never changes, so that a send names nothing that moves.
//!
//! Free places wait in a queue, so a stuck packet keeps one place and blocks no other. A packet is
//! found through a hash table that is spread over the places, and grows with them one bucket at a
//! time (linear hashing). So neither a program nor a client has to look at every place.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use bytemuck::{Pod, Zeroable};
use colortrace_core::packet::{Body, Packet, Path};
use colortrace_core::{ChainId, WireAddress};

use super::{Deployment, Route};
use crate::errors::ColorTraceError;
use crate::events::Converted;
use crate::pda::{space_of, Funder};

const TAKEN: u8 = 1;
const FREED: u8 = 2;
/// The bits of a place's `state` above these have the length of its memo.
const STATE_BITS: u32 = 2;
const STATE_MASK: u8 = (1 << STATE_BITS) - 1;

/// One route's packets, in the places that follow it in the account.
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

/// A packet that has been reclaimed can still be found and read, until its place comes round again.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RingPlace {
    pub sequence: u64,
    pub sent_slot: u64,
    pub sent_at: i64,
    /// The owner of a transfer's tokens, or who called for any other packet. Release 2 wrote the payer.
    pub sender: Pubkey,
    next_free: u16,
    /// The first packet in the bucket that has this place's index.
    pub bucket: Link,
    /// Zero until the place is first used.
    state: u8,
    /// The body in borsh, and then the memo.
    contents: [u8; 105],
    /// The next packet in its own packet's bucket.
    pub next: Link,
}

/// One more than a place's index, or zero for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Link(u16);

/// A ring's account, borrowed, with the route that counts its places.
pub(crate) struct OpenRing<'a> {
    ring: RefMut<'a, Ring>,
    places: RefMut<'a, [RingPlace]>,
    route: &'a mut Route,
}

impl Ring {
    pub const SEED: &'static [u8] = b"ring";
    /// From this version on, every packet is in a bucket.
    pub const VERSION: u8 = 2;
    /// Each send loads the whole ring, which at this size is 2.75 MB.
    pub const MAX_PLACES: u32 = 16_384;
    /// The most before it is converted, which is the one step that visits every place.
    const MAX_UNCONVERTED_PLACES: u32 = 4_096;
    /// What fits the 10,240 bytes that an instruction may add to an account.
    pub const PLACES_PER_GROWTH: u32 = 60;

    pub fn space(places: u32) -> usize {
        let places = usize::try_from(places).unwrap_or(usize::MAX);
        space_of::<Self>().saturating_add(places.saturating_mul(size_of::<RingPlace>()))
    }

    /// The place whose `bucket` leads to packet `sequence`, in a ring of so many `places`.
    pub fn bucket_of(sequence: u64, places: u32) -> u32 {
        let [a, b, c, d, ..] = sequence.to_le_bytes();
        let mask = u32::MAX.checked_shr(places.leading_zeros()).unwrap_or(0);
        let bucket = u32::from_le_bytes([a, b, c, d]) & mask;
        if bucket < places {
            bucket
        } else {
            bucket & (mask >> 1)
        }
    }

    pub fn path(&self) -> Path {
        Path {
            source_chain: self.source_chain,
            destination_chain: self.destination_chain,
            source_mint: WireAddress(self.mint.to_bytes()),
            destination_mint: WireAddress(self.remote_mint.to_bytes()),
        }
    }

    /// Creates a route's ring, with no places, unless it has one.
    pub(crate) fn ensure<'info>(
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        deployment: &Deployment,
        route: &Route,
    ) -> Result<()> {
        if *account.owner != crate::ID {
            let seeds = [Self::SEED, route.mint.as_ref(), &route.chain.0.to_le_bytes()];
            let mut ring = funder.create_zeroed::<Self>(account, &seeds)?;
            ring.version = Self::VERSION;
            (ring.source_chain, ring.destination_chain) = (deployment.chain, route.chain);
            (ring.mint, ring.remote_mint) = (route.mint, route.remote_mint);
        }
        Ok(())
    }

    /// Puts the packets of release 2's ring in their buckets. Returns whether `account` is a ring.
    pub(crate) fn convert(account: &AccountInfo) -> Result<bool> {
        let Some((mut ring, mut places)) = lend(account) else { return Ok(false) };
        if ring.version < Self::VERSION {
            ring.version = Self::VERSION;
            places.iter_mut().for_each(|place| place.bucket = Link::default());
            for index in 0..count(&places)? {
                if place(&mut places, index)?.state != 0 {
                    link(&mut places, index)?;
                }
            }
            emit!(Converted { mint: ring.mint, account: account.key(), version: Self::VERSION });
        }
        Ok(true)
    }
}

impl RingPlace {
    /// Whether its packet still waits for a receipt.
    pub fn is_taken(&self) -> bool {
        self.state & STATE_MASK == TAKEN
    }

    /// What it holds, or held last.
    pub fn packet(&self, path: Path) -> Option<Packet> {
        let mut rest = &self.contents[..];
        let body = Body::deserialize(&mut rest).ok().filter(|_| self.state != 0)?;
        let memo = std::str::from_utf8(rest.get(..usize::from(self.state >> STATE_BITS))?).ok()?;
        Some(Packet { memo: memo.into(), ..Packet::new(path, self.sequence, body) })
    }
}

impl Link {
    pub fn index(self) -> Option<u32> {
        self.0.checked_sub(1).map(u32::from)
    }

    fn to(index: u32) -> Result<Self> {
        narrow(index.saturating_add(1)).map(Self)
    }
}

impl<'a> OpenRing<'a> {
    /// Anything but the ring of `route` is `WrongAddress`.
    pub fn of(account: &'a AccountInfo, route: &'a mut Route) -> Result<Self> {
        let (ring, places) = lend(account).ok_or(ColorTraceError::WrongAddress)?;
        let is_ours = ring.mint == route.mint && ring.destination_chain == route.chain;
        require!(is_ours, ColorTraceError::WrongAddress);
        Ok(Self { ring, places, route })
    }

    /// Enlarges the account to `places`, and lends it. The caller sees to the rent.
    pub fn grown(account: &'a AccountInfo, route: &'a mut Route, places: u32) -> Result<Self> {
        if places > route.ring_places {
            let is_converted = OpenRing::of(account, route)?.ring.version == Ring::VERSION;
            require_gte!(Ring::MAX_PLACES, places, ColorTraceError::RingFull);
            let fits = is_converted || places <= Ring::MAX_UNCONVERTED_PLACES;
            require!(fits, ColorTraceError::NotConverted);
            account.resize(Ring::space(places))?;
        }
        let mut ring = Self::of(account, route)?;
        for index in ring.route.ring_places..places {
            ring.queue(index)?;
            ring.route.ring_places = index.saturating_add(1);
            ring.split_into(index)?;
        }
        Ok(ring)
    }

    /// The ring must have room.
    pub fn put(&mut self, packet: &Packet, sender: Pubkey, clock: &Clock) -> Result<()> {
        require!(self.route.ring_has_room(), ColorTraceError::RingFull);
        let (index, places) = (self.ring.first_free, &mut *self.places);
        unlink(places, index)?;
        let own = place(places, index)?;
        (own.sequence, own.sender) = (packet.sequence, sender);
        (own.sent_slot, own.sent_at) = (clock.slot, clock.unix_timestamp);
        let memo_bytes = u8::try_from(packet.memo.len()).map_err(|_| ColorTraceError::Overflow)?;
        own.state = TAKEN | (memo_bytes << STATE_BITS);
        let mut room = &mut own.contents[..];
        packet.body.serialize(&mut room)?;
        std::io::Write::write_all(&mut room, packet.memo.as_bytes())?;
        self.ring.first_free = own.next_free.into();
        self.route.ring_used = self.route.ring_used.saturating_add(1);
        link(places, index)
    }

    /// The place of a packet that waits for a receipt.
    pub fn find(&mut self, sequence: u64) -> Result<Option<u32>> {
        require!(self.ring.version == Ring::VERSION, ColorTraceError::NotConverted);
        let bucket = Ring::bucket_of(sequence, self.route.ring_places);
        let mut next = place(&mut self.places, bucket)?.bucket;
        while let Some(index) = next.index() {
            let found = place(&mut self.places, index)?;
            if found.is_taken() && found.sequence == sequence {
                return Ok(Some(index));
            }
            next = found.next;
        }
        Ok(None)
    }

    /// Frees a packet's place, and returns whether it had one.
    pub fn free(&mut self, sequence: u64) -> Result<bool> {
        let Some(index) = self.find(sequence)? else { return Ok(false) };
        let own = place(&mut self.places, index)?;
        own.state = own.state & !STATE_MASK | FREED;
        self.queue(index)?;
        self.route.ring_used = self.route.ring_used.saturating_sub(1);
        Ok(true)
    }

    fn queue(&mut self, index: u32) -> Result<()> {
        if self.route.ring_has_room() {
            place(&mut self.places, self.ring.last_free)?.next_free = narrow(index)?;
        } else {
            self.ring.first_free = index;
        }
        self.ring.last_free = index;
        Ok(())
    }

    /// Shares out the one bucket whose packets may now belong in that of the new place.
    fn split_into(&mut self, new: u32) -> Result<()> {
        let places = &mut self.places[..usize::from(narrow(new.saturating_add(1))?)];
        let mut next = std::mem::take(&mut place(places, Ring::bucket_of(new.into(), new))?.bucket);
        while let Some(index) = next.index() {
            next = place(places, index)?.next;
            link(places, index)?;
        }
        Ok(())
    }
}

fn lend<'a>(account: &'a AccountInfo) -> Option<(RefMut<'a, Ring>, RefMut<'a, [RingPlace]>)> {
    let data = account.try_borrow_mut_data().ok().filter(|data| {
        *account.owner == crate::ID && account.is_writable && data.starts_with(Ring::DISCRIMINATOR)
    })?;
    Some(RefMut::map_split(data, |data| {
        let (head, places) = data[Ring::DISCRIMINATOR.len()..].split_at_mut(size_of::<Ring>());
        (bytemuck::from_bytes_mut(head), bytemuck::cast_slice_mut(places))
    }))
}

fn link(places: &mut [RingPlace], index: u32) -> Result<()> {
    let bucket = Ring::bucket_of(place(places, index)?.sequence, count(places)?);
    let first = std::mem::replace(&mut place(places, bucket)?.bucket, Link::to(index)?);
    place(places, index)?.next = first;
    Ok(())
}

/// Takes a place's last packet out of its bucket, if it is in one.
fn unlink(places: &mut [RingPlace], index: u32) -> Result<()> {
    let (own, total) = (Link::to(index)?, count(places)?);
    let (sequence, after) = place(places, index).map(|it| (it.sequence, it.next))?;
    let mut link = &mut place(places, Ring::bucket_of(sequence, total))?.bucket;
    while *link != own {
        let Some(next) = link.index() else { return Ok(()) };
        link = &mut place(places, next)?.next;
    }
    *link = after;
    Ok(())
}

fn place(places: &mut [RingPlace], index: u32) -> Result<&mut RingPlace> {
    let place = usize::try_from(index).ok().and_then(|index| places.get_mut(index));
    place.ok_or_else(|| ColorTraceError::Overflow.into())
}

fn count(places: &[RingPlace]) -> Result<u32> {
    u32::try_from(places.len()).map_err(|_| ColorTraceError::Overflow.into())
}

fn narrow(index: u32) -> Result<u16> {
    u16::try_from(index).map_err(|_| ColorTraceError::Overflow.into())
}
