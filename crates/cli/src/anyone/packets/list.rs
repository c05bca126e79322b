//! Lists of packets.

use anyhow::{ensure, Context as _, Result};
use clap::Args;
use colortrace_client::events::events;
use colortrace_client::token::events::PacketReceived;
use colortrace_client::token::state::{Held, Route};
use colortrace_client::Commitment;
use colortrace_core::packet::Body;
use colortrace_host::Exit;
use colortrace_network::{Chain, Colors};
use futures::future::join_all;
use serde::Serialize;

use super::row::{Contents, Row, COLUMNS};
use crate::holders::confirm::Confirm;
use crate::shared::live::{self, Outages};
use crate::shared::output::{table, Notice, Report};
use crate::shared::{names, Context};

pub const NONE_WAITING: &str = "No packet is waiting.";

#[derive(Args, Debug)]
pub struct List {
    /// Only those from this chain
    #[arg(long, value_name = "CHAIN")]
    source: Option<String>,
    /// Only those for this chain
    #[arg(long, value_name = "CHAIN")]
    destination: Option<String>,
    /// Only those that are held, so that their source may be down
    #[arg(long)]
    held: bool,
    /// The most to show, oldest first
    #[arg(long, value_name = "COUNT", default_value_t = 100)]
    limit: usize,
}

impl List {
    pub(super) async fn run(self, context: &Context) -> Result<Exit> {
        let sources = live::connect(&context.config, self.source.as_slice())?;
        let destinations = live::connect(&context.config, self.destination.as_slice())?;
        let mut unreachable = Outages::default();
        let needed = || destinations.iter().chain(sources.iter().filter(|_| !self.held));
        let answers = join_all(needed().map(|chain| chain.client.deployment())).await;
        for (chain, answer) in needed().zip(answers) {
            unreachable.note(chain, answer.map_err(Into::into));
        }
        let live: Vec<_> = destinations.iter().filter(|chain| !unreachable.has(chain)).collect();
        let lists = live.iter().map(|chain| self.towards(context, chain, &sources, &unreachable));
        let lists = live.iter().zip(join_all(lists).await);
        let mut rows: Vec<_> =
            lists.filter_map(|(chain, list)| unreachable.note(chain, list)).flatten().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.age_seconds));
        let left_out = rows.len().saturating_sub(self.limit);
        rows.truncate(self.limit);
        let listing = Listing { packets: rows, none: NONE_WAITING, left_out, unreachable };
        listing.print(context.json)?;
        listing.unreachable.exit()
    }

    async fn towards(
        &self,
        context: &Context,
        destination: &Chain,
        sources: &[Chain],
        unreachable: &Outages,
    ) -> Result<Vec<Row>> {
        let (client, mut rows) = (&destination.client, Vec::new());
        let routes = client.routes(&client.deployment().await?).await?;
        let (colors, now) = (Colors::read(client).await?, client.clock().await?.unix_timestamp);
        for inbound in routes {
            let Some(source) = sources.iter().find(|it| it.id == inbound.chain) else { continue };
            let (mut found, mut sent) = (Vec::new(), 0);
            if !self.held && !unreachable.has(source) {
                let there = || format!("chain {}", source.name);
                (found, sent) = in_flight(source, destination).await.with_context(there)?;
            }
            let held = client.held_packets(&inbound, sent).await?;
            if u64::try_from(held.len())? < inbound.held_packets {
                // A forged packet can have any number, and there are too many to search.
                let warning = format!(
                    "chain {} holds {} packet(s) from {}, and {} were found; look for the others \
                     in the transactions of its route, {}, with `colortrace packets find`",
                    destination.name,
                    inbound.held_packets,
                    source.name,
                    held.len(),
                    client.at.route(source.id)
                );
                Notice::Warning(warning).print(context.json);
            }
            let addresses = held.iter().map(|it| client.at.held(source.id, it.sequence));
            let accounts = client.accounts(&Vec::from_iter(addresses)).await?.accounts;
            for (held, account) in held.iter().zip(accounts) {
                let mut row = Row::held(source, destination, held, &colors, now)?;
                let is_transfer = matches!(held.pending.throttled, Body::Transfer(_));
                if let Some((contents, account)) =
                    row.contents.as_mut().zip(account.filter(|_| is_transfer))
                {
                    contents.memo = Held::memo(&account.data).into();
                }
                found.push(row);
            }
            rows.extend(found);
        }
        Ok(rows)
    }
}

/// The packets on their way, and how many were ever sent.
async fn in_flight(source: &Chain, destination: &Chain) -> Result<(Vec<Row>, u64)> {
    let client = &source.client;
    let route: Option<Route> = client.read_optional(client.at.route(destination.id)).await?;
    let Some(route) = route else { return Ok((Vec::new(), 0)) };
    let outboxes = client.waiting(source.id, &route, &destination.client).await?;
    if outboxes.is_empty() {
        return Ok((Vec::new(), route.sent.packets));
    }
    let (colors, now) = (Colors::read(client).await?, client.clock().await?.unix_timestamp);
    let rows = outboxes
        .iter()
        .map(|(outbox, fate)| Row::sent(source, destination, (outbox, *fate), &colors, now));
    Ok((rows.collect::<Result<_>>()?, route.sent.packets))
}

pub async fn find(context: &Context, transaction: &Confirm) -> Result<Exit> {
    let (config, mut rows) = (&context.config, Vec::new());
    let (chain, execution) = transaction.find(context).await?;
    let connect = |id| names::chain(config, Some(&config.chain_name(id)));
    let colors = Colors::read(&chain.client).await?;
    let record = chain.rpc.record_at(&transaction.signature, Commitment::Confirmed).await?;
    let record = record.with_context(|| format!("chain {} keeps only its status", chain.name))?;
    for sent in chain.client.departures(&record).await? {
        let destination = connect(sent.packet.path.destination_chain)?;
        rows.push(Row::read(&chain, &destination, sent.packet.sequence, Some(&sent)).await?);
    }
    for event in events(&chain.client.at, &execution.logs) {
        if let Some(PacketReceived { source_chain, sequence, body, .. }) = event.decode() {
            let mut row = Row::read(&connect(source_chain)?, &chain, sequence, None).await?;
            // The event still has the contents when the packet is reclaimed.
            row.contents.get_or_insert(Contents::new(&body, &colors)?);
            rows.push(row);
        }
    }
    ensure!(
        !rows.is_empty(),
        "the transaction on chain {} shows no packet; if it is a delivery whose log was cut short, \
         use `colortrace packets show`",
        chain.name
    );
    print(context, rows, NONE_WAITING)
}

/// `none` is what to say in place of an empty table.
pub fn print(context: &Context, packets: Vec<Row>, none: &'static str) -> Result<Exit> {
    Listing { packets, none, left_out: 0, unreachable: Outages::default() }.print(context.json)?;
    Ok(Exit::Success)
}

#[derive(Serialize)]
struct Listing {
    packets: Vec<Row>,
    #[serde(skip)]
    none: &'static str,
    left_out: usize,
    unreachable: Outages,
}

impl Report for Listing {
    fn lines(&self) -> Vec<String> {
        let Self { packets, none, left_out, unreachable } = self;
        let found = match (packets.is_empty() && *left_out == 0, unreachable.is_empty()) {
            (true, true) => (*none).into(),
            (true, false) => "No packet is waiting between the chains that answered.".into(),
            (false, _) => table(packets, COLUMNS),
        };
        let more = (*left_out > 0).then(|| format!("{left_out} more: raise --limit to see them."));
        let origins = packets.iter().filter_map(Row::origin);
        [found].into_iter().chain(origins).chain(more).chain(unreachable.lines()).collect()
    }
}
