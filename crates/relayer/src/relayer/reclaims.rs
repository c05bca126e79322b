//! Emptying one lane's outbox of packets that have landed, which frees the ring and returns rent.

use std::collections::BTreeMap;

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::token::state::{Deployment, Outbox, Route};
use colortrace_client::Error::Refused;
use colortrace_client::{signature_instruction, Commitment, Draft, Inbox, Signer};
use colortrace_core::attestation::Attestation;
use colortrace_core::packet::{Path, Receipt};
use colortrace_network::Chain;
use futures::future::join_all;

use super::Relayer;
use crate::reads::Reads;
use crate::{Error, Lane, PacketId, Result, MAX_BATCH};

/// Their events about fill a transaction's log. Numbered accounts run out of room sooner.
const MOST_PER_TRANSACTION: usize = 96;
/// The refusals of a numbered account that is gone, and of a ring with nothing to free.
const ALREADY_RECLAIMED: [&str; 2] = ["AccountNotInitialized", "NotInReceipt"];

pub struct Reclaims {
    relayer: Relayer,
    lane: Lane,
    /// Each packet before this has been reclaimed, or is in `open`.
    scanned: u64,
    /// The route's count at that scan. A restored packet has an old number.
    recoveries: u32,
    open: BTreeMap<u64, Outbox>,
}

/// Builds the transactions of one step.
struct Closer<'a> {
    relayer: &'a Relayer,
    lane: Lane,
    source: &'a Chain,
    deployment: &'a Deployment,
    path: Path,
}

impl Reclaims {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        Self { relayer: relayer.clone(), lane, scanned: 0, recoveries: 0, open: BTreeMap::new() }
    }

    /// Returns the packets that it reclaimed.
    pub async fn step(&mut self) -> Result<Vec<PacketId>> {
        let (relayer, lane) = (&self.relayer.clone(), self.lane);
        let source = relayer.network.chain(lane.source)?;
        let destination = relayer.network.chain(lane.destination)?;
        let view = source.view(&[lane.destination], Commitment::Confirmed).await?;
        let Some(route) = view.open_route(destination) else { return Ok(Vec::new()) };
        self.find(source, route).await?;
        let landed = self.landed(destination).await?;

        let (deployment, path) = (&view.deployment, route.outbound_path(&view.deployment));
        let closer = Closer { relayer, lane, source, deployment, path };
        let mut closed = Vec::new();
        for wave in closer.batches(&landed)?.chunks(relayer.options.concurrency.div_ceil(32).max(1))
        {
            let waves = join_all(wave.iter().map(|batch| closer.close(batch))).await;
            closed.extend(waves.into_iter().flatten());
        }
        self.open.retain(|sequence, _| closed.binary_search(&lane.packet(*sequence)).is_err());
        Ok(closed)
    }

    /// Finds the open packets. The route's counters say how many there are, so the search from
    /// the newest backwards ends long before it has read the lane's history.
    async fn find(&mut self, source: &Chain, route: &Route) -> Result<()> {
        let (client, destination) = (&source.client, self.lane.destination);
        if std::mem::replace(&mut self.recoveries, route.recoveries) != route.recoveries {
            self.scanned = 0;
        }
        let known: Vec<u64> = self.open.keys().copied().collect();
        self.open = client.outboxes(destination, &known).await?.packets;
        let ring = client.at.ring(destination);
        let mut numbered = self.open.values().filter(|outbox| outbox.payer != ring).count();
        let mut unread = (self.scanned..route.sent.packets).rev();
        while (numbered as u64) < route.numbered_packets() {
            let unknown = unread.by_ref().filter(|sequence| !self.open.contains_key(sequence));
            let batch: Vec<u64> = unknown.take(MAX_BATCH).collect();
            if batch.is_empty() {
                break;
            }
            let found = client.numbered_outboxes(destination, &batch).await?;
            numbered += found.len();
            self.open.extend(found);
        }
        self.scanned = route.sent.packets;
        Ok(())
    }

    /// The open packets whose delivery is final. One whose number a false packet took stays.
    async fn landed(&self, destination: &Chain) -> Result<Vec<Outbox>> {
        let (open, mut landed) = (Vec::from_iter(self.open.values()), Vec::new());
        let page = |outbox: &Outbox| Inbox::page_of(outbox.packet.sequence);
        for run in open.chunk_by(|a, b| page(a) == page(b)) {
            let first = run[0].packet.sequence;
            let inbox = destination.client.finalized().inbox(self.lane.source, first).await?;
            landed.extend(run.iter().filter(|it| inbox.has(&it.packet)).map(|&it| it.clone()));
        }
        Ok(landed)
    }
}

impl Closer<'_> {
    /// Cuts `landed` into unbroken ranges of one inbox page, each of which fits a transaction.
    fn batches<'b>(&self, landed: &'b [Outbox]) -> Result<Vec<&'b [Outbox]>> {
        let blank = Attestation { attester: Default::default(), signature: [0; 64] };
        let blanks = vec![blank; self.deployment.quorum.threshold.into()];
        let mut batches = Vec::new();
        for mut run in landed.chunk_by(|a, b| is_next(a.packet.sequence, b.packet.sequence)) {
            let mut count = MOST_PER_TRANSACTION;
            while !run.is_empty() {
                let (batch, rest) = run.split_at(count.min(run.len()));
                if batch.len() > 1 && !self.draft(batch, &blanks)?.fits() {
                    count = batch.len() * 3 / 4;
                    continue;
                }
                batches.push(batch);
                run = rest;
            }
        }
        Ok(batches)
    }

    /// Returns the packets that it reclaimed.
    async fn close(&self, batch: &[Outbox]) -> Vec<PacketId> {
        let (Self { relayer, lane, source, deployment, .. }, receipt) = (self, self.receipt(batch));
        let closing = async {
            let signed = relayer.attesters.sign_receipt(*lane, deployment, &receipt).await?;
            Ok::<_, Error>(source.rpc.send(&self.draft(batch, &signed)?, &[&relayer.payer]).await?)
        };
        let (kind, Receipt { first, end, .. }) = ("reclaim", receipt);
        match closing.await {
            Ok(landed) => {
                tracing::info!(kind, %lane, first, end, signature = %landed.signature, "landed");
                relayer.metrics.attempted(&source.name, kind, "landed");
                (first..end).map(|sequence| lane.packet(sequence)).collect()
            }
            Err(Error::Client(Refused(refusal)))
                if ALREADY_RECLAIMED.contains(&refusal.name.as_str()) =>
            {
                relayer.metrics.attempted(&source.name, kind, "overtaken");
                Vec::new()
            }
            // A sender whose account can no longer be paid, or even loaded, must not keep its neighbors' rent.
            Err(Error::Client(Refused(refusal))) if batch.len() > 1 && is_of_one(&refusal) => {
                let (front, back) = batch.split_at(batch.len() / 2);
                [Box::pin(self.close(front)).await, Box::pin(self.close(back)).await].concat()
            }
            Err(error) => {
                tracing::warn!(kind, %lane, first, end, %error, "failed; will try again");
                relayer.metrics.attempted(&source.name, kind, "failed");
                Vec::new()
            }
        }
    }

    fn receipt(&self, batch: &[Outbox]) -> Receipt {
        let first = batch.first().map_or(0, |outbox| outbox.packet.sequence);
        Receipt::new(self.path, first, first.saturating_add(batch.len() as u64))
    }

    fn draft(&self, batch: &[Outbox], attestations: &[Attestation]) -> Result<Draft> {
        let receipt = self.receipt(batch);
        let digest = bound_digest(self.deployment, receipt.digest()?);
        let signatures = signature_instruction(&digest, attestations)?;
        let reclaim = self.source.client.at.reclaim_outbox(&receipt, batch);
        Ok(Draft::new(self.relayer.payer.pubkey(), [signatures, reclaim]))
    }
}

fn is_next(sequence: u64, next: u64) -> bool {
    sequence.checked_add(1) == Some(next) && Inbox::page_of(sequence).contains(&next)
}

/// Whether one account of a batch may be the cause, and not the fee or the endpoint.
fn is_of_one(refusal: &colortrace_client::Refusal) -> bool {
    !refusal.logs.is_empty() || refusal.name == "MaxLoadedAccountsDataSizeExceeded"
}
