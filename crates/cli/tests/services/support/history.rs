//! An indexer's process, and a database of its own on either kind of server.

use std::sync::atomic::{AtomicUsize, Ordering};

use colortrace_client::Pubkey;
use serde_json::Value;
use sqlx::{AnyConnection, Connection, Executor};
use url::Url;

use super::process::Service;
use super::world::World;

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    Sqlite,
    Postgres,
}

pub struct Database {
    /// What `--database` takes.
    pub place: String,
    url: String,
}

impl Database {
    pub async fn new(engine: Engine, world: &World) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        if let Engine::Sqlite = engine {
            let place = world.path(&name).to_str().unwrap().to_owned();
            return Self { url: format!("sqlite://{place}"), place };
        }
        let url =
            std::env::var("COLORTRACE_TEST_POSTGRES").expect("run under scripts/with-postgres");
        Self { place: url.clone(), url: url.clone() }
            .execute(&format!("CREATE DATABASE {name}"))
            .await;
        let mut url: Url = url.parse().unwrap();
        url.set_path(&name);
        Self { place: url.to_string(), url: url.into() }
    }

    pub async fn connect(&self) -> AnyConnection {
        sqlx::any::install_default_drivers();
        AnyConnection::connect(&self.url).await.unwrap()
    }

    pub async fn execute(&self, sql: &str) {
        let mut connection = self.connect().await;
        connection.execute(sql).await.unwrap();
        connection.close().await.unwrap();
    }

    pub async fn serve(&self, world: &World) -> Service {
        world.serve(&format!("indexer --database {}", self.place)).await
    }
}

impl Service {
    pub async fn json(&self, path: &str) -> Value {
        let (status, body) = self.get(path).await;
        assert_eq!(status, 200, "{body}\n{}", self.log());
        serde_json::from_str(&body).unwrap()
    }

    /// Waits until the indexer's statements cover all that has happened.
    pub async fn catch_up(&self, world: &World) {
        let mut now = 0;
        for chain in world.network.chains() {
            now = now.max(chain.client.clock().await.unwrap().unix_timestamp);
        }
        let as_of = || async { self.json("/v1/status").await["as_of"].as_i64() };
        world.until("the indexer has caught up", || async { as_of().await > Some(now) }).await;
        // A gap includes the second of the reading that ends it.
        let reached = as_of().await;
        world.until("it is past that second", || async { as_of().await > reached }).await;
    }

    /// Every page of an owner's activity, oldest first.
    pub async fn activity(&self, owner: Pubkey, page_size: usize) -> Vec<Value> {
        let (mut items, mut before) = (Vec::new(), String::new());
        loop {
            let path = format!("/v1/wallets/{owner}/activity?limit={page_size}{before}");
            let page = self.json(&path).await;
            items.extend(page["items"].as_array().unwrap().clone());
            let Some(next) = page["next"].as_str() else { break };
            before = format!("&before={next}");
        }
        items.reverse();
        items
    }
}
