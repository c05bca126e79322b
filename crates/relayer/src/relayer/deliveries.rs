//! Delivering one lane's packets, many at a time.
//!
//! What it remembers only saves reads: a new one finds the same work in the inbox's bitmaps.

use std::collections::BTreeSet;

use colortrace_client::token::state::InboxPage;
use colortrace_client::{AddressLookupTableAccount, Commitment};
use colortrace_core::attestation::Quorum;
use colortrace_core::packet::Packet;
use futures::FutureExt;
use tokio::task::{JoinError, JoinSet};

use super::retries::Retries;
use super::{Outcome, Parcel, Relayer};
use crate::{Lane, Result, MAX_BATCH};

pub struct Deliveries {
    relayer: Relayer,
    lane: Lane,
    /// Each packet before this has landed, or is in `untried` or `retries`, or is under way.
    scanned: u64,
    untried: BTreeSet<u64>,
    retries: Retries,
    under_way: BTreeSet<u64>,
    tasks: JoinSet<Outcome>,
}

impl Deliveries {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        Self {
            relayer: relayer.clone(),
            lane,
            scanned: 0,
            untried: BTreeSet::new(),
            retries: Retries::new(relayer.options),
            under_way: BTreeSet::new(),
            tasks: JoinSet::new(),
        }
    }

    /// Tries each final packet before `sent` once.
    pub async fn drain(mut self, sent: u64) -> Result<Vec<Outcome>> {
        self.scan(sent).await?;
        let mut outcomes = Vec::new();
        loop {
            self.start_untried().await?;
            match self.next_outcome().await {
                Some(outcome) => outcomes.push(outcome),
                None => return Ok(outcomes),
            }
        }
    }

    /// Starts what is due among the packets before `sent`. With nothing due, it reads nothing.
    pub async fn step(&mut self, sent: u64) -> Result<()> {
        self.scan(sent).await?;
        let retrying = self.under_way.iter().filter(|&&n| self.retries.has_failed(n)).count();
        let waiting = self.untried.len() + self.under_way.len() + self.retries.count() - retrying;
        self.relayer.metrics.set_packets_waiting(self.lane, waiting);
        // New packets go first and keep half the places, so failing ones cannot crowd them out.
        self.start_untried().await?;
        let share = self.relayer.options.concurrency.div_ceil(2).saturating_sub(retrying);
        let idle = self.retries.ready().filter(|sequence| !self.under_way.contains(sequence));
        self.start(idle.take(share.min(self.room())).collect()).await.map(drop)
    }

    /// Waits for a delivery to end. `None` if none is under way. It can be cancelled.
    pub async fn next_outcome(&mut self) -> Option<Outcome> {
        let ended = self.tasks.join_next().await?;
        Some(self.note(ended))
    }

    /// Takes in the deliveries that have ended, without waiting for any.
    pub fn collect_outcomes(&mut self) {
        while let Some(ended) = self.tasks.try_join_next() {
            self.note(ended);
        }
    }

    fn note(&mut self, ended: Result<Outcome, JoinError>) -> Outcome {
        let outcome = ended.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()));
        let sequence = outcome.id.sequence;
        self.under_way.remove(&sequence);
        if self.relayer.record("deliver", &outcome) {
            self.retries.forget(sequence);
        } else {
            self.retries.fail(sequence);
        }
        outcome
    }

    fn room(&self) -> usize {
        self.relayer.options.concurrency.max(1).saturating_sub(self.tasks.len()).min(MAX_BATCH)
    }

    /// Waiting until a quarter is free lets each round of reads serve many packets.
    fn has_room(&self) -> bool {
        self.room() >= (self.relayer.options.concurrency / 4).clamp(1, MAX_BATCH)
    }

    /// Finds the packets before `sent` that have not landed, with one read for each inbox page.
    async fn scan(&mut self, sent: u64) -> Result<()> {
        let destination = self.relayer.network.chain(self.lane.destination)?;
        while self.scanned < sent {
            let page = InboxPage::page_of(self.scanned);
            let inbox = destination.inbox(self.lane.source, page, Commitment::Confirmed).await?;
            let end = page.saturating_add(1).saturating_mul(InboxPage::PACKETS).min(sent);
            let has_landed = |sequence| inbox.as_ref().is_some_and(|it| it.is_delivered(sequence));
            self.untried.extend((self.scanned..end).filter(|&sequence| !has_landed(sequence)));
            self.scanned = end;
        }
        Ok(())
    }

    async fn start_untried(&mut self) -> Result<()> {
        while self.has_room() {
            let batch = self.untried.iter().copied().take(self.room()).collect();
            if !self.start(batch).await? {
                break;
            }
        }
        Ok(())
    }

    /// Starts the deliveries of `batch` that are final. Returns whether later ones may be too.
    async fn start(&mut self, batch: Vec<u64>) -> Result<bool> {
        if batch.is_empty() {
            return Ok(false);
        }
        let (network, lane) = (self.relayer.network.clone(), self.lane);
        let (source, destination) = (network.chain(lane.source)?, network.chain(lane.destination)?);
        let packets = source.final_packets(lane.destination, &batch).await?;
        // Read second: an outbox account is missing if another relayer has already reclaimed it.
        let landed = destination.landed(lane.source, &batch, Commitment::Confirmed).await?;
        let (mut due, mut is_all_final) = (Vec::new(), true);
        for (sequence, packet) in batch.into_iter().zip(packets) {
            if landed.contains(&sequence) {
                self.untried.remove(&sequence);
                self.retries.forget(sequence);
            } else if let Some(packet) = packet {
                due.push(packet);
            } else {
                is_all_final = false;
            }
        }
        if due.is_empty() {
            return Ok(is_all_final);
        }
        let view = destination.view([lane.source], Commitment::Confirmed).await?;
        if view.open_route(source).is_none() {
            return Ok(false);
        }
        let table = destination.client.lookup_table(&view.deployment).await?;
        self.spawn(view.deployment.quorum, table, due);
        Ok(is_all_final)
    }

    /// The tasks share one request to each attester, and wait for it without holding up the lane.
    fn spawn(
        &mut self,
        quorum: Quorum,
        table: Option<AddressLookupTableAccount>,
        packets: Vec<Packet>,
    ) {
        let (attesters, lane, batch) = (self.relayer.attesters.clone(), self.lane, packets.clone());
        let gathered = async move { attesters.sign_packets(lane, &quorum, &batch).await }.shared();
        for (index, packet) in packets.into_iter().enumerate() {
            let (relayer, gathered, table) =
                (self.relayer.clone(), gathered.clone(), table.clone());
            let id = lane.packet(packet.sequence);
            self.untried.remove(&id.sequence);
            self.under_way.insert(id.sequence);
            self.tasks.spawn(async move {
                let delivery = async {
                    let attestations = gathered.await.of(index)?;
                    relayer.land(id, &Parcel { packet, attestations, table }).await
                };
                Outcome { id, result: delivery.await }
            });
        }
    }
}
