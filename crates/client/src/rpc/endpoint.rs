//! One RPC node: asking it once, and deciding what its answer says about it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::{json, Value};
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::Response;
use tokio::sync::OnceCell;
use tokio::time::{timeout, Instant};
use url::Url;

use super::genesis::Agreement;
use super::redact::{public_name, redact};
use super::transport::{Fault, Transport};
use super::{locked, Backoff, RpcConfig, NO_DEPLOYMENT};
use crate::Hash;

/// What an endpoint has been asked since the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EndpointStats {
    /// Its scheme, host and port, which are safe to log.
    pub name: String,
    /// Every try counts, retries included.
    pub requests: u64,
    /// How many of them gave no usable answer.
    pub failures: u64,
}

pub(super) struct Endpoint {
    transport: Transport,
    /// Its place in the chain's list.
    place: usize,
    agreement: Arc<Agreement>,
    checked: OnceCell<()>,
    backoff: Mutex<Backoff>,
    /// What went wrong last, and whether that was its chain.
    complaint: Mutex<(String, bool)>,
    is_failing: AtomicBool,
    requests: AtomicU64,
    failures: AtomicU64,
}

impl Endpoint {
    pub fn new(url: Url, place: usize, agreement: Arc<Agreement>) -> crate::Result<Self> {
        Ok(Self {
            transport: Transport::new(url)?,
            place,
            agreement,
            checked: OnceCell::new(),
            backoff: Mutex::new(Backoff::new(Duration::from_millis(25), Duration::from_secs(2))),
            complaint: Mutex::new(("not asked yet".into(), false)),
            is_failing: AtomicBool::new(false),
            requests: AtomicU64::new(0),
            failures: AtomicU64::new(0),
        })
    }

    pub fn ready_at(&self) -> Instant {
        locked(&self.backoff).ready_at().max(self.throttled_until())
    }

    pub fn throttled_until(&self) -> Instant {
        self.transport.throttled_until()
    }

    /// Whether its last request failed.
    pub fn is_failing(&self) -> bool {
        self.is_failing.load(Ordering::Relaxed)
    }

    pub fn is_on_wrong_chain(&self) -> bool {
        locked(&self.complaint).1
    }

    pub fn complaint(&self) -> String {
        format!("{}: {}", public_name(&self.transport.url), locked(&self.complaint).0)
    }

    pub fn stats(&self) -> EndpointStats {
        EndpointStats {
            name: public_name(&self.transport.url),
            requests: self.requests.load(Ordering::Relaxed),
            failures: self.failures.load(Ordering::Relaxed),
        }
    }

    /// Asks once, after checking the node's chain. An answer from before `min_slot` is a fault,
    /// as not every method or node honors `minContextSlot`.
    pub async fn ask<T: DeserializeOwned>(
        &self,
        config: &RpcConfig,
        method: RpcRequest,
        params: Value,
        min_slot: u64,
    ) -> Result<T, Fault> {
        let answer = async {
            self.identify(config).await?;
            self.agreement.check(config)?;
            self.request(method, params, min_slot).await
        };
        let answer = (timeout(config.request_timeout, answer).await)
            .unwrap_or_else(|_| Err(Fault::Unavailable("no answer in time".into())));
        match &answer {
            Err(fault @ (Fault::Unavailable(why) | Fault::WrongChain(why))) => {
                let is_wrong_chain = matches!(fault, Fault::WrongChain(_));
                self.failures.fetch_add(1, Ordering::Relaxed);
                self.is_failing.store(true, Ordering::Relaxed);
                locked(&self.backoff).fail();
                *locked(&self.complaint) = (why.clone(), is_wrong_chain);
                tracing::debug!(endpoint = public_name(&self.transport.url), %method, why, "request failed");
            }
            _ => {
                self.is_failing.store(false, Ordering::Relaxed);
                locked(&self.backoff).succeed();
                locked(&self.complaint).1 = false;
            }
        }
        answer
    }

    /// Checks the node's chain, unless it has passed before.
    pub async fn identify(&self, config: &RpcConfig) -> Result<(), Fault> {
        self.checked.get_or_try_init(|| self.check_chain(config)).await.copied()
    }

    async fn genesis_hash(&self) -> Result<Hash, Fault> {
        let text: String = self.request(RpcRequest::GetGenesisHash, json!([]), 0).await?;
        text.parse().map_err(|_| Fault::Unavailable("its genesis hash is malformed".into()))
    }

    async fn check_chain(&self, config: &RpcConfig) -> Result<(), Fault> {
        if let Some(expected) = config.genesis_hash {
            let found = self.genesis_hash().await?;
            if found != expected {
                let why = format!("its genesis hash is {found}, not {expected}");
                return Err(Fault::WrongChain(why));
            }
        }
        if let Some(deployment) = config.deployment {
            let options = json!({"commitment": "confirmed", "encoding": "base64"});
            let params = json!([deployment.to_string(), options]);
            let found: Response<Option<Value>> =
                self.request(RpcRequest::GetAccountInfo, params, 0).await?;
            // Anyone can send lamports to an address, but only the program can put data there.
            if found.value.is_none_or(|account| account["data"][0] == "") {
                return Err(Fault::WrongChain(format!("{NO_DEPLOYMENT} {deployment}")));
            }
        }
        // Last, so that a node which plainly is not ours does not stop the others.
        if Agreement::is_needed(config) {
            let hash = self.genesis_hash().await?;
            self.agreement.add(self.place, public_name(&self.transport.url), hash);
        }
        Ok(())
    }

    async fn request<T: DeserializeOwned>(
        &self,
        method: RpcRequest,
        params: Value,
        min_slot: u64,
    ) -> Result<T, Fault> {
        self.requests.fetch_add(1, Ordering::Relaxed);
        let value = self.transport.post(method, params).await?;
        if let Some(slot) = value["context"]["slot"].as_u64().filter(|&slot| slot < min_slot) {
            return Err(Fault::Unavailable(format!("it is at slot {slot}, behind {min_slot}")));
        }
        serde_json::from_value(value).map_err(|error| {
            Fault::Unavailable(redact(
                &format!("its answer is malformed: {error}"),
                &self.transport.url,
            ))
        })
    }
}
