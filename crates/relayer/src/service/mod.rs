//! The long-running processes. Each serves `/health`, `/ready` and `/metrics`, and returns once `stop` is
//! cancelled. None has anything to save: a transaction under way lands or expires by itself.

mod monitor;
mod signatures;

use std::future::{pending, Future, IntoFuture};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use colortrace_client::rpc::Backoff;
use colortrace_client::Signer;
use colortrace_core::planner::pause;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use self::monitor::Monitor;
use crate::checks::Problem;
use crate::pace::Pace;
use crate::{Error, Keeper, LocalAttester, Relayer, Result};

/// The longest that the keeper waits after a round that failed.
const KEEPER_BACKOFF: Duration = Duration::from_secs(60);

/// What every service is given.
pub struct Host {
    pub listener: TcpListener,
    pub stop: CancellationToken,
    /// How often each chain, and the fee payer's balance there, is checked.
    pub check_interval: Duration,
    /// A fee payer with fewer lamports draws a warning.
    pub low_balance: u64,
}

impl Host {
    pub const CHECK_INTERVAL: Duration = Duration::from_secs(10);
    /// Half a SOL: about a hundred deliveries to new recipients.
    pub const LOW_BALANCE: u64 = 500_000_000;

    pub fn new(listener: TcpListener, stop: CancellationToken) -> Self {
        Self {
            listener,
            stop,
            check_interval: Self::CHECK_INTERVAL,
            low_balance: Self::LOW_BALANCE,
        }
    }

    /// `examine` finds what is wrong with the service's own work, given the chains' highest threshold.
    async fn serve<Found: Future<Output = Vec<Problem>>>(
        self,
        service: &str,
        monitor: Monitor,
        routes: Router,
        work: impl Future<Output = ()>,
        examine: impl Fn(u8) -> Found,
    ) -> Result<()> {
        let address = self.listener.local_addr().map_err(Error::Server)?;
        tracing::info!(service, %address, "listening");
        let monitor = Arc::new(monitor);
        let server = axum::serve(self.listener, routes.merge(monitor.routes()));
        // This closes the connections that are kept alive, which outlive the server's future.
        let server = server.with_graceful_shutdown(self.stop.clone().cancelled_owned());
        tokio::select! {
            served = server.into_future() => served.map_err(Error::Server)?,
            () = self.stop.cancelled() => {}
            () = monitor.keep_checking(self.check_interval, self.low_balance) => {}
            () = monitor.keep_examining(self.check_interval, examine) => {}
            () = work => {}
        }
        tracing::info!(service, "stopped");
        Ok(())
    }
}

/// Serves the attester's signatures.
pub async fn run_attester(attester: LocalAttester, host: Host) -> Result<()> {
    let monitor = Monitor::new(&attester.network, &attester.metrics, None);
    host.serve("attester", monitor, signatures::routes(attester), pending(), |_| async {
        Vec::new()
    })
    .await
}

/// Delivers, releases and reclaims on every lane.
pub async fn run_relayer(relayer: Relayer, host: Host) -> Result<()> {
    let monitor = Monitor::new(&relayer.network, &relayer.metrics, Some(relayer.payer.pubkey()));
    host.serve("relayer", monitor, Router::new(), relayer.run(), |threshold| {
        relayer.problems(threshold)
    })
    .await
}

/// Runs a keeper's rounds at random times, `interval` apart on average.
pub async fn run_keeper(keeper: Keeper, interval: Duration, host: Host) -> Result<()> {
    let monitor = Monitor::new(&keeper.network, &keeper.metrics, Some(keeper.key.pubkey()));
    let backoff = Backoff::new(interval, KEEPER_BACKOFF.max(interval));
    let mut pace = Pace::new("plan".into(), interval, backoff);
    let work = async {
        loop {
            let hurry = pace.step(keeper.round_and_hurry()).await.is_some_and(|(_, hurry)| hurry);
            let mean = interval.as_micros().try_into().unwrap_or(u64::MAX);
            pace.pause(Duration::from_micros(pause(mean, hurry, rand::random())));
        }
    };
    host.serve("keeper", monitor, Router::new(), work, |_| keeper.problems()).await
}
