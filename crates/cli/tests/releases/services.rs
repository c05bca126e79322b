//! The services as processes, and the indexer's databases.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;
use sqlx::{AnyConnection, Connection, Executor};
use tempfile::NamedTempFile;
use tokio::process::Child;
use url::Url;

use crate::common::{eventually, http};
use crate::network::Network;

/// What recorded files call these ports.
const ATTESTER_PORTS: [u16; 3] = [7_411, 7_412, 7_413];
pub const INDEXER_PORT: u16 = 7_404;

/// It is killed when dropped.
pub struct Service {
    pub port: u16,
    pub process: Child,
    log: NamedTempFile,
}

impl Network {
    pub async fn serve(&self, line: &str) -> Service {
        let log = NamedTempFile::new().unwrap();
        let mut command = self.command(&format!("{line} --json --listen 127.0.0.1:0"));
        let process = command.stderr(log.reopen().unwrap()).spawn().unwrap();
        let mut service = Service { port: 0, process, log };
        let port = |line: &str| {
            let event: Value = serde_json::from_str(line).ok()?;
            assert!(event["exit_code"].is_null(), "{line}");
            event["address"].as_str()?.rsplit(':').next()?.parse().ok()
        };
        let port = || service.log().lines().find_map(port);
        eventually("the service listens", || async { port().is_some() }).await;
        service.port = port().unwrap();
        service
    }

    pub async fn start_attesters(&self) -> Vec<Service> {
        let mut attesters = Vec::new();
        for (number, port) in (1..).zip(ATTESTER_PORTS) {
            let attester = self.serve(&format!("attester -k @attester-{number}")).await;
            self.redirect(port, attester.port);
            attesters.push(attester);
        }
        attesters
    }

    /// Runs the relayer until every packet has landed in full, and its place is free again.
    pub async fn relay(&self) {
        let _relayer = self.serve("relayer").await;
        for chain in 0..self.chains.len() {
            let client = self.client(chain);
            let deployment = client.deployment().await.unwrap();
            self.until("every packet is reclaimed", async || {
                let routes = client.routes(&deployment).await.unwrap();
                routes.iter().all(|route| route.reclaimed_packets == route.sent.packets)
            })
            .await;
        }
    }

    /// An indexer's answer to a path, or a command's to any other line.
    pub async fn ask(&self, indexer: &Service, line: &str) -> Value {
        if !line.starts_with('/') {
            return self.ok(line).await;
        }
        let reply = http().get(format!("http://127.0.0.1:{}{line}", indexer.port)).send().await;
        reply.unwrap().error_for_status().expect(line).json().await.unwrap()
    }
}

impl Service {
    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }
}

/// The URL of an empty database.
pub async fn new_postgres() -> String {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let name = format!("release_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
    let server =
        std::env::var("COLORTRACE_TEST_POSTGRES").expect("run under scripts/with-postgres");
    execute(&server, &format!("CREATE DATABASE {name}")).await;
    let mut url: Url = server.parse().unwrap();
    url.set_path(&name);
    url.into()
}

pub async fn execute(url: &str, sql: &str) {
    sqlx::any::install_default_drivers();
    let mut connection = AnyConnection::connect(url).await.unwrap();
    connection.execute(sql).await.unwrap();
    connection.close().await.unwrap();
}
