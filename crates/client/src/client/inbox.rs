//! What a chain has recorded of the packets that reached it.

use std::collections::{BTreeMap, BTreeSet};

use color_token::attestation::packet_digest;
use color_token::state::{fingerprint, Fingerprint, InboxPage, Note};
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId, Delta};

use crate::{Account, Client, Programs, Result, Stored};

/// An inbox page with its notes. One that does not exist yet is the default, and is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inbox {
    /// Which numbers have landed, and which are held.
    pub page: InboxPage,
    /// What landed under each number. Release 1 recorded none, and the keeper drops old ones.
    pub fingerprints: BTreeMap<u64, Fingerprint>,
    /// The packets that the admin has voided, unless it did so under release 1.
    pub voided: BTreeSet<u64>,
    /// The attribution that went with them.
    pub voided_attribution: Vec<(ColorId, Delta)>,
}

/// What has become of a packet at its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Nothing has landed under its number.
    Awaited,
    /// A false packet has taken its number, which the admin must reopen.
    Blocked,
    /// It has landed, and part of it waits for a rate limit or a thaw.
    Held,
    /// It has been applied in full.
    Landed,
    /// The admin destroyed what was held of it.
    Voided,
}

impl Inbox {
    /// The fate of number `sequence`. Without the `sent` packet, a false one cannot be told from it.
    pub fn fate(&self, sequence: u64, sent: Option<&Packet>) -> Fate {
        let differs = |(landed, sent): (&Fingerprint, &Packet)| {
            packet_digest(sent).is_ok_and(|digest| fingerprint(&digest) != *landed)
        };
        if !self.page.is_delivered(sequence) {
            Fate::Awaited
        } else if self.fingerprints.get(&sequence).zip(sent).is_some_and(differs) {
            Fate::Blocked
        } else if self.page.is_held(sequence) {
            Fate::Held
        } else if self.voided.contains(&sequence) {
            Fate::Voided
        } else {
            Fate::Landed
        }
    }

    /// Whether this very packet has landed, so that its source may let go of it.
    pub fn has(&self, packet: &Packet) -> bool {
        !matches!(self.fate(packet.sequence, Some(packet)), Fate::Awaited | Fate::Blocked)
    }

    /// Each number that a route's first `pages` cover, with its page.
    pub(crate) fn numbers(pages: &[Self]) -> impl Iterator<Item = (u64, &Self)> {
        (0..).zip(pages).flat_map(|(page, inbox): (u64, _)| {
            let first = page * InboxPage::PACKETS;
            (first..first + InboxPage::PACKETS).map(move |number| (number, inbox))
        })
    }

    fn of(page: InboxPage) -> Self {
        let (fingerprints, voided, voided_attribution) = Default::default();
        Self { page, fingerprints, voided, voided_attribution }
    }
}

impl Default for Inbox {
    fn default() -> Self {
        Self::of(bytemuck::Zeroable::zeroed())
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
        Ok(self.read_optional(self.at.inbox(source, sequence)).await?.unwrap_or_default())
    }

    /// The pages that record the first `count` numbers from `source`, in order.
    pub async fn inboxes(&self, source: ChainId, count: u64) -> Result<Vec<Inbox>> {
        let pages = 0..count.div_ceil(InboxPage::PACKETS);
        let addresses: Vec<_> =
            pages.map(|page| self.at.inbox(source, page * InboxPage::PACKETS)).collect();
        Ok(self.read_many(&addresses).await?.1.into_iter().map(Option::unwrap_or_default).collect())
    }

    /// What has become of packet `sequence` that this chain, `source`, sent to `destination`.
    pub async fn fate(
        &self,
        (source, destination): (ChainId, ChainId),
        far: &Client,
        sequence: u64,
    ) -> Result<Fate> {
        let inbox = far.inbox(source, sequence).await?;
        let mut sent = None;
        if inbox.fingerprints.contains_key(&sequence) {
            sent = self.outbox(destination, sequence).await?;
        }
        Ok(inbox.fate(sequence, sent.as_ref().map(|outbox| &outbox.packet)))
    }
}
