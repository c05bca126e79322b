//! The long-running processes. Each serves `/health`, `/ready` and `/metrics` on its listener, and
//! returns once `stop` is cancelled. None has anything to save: a transaction under way lands or
//! expires by itself.

mod monitor;
mod signatures;

use std::future::{pending, Future};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use colortrace_client::rpc::Backoff;
use colortrace_client::{Keypair, Signer};
use colortrace_core::defaults::KEEPER_INTERVAL_MS;
use colortrace_core::planner::Budget;
use colortrace_host::{http, CancellationToken};
use colortrace_network::{Chains, Config};
use tokio::net::TcpListener;

use self::monitor::Monitor;
use crate::pace::Pace;
use crate::problem::Problem;
use crate::{
    checks, Attester, HttpAttester, Keeper, KeeperOptions, LocalAttester, Relayer, RelayerOptions,
};

/// The longest that the keeper waits after a round that failed.
const KEEPER_BACKOFF: Duration = Duration::from_secs(60);
/// Polls between two checks of a chain's health.
const POLLS_PER_CHECK: u32 = 50;
/// Half a SOL: about a hundred deliveries to new recipients.
const LOW_BALANCE: u64 = 500_000_000;

/// Serves `key`'s signatures, of what its own endpoints show.
pub async fn run_attester(
    config: &Config,
    key: Keypair,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    // Its signature makes money, so it would rather wait than guess which cluster is meant.
    let chains = config.for_attester(key.pubkey())?.connect_all(&[], |rpc| {
        (rpc.poll_interval, rpc.first_decides) = (config.poll_interval(), true);
    })?;
    let attester = LocalAttester::new(Chains::new(chains), Arc::new(key));
    let monitor = Monitor::new(&attester.network, &attester.metrics, None);
    let routes = signatures::routes(attester).merge(monitor.routes());
    let work = watched(config, &monitor, pending(), |_| async { Vec::new() });
    http::serve("attester", listener, routes, stop, work).await
}

/// Delivers, releases and reclaims on every lane, with up to `concurrency` deliveries on each.
pub async fn run_relayer(
    config: &Config,
    payer: Keypair,
    concurrency: usize,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    let mut relayer = relayer(config, payer)?;
    relayer.options.concurrency = concurrency;
    let monitor = Monitor::new(&relayer.network, &relayer.metrics, Some(relayer.payer.pubkey()));
    let work = watched(config, &monitor, relayer.run(), |threshold| relayer.problems(threshold));
    http::serve("relayer", listener, monitor.routes(), stop, work).await
}

/// Runs a keeper's rounds, `services.keeper_interval_ms` apart.
pub async fn run_keeper(
    config: &Config,
    key: Keypair,
    options: KeeperOptions,
    listener: TcpListener,
    stop: CancellationToken,
) -> Result<()> {
    let address = key.pubkey();
    let keeper = Keeper::new(connect(config)?, Arc::new(key), options);
    let monitor = Monitor::new(&keeper.network, &keeper.metrics, Some(address));
    let interval = Duration::from_millis(
        config.file.services.keeper_interval_ms.unwrap_or(KEEPER_INTERVAL_MS),
    );
    let backoff = Backoff::new(interval, KEEPER_BACKOFF.max(interval));
    let mut pace = Pace::new("plan".into(), interval, backoff);
    let rounds = async {
        loop {
            pace.step(keeper.round()).await;
        }
    };
    // Work that a tighter budget leaves undone is still overdue.
    let usual = KeeperOptions { budget: Budget::default(), ..options };
    let examine = |_| async {
        let found = checks::keeper(&keeper.network, address, usual, checks::MAX_AGE_SECONDS);
        checks::or_unreachable("the keeper's work", found.await)
    };
    let work = watched(config, &monitor, rounds, examine);
    http::serve("keeper", listener, monitor.routes(), stop, work).await
}

/// Does `work`, and keeps `monitor` up to date. `examine` finds what is wrong with that work, given
/// the chains' highest threshold.
async fn watched<Found: Future<Output = Vec<Problem>>>(
    config: &Config,
    monitor: &Monitor,
    work: impl Future<Output = ()>,
    examine: impl Fn(u8) -> Found,
) -> Result<()> {
    let interval = config.poll_interval().saturating_mul(POLLS_PER_CHECK);
    tokio::select! {
        () = monitor.keep_checking(interval, low_balance(config)) => {}
        () = monitor.keep_examining(interval, examine) => {}
        () = work => {}
    }
    Ok(())
}

/// A relayer that asks the config's attesters.
pub fn relayer(config: &Config, payer: Keypair) -> Result<Relayer> {
    let options = RelayerOptions::polling(config.poll_interval());
    Ok(Relayer::new(connect(config)?, Arc::new(payer), attesters(config)?, options))
}

/// The config's attesters, at their URLs.
pub fn attesters(config: &Config) -> Result<Vec<Arc<dyn Attester>>> {
    config.ensure_whole("asking the attesters")?;
    let listed = config.file.attestation.attesters.iter();
    listed
        .map(|listed| Ok(Arc::new(HttpAttester::new(listed.url.clone())?) as Arc<dyn Attester>))
        .collect()
}

/// A fee payer with fewer lamports draws a warning.
pub fn low_balance(config: &Config) -> u64 {
    config.file.services.low_balance.map_or(LOW_BALANCE, |sol| sol.0)
}

pub(crate) fn connect(config: &Config) -> Result<Chains> {
    Ok(Chains::new(config.connect_all(&[], |rpc| rpc.poll_interval = config.poll_interval())?))
}
