//! What a keeper has spent before it started, from its key's transactions.

use std::pin::pin;

use colortrace_client::events::events;
use colortrace_client::record::Record;
use colortrace_client::token::events::{PacketSent, Reminted};
use colortrace_client::{Commitment, Pubkey};
use colortrace_core::planner::{ChainSnapshot, Purse};
use colortrace_core::synchronization::Caller;
use colortrace_core::ChainId;
use colortrace_network::{Chain, Chains};
use futures::future::join_all;
use futures::{stream, StreamExt, TryStreamExt};

use super::snapshot::Found;
use super::transaction_lamports;
use crate::Result;

/// An empty purse refills in a third of this.
const DAY_SECONDS: i64 = 86_400;
/// The most that are read on each chain.
const MOST_TRANSACTIONS: usize = 100;
const READS_AT_ONCE: usize = 8;
/// A node whose first block is no later has pruned nothing. A test chain's is not at slot 0.
const GENESIS_SLOTS: u64 = 64;
const SLOT_MS: u64 = 400;

struct Cost {
    /// In seconds, since each chain has a clock of its own.
    age: i64,
    fee: u64,
    lamports: u64,
}

/// The key's costs on one chain, over the last `known_seconds`.
#[derive(Default)]
struct History {
    costs: Vec<Cost>,
    known_seconds: i64,
}

/// What is left of a full `purse`, and the chains whose history could not be read. The purse counts
/// as empty at the oldest time that every chain's history reaches, so the unknown is never free.
pub async fn recall(
    network: &Chains,
    found: &Found,
    key: Pubkey,
    mut purse: Purse,
) -> Result<(Purse, Vec<ChainId>)> {
    let chains = network.chains().filter_map(|it| Some((it, found.snapshot.chains.get(&it.id)?)));
    let reads = chains.map(|(chain, seen)| async move { (chain, read(chain, seen, key).await) });
    let (mut costs, mut known_seconds, mut unread) = (Vec::new(), DAY_SECONDS, Vec::new());
    for (chain, history) in join_all(reads).await {
        let history = history.unwrap_or_else(|error| {
            tracing::warn!(chain = chain.name, %error, "no history; the budget starts empty");
            unread.push(chain.id);
            History::default()
        });
        known_seconds = known_seconds.min(history.known_seconds);
        costs.extend(history.costs);
    }
    purse.charge(u64::MAX, u64::MAX, found.now.saturating_sub(known_seconds))?;
    costs.sort_by_key(|cost| std::cmp::Reverse(cost.age));
    for Cost { age, fee, lamports } in costs {
        purse.charge(fee, lamports, found.now.saturating_sub(age))?;
    }
    Ok((purse, unread))
}

async fn read(chain: &Chain, seen: &ChainSnapshot, key: Pubkey) -> Result<History> {
    let rpc = &chain.rpc;
    let listed = rpc.signatures(&key, None, MOST_TRANSACTIONS, Commitment::Confirmed, 0).await?;
    let is_cut_short = listed.len() >= MOST_TRANSACTIONS;
    let records = stream::iter(listed)
        .map(|it| async move { rpc.record_at(&it.signature, Commitment::Confirmed).await });
    let (mut records, mut history) = (pin!(records.buffered(READS_AT_ONCE)), History::default());
    while let Some(record) = records.try_next().await? {
        let Some(cost) = record.and_then(|it| cost(chain, seen, key, &it)) else {
            return Err(colortrace_client::Error::Inconclusive(
                "the node lists a transaction of the keeper, and lacks it or its log".into(),
            )
            .into());
        };
        history.known_seconds = cost.age;
        if cost.age >= DAY_SECONDS {
            return Ok(history);
        }
        history.costs.push(cost);
    }
    if !is_cut_short {
        history.known_seconds = history.known_seconds.max(kept_seconds(chain, seen).await?);
    }
    Ok(history)
}

/// About how far back the node's blocks go.
async fn kept_seconds(chain: &Chain, seen: &ChainSnapshot) -> Result<i64> {
    let first = chain.rpc.first_slot().await?;
    let seconds = seen.moment.slot.saturating_sub(first).saturating_mul(SLOT_MS) / 1_000;
    Ok(if first > GENESIS_SLOTS { seconds.try_into().unwrap_or(DAY_SECONDS) } else { DAY_SECONDS })
}

/// As the keeper counts it when it sends. `None` if that takes a log which the node lacks.
fn cost(chain: &Chain, seen: &ChainSnapshot, key: Pubkey, record: &Record) -> Option<Cost> {
    let age = record.time.map_or(0, |time| seen.moment.now.saturating_sub(time).max(0));
    if record.payer() != Some(key) {
        return Some(Cost { age, fee: 0, lamports: 0 });
    }
    let mut cost = Cost { age, fee: 0, lamports: transaction_lamports(chain) };
    if record.failed || (record.logs.is_none() && seen.caller == Caller::Keeper) {
        return Some(cost);
    }
    for event in events(&chain.client.at, record.logs.as_ref()?) {
        if let Some(Reminted { fee, .. }) = event.decode() {
            cost.fee = cost.fee.saturating_add(fee);
        } else if let Some(PacketSent { destination_chain, .. }) = event.decode() {
            let fee = seen.delivery_fees.get(&destination_chain).copied().unwrap_or(0);
            cost.lamports = cost.lamports.saturating_add(fee);
        }
    }
    Some(cost)
}
