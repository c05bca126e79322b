//! Reading a ring: all of it, or only the places that lead to some packets.

use std::collections::{BTreeMap, BTreeSet};

use color_token::state::{Ring, RingPlace, Route};
use colortrace_core::packet::Packet;
use colortrace_core::ChainId;
use futures::{stream, StreamExt, TryStreamExt};

use super::decode::required;
use super::CONCURRENT_READS;
use crate::{Account, Client, Programs, Pubkey, Result, Stored};

/// Places are read in windows of this many, since neighbors tend to be needed together.
const WINDOW: u32 = 16;
/// The most windows in one call, which is 86 kB.
const WINDOWS_PER_CALL: usize = 32;

/// A ring with some or all of its places.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RingState {
    /// The route that it belongs to.
    pub ring: Ring,
    /// In no order. A freed one keeps its last packet until it is used again.
    pub places: Vec<RingPlace>,
}

/// What some buckets hold, by the places that have been read.
#[derive(Default)]
struct Walk {
    found: Vec<RingPlace>,
    unread_windows: BTreeSet<u32>,
    /// A place has moved to another bucket between two reads, so something may have been missed.
    is_torn: bool,
}

impl RingState {
    /// Each place that has been used, with its packet.
    pub fn packets(&self) -> impl Iterator<Item = (&RingPlace, Packet)> {
        self.places.iter().filter_map(|place| Some((place, place.packet(self.ring.path())?)))
    }
}

impl Stored for RingState {
    const KIND: &'static str = Ring::KIND;

    fn decode(programs: &Programs, account: &Account) -> Option<Self> {
        let places = places_in(account.data.get(Ring::space(0)..)?).collect();
        Some(Self { ring: Ring::decode(programs, account)?, places })
    }
}

impl Walk {
    fn new(read: &BTreeMap<u32, RingPlace>, buckets: &BTreeSet<u32>, size: u32) -> Self {
        let mut walk = Self::default();
        for &bucket in buckets {
            let mut next = walk.visit(read, bucket).and_then(|place| place.bucket.index());
            let mut seen = BTreeSet::new();
            while let Some((index, place)) = next.and_then(|at| Some((at, walk.visit(read, at)?))) {
                if Ring::bucket_of(place.sequence, size) != bucket || !seen.insert(index) {
                    walk.is_torn = true;
                    break;
                }
                walk.found.push(place);
                next = place.next.index();
            }
        }
        walk
    }

    fn visit(&mut self, read: &BTreeMap<u32, RingPlace>, index: u32) -> Option<RingPlace> {
        let place = read.get(&index).copied();
        self.unread_windows.extend(place.is_none().then_some(index / WINDOW));
        place
    }
}

impl Client {
    /// The whole ring, of up to 2.75 MB. `None` before the route's first packet.
    pub async fn ring(&self, destination: ChainId) -> Result<Option<RingState>> {
        self.read_optional(self.at.ring(destination)).await
    }

    /// The ring without its places.
    pub async fn ring_head(&self, destination: ChainId) -> Result<Option<Ring>> {
        let address = self.at.ring(destination);
        let head = self.cluster.slice(address, 0..Ring::space(0), self.commitment).await?;
        self.decode(address, head.as_ref())
    }

    /// The places of the packets `sequences`, among a few others, and whether the ring changed in a
    /// way that may have hidden one. What it reads does not grow with the ring.
    pub(super) async fn ring_places(
        &self,
        route: &Route,
        sequences: &[u64],
    ) -> Result<(RingState, bool)> {
        let (address, size) = (self.at.ring(route.chain), route.ring_places);
        let buckets = sequences.iter().map(|&sequence| Ring::bucket_of(sequence, size)).collect();
        let search = async {
            let (mut read, mut asked) = (BTreeMap::new(), BTreeSet::new());
            loop {
                let walk = Walk::new(&read, &buckets, size);
                // A window that was read before the ring grew lacks its newest places.
                let windows = Vec::from_iter(walk.unread_windows.difference(&asked).copied());
                if windows.is_empty() {
                    let is_torn = walk.is_torn || !walk.unread_windows.is_empty();
                    return Ok((walk.found, is_torn));
                }
                read.extend(self.windows(address, &windows).await?);
                asked.extend(windows);
            }
        };
        let (head, (places, is_torn)) = futures::try_join!(self.ring_head(route.chain), search)?;
        let ring = required(address, head)?;
        if ring.version < Ring::VERSION {
            // Until it is converted, release 2's packets are in no bucket.
            return Ok((self.read(address).await?, false));
        }
        Ok((RingState { ring, places }, is_torn))
    }

    /// The places in the rising `windows`, by index.
    async fn windows(&self, ring: Pubkey, windows: &[u32]) -> Result<Vec<(u32, RingPlace)>> {
        let runs = windows.chunk_by(|a, b| a + 1 == *b).flat_map(|it| it.chunks(WINDOWS_PER_CALL));
        let indexes = runs.map(|run| run[0] * WINDOW..(run[run.len() - 1] + 1) * WINDOW);
        let calls = Vec::from_iter(indexes.map(|indexes| async move {
            let bytes = Ring::space(indexes.start)..Ring::space(indexes.end);
            let part = self.cluster.slice(ring, bytes, self.commitment).await?.unwrap_or_default();
            Ok(Vec::from_iter(indexes.zip(places_in(&part.data))))
        }));
        stream::iter(calls).buffered(CONCURRENT_READS).try_concat().await
    }
}

fn places_in(data: &[u8]) -> impl Iterator<Item = RingPlace> + '_ {
    data.chunks_exact(size_of::<RingPlace>()).map(bytemuck::pod_read_unaligned)
}
