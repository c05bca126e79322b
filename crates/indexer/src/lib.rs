//! The history of a network. Nothing else needs it in order to work.
//!
//! It has three stages, which meet only in the database, so each can be killed or run twice:
//! `follow` turns each chain's finalized transactions into activity and a journal, `bookkeeper`
//! replays the journals in the order of time, and `api` serves the result.

mod activity;
mod api;
mod bookkeeper;
mod books;
mod change;
mod command;
mod follow;
mod journal;
mod monitor;
mod problem;
mod series;
pub mod statement;
mod store;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use colortrace_client::rpc::locked;
use colortrace_core::ChainId;
use colortrace_network::Config;
use futures::future::join_all;
use tokio::time::sleep;

pub use command::IndexerCommand;
use follow::Follower;
pub use store::Database;
use store::Store;

/// Polls between two looks at a chain.
const POLLS_PER_ROUND: u32 = 10;

/// One copy of the indexer. Clones share it.
#[derive(Clone)]
pub struct Indexer {
    store: Store,
    /// The tasks whose last round failed.
    failing: Arc<Mutex<BTreeSet<String>>>,
}

impl Indexer {
    /// Creates the tables, or brings them up to this release.
    pub async fn open(database: &Database) -> Result<Self> {
        Ok(Self { store: Store::open(database, true).await?, failing: Arc::default() })
    }

    /// The read-only API, with `/health`, `/ready` and `/metrics`.
    pub fn router(&self) -> Router {
        api::router(self.clone())
    }

    /// Records what happens on every chain of the config. Once started, it retries for ever.
    pub async fn follow(&self, config: &Config) -> Result<()> {
        let interval = config.poll_interval().saturating_mul(POLLS_PER_ROUND);
        let chains = config.connect_all(&[], |_| {})?;
        self.store.enrol(&chains).await?;
        let ids: Vec<ChainId> = chains.iter().map(|chain| chain.id).collect();
        let followers = chains.into_iter().enumerate().map(|(index, chain)| async move {
            let task = format!("following chain {}", chain.name);
            let mut follower = Follower::new(chain, index == 0, self.store.clone(), interval);
            loop {
                self.report(&task, follower.round().await);
                sleep(follower.pause()).await;
            }
        });
        let followers: Vec<_> = followers.collect();
        tokio::join!(join_all(followers), self.keep_books(&ids, interval));
        Ok(())
    }

    async fn keep_books(&self, chains: &[ChainId], interval: Duration) {
        loop {
            self.report("keeping the books", bookkeeper::catch_up(&self.store, chains).await);
            sleep(interval / 2).await;
        }
    }

    fn report(&self, task: &str, outcome: Result<()>) {
        match outcome {
            Ok(()) => drop(locked(&self.failing).remove(task)),
            Err(error) => {
                tracing::warn!(task, error = format!("{error:#}"), "failed; will try again");
                locked(&self.failing).insert(task.into());
            }
        }
    }
}
