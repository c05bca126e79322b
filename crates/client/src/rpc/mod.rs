//! One chain over JSON-RPC, through any number of endpoints that may fail, lag or throttle.
//!
//! Reads never go back in time, and see every transaction that this `Rpc` has confirmed. A
//! transaction is signed once, so no fault can make it land twice.

mod backoff;
mod config;
mod confirm;
mod endpoint;
mod reads;
mod redact;
mod send;
mod signing;
mod statuses;

use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde_json::Value;
use solana_rpc_client::http_sender::HttpSender;
use solana_rpc_client_api::request::RpcRequest;
use tokio::time::{sleep_until, Instant};

pub use backoff::Backoff;
pub use config::RpcConfig;
pub use endpoint::EndpointStats;
use endpoint::{Endpoint, Fault};
pub use reads::Execution;
pub use redact::{describe_http_error, public_name};
pub use send::{Landed, Preflight, Simulation};

use crate::{Error, Result};

pub struct Rpc {
    config: RpcConfig,
    endpoints: Vec<Endpoint>,
    /// The latest slots seen. No answer from before them is accepted.
    confirmed_slot: AtomicU64,
    finalized_slot: AtomicU64,
    signing: signing::Signing,
    statuses: statuses::StatusQueue,
}

impl Rpc {
    /// Makes no request. Each endpoint's chain is checked when it is first used.
    pub fn new(config: RpcConfig) -> Result<Self> {
        if config.endpoints.is_empty() {
            return Err(Error::Invalid("a chain needs at least one RPC endpoint".into()));
        }
        if let Some(url) = config.endpoints.iter().find(|u| !matches!(u.scheme(), "http" | "https"))
        {
            let why = format!("an RPC endpoint is an http or https URL, not {}", url.scheme());
            return Err(Error::Invalid(why));
        }
        let http = reqwest::Client::builder()
            .use_rustls_tls()
            .default_headers(HttpSender::default_headers())
            .redirect(reqwest::redirect::Policy::none())
            .build()
            .map_err(|error| Error::Invalid(format!("cannot set up HTTP: {error}")))?;
        let endpoints = config.endpoints.iter().map(|url| Endpoint::new(url.clone(), http.clone()));
        Ok(Self {
            endpoints: endpoints.collect(),
            config,
            confirmed_slot: AtomicU64::new(0),
            finalized_slot: AtomicU64::new(0),
            signing: Default::default(),
            statuses: Default::default(),
        })
    }

    pub fn config(&self) -> &RpcConfig {
        &self.config
    }

    pub fn stats(&self) -> Vec<EndpointStats> {
        self.endpoints.iter().map(Endpoint::stats).collect()
    }

    /// Any method that is safe to repeat, with failover. Its answer is from `min_slot` or later.
    pub async fn call<T: DeserializeOwned>(
        &self,
        method: RpcRequest,
        params: Value,
        min_slot: u64,
    ) -> Result<T> {
        let deadline = Instant::now() + self.config.retry_timeout;
        let mut untried: Vec<&Endpoint> = self.endpoints.iter().collect();
        loop {
            // One endpoint that hangs may use up the time, and must not cost the others their turn.
            let is_late = Instant::now() > deadline;
            let next =
                if is_late { soonest(untried.iter().copied()) } else { soonest(&self.endpoints) };
            let Some(endpoint) = next else { return Err(self.unreachable()) };
            untried.retain(|&other| !std::ptr::eq(other, endpoint));
            wait_for(endpoint).await;
            match endpoint.ask(&self.config, method, params.clone(), min_slot).await {
                Ok(answer) => return Ok(answer),
                Err(Fault::BadRequest(why)) => return Err(rejected(&why)),
                Err(_) if self.endpoints.iter().all(Endpoint::is_on_wrong_chain) => {
                    return Err(Error::WrongChain(self.complaints()));
                }
                Err(_) => {}
            }
        }
    }

    fn unreachable(&self) -> Error {
        Error::Unreachable(self.complaints())
    }

    fn complaints(&self) -> String {
        self.endpoints.iter().map(Endpoint::complaint).collect::<Vec<_>>().join("; ")
    }
}

fn rejected(why: &str) -> Error {
    Error::Invalid(format!("the RPC endpoint rejected the request: {why}"))
}

/// The first endpoint that is not backing off, or else the one that will be ready soonest.
fn soonest<'a>(endpoints: impl IntoIterator<Item = &'a Endpoint>) -> Option<&'a Endpoint> {
    let mut endpoints: Vec<_> = endpoints.into_iter().map(|e| (e.ready_at(), e)).collect();
    let now = Instant::now();
    endpoints.sort_by_key(|&(ready_at, _)| ready_at.max(now));
    endpoints.first().map(|&(_, endpoint)| endpoint)
}

async fn wait_for(endpoint: &Endpoint) {
    // Even a sleep that is already over costs a tick of the timer.
    if endpoint.ready_at() > Instant::now() {
        sleep_until(endpoint.ready_at()).await;
    }
}

/// Locks a value that is valid at every step, so that a panic elsewhere cannot have spoiled it.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
