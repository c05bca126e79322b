//! The attester, relayer, keeper and pay server: as commands, and as functions for a host such as
//! `localnet`.

mod agenda;
mod commands;
pub mod pay;
mod process;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use colortrace_client::Keypair;
use colortrace_config::Config;
use colortrace_relayer::service::{self, Host};
use colortrace_relayer::{
    Attester, CancellationToken, Chains, HttpAttester, Keeper, KeeperOptions, LocalAttester,
    Relayer, RelayerOptions,
};
use tokio::net::TcpListener;

pub use commands::ServiceCommand;
pub use process::{listen, start_logging, stop_on_signal};

const KEEPER_INTERVAL: Duration =
    Duration::from_millis(colortrace_core::defaults::KEEPER_INTERVAL_MS);
/// Polls between two checks of a chain's health.
const POLLS_PER_CHECK: u32 = 50;

/// Serves `key`'s signatures on `listener` until `stop` is cancelled.
pub async fn run_attester(
    config: &Config,
    key: Keypair,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    let attester = LocalAttester::new(network(config)?, Arc::new(key));
    Ok(service::run_attester(attester, host(config, listener, stop)).await?)
}

/// Relays until `stop` is cancelled, with health and metrics on `listener`.
pub async fn run_relayer(
    config: &Config,
    payer: Keypair,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    Ok(service::run_relayer(relayer(config, payer)?, host(config, listener, stop)).await?)
}

/// Keeps the network at rest until `stop` is cancelled, with health and metrics on `listener`.
pub async fn run_keeper(
    config: &Config,
    key: Keypair,
    options: KeeperOptions,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    keep(config, Keeper::new(network(config)?, Arc::new(key), options), listener, stop).await
}

async fn keep(
    config: &Config,
    keeper: Keeper,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    let interval =
        config.file.services.keeper_interval_ms.map_or(KEEPER_INTERVAL, Duration::from_millis);
    Ok(service::run_keeper(keeper, interval, host(config, listener, stop)).await?)
}

/// A relayer that asks the config's attesters.
pub fn relayer(config: &Config, payer: Keypair) -> Result<Relayer> {
    relayer_with(config, network(config)?, payer, RelayerOptions::CONCURRENCY)
}

fn relayer_with(
    config: &Config,
    network: Chains,
    payer: Keypair,
    concurrency: usize,
) -> Result<Relayer> {
    let options = RelayerOptions { concurrency, ..RelayerOptions::polling(poll_interval(config)) };
    Ok(Relayer::new(network, Arc::new(payer), attesters(config)?, options))
}

/// The config's attesters, at their URLs.
pub fn attesters(config: &Config) -> Result<Vec<Arc<dyn Attester>>> {
    config.ensure_whole("asking the attesters")?;
    let listed = config.file.attestation.attesters.iter();
    listed
        .map(|listed| Ok(Arc::new(HttpAttester::new(listed.url.clone())?) as Arc<dyn Attester>))
        .collect()
}

pub fn network(config: &Config) -> Result<Chains> {
    let connect =
        |chain| config.connect_with(chain, |rpc| rpc.poll_interval = poll_interval(config));
    Ok(Chains::new(config.file.chains.iter().map(connect).collect::<Result<Vec<_>>>()?))
}

/// `services.poll_ms`, which every other wait follows.
pub fn poll_interval(config: &Config) -> Duration {
    let default = RelayerOptions::default().poll_interval;
    config.file.services.poll_ms.map_or(default, Duration::from_millis)
}

fn host(config: &Config, listener: TcpListener, stop: CancellationToken) -> Host {
    let host = Host::new(listener, stop);
    Host {
        check_interval: poll_interval(config).saturating_mul(POLLS_PER_CHECK),
        low_balance: config.file.services.low_balance.map_or(host.low_balance, |sol| sol.0),
        ..host
    }
}
