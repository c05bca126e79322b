//! The state of a network, as far as its chains answer.

mod chain;
mod text;
mod vault;

use anyhow::{anyhow, Result};
use colortrace_client::ChainState;
use colortrace_config::{Chain, Exit};
use futures::future::join_all;
use serde_json::json;

use super::names::Colors;
use super::Context;

pub(super) async fn run(context: &Context) -> Result<Exit> {
    let config = &context.config;
    let chains = config.connect_all()?;
    let (mut states, mut unreachable, mut exit) = (Vec::new(), Vec::new(), None);
    for (chain, state) in chains.iter().zip(join_all(chains.iter().map(read)).await) {
        match state {
            Ok(state) => states.push(state),
            Err(error) => {
                exit.get_or_insert(Exit::of(&error));
                unreachable.push(json!({ "chain": chain.name, "error": format!("{error:#}") }));
            }
        }
    }
    let chains: Result<Vec<_>> = states.iter().map(|it| chain::json(config, it, &states)).collect();
    let report = json!({
        "name": config.file.token.name,
        "symbol": config.file.token.symbol,
        "vault": vault::json(config, &states, unreachable.is_empty())?,
        "chains": chains?,
        "unreachable": unreachable,
    });
    context.print(&report, text::describe)?;
    match exit {
        None => Ok(Exit::Success),
        Some(exit) => Err(exit.because(anyhow!(
            "{} chain(s) could not be read; check `rpc` in the config, or run `colortrace apply`",
            unreachable.len()
        ))),
    }
}

async fn read(chain: &Chain) -> Result<ChainState> {
    let last_color = Colors::read(&chain.client).await?.0.into_keys().next_back();
    Ok(chain.client.state(last_color.unwrap_or_default().0).await?)
}
