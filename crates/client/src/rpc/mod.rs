//! One chain over JSON-RPC, through any number of endpoints that may fail, lag or throttle.
//!
//! Reads never go back in time, and see every transaction that this `Rpc` has confirmed. A
//! transaction is signed once, so no fault can make it land twice.

mod backoff;
mod config;
mod confirm;
mod endpoint;
mod expiry;
mod fees;
mod frozen;
mod genesis;
mod history;
mod reads;
mod redact;
mod send;
mod signing;
mod statuses;
mod transport;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::join_all;
use serde::de::DeserializeOwned;
use serde_json::Value;
use solana_rpc_client_api::request::RpcRequest;
use tokio::sync::OnceCell;
use tokio::time::{sleep_until, timeout, Instant};

pub use backoff::Backoff;
pub use config::RpcConfig;
use endpoint::Endpoint;
pub use endpoint::EndpointStats;
pub use fees::Allowance;
use genesis::Agreement;
pub use history::Listed;
pub use reads::Execution;
pub use redact::{describe_http_error, public_name};
pub use send::{Landed, Preflight, Simulation};
use transport::Fault;
pub use transport::{http_client, read_body};

use crate::policy::{DEFAULT_FEE_CAP, LONGEST_THROTTLE};
use crate::{Error, Result};

/// The `tracing` target of events that say why a call is taking long, for a user who waits.
pub const WAITING: &str = "colortrace::waiting";
/// A call that has failed for this long says so.
const QUIET_FAILURE: Duration = Duration::from_secs(1);
/// How long the endpoints have to show their chains, when all are asked at once.
const ROLL_CALL: Duration = Duration::from_secs(2);
const NO_DEPLOYMENT: &str = "it has no deployment at";

/// A connection to one chain. Share one, as it is what keeps reads from going back in time.
pub struct Rpc {
    config: RpcConfig,
    endpoints: Vec<Endpoint>,
    agreement: Arc<Agreement>,
    /// Set once all endpoints have been asked for their genesis hashes.
    compared: OnceCell<Vec<String>>,
    /// The latest slots seen. No answer from before them is accepted.
    confirmed_slot: AtomicU64,
    finalized_slot: AtomicU64,
    fee_cap: AtomicU64,
    /// Held while it is read, so that transactions which are signed together share one call.
    blockhash: tokio::sync::Mutex<Option<signing::Blockhash>>,
    statuses: statuses::StatusQueue,
    progress: expiry::SharedProgress,
}

impl Rpc {
    /// Makes no request. Each endpoint's chain is checked when it is first used.
    pub fn new(config: RpcConfig) -> Result<Self> {
        if config.endpoints.is_empty() {
            return Err(Error::Invalid("a chain needs at least one RPC endpoint".into()));
        }
        let agreement = Arc::<Agreement>::default();
        let urls = config.endpoints.iter().cloned().enumerate();
        let endpoints = urls.map(|(place, url)| Endpoint::new(url, place, agreement.clone()));
        let fee_cap = match config.micro_lamports_per_unit {
            0 => DEFAULT_FEE_CAP,
            fixed => fixed,
        };
        Ok(Self {
            fee_cap: AtomicU64::new(fee_cap),
            endpoints: endpoints.collect::<Result<_>>()?,
            agreement,
            compared: OnceCell::new(),
            config,
            confirmed_slot: AtomicU64::new(0),
            finalized_slot: AtomicU64::new(0),
            blockhash: Default::default(),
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

    /// Asks every endpoint, and says why each that is on another chain is not used. One that is
    /// down is checked when it is back.
    pub async fn wrong_endpoints(&self) -> Vec<String> {
        let check = |endpoint| async move {
            match timeout(ROLL_CALL, Endpoint::identify(endpoint, &self.config)).await {
                Ok(Err(Fault::WrongChain(why))) => {
                    Some(format!("{}: {why}", endpoint.stats().name))
                }
                _ => None,
            }
        };
        let wrong = join_all(self.endpoints.iter().map(check)).await;
        wrong.into_iter().flatten().chain(self.agreement.dispute()).collect()
    }

    /// Any method that is safe to repeat, with failover. Its answer is from `min_slot` or later.
    pub async fn call<T: DeserializeOwned>(
        &self,
        method: RpcRequest,
        params: Value,
        min_slot: u64,
    ) -> Result<T> {
        if Agreement::is_needed(&self.config) {
            self.compared.get_or_init(|| self.wrong_endpoints()).await;
        }
        let start = Instant::now();
        let (mut deadline, patience) =
            (start + self.config.retry_timeout, start + LONGEST_THROTTLE);
        let mut able: Vec<&Endpoint> = self.endpoints.iter().collect();
        let (mut untried, mut has_complained) = (able.clone(), false);
        loop {
            if let Some(dispute) = self.agreement.dispute() {
                return Err(Error::WrongChain(dispute));
            }
            // A pause that an endpoint asked for does not count as failing.
            let (now, ends) = (Instant::now(), able.iter().map(|it| it.throttled_until()));
            if let Some(end) = ends.filter(|end| now < *end && *end <= patience).min() {
                deadline = deadline.max(end + self.config.retry_timeout);
            }
            // One endpoint that hangs may use up the time, and must not cost the others their turn.
            let choices = if now > deadline { &untried } else { &able }.iter().copied();
            let next = soonest(choices.filter(|it| it.throttled_until() <= deadline.max(now)));
            let Some(endpoint) = next else { return Err(self.unreachable()) };
            untried.retain(|&other| !std::ptr::eq(other, endpoint));
            wait_for(endpoint).await;
            match endpoint.ask(&self.config, method, params.clone(), min_slot).await {
                Ok(answer) => return Ok(answer),
                Err(Fault::BadRequest(why)) => return Err(rejected(&why)),
                Err(Fault::NoHistory) if able.len() == 1 => {
                    let names: Vec<_> = self.stats().into_iter().map(|it| it.name).collect();
                    return Err(Error::NoHistory(names.join(" or ")));
                }
                Err(Fault::NoHistory) => able.retain(|&other| !std::ptr::eq(other, endpoint)),
                Err(_) if self.endpoints.iter().all(Endpoint::is_on_wrong_chain) => {
                    return Err(self.wrong_chain());
                }
                Err(_) if start.elapsed() > QUIET_FAILURE && !has_complained => {
                    has_complained = true;
                    tracing::info!(target: WAITING, "still trying {}", endpoint.complaint());
                }
                Err(_) => {}
            }
        }
    }

    /// For an answer that nothing waits on.
    async fn ask_once<T: DeserializeOwned>(&self, method: RpcRequest, params: Value) -> Option<T> {
        soonest(self.endpoints.iter())?.ask(&self.config, method, params, 0).await.ok()
    }

    fn wrong_chain(&self) -> Error {
        let complaints = self.complaints();
        Error::WrongChain(if let Some(dispute) = self.agreement.dispute() {
            dispute
        } else if complaints.contains(NO_DEPLOYMENT) {
            format!(
                "the token is not deployed there yet, which `colortrace apply` does, or the \
                 endpoint is another chain's: {complaints}"
            )
        } else {
            format!("no RPC endpoint is on the right chain: {complaints}")
        })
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
    let pause = endpoint.throttled_until().saturating_duration_since(Instant::now());
    if !pause.is_zero() {
        let (name, seconds) = (endpoint.stats().name, pause.as_millis().div_ceil(1_000));
        tracing::info!(target: WAITING, "{name} limits our rate (HTTP 429); waiting {seconds} s");
    }
    // Even a sleep that is already over costs a tick of the timer.
    if endpoint.ready_at() > Instant::now() {
        sleep_until(endpoint.ready_at()).await;
    }
}

/// Locks a value that is valid at every step, so that a panic elsewhere cannot have spoiled it.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
