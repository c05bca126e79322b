//! What a chain has recorded of the packets that reached it. Only this file knows how an inbox is
//! divided into pages.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;

use color_token::state::{Held, InboxPage, Note, Ring, Route};
use colortrace_core::attestation::Fingerprint;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId, Delta};
use serde::{Deserialize, Serialize};

use crate::{Account, Client, Programs, Pubkey, Result, Stored};

/// One page of a route's inbox, with its notes. One that does not exist yet is empty.
#[derive(Clone, Debug)]
pub struct Inbox {
    page: InboxPage,
    /// What landed under each number, until the keeper has matched it with the source.
    pub fingerprints: BTreeMap<u64, Fingerprint>,
    /// The packets that the admin has voided, as far as they left a note.
    pub voided: BTreeSet<u64>,
    /// The attribution that went with them.
    pub voided_attribution: Vec<(ColorId, Delta)>,
}

/// How far a packet has come. It is written in kebab case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PacketState {
    /// Nothing has landed under its number.
    InFlight,
    /// It has landed, and part of it waits for a rate limit or a thaw.
    Held,
    /// It has been applied in full.
    Landed,
    /// A false packet has taken its number, which the admin must reopen.
    Blocked,
    /// The admin destroyed what was held of it.
    Voided,
}

impl fmt::Display for PacketState {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl Inbox {
    /// How many numbers a page has.
    pub const PACKETS: u64 = InboxPage::PACKETS;

    /// The numbers that share a page with `sequence`.
    pub fn page_of(sequence: u64) -> Range<u64> {
        let first = sequence - sequence % Self::PACKETS;
        first..first.saturating_add(Self::PACKETS)
    }

    /// The first number of each page that the first `count` numbers are on.
    pub fn pages(count: u64) -> impl DoubleEndedIterator<Item = u64> {
        (0..count.div_ceil(Self::PACKETS)).map(|page| page * Self::PACKETS)
    }

    /// How many numbers a check of `route` reads, when its far end has `sent` so many: a page more.
    /// A lost chain may claim any number, so it stops a full ring beyond all that has landed.
    pub(crate) fn reach(sent: u64, route: &Route) -> u64 {
        let most = route.received.packets.saturating_add(Ring::MAX_PLACES.into());
        sent.min(most).saturating_add(Self::PACKETS)
    }

    /// The numbers on this page.
    pub fn numbers(&self) -> Range<u64> {
        Self::page_of(self.page.page.saturating_mul(Self::PACKETS))
    }

    /// Each number of `pages`, with its page.
    pub(crate) fn all(pages: &[Self]) -> impl Iterator<Item = (u64, &Self)> {
        pages.iter().flat_map(|inbox| inbox.numbers().map(move |number| (number, inbox)))
    }

    /// Whether any packet, true or false, has landed under a number of this page.
    pub fn is_taken(&self, sequence: u64) -> bool {
        self.page.is_delivered(sequence)
    }

    /// Whether part of what landed under a number of this page still waits.
    pub fn is_held(&self, sequence: u64) -> bool {
        self.page.is_held(sequence)
    }

    /// Whether every number of the page has been applied in full.
    pub(crate) fn is_complete(&self) -> bool {
        self.page.delivered == [u8::MAX; 1024] && self.page.held == [0; 1024]
    }

    /// The state of number `sequence`. Without the `sent` packet, a false one cannot be told from it.
    pub fn state(&self, sequence: u64, sent: Option<&Packet>) -> PacketState {
        let differs = |(landed, sent): (&Fingerprint, &Packet)| {
            sent.fingerprint().is_ok_and(|sent| sent != *landed)
        };
        if !self.is_taken(sequence) {
            PacketState::InFlight
        } else if self.fingerprints.get(&sequence).zip(sent).is_some_and(differs) {
            PacketState::Blocked
        } else if self.is_held(sequence) {
            PacketState::Held
        } else if self.voided.contains(&sequence) {
            PacketState::Voided
        } else {
            PacketState::Landed
        }
    }

    /// Whether this very packet has landed, so that its source may let go of it.
    pub fn has(&self, packet: &Packet) -> bool {
        let state = self.state(packet.sequence, Some(packet));
        !matches!(state, PacketState::InFlight | PacketState::Blocked)
    }

    fn blank(sequence: u64) -> Self {
        Self::of(InboxPage { page: InboxPage::page_of(sequence), ..bytemuck::Zeroable::zeroed() })
    }

    fn of(page: InboxPage) -> Self {
        let (fingerprints, voided, voided_attribution) = Default::default();
        Self { page, fingerprints, voided, voided_attribution }
    }
}

impl Stored for Inbox {
    const KIND: &'static str = InboxPage::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        let mut inbox = Self::of(InboxPage::decode(programs, account)?);
        for note in Note::all(&account.data) {
            let sequence = note.sequence(inbox.page.page);
            inbox.fingerprints.extend(note.fingerprint().map(|landed| (sequence, landed)));
            if let Some(part) = note.voided_attribution() {
                inbox.voided.insert(sequence);
                inbox.voided_attribution.push(part);
            }
        }
        Some(inbox)
    }
}

impl Client {
    /// The page that records packet `sequence` from `source`.
    pub async fn inbox(&self, source: ChainId, sequence: u64) -> Result<Inbox> {
        let page = self.read_optional(self.at.inbox(source, sequence)).await?;
        Ok(page.unwrap_or_else(|| Inbox::blank(sequence)))
    }

    /// The pages that record the first `count` numbers from `source`, in order.
    pub async fn inboxes(&self, source: ChainId, count: u64) -> Result<Vec<Inbox>> {
        let addresses: Vec<_> =
            Inbox::pages(count).map(|first| self.at.inbox(source, first)).collect();
        let pages = Inbox::pages(count).zip(self.read_many(&addresses).await?.1);
        Ok(pages.map(|(first, page)| page.unwrap_or_else(|| Inbox::blank(first))).collect())
    }

    /// Those of the rising `sequences` from `source` under which something has landed.
    pub async fn taken(&self, source: ChainId, sequences: &[u64]) -> Result<BTreeSet<u64>> {
        let mut taken = BTreeSet::new();
        for run in sequences.chunk_by(|&first, next| Inbox::page_of(first).contains(next)) {
            let inbox = self.inbox(source, run[0]).await?;
            taken.extend(run.iter().filter(|&&sequence| inbox.is_taken(sequence)));
        }
        Ok(taken)
    }

    /// The numbers of the packets that `route` holds. `sent` is how many its far end has numbered,
    /// or zero if that is unknown.
    pub async fn held_numbers(&self, route: &Route, sent: u64) -> Result<BTreeSet<u64>> {
        // Packets land in any order, so a number may be above the count of those received.
        let reach = sent.max(route.received.packets.saturating_add(Inbox::PACKETS));
        let mut held = BTreeSet::new();
        // Held packets are mostly recent, and the route says when all have been found.
        for first in Inbox::pages(reach).rev() {
            if held.len() as u64 >= route.held_packets {
                break;
            }
            let inbox = self.inbox(route.chain, first).await?;
            held.extend(inbox.numbers().filter(|&number| inbox.is_held(number)));
        }
        Ok(held)
    }

    /// The packets at `held_numbers`, in order.
    pub async fn held_packets(&self, route: &Route, sent: u64) -> Result<Vec<Held>> {
        let numbers = self.held_numbers(route, sent).await?.into_iter();
        let addresses: Vec<Pubkey> = numbers.map(|it| self.at.held(route.chain, it)).collect();
        Ok(self.read_many(&addresses).await?.1.into_iter().flatten().collect())
    }

    /// The state of packet `sequence` that this chain, `source`, sent to `destination`.
    pub async fn fate(
        &self,
        (source, destination): (ChainId, ChainId),
        far: &Client,
        sequence: u64,
    ) -> Result<PacketState> {
        let inbox = far.inbox(source, sequence).await?;
        let mut sent = None;
        if inbox.fingerprints.contains_key(&sequence) {
            sent = self.outboxes(destination, &[sequence]).await?.known(sequence).cloned();
        }
        Ok(inbox.state(sequence, sent.as_ref().map(|outbox| &outbox.packet)))
    }
}
