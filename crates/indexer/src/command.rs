//! `colortrace indexer`.

use std::future::pending;
use std::net::SocketAddr;

use anyhow::Result;
use clap::Args;
use colortrace_host::{http, start_logging, stop_on_signal, Exit, Global, OrExit};
use colortrace_network::Config;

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
            false => Some(Config::open(&global.config).await?),
        };
        start_logging("info,sqlx=error", global.json)?;
        let stop = stop_on_signal()?;
        let store = Store::open(&self.database, !self.read_only).await.or_exit(Exit::BadInput)?;
        let indexer = Indexer { store, failing: Default::default() };
        let listener = http::listen(self.listen).await?;
        let follow = async {
            match &config {
                Some(config) => indexer.follow(config).await,
                None => pending().await,
            }
        };
        http::serve("indexer", listener, indexer.router(), stop, follow).await?;
        Ok(Exit::Success)
    }
}
