//! Following one chain. Every transfer and every step that moves tokens or attribution names the
//! deployment's account, so that address's history is all that is needed.

mod decode;
mod listing;

use std::time::{Duration, Instant, SystemTime};

use anyhow::{ensure, Result};
use colortrace_client::rpc::Listed;
use colortrace_client::vault::state::Vault;
use colortrace_client::{Error, Hash};
use colortrace_core::ColorId;
use colortrace_network::{Chain, Colors};
use futures::{stream, StreamExt, TryStreamExt};

use crate::activity::Origin;
use crate::journal::{Cause, Entry, Reading};
use crate::store::{Batch, Store};
use decode::Decoded;
use listing::Listing;

const FETCHES_AT_ONCE: usize = 16;
/// Behind a load balancer, one node may list a transaction that another has yet to finalize.
const TRIES_FOR_A_TRANSACTION: usize = 15;
/// Each day up to a chain's time gets a row, so a time beyond this much ahead is not believed.
const FURTHEST_AHEAD: Duration = Duration::from_secs(10 * 365 * 86_400);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

pub struct Follower {
    chain: Chain,
    is_primary: bool,
    store: Store,
    interval: Duration,
    genesis: Option<Hash>,
    /// When the vault began to pay by the meter, and its default share.
    vault_start: Option<(i64, u16)>,
    /// It waits until the transactions before it are in the journal.
    snapshot: Option<Snapshot>,
    named_colors: usize,
    listing_took: Duration,
}

struct Snapshot {
    slot: u64,
    time: i64,
    reading: Reading,
    /// The node answered from a slot that was not final, so it may show only part of that slot.
    is_early: bool,
}

impl Follower {
    pub fn new(chain: Chain, is_primary: bool, store: Store, interval: Duration) -> Self {
        let (genesis, vault_start, snapshot, named_colors, listing_took) = Default::default();
        Self {
            chain,
            is_primary,
            store,
            interval,
            genesis,
            vault_start,
            snapshot,
            named_colors,
            listing_took,
        }
    }

    /// A node that is slow to list an address gets time for its other work.
    pub fn pause(&self) -> Duration {
        self.listing_took.saturating_mul(4).min(LONGEST_PAUSE).max(self.interval)
    }

    /// Records everything that is final.
    pub async fn round(&mut self) -> Result<()> {
        let rpc = self.chain.rpc.clone();
        rpc.survey().await;
        let genesis = match self.genesis {
            Some(known) => known,
            None => *self.genesis.insert(rpc.genesis_hash().await?),
        };
        let mut batch = Batch::after(self.store.cursor(&self.chain, genesis).await?);
        let start = batch.cursor;
        self.snapshot.take_if(|snapshot| snapshot.slot <= start.slot);
        if self.snapshot.is_none() {
            self.snapshot = self.read().await?.filter(|snapshot| snapshot.slot > start.slot);
        }
        let head = rpc.finalized_slot().await?;
        if let Some(snapshot) = &mut self.snapshot {
            snapshot.is_early |= snapshot.slot > head;
        }
        if head <= start.slot {
            return Ok(());
        }
        self.find_vault_start().await?;

        let (asked, deployment) = (Instant::now(), self.chain.client.at.deployment());
        let mut listing = Listing::start(&rpc, deployment, start.listed_slot, head).await?;
        self.listing_took = asked.elapsed();
        if !listing.reaches_back {
            // Asked last, since pruning only moves forward.
            let first = rpc.first_slot().await?;
            ensure!(
                start.listed_slot == 0 || first > start.listed_slot,
                "the node does not list a transaction of slot {}, which it should have",
                start.listed_slot
            );
            self.snapshot.take_if(|snapshot| snapshot.slot < first);
            if start.has_begun() && first > start.slot.saturating_add(1) {
                batch.enter(Entry::Lost { cause: Cause::Pruned, vault: true });
            }
        }
        while let Some(listed) = listing.next().await? {
            let fetches: Vec<_> = listed.iter().map(|listed| self.fetch(listed)).collect();
            let fetched: Vec<Decoded> =
                stream::iter(fetches).buffered(FETCHES_AT_ONCE).try_collect().await?;
            for (listed, decoded) in listed.iter().zip(fetched) {
                self.add(&mut batch, listed, decoded)?;
            }
            if !self.store.record(&mut batch).await? {
                return Ok(());
            }
        }
        self.add_snapshot(&mut batch, head)?;
        self.store.record(&mut batch).await.map(drop)
    }

    /// No event marks it, and a mint looks the same before and after. So the account must tell.
    async fn find_vault_start(&mut self) -> Result<()> {
        if self.is_primary && self.vault_start.is_none() {
            let client = self.chain.client.finalized();
            let vault = client.read_optional::<Vault>(client.at.vault()).await?;
            let start = vault.map(|vault| (vault.payouts.started_at, vault.issuer_share_bps));
            self.vault_start = start.filter(|&(time, _)| time != 0);
        }
        Ok(())
    }

    /// `None` while the deployment is not final, or too busy for one reading.
    async fn read(&mut self) -> Result<Option<Snapshot>> {
        let client = self.chain.client.finalized();
        let colors = Colors::read(&client).await?;
        let last = colors.0.keys().last().copied().unwrap_or(ColorId::REDEEMED);
        let state = match client.consistent_state(last.0).await {
            Err(Error::NotFound { .. } | Error::Inconclusive(_)) => return Ok(None),
            state => state?,
        };
        if let Some(vault) = &state.vault {
            if vault.vault.color_count > last.0 {
                return Ok(None);
            }
            if vault.colors.len() != self.named_colors {
                self.store.name_colors(vault).await?;
                self.named_colors = vault.colors.len();
            }
        }
        let (slot, time) = (state.clock.slot, state.clock.unix_timestamp);
        Ok(Some(Snapshot { slot, time, reading: Reading::of(&state, last), is_early: false }))
    }

    async fn fetch(&self, listed: &Listed) -> Result<Decoded> {
        let Chain { rpc, client, .. } = &self.chain;
        if listed.failed {
            return Ok(Decoded::default());
        }
        for _ in 0..TRIES_FOR_A_TRANSACTION {
            if let Some(record) = rpc.record(&listed.signature).await? {
                return Ok(Decoded::of(&client.at, &record));
            }
            if rpc.first_slot().await? > listed.slot {
                break;
            }
            tokio::time::sleep(self.interval).await;
        }
        Ok(Decoded::missing())
    }

    fn add(&mut self, batch: &mut Batch, listed: &Listed, decoded: Decoded) -> Result<()> {
        let &Listed { signature, slot, .. } = listed;
        self.add_snapshot(batch, slot.saturating_sub(1))?;
        let Decoded { time, entries, movements, landings } = decoded;
        if !entries.is_empty() {
            self.snapshot.take_if(|snapshot| snapshot.is_early && snapshot.slot == slot);
        }
        batch.cursor.listed_slot = slot;
        if let Some(time) = time.filter(|_| batch.cursor.has_begun() || !entries.is_empty()) {
            self.advance(batch, slot, time, matches!(entries.first(), Some(Entry::Created)))?;
        }
        let origin = Origin { signature, slot, time: time.unwrap_or(batch.cursor.time) };
        entries.into_iter().for_each(|entry| batch.enter(entry));
        batch.movements.extend(movements.into_iter().map(|movement| (origin, movement)));
        batch.landings.extend(landings);
        Ok(())
    }

    /// Enters the snapshot, if it is from `slot` or earlier.
    fn add_snapshot(&mut self, batch: &mut Batch, slot: u64) -> Result<()> {
        if let Some(snapshot) = self.snapshot.take_if(|snapshot| snapshot.slot <= slot) {
            self.advance(batch, snapshot.slot, snapshot.time, false)?;
            batch.enter(Entry::Read(Box::new(snapshot.reading)));
        }
        Ok(())
    }

    /// Moves the cursor. A history that does not start with the deployment has lost its beginning.
    fn advance(&self, batch: &mut Batch, slot: u64, time: i64, is_creation: bool) -> Result<()> {
        let furthest = SystemTime::UNIX_EPOCH.elapsed()?.saturating_add(FURTHEST_AHEAD).as_secs();
        let is_credible = u64::try_from(time).is_ok_and(|time| time <= furthest);
        ensure!(is_credible, "the node dates slot {slot} at {time}, which cannot be true");
        if !batch.cursor.has_begun() && !is_creation {
            batch.enter(Entry::Lost { cause: Cause::Pruned, vault: true });
        }
        let is_passed = |(start, _): &(i64, u16)| (batch.cursor.time..=time).contains(start);
        if let Some((start, default_share_bps)) = self.vault_start.filter(is_passed) {
            batch.cursor.time = start;
            batch.enter(Entry::Started { default_share_bps });
        }
        batch.cursor.slot = batch.cursor.slot.max(slot);
        batch.cursor.time = batch.cursor.time.max(time);
        Ok(())
    }
}
