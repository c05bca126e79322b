//! Releasing one lane's held packets.

use std::collections::BTreeSet;

use colortrace_client::token::state::{Held, InboxPage, Route};
use colortrace_client::{Commitment, Pubkey};
use colortrace_core::packet::Body;
use colortrace_core::Bucket;
use futures::future::join_all;

use super::retries::Retries;
use super::{Outcome, Relayer};
use crate::{Chain, Lane, Result};

/// A packet that cannot go whole waits for this fraction of the limit. A bucket refills all the
/// time, and taking each drop would cost a transaction per look.
const STEPS_PER_BUCKET: u64 = 10;

pub struct Releases {
    relayer: Relayer,
    lane: Lane,
    held: BTreeSet<u64>,
    /// How many packets had been sent and had landed at the last scan. No other can be held.
    scanned_at: (u64, u64),
    retries: Retries,
}

impl Releases {
    pub fn new(relayer: &Relayer, lane: Lane) -> Self {
        let (relayer, retries) = (relayer.clone(), Retries::new(relayer.options));
        Self { relayer, lane, held: BTreeSet::new(), scanned_at: (0, 0), retries }
    }

    /// Only packets before `sent` are released. A later number can only be a forgery.
    pub async fn step(&mut self, sent: u64) -> Result<Vec<Outcome>> {
        let (network, lane) = (self.relayer.network.clone(), self.lane);
        let (source, destination) = (network.chain(lane.source)?, network.chain(lane.destination)?);
        let view = destination.view([lane.source], Commitment::Confirmed).await?;
        let Some(route) = view.open_route(source) else {
            return Ok(Vec::new());
        };
        let held = self.find(destination, route, sent).await?;
        let (mut inbound, mut attribution) = (route.inbound, route.attribution);
        let (mut due, thawed) = (Vec::new(), thawed_recipients(destination, &held).await?);
        for held in held.iter().filter(|held| self.retries.is_ready(held.sequence)) {
            let body = &held.pending.throttled;
            let bucket = if let Body::Transfer(_) = body { &mut inbound } else { &mut attribution };
            let is_payable = unpaid_recipient(held).is_some_and(|owner| thawed.contains(&owner));
            if take_step(bucket, body.size()?, view.now)? || is_payable {
                due.push(lane.packet(held.sequence));
            }
        }
        let mut outcomes = Vec::new();
        for ids in due.chunks(self.relayer.options.concurrency.max(1)) {
            let results = join_all(ids.iter().map(|&id| self.relayer.release(id))).await;
            outcomes.extend(ids.iter().zip(results).map(|(&id, result)| Outcome { id, result }));
        }
        for outcome in &outcomes {
            if self.relayer.record("release", outcome) {
                self.retries.forget(outcome.id.sequence);
            } else {
                self.retries.fail(outcome.id.sequence);
            }
        }
        Ok(outcomes)
    }

    /// The held packets, oldest first. The bitmaps are read only when the route's count says that
    /// some are unknown, and from the newest page back only as far as needed.
    async fn find(&mut self, destination: &Chain, route: &Route, sent: u64) -> Result<Vec<Held>> {
        let known = self.refresh(destination).await?;
        let is_complete = |held: &BTreeSet<u64>| held.len() as u64 >= route.held_packets;
        if is_complete(&self.held) || self.scanned_at == (sent, route.received.packets) {
            return Ok(known);
        }
        for page in (0..sent.div_ceil(InboxPage::PACKETS)).rev() {
            let first = page * InboxPage::PACKETS;
            let numbers = first..first.saturating_add(InboxPage::PACKETS).min(sent);
            let inbox = destination.inbox(self.lane.source, page, Commitment::Confirmed).await?;
            self.held.extend(numbers.filter(|&n| inbox.as_ref().is_some_and(|it| it.is_held(n))));
            if is_complete(&self.held) {
                break;
            }
        }
        self.scanned_at = (sent, route.received.packets);
        self.refresh(destination).await
    }

    async fn refresh(&mut self, destination: &Chain) -> Result<Vec<Held>> {
        let sequences: Vec<u64> = self.held.iter().copied().collect();
        let accounts = destination.held(self.lane.source, &sequences).await?;
        for (&sequence, _) in sequences.iter().zip(&accounts).filter(|(_, held)| held.is_none()) {
            self.held.remove(&sequence);
            self.retries.forget(sequence);
        }
        Ok(accounts.into_iter().flatten().collect())
    }
}

/// Takes from `bucket` what a release would, if that is the whole of `size` or a fair step.
fn take_step(bucket: &mut Bucket, size: u64, now: i64) -> Result<bool> {
    let step = (bucket.limit.capacity / STEPS_PER_BUCKET).max(1);
    let is_worthwhile = size > 0 && bucket.available(now)? >= size.min(step);
    if is_worthwhile {
        bucket.take_up_to(size, now)?;
    }
    Ok(is_worthwhile)
}

/// Whose wallet was frozen when the packet's tokens arrived.
fn unpaid_recipient(held: &Held) -> Option<Pubkey> {
    match held.pending.throttled {
        Body::Transfer(transfer) if held.pending.unpaid > 0 => Some(transfer.recipient.0.into()),
        _ => None,
    }
}

/// Each wallet is read once, however many packets wait for it.
async fn thawed_recipients(destination: &Chain, held: &[Held]) -> Result<BTreeSet<Pubkey>> {
    let owners: BTreeSet<Pubkey> = held.iter().filter_map(unpaid_recipient).collect();
    let client = &destination.client;
    let addresses: Vec<Pubkey> = owners.iter().map(|&owner| client.at.wallet(owner)).collect();
    let wallets = owners.into_iter().zip(client.wallets_at(&addresses).await?);
    Ok(wallets.filter(|(_, wallet)| !wallet.is_frozen()).map(|(owner, _)| owner).collect())
}
