//! Loopback servers and waiting, for more than one suite.

// No suite uses all of it.
#![allow(dead_code)]

pub mod proxy;

use std::future::Future;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use tokio::net::TcpListener;
use url::Url;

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

pub async fn eventually<Check: Future<Output = bool>>(what: &str, check: impl Fn() -> Check) {
    let start = Instant::now();
    while !check().await {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// The config's tables for the layout under test: `make test-shared` sets the variable.
pub fn layout_tables() -> &'static str {
    match std::env::var_os("COLORTRACE_TEST_SHARED") {
        Some(_) => "\n[layout]\nledger = 'shared'\n[house]\ncolor = 'blue'\n",
        None => "",
    }
}
