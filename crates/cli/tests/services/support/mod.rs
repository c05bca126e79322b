pub mod process;
pub mod proxy;
mod setup;
pub mod wiring;
pub mod world;

use std::future::Future;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use colortrace_client::rpc::RpcConfig;
use tokio::net::TcpListener;
use url::Url;

pub const TOKEN: u64 = 1_000_000;
pub const SOL: u64 = 1_000_000_000;
/// Only a test that is failing waits this long.
pub const PATIENCE: Duration = Duration::from_secs(180);

pub async fn listener() -> TcpListener {
    TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap()
}

pub fn url_of(listener: &TcpListener) -> Url {
    format!("http://{}", listener.local_addr().unwrap()).parse().unwrap()
}

pub fn http() -> reqwest::Client {
    reqwest::Client::builder().use_rustls_tls().no_proxy().build().unwrap()
}

/// Quick polls, and timeouts that a loaded machine does not reach.
pub fn rpc_config(endpoints: impl IntoIterator<Item = Url>) -> RpcConfig {
    RpcConfig {
        poll_interval: Duration::from_millis(10),
        request_timeout: PATIENCE,
        retry_timeout: PATIENCE,
        confirm_timeout: PATIENCE,
        ..RpcConfig::new(endpoints)
    }
}

pub async fn eventually<Check: Future<Output = bool>>(what: &str, check: impl Fn() -> Check) {
    let start = Instant::now();
    while !check().await {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}
