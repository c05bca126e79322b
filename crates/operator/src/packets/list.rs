//! Lists of packets.

use anyhow::{ensure, Context as _, Result};
use clap::Args;
use colortrace_client::token::events::{PacketReceived, PacketSent};
use colortrace_client::token::state::Route;
use colortrace_config::{Chain, Colors, Exit};
use futures::future::try_join_all;
use serde::Serialize;

use super::row::{Contents, Row, COLUMNS};
use crate::confirm::Confirm;
use crate::output::{table, Notice, Report};
use crate::transaction::events;
use crate::Context;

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
        let sources = context.config.connect_some(self.source.as_slice())?;
        let destinations = context.config.connect_some(self.destination.as_slice())?;
        let lists =
            try_join_all(destinations.iter().map(|chain| self.towards(context, chain, &sources)));
        let mut rows: Vec<_> = lists.await?.into_iter().flatten().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.age_seconds));
        let left_out = rows.len().saturating_sub(self.limit);
        rows.truncate(self.limit);
        print(context, rows, left_out)
    }

    async fn towards(
        &self,
        context: &Context,
        destination: &Chain,
        sources: &[Chain],
    ) -> Result<Vec<Row>> {
        let (client, mut rows) = (&destination.client, Vec::new());
        let here = || format!("chain {}", destination.name);
        let routes = client.routes(&client.deployment().await.with_context(here)?).await?;
        let (colors, now) = (Colors::read(client).await?, client.clock().await?.unix_timestamp);
        for inbound in routes {
            let Some(source) = sources.iter().find(|it| it.id == inbound.chain) else { continue };
            let (mut found, mut sent) = (Vec::new(), 0);
            if !self.held {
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
            for held in held {
                found.push(Row::held(source, destination, &held, &colors, now)?);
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
    let outboxes = client.in_flight(source.id, &route, &destination.client).await?;
    if outboxes.is_empty() {
        return Ok((Vec::new(), route.sent.packets));
    }
    let (colors, now) = (Colors::read(client).await?, client.clock().await?.unix_timestamp);
    let rows = outboxes.iter().map(|outbox| Row::sent(source, destination, outbox, &colors, now));
    Ok((rows.collect::<Result<_>>()?, route.sent.packets))
}

pub async fn find(context: &Context, transaction: &Confirm) -> Result<Exit> {
    let (config, mut rows) = (&context.config, Vec::new());
    let (chain, execution) = transaction.find(context).await?;
    let connect = |id| config.connect(config.chain(Some(&config.chain_name(id)))?);
    let colors = Colors::read(&chain.client).await?;
    for event in events(&chain.client.at, &execution.logs) {
        let (source, destination, number, body) = match (event.decode(), event.decode()) {
            (Some(PacketSent { destination_chain, sequence, body, .. }), _) => {
                (chain.clone(), connect(destination_chain)?, sequence, body)
            }
            (_, Some(PacketReceived { source_chain, sequence, body, .. })) => {
                (connect(source_chain)?, chain.clone(), sequence, body)
            }
            _ => continue,
        };
        let mut row = Row::read(&source, &destination, number).await?;
        // The event still has the contents when the outbox account is gone.
        row.contents.get_or_insert(Contents::new(&body, &colors)?);
        rows.push(row);
    }
    ensure!(
        !rows.is_empty(),
        "the transaction's log on chain {} shows no packet; if the log was cut short, use \
         `colortrace packets list`",
        chain.name
    );
    print(context, rows, 0)
}

pub fn print(context: &Context, packets: Vec<Row>, left_out: usize) -> Result<Exit> {
    Listing { packets, left_out }.print(context.json)?;
    Ok(Exit::Success)
}

#[derive(Serialize)]
struct Listing {
    packets: Vec<Row>,
    left_out: usize,
}

impl Report for Listing {
    fn lines(&self) -> Vec<String> {
        let Self { packets, left_out } = self;
        if packets.is_empty() && *left_out == 0 {
            return vec!["No packet is waiting.".into()];
        }
        let more = (*left_out > 0).then(|| format!("{left_out} more: raise --limit to see them."));
        [table(packets, COLUMNS)].into_iter().chain(more).collect()
    }
}
