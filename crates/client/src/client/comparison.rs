//! Comparing what one end of a route has sent with what has landed at the other.

use std::collections::BTreeMap;

use color_token::instructions::TrimInbox;
use color_token::state::{Route, RouteTail};
use colortrace_core::attestation::Fingerprint;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, Commitment};

use crate::{Client, Error, Inbox, Outboxes, PacketState, Result};

/// How often the comparison starts again, if the keeper drops fingerprints during it.
const ATTEMPTS: usize = 4;

/// What a stolen quorum has done to one direction of a route.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The true packets whose numbers false ones have taken.
    pub blocked: Vec<Packet>,
    /// The numbers that have landed, and were never sent.
    pub unsent: Vec<u64>,
    /// Those that have left the outbox, and have not landed.
    pub erased: Vec<u64>,
    /// The two ends' commitments disagree, even with `blocked` put right. So one of `unconfirmed`
    /// is false, or a packet whose fingerprint has been dropped, or one that was restored.
    pub differs: bool,
    /// They cannot be compared, as an erased packet is unknown. So `unconfirmed` may hide a false one.
    pub is_unchecked: bool,
    /// What has landed under each number that the source can no longer show.
    pub unconfirmed: BTreeMap<u64, Fingerprint>,
    /// The destination's commitment, from where the source's starts.
    folded: Commitment,
    /// The fingerprints that it can take in next.
    foldable: Vec<Fingerprint>,
    /// The first number of each page that still has fingerprints which `folded` covers, as after a reset.
    stale_pages: Vec<u64>,
}

impl Comparison {
    /// Whether it has found nothing.
    pub fn is_sound(&self) -> bool {
        self.blocked.is_empty() && self.unsent.is_empty() && self.erased.is_empty() && !self.differs
    }

    /// Those of `unconfirmed` for which the commitments do not vouch, as they start later or disagree.
    pub fn doubtful(&self) -> impl Iterator<Item = u64> + '_ {
        let is_vouched = !self.differs && !self.is_unchecked;
        self.unconfirmed.keys().copied().filter(move |&it| !is_vouched || it < self.folded.first)
    }

    /// Whether the destination still has the commitment that it had when it was compared.
    pub fn starts_at(&self, landed: Commitment) -> bool {
        landed.or_from(self.folded.first) == self.folded
    }

    /// The calls to `trim_inbox`, in order, that drop the fingerprints which have matched the source.
    /// Each is a number on its page, and the commitment to reach.
    pub fn trims(&self) -> Result<Vec<(u64, Commitment)>> {
        let (mut commitment, mut trims) = (self.folded, Vec::<(u64, Commitment)>::new());
        if !self.is_sound() {
            return Ok(trims);
        }
        for fingerprint in &self.foldable {
            let number = commitment.end;
            commitment.push(fingerprint)?;
            match trims.last_mut() {
                Some((first, reached))
                    if Inbox::page_of(*first).contains(&number)
                        && number - *first < TrimInbox::MOST_PACKETS.into() =>
                {
                    *reached = commitment;
                }
                _ => trims.push((number, commitment)),
            }
        }
        let is_trimmed = |page| trims.iter().any(|(first, _)| Inbox::page_of(*first).start == page);
        let stale =
            self.stale_pages.iter().filter(|&&it| !commitment.is_empty() && !is_trimmed(it));
        let stale = Vec::from_iter(stale.map(|&page| (page, commitment)));
        Ok([trims, stale].concat())
    }

    /// `outboxes` was read before `pages`, so an honest packet is in one or the other.
    fn new(
        route: &Route,
        folded: Commitment,
        outboxes: &Outboxes,
        pages: &[Inbox],
    ) -> Result<Self> {
        let (sent, goal) = (route.sent.packets, route.commitment.or_from(route.sent.packets));
        let folded = folded.or_from(goal.first);
        let (mut found, mut reached) = (Self { folded, ..Self::default() }, folded);
        let mut is_unbroken = true;
        for (number, inbox) in Inbox::all(pages) {
            if number >= sent {
                found.unsent.extend(inbox.is_taken(number).then_some(number));
                continue;
            }
            let known = outboxes.known(number).map(|it| &it.packet);
            let landed = inbox.fingerprints.get(&number).copied();
            match (inbox.state(number, known), known) {
                (PacketState::Blocked, Some(packet)) => found.blocked.push(packet.clone()),
                (PacketState::InFlight, _) if outboxes.packet(number).is_none() => {
                    found.erased.push(number);
                }
                (_, None) => found.unconfirmed.extend(landed.map(|it| (number, it))),
                _ => {}
            }
            is_unbroken &=
                if number < folded.end { inbox.is_taken(number) } else { landed.is_some() };
            if number >= folded.end {
                found.foldable.extend(landed.filter(|_| is_unbroken));
                let best = known.map(Packet::fingerprint).transpose()?.or(landed);
                reached.push(&best.unwrap_or_default())?;
            }
        }
        // An erased packet that cannot be read would spoil the chain, and is named already.
        let is_whole =
            found.erased.iter().all(|&it| it < folded.end || outboxes.known(it).is_some());
        found.differs = is_whole && reached != goal;
        found.is_unchecked = !is_whole && !found.unconfirmed.is_empty();
        let is_stale =
            |inbox: &&Inbox| inbox.fingerprints.range(folded.first..folded.end).next().is_some();
        found.stale_pages = pages.iter().filter(is_stale).map(|it| it.numbers().start).collect();
        Ok(found)
    }
}

impl Client {
    /// Compares the packets that this chain, `source`, has sent to `destination` with `far`'s inbox.
    pub async fn compare(
        &self,
        (source, destination): (ChainId, ChainId),
        far: &Client,
    ) -> Result<Comparison> {
        let folded =
            || async { Ok::<_, Error>(far.read::<RouteTail>(far.at.route(source)).await?.landed) };
        for _ in 0..ATTEMPTS {
            let (before, inbound) = futures::try_join!(folded(), far.route(source))?;
            let route = self.route(destination).await?;
            let pages = || far.inboxes(source, Inbox::reach(route.sent.packets, &inbound));
            let is_open = |&(number, inbox): &(u64, &Inbox)| {
                number < route.sent.packets
                    && (!inbox.is_taken(number) || inbox.fingerprints.contains_key(&number))
            };
            let open = Vec::from_iter(Inbox::all(&pages().await?).filter(is_open).map(|it| it.0));
            let outboxes = self.outboxes(destination, &open).await?;
            let pages = pages().await?;
            let (after, later) = futures::try_join!(folded(), self.route(destination))?;
            if after == before {
                let mut found = Comparison::new(&route, before, &outboxes, &pages)?;
                found.unsent.retain(|&number| number >= later.sent.packets);
                return Ok(found);
            }
        }
        Err(Error::Inconclusive("fingerprints are being dropped without a pause".into()))
    }
}
