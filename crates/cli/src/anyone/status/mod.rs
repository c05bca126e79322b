//! The state of a network, as far as its chains answer.

mod chain;
mod report;
mod vault;
pub mod waits;

use anyhow::Result;
use colortrace_client::ChainState;
use colortrace_host::Exit;
use colortrace_network::{Chain, Colors};
use colortrace_relayer::checks::oldest_packet;
use futures::future::join_all;

use self::chain::ChainStatus;
use self::report::NetworkStatus;
use self::vault::VaultStatus;
use self::waits::Waits;
use crate::shared::live::{self, Outages};
use crate::shared::output::Report;
use crate::shared::Context;

pub(crate) async fn run(context: &Context) -> Result<Exit> {
    let config = &context.config;
    let (chains, mut unreachable) = (live::connect(config, &[])?, Outages::default());
    let readings = chains.iter().zip(join_all(chains.iter().map(read)).await);
    let (states, mut waits): (Vec<_>, Vec<_>) =
        readings.filter_map(|(chain, reading)| unreachable.note(chain, reading)).unzip();
    let live: Vec<_> = chains.iter().filter(|chain| !unreachable.has(chain)).collect();
    for (source, waits) in live.iter().zip(&mut waits) {
        for destination in live.iter().filter(|chain| chain.id != source.id) {
            let oldest = oldest_packet(source, destination).await.map_err(Into::into);
            let oldest = unreachable.note(destination, oldest).flatten();
            waits.oldest_in_flight.extend(oldest.map(|(_, age)| (destination.id, age)));
        }
    }
    let chains = (states.iter().zip(&waits))
        .map(|(state, waits)| ChainStatus::new(config, state, waits, &states));
    let report = NetworkStatus {
        name: config.file.token.name.clone(),
        symbol: config.file.token.symbol.clone(),
        vault: VaultStatus::new(config, &states, unreachable.is_empty())?,
        chains: chains.collect::<Result<_>>()?,
        unreachable,
    };
    report.print(context.json)?;
    report.unreachable.exit()
}

async fn read(chain: &Chain) -> Result<(ChainState, Waits)> {
    let last_color = Colors::read(&chain.client).await?.0.into_keys().next_back();
    let state = chain.client.state(last_color.unwrap_or_default().0).await?;
    let waits = Waits::read(chain, &state).await?;
    Ok((state, waits))
}
