//! `colortrace indexer`.

use std::future::{pending, IntoFuture};
use std::net::SocketAddr;

use anyhow::Result;
use clap::Args;
use colortrace_config::{Config, Exit, Global, OrExit};
use colortrace_services::{listen, start_logging, stop_on_signal};

use crate::store::Store;
use crate::{Database, Indexer};

/// Record the network's history, and serve statements and activity over HTTP
#[derive(Args, Debug)]
pub struct IndexerCommand {
    /// An SQLite file, or a postgres:// URL
    #[arg(long, value_name = "FILE|URL", default_value = "history.sqlite")]
    #[arg(env = "COLORTRACE_DATABASE", hide_env_values = true)]
    database: Database,
    /// Where to serve the API, /health, /ready and /metrics
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7404")]
    listen: SocketAddr,
    /// Serve what another copy records. It reads no chain and no config
    #[arg(long)]
    read_only: bool,
}

impl IndexerCommand {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        let config = match self.read_only {
            true => None,
            false => Some(Config::open(&global.config).await?.0),
        };
        start_logging("info,sqlx=error", global.json)?;
        let stop = stop_on_signal()?;
        let store = Store::open(&self.database, !self.read_only).await.or_exit(Exit::BadInput)?;
        let indexer = Indexer { store, failing: Default::default() };
        let listener = listen(self.listen).await?;
        tracing::info!(service = "indexer", address = %listener.local_addr()?, "listening");
        let follow = async {
            match &config {
                Some(config) => indexer.follow(config).await,
                None => pending().await,
            }
        };
        tokio::select! {
            served = axum::serve(listener, indexer.router()).into_future() => served?,
            followed = follow => followed?,
            () = stop.cancelled() => {}
        }
        tracing::info!(service = "indexer", "stopped");
        Ok(Exit::Success)
    }
}
