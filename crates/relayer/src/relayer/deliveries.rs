//! Delivering one lane's packets, many at a time.
//!
//! What it remembers only saves reads: a new one finds the same work in the inbox's bitmaps.

use std::collections::BTreeSet;

use colortrace_client::token::state::Deployment;
use colortrace_client::ColorTraceError::{OldEpoch, Paused, RoutePaused};
use colortrace_client::Error::{Expired, OutcomeUnknown, Unreachable};
use colortrace_client::{AddressLookupTableAccount, Commitment};
use colortrace_core::attestation::MAX_BATCH;
use colortrace_network::Chain;
use futures::TryFutureExt;
use tokio::sync::mpsc::{unbounded_channel, UnboundedReceiver, UnboundedSender};
use tokio::task::{JoinError, JoinSet};

use super::batch::Batch;
use super::retries::Retries;
use super::{Outcome, Relayer};
use crate::reads::{ensure_converted, Reads, Sending};
use crate::{Error, Lane, Result};

pub struct Deliveries {
    relayer: Relayer,
    lane: Lane,
    /// Each packet before this has landed, or is in `untried` or `retries`, or is under way.
    scanned: u64,
    untried: BTreeSet<u64>,
    retries: Retries,
    /// Those of `retries` that may have failed through a fault of their own.
    suspects: BTreeSet<u64>,
    under_way: BTreeSet<u64>,
    batches: JoinSet<()>,
    outcomes: (UnboundedSender<Outcome>, UnboundedReceiver<Outcome>),
    table: Option<AddressLookupTableAccount>,
    /// The last step met a packet that was not final yet.
    pub awaits_finality: bool,
}

impl Deliveries {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        Self {
            relayer: relayer.clone(),
            lane,
            scanned: 0,
            untried: BTreeSet::new(),
            retries: Retries::new(relayer.options),
            suspects: BTreeSet::new(),
            under_way: BTreeSet::new(),
            batches: JoinSet::new(),
            outcomes: unbounded_channel(),
            table: None,
            awaits_finality: false,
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
                None => break,
            }
        }
        self.batches.join_all().await;
        Ok(outcomes)
    }

    /// Starts what is due among the packets before `sent`. With nothing due, it reads nothing.
    pub async fn step(&mut self, sent: u64) -> Result<()> {
        self.awaits_finality = false;
        self.scan(sent).await?;
        self.relayer.metrics.set_packets_waiting(self.lane, self.waiting());
        // New packets go first and keep half the places, so failing ones cannot crowd them out.
        self.start_untried().await?;
        let share = self.relayer.options.concurrency.div_ceil(2).saturating_sub(self.retrying());
        let idle = self.retries.ready().filter(|sequence| !self.under_way.contains(sequence));
        let (suspects, others) =
            idle.take(share.min(self.room())).partition(|it| self.suspects.contains(it));
        self.start(others, false).await?;
        self.start(suspects, true).await.map(drop)
    }

    /// How many of the lane's packets it believes to have landed.
    pub fn landed(&self) -> u64 {
        self.scanned.saturating_sub(self.waiting())
    }

    /// Makes the next step read the inbox from its start.
    pub fn rescan(&mut self) {
        self.scanned = 0;
    }

    /// Waits for a delivery to end. `None` if none is under way. It can be cancelled.
    pub async fn next_outcome(&mut self) -> Option<Outcome> {
        while !self.under_way.is_empty() {
            tokio::select! {
                Some(outcome) = self.outcomes.1.recv() => return Some(self.note(outcome)),
                Some(ended) = self.batches.join_next() => pass_on_panic(ended),
            }
        }
        None
    }

    /// Takes in the deliveries that have ended, without waiting for any.
    pub fn collect_outcomes(&mut self) {
        while let Ok(outcome) = self.outcomes.1.try_recv() {
            self.note(outcome);
        }
        while let Some(ended) = self.batches.try_join_next() {
            pass_on_panic(ended);
        }
    }

    fn note(&mut self, outcome: Outcome) -> Outcome {
        let sequence = outcome.id.sequence;
        self.under_way.remove(&sequence);
        if self.relayer.record("deliver", &outcome) {
            self.forget(sequence);
        } else {
            self.retries.fail(sequence);
            self.suspects
                .extend(outcome.result.as_ref().is_err_and(may_be_own).then_some(sequence));
        }
        outcome
    }

    fn forget(&mut self, sequence: u64) {
        self.untried.remove(&sequence);
        self.suspects.remove(&sequence);
        self.retries.forget(sequence);
    }

    fn retrying(&self) -> usize {
        self.under_way.iter().filter(|&&sequence| self.retries.has_failed(sequence)).count()
    }

    fn waiting(&self) -> u64 {
        (self.untried.len() + self.under_way.len() + self.retries.count() - self.retrying()) as u64
    }

    fn room(&self) -> usize {
        self.relayer.options.concurrency.max(1).saturating_sub(self.under_way.len()).min(MAX_BATCH)
    }

    /// Waiting until a quarter is free lets each round of reads serve many packets.
    fn has_room(&self) -> bool {
        self.room() >= (self.relayer.options.concurrency / 4).clamp(1, MAX_BATCH)
    }

    /// Finds the packets before `sent` that have not landed, with one read for each inbox page.
    async fn scan(&mut self, sent: u64) -> Result<()> {
        let destination = self.relayer.network.chain(self.lane.destination)?;
        while self.scanned < sent {
            let inbox = destination.client.inbox(self.lane.source, self.scanned).await?;
            let end = inbox.numbers().end.min(sent);
            let is_known = |n| self.under_way.contains(&n) || self.retries.has_failed(n);
            self.untried
                .extend((self.scanned..end).filter(|&n| !inbox.is_taken(n) && !is_known(n)));
            self.scanned = end;
        }
        Ok(())
    }

    async fn start_untried(&mut self) -> Result<()> {
        while self.has_room() {
            let batch = self.untried.iter().copied().take(self.room()).collect();
            if !self.start(batch, false).await? {
                break;
            }
        }
        Ok(())
    }

    /// Starts the deliveries of `sequences` that are final. Returns whether later ones may be too.
    async fn start(&mut self, sequences: Vec<u64>, is_suspect: bool) -> Result<bool> {
        if sequences.is_empty() {
            return Ok(false);
        }
        let (network, lane) = (self.relayer.network.clone(), self.lane);
        let (source, destination) = (network.chain(lane.source)?, network.chain(lane.destination)?);
        let packets = source.final_packets(lane.destination, &sequences).await?;
        // Read second: a packet is missing if another relayer has already reclaimed it.
        let (landed, view) = tokio::try_join!(
            destination.client.taken(lane.source, &sequences).err_into(),
            destination.view(std::slice::from_ref(&lane.source), Commitment::Confirmed),
        )?;
        let (mut due, mut is_all_final) = (Vec::new(), true);
        for (sequence, sending) in sequences.into_iter().zip(packets) {
            match sending {
                _ if landed.contains(&sequence) => self.forget(sequence),
                Sending::Final(packet) => due.push(packet),
                Sending::Early => (is_all_final, self.awaits_finality) = (false, true),
                // The route has counted it at the same commitment, so it is lost and not late.
                Sending::Absent => {
                    let id = lane.packet(sequence);
                    self.untried.remove(&sequence);
                    self.note(Outcome { id, result: Err(Error::NotInOutbox(id)) });
                }
            }
        }
        if due.is_empty() {
            return Ok(is_all_final);
        }
        ensure_converted(destination, &view.deployment)?;
        let Some(route) = view.open_route(source) else { return Ok(false) };
        let verifier = view.verifier(destination, source)?;
        ensure_converted(source, &source.client.deployment().await?)?;
        let table = self.table(destination, &view.deployment).await?;
        let tokens = due.iter().map(|packet| packet.body.tokens()).fold(0, u64::saturating_add);
        self.spawn(Batch {
            relayer: self.relayer.clone(),
            lane,
            deployment: view.deployment,
            verifier,
            table,
            packets: due,
            is_suspect,
            is_throttled: { route.inbound }.take(tokens, view.now).is_err(),
            outcomes: self.outcomes.0.clone(),
        });
        Ok(is_all_final)
    }

    /// The table is frozen, so it is read again only when the deployment names another.
    async fn table(
        &mut self,
        destination: &Chain,
        deployment: &Deployment,
    ) -> Result<Option<AddressLookupTableAccount>> {
        if self.table.as_ref().map(|table| table.key) != Some(deployment.settings.lookup_table) {
            self.table = destination.client.lookup_table(deployment).await?;
        }
        Ok(self.table.clone())
    }

    /// The task waits for the attesters without holding up the lane.
    fn spawn(&mut self, batch: Batch) {
        for packet in &batch.packets {
            self.untried.remove(&packet.sequence);
            self.under_way.insert(packet.sequence);
        }
        self.batches.spawn(batch.deliver());
    }
}

/// Whether the cause may lie in the packet, and not in its quorum, its route or an endpoint.
fn may_be_own(error: &Error) -> bool {
    let Error::Client(error) = error else { return false };
    !matches!(error, Unreachable(_) | Expired(_) | OutcomeUnknown(_))
        && ![OldEpoch, Paused, RoutePaused].into_iter().any(|reason| error.is(reason))
}

fn pass_on_panic(ended: Result<(), JoinError>) {
    ended.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()));
}
