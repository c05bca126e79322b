//! The attesters, relayer, keeper and indexer of a local network.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use colortrace_host::CancellationToken;
use colortrace_indexer::Indexer;
use colortrace_network::Config;
use colortrace_relayer::service::{run_attester, run_keeper, run_relayer};
use colortrace_relayer::{KeeperOptions, RelayerOptions};
use futures::future::try_join_all;
use tokio::net::TcpListener;

use super::members::Keys;
use super::{bind, Options};
use crate::embedded::EmbeddedChain;

const DEPLOYMENT_POLL: Duration = Duration::from_millis(500);

pub(super) struct Services {
    pub options: Options,
    pub keys: Keys,
    pub attesters: Vec<TcpListener>,
    pub history: Option<Indexer>,
    pub stop: CancellationToken,
}

impl Services {
    pub async fn run(self, config: Config) -> Result<()> {
        let Self { options, keys, attesters, history, stop } = self;
        let attesters = (keys.attesters.into_iter().zip(attesters))
            .map(|(key, listener)| run_attester(&config, key, listener, stop.clone()));
        let relayer = async {
            if options.no_relayer {
                return Ok(());
            }
            run_relayer(&config, keys.relayer, RelayerOptions::CONCURRENCY, bind(0)?, stop.clone())
                .await
        };
        let keeper = async {
            if options.no_keeper {
                return Ok(());
            }
            run_keeper(&config, keys.keeper, KeeperOptions::default(), bind(0)?, stop.clone()).await
        };
        let indexer = async {
            let Some(indexer) = history else { return Ok(()) };
            stop.run_until_cancelled(indexer.follow(&config)).await.unwrap_or(Ok(()))
        };
        tokio::try_join!(try_join_all(attesters), relayer, keeper, indexer)?;
        Ok(())
    }

    /// Waits until every chain has the deployment that the config names. The file is read anew
    /// each time, because its owner may be putting their own program ids in it.
    pub async fn run_once_deployed(
        self,
        file: PathBuf,
        chains: Arc<[EmbeddedChain]>,
    ) -> Result<()> {
        let deployed = async {
            loop {
                tokio::time::sleep(DEPLOYMENT_POLL).await;
                let Ok(config) = Config::load(&file) else { continue };
                if is_deployed(&config, &chains).await.unwrap_or(false) {
                    return config;
                }
            }
        };
        match self.stop.run_until_cancelled(deployed).await {
            Some(config) => self.run(config).await,
            None => Ok(()),
        }
    }
}

async fn is_deployed(config: &Config, chains: &[EmbeddedChain]) -> Result<bool> {
    for (listed, chain) in config.file.chains.iter().zip(chains) {
        if chain.account(config.addresses(listed)?.deployment()).await?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
