//! The state of a network, as far as its chains answer.

mod chain;
mod report;
mod vault;
mod waits;

use anyhow::{anyhow, Result};
use colortrace_client::ChainState;
use colortrace_config::{Chain, Colors, Exit};
use futures::future::join_all;

use self::chain::ChainStatus;
use self::report::{NetworkStatus, Unreachable};
use self::vault::VaultStatus;
use self::waits::Waits;
use super::output::Report;
use super::Context;

pub(super) async fn run(context: &Context) -> Result<Exit> {
    let config = &context.config;
    let chains = config.connect_all()?;
    let (mut states, mut unreachable, mut exit) = (Vec::new(), Vec::new(), None);
    let mut waits = Vec::new();
    for (chain, state) in chains.iter().zip(join_all(chains.iter().map(read)).await) {
        match state {
            Ok((state, its_waits)) => {
                states.push(state);
                waits.push(its_waits);
            }
            Err(error) => {
                exit.get_or_insert(Exit::of(&error));
                let (chain, error) = (chain.name.clone(), format!("{error:#}"));
                unreachable.push(Unreachable { chain, error });
            }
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
    match exit {
        None => Ok(Exit::Success),
        Some(exit) => Err(exit.because(anyhow!(
            "{} chain(s) could not be read; check `rpc` in the config, or run `colortrace apply`",
            report.unreachable.len()
        ))),
    }
}

async fn read(chain: &Chain) -> Result<(ChainState, Waits)> {
    let last_color = Colors::read(&chain.client).await?.0.into_keys().next_back();
    let state = chain.client.state(last_color.unwrap_or_default().0).await?;
    let waits = Waits::read(chain, &state).await?;
    Ok((state, waits))
}
