//! Finding true packets in their source's history, once its ring no longer shows them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_client::sends::Departure;
use colortrace_client::{Commitment, Signature};
use colortrace_host::Exit;
use colortrace_network::Chain;
use futures::{stream, StreamExt};

use super::list;
use super::row::Row;
use crate::holders::send::ensure_route;
use crate::shared::{names, Context};

/// How many transactions of a route a search reads, unless it is told otherwise.
pub(super) const MOST_TRANSACTIONS: usize = 200_000;
const PAGE: usize = 1_000;
const FETCHES_AT_ONCE: usize = 16;

#[derive(Args, Debug)]
pub struct Trace {
    /// The chain that sent them, by name or id
    source: String,
    /// The chain that they were for
    destination: String,
    /// The most transactions of the route to read, from the newest back
    #[arg(long, value_name = "COUNT", default_value_t = MOST_TRANSACTIONS)]
    limit: usize,
}

impl Trace {
    pub(super) async fn run(&self, context: &Context) -> Result<Exit> {
        let connect = |name| names::chain(&context.config, Some(name));
        let (source, destination) = (connect(&self.source)?, connect(&self.destination)?);
        ensure_route(&source, &destination).await?;
        let found = source.client.compare((source.id, destination.id), &destination.client).await?;
        let named = found.blocked.iter().map(|it| it.sequence).chain(found.erased.iter().copied());
        let wanted: BTreeSet<u64> = found.doubtful().chain(named).collect();
        let sent = search(&source, &destination, &wanted, self.limit).await?;

        let mut rows = Vec::new();
        for (&number, (signature, departure)) in &sent {
            if found.unconfirmed.get(&number) != Some(&departure.packet.fingerprint()?) {
                let row = Row::read(&source, &destination, number, Some(departure)).await?;
                rows.push(row.sent_in(signature));
            }
        }
        let (name, unread) = (&source.name, wanted.len() - sent.len());
        let is_unexplained =
            found.differs && rows.len() <= found.blocked.len() + found.erased.len();
        list::print(context, rows, "The history shows no packet that a false one has harmed.")?;
        if unread > 0 {
            let advice = "raise --limit, or ask a node that keeps more";
            let why =
                anyhow!("{unread} of the packets are not in chain {name}'s history: {advice}");
            return Err(Exit::Inconclusive.because(why));
        }
        if is_unexplained {
            return Err(Exit::Inconclusive.because(anyhow!(
                "the commitments still disagree: a false packet's fingerprint was dropped, or a \
                 packet was restored otherwise than it was sent; see `colortrace packets realign`"
            )));
        }
        Ok(Exit::Success)
    }
}

/// The sends of `numbers`, as far as the node has them. It reads from the newest back.
pub(super) async fn search(
    source: &Chain,
    destination: &Chain,
    numbers: &BTreeSet<u64>,
    limit: usize,
) -> Result<BTreeMap<u64, (Signature, Departure)>> {
    let (Chain { client, rpc, .. }, mut found) = (source, BTreeMap::new());
    let (route, mut before) = (client.at.route(destination.id), None);
    for left in (1..=limit).rev().step_by(PAGE) {
        if found.len() == numbers.len() {
            break;
        }
        let page = rpc.signatures(&route, before, left.min(PAGE), Commitment::Confirmed, 0).await?;
        let Some(oldest) = page.last() else { break };
        before = Some(oldest.signature);
        let signatures = page.iter().filter(|it| !it.failed).map(|it| it.signature);
        let fetch = |signature| async move {
            let sent = match rpc.record_at(&signature, Commitment::Confirmed).await? {
                Some(record) => client.departures(&record).await?,
                None => Vec::new(),
            };
            anyhow::Ok((signature, sent))
        };
        let mut fetched = stream::iter(signatures).map(fetch).buffered(FETCHES_AT_ONCE);
        while found.len() < numbers.len() {
            let Some((signature, sent)) = fetched.next().await.transpose()? else { break };
            let is_wanted = |Departure { packet, .. }: &Departure| {
                packet.path.destination_chain == destination.id
                    && numbers.contains(&packet.sequence)
            };
            let wanted = sent.into_iter().filter(is_wanted);
            found.extend(wanted.map(|it| (it.packet.sequence, (signature, it))));
        }
    }
    Ok(found)
}
