//! Emptying one lane's outbox of packets that have landed, which frees their places in the ring.

use std::collections::BTreeSet;

use colortrace_client::token::state::Route;
use colortrace_client::Error::Refused;
use colortrace_client::{
    AddressLookupTableAccount, Commitment, Inbox, Refusal, SentPacket, Verifier,
    MAX_ACCOUNTS_PER_CALL,
};
use colortrace_core::Receipt;
use colortrace_network::Chain;
use futures::{stream, StreamExt};

use super::proof::Proof;
use super::Relayer;
use crate::reads::Reads;
use crate::{Error, Lane, PacketId, Result, Subject};

/// As many accounts of an earlier release as fit a transaction beside a few signatures.
const MOST_NUMBERED: usize = 6;
/// How many receipts are under way at once.
const CONCURRENT_RECEIPTS: usize = 8;
/// The refusals of a numbered account that is gone, and of a ring with nothing to free.
const ALREADY_RECLAIMED: [&str; 2] = ["AccountNotInitialized", "NotInReceipt"];

pub struct Reclaims {
    relayer: Relayer,
    lane: Lane,
    /// Each packet before this has been reclaimed, or is in `open`. `None` until the first search.
    scanned: Option<u64>,
    open: BTreeSet<u64>,
}

/// Builds the transactions of one step.
struct Closer<'a> {
    relayer: &'a Relayer,
    lane: Lane,
    source: &'a Chain,
    verifier: Verifier,
    table: Option<AddressLookupTableAccount>,
}

impl Reclaims {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        Self { relayer: relayer.clone(), lane, scanned: None, open: BTreeSet::new() }
    }

    /// Returns the packets that it reclaimed.
    pub async fn step(&mut self) -> Result<Vec<PacketId>> {
        let (relayer, lane) = (&self.relayer.clone(), self.lane);
        let source = relayer.network.chain(lane.source)?;
        let destination = relayer.network.chain(lane.destination)?;
        let view = source.view(&[lane.destination], Commitment::Confirmed).await?;
        let Some(route) = view.open_route(destination) else { return Ok(Vec::new()) };
        self.find(source, route).await?;
        let landed = self.landed(source, destination).await?;
        if landed.is_empty() {
            return Ok(Vec::new());
        }
        let verifier = view.verifier(source, destination)?;
        let table = source.client.lookup_table(&view.deployment).await?;
        let closer = Closer { relayer, lane, source, verifier, table };
        let closings = Vec::from_iter(receipts(&landed).into_iter().map(|it| closer.close(it)));
        let closed: Vec<u64> = stream::iter(closings).buffered(CONCURRENT_RECEIPTS).concat().await;
        self.open.retain(|number| closed.binary_search(number).is_err());
        Ok(closed.into_iter().map(|number| lane.packet(number)).collect())
    }

    /// Finds the open packets. It reads the whole ring only at its start, or if the route counts
    /// more than it knows, as after a restore.
    async fn find(&mut self, source: &Chain, route: &Route) -> Result<()> {
        let (client, sent) = (&source.client, route.sent.packets);
        self.open.extend(self.scanned.unwrap_or(sent)..sent);
        self.scanned = Some(sent);
        if self.open.len() as u64 >= sent.saturating_sub(route.reclaimed_packets) {
            return Ok(());
        }
        let places = client.ring(route.chain).await?.map(|ring| ring.places).unwrap_or_default();
        let mut open: BTreeSet<u64> =
            places.iter().filter(|it| it.is_taken()).map(|it| it.sequence).collect();
        // The route says how many are numbered, so the search from the newest back ends early.
        let (mut numbered, mut unread) = (0, (0..sent).rev());
        while numbered < route.numbered_packets() {
            let unknown = unread.by_ref().filter(|number| !open.contains(number));
            let numbers = Vec::from_iter(unknown.take(MAX_ACCOUNTS_PER_CALL));
            if numbers.is_empty() {
                break;
            }
            let found = client.numbered_outboxes(route.chain, &numbers).await?;
            numbered += found.len() as u64;
            open.extend(found.into_keys());
        }
        self.open = open;
        Ok(())
    }

    /// The open packets whose delivery is final. One whose number a false packet took stays.
    async fn landed(&mut self, source: &Chain, destination: &Chain) -> Result<Vec<SentPacket>> {
        let (open, mut landed) = (Vec::from_iter(self.open.iter().copied()), Vec::new());
        for run in open.chunk_by(|&a, b| Inbox::page_of(a).contains(b)) {
            let inbox = destination.client.finalized().inbox(source.id, run[0]).await?;
            let taken = Vec::from_iter(run.iter().copied().filter(|&it| inbox.is_taken(it)));
            if taken.is_empty() {
                continue;
            }
            let found = source.client.outboxes(destination.id, &taken).await?.packets;
            for gone in taken.iter().filter(|number| !found.contains_key(number)) {
                self.open.remove(gone);
            }
            landed.extend(found.into_values().filter(|it| inbox.has(&it.packet)));
        }
        Ok(landed)
    }
}

impl Closer<'_> {
    /// Returns the numbers that it reclaimed, in order.
    async fn close(&self, packets: &[SentPacket]) -> Vec<u64> {
        let (Self { relayer, lane, source, .. }, kind) = (self, "reclaim");
        match self.send(packets).await {
            Ok(numbers) => {
                relayer.metrics.attempted(&source.name, kind, "landed");
                numbers
            }
            Err(Error::Client(Refused(refusal)))
                if ALREADY_RECLAIMED.contains(&refusal.name.as_str()) =>
            {
                relayer.metrics.attempted(&source.name, kind, "overtaken");
                Vec::new()
            }
            // A sender whose account can no longer be paid, or even loaded, must not keep its neighbors' rent.
            Err(Error::Client(Refused(refusal))) if is_of_one(&refusal, packets) => {
                let (front, back) = packets.split_at(packets.len() / 2);
                [Box::pin(self.close(front)).await, Box::pin(self.close(back)).await].concat()
            }
            Err(error) => {
                let (first, count) = (packets[0].packet.sequence, packets.len());
                tracing::warn!(kind, %lane, first, count, %error, "failed; will try again");
                relayer.metrics.attempted(&source.name, kind, "failed");
                Vec::new()
            }
        }
    }

    async fn send(&self, packets: &[SentPacket]) -> Result<Vec<u64>> {
        let Self { relayer, lane, source, verifier, table } = self;
        let (path, mut packets) = (packets[0].packet.path, packets.to_vec());
        let mut numbers = Vec::from_iter(packets.iter().map(|it| it.packet.sequence));
        let digests = |numbers: &[u64]| Ok(vec![Receipt::of(numbers)?.digest(&path)?]);
        let asked = (Subject::Receipt, *lane);
        let attested = relayer.attesters.gather(asked, verifier, &mut numbers, digests).await?;
        let receipt = Receipt::of(&numbers)?;
        packets.retain(|it| receipt.covers(it.packet.sequence));

        let mut proof = Proof::new(relayer, source, attested, table.clone());
        let draft = |proof: &Proof| {
            let at = &source.client.at;
            proof.draft([at.reclaim_outbox(lane.destination, &receipt, &packets, proof.address())])
        };
        let sending = async {
            let inline = draft(&proof);
            proof.make_room_in(&inline).await?;
            Ok::<_, Error>(source.rpc.send(&draft(&proof), &[&relayer.payer]).await?)
        };
        let landed = sending.await;
        proof.close().await;
        let (first, count, signature) = (receipt.first, numbers.len(), landed?.signature);
        tracing::info!(kind = "reclaim", %lane, first, count, %signature, "landed");
        Ok(numbers)
    }
}

/// Cuts `landed` into lists that each fit one receipt, and one transaction.
fn receipts(mut landed: &[SentPacket]) -> Vec<&[SentPacket]> {
    let mut lists = Vec::new();
    while let Some(first) = landed.first().map(|it| it.packet.sequence) {
        let mut numbered = 0;
        let fits = |it: &&SentPacket| {
            numbered += usize::from(it.is_numbered);
            numbered <= MOST_NUMBERED && it.packet.sequence - first < Receipt::SPAN.into()
        };
        let (list, rest) = landed.split_at(landed.iter().take_while(fits).count());
        lists.push(list);
        landed = rest;
    }
    lists
}

/// Whether one numbered account of several packets may be the cause, and not the fee or the endpoint.
fn is_of_one(refusal: &Refusal, packets: &[SentPacket]) -> bool {
    packets.len() > 1
        && packets.iter().any(|it| it.is_numbered)
        && (!refusal.logs.is_empty() || refusal.name == "MaxLoadedAccountsDataSizeExceeded")
}
