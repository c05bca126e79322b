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
mod slot_time;
mod statuses;
mod transport;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde_json::Value;
use solana_rpc_client_api::request::RpcRequest;
use tokio::time::{sleep_until, Instant};

pub use backoff::Backoff;
pub use config::RpcConfig;
use endpoint::Endpoint;
pub use endpoint::EndpointStats;
pub use reads::Execution;
pub use redact::{describe_http_error, public_name};
pub use send::{Landed, Preflight, Simulation};
use transport::Fault;
pub use transport::{http_client, read_body};

use crate::{Error, Result};

/// A connection to one chain. Share one, as it is what keeps reads from going back in time.
pub struct Rpc {
    config: RpcConfig,
    endpoints: Vec<Endpoint>,
    /// The latest slots seen. No answer from before them is accepted.
    confirmed_slot: AtomicU64,
    finalized_slot: AtomicU64,
    signing: signing::Signing,
    statuses: statuses::StatusQueue,
    progress: confirm::SharedProgress,
}

impl Rpc {
    /// Makes no request. Each endpoint's chain is checked when it is first used.
    pub fn new(config: RpcConfig) -> Result<Self> {
        if config.endpoints.is_empty() {
            return Err(Error::Invalid("a chain needs at least one RPC endpoint".into()));
        }
        let endpoints = config.endpoints.iter().cloned().map(Endpoint::new);
        Ok(Self {
            endpoints: endpoints.collect::<Result<_>>()?,
            config,
            confirmed_slot: AtomicU64::new(0),
            finalized_slot: AtomicU64::new(0),
            signing: Default::default(),
            statuses: Default::default(),
            progress: Default::default(),
        })
    }

    /// The settings that it was made with. Their URLs may hold API keys.
    pub fn config(&self) -> &RpcConfig {
        &self.config
    }

    /// One entry for each endpoint, in the order configured.
    pub fn stats(&self) -> Vec<EndpointStats> {
        self.endpoints.iter().map(Endpoint::stats).collect()
    }

    /// The latest confirmed slot that any answer has shown.
    pub fn slot(&self) -> u64 {
        self.confirmed_slot.load(Ordering::Relaxed)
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
            let choices = if is_late { untried.clone() } else { self.endpoints.iter().collect() };
            let limit = deadline.max(Instant::now());
            let next = soonest(choices.into_iter().filter(|it| it.throttled_until() <= limit));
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

/// The first endpoint that is not backing off, or else the one that will be ready soonest. One
/// that failed goes last until a survey hears from it, as each try may cost a whole timeout.
fn soonest<'a>(endpoints: impl IntoIterator<Item = &'a Endpoint>) -> Option<&'a Endpoint> {
    let now = Instant::now();
    endpoints
        .into_iter()
        .min_by_key(|endpoint| (endpoint.ready_at().max(now), endpoint.is_failing()))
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
