//! JSON-RPC over HTTP.
//!
//! Solana's own sender sleeps through a 429 inside each request, so a throttled node would keep
//! its traffic while another stood idle. Here a 429 comes back at once, and rests the whole node.

use std::sync::Mutex;
use std::time::Duration;

use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use reqwest::{Response, StatusCode};
use serde::Deserialize;
use serde_json::Value;
use solana_rpc_client_api::custom_error as codes;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::RpcSimulateTransactionResult;
use tokio::sync::Semaphore;
use tokio::time::Instant;
use url::{Host, Url};

use super::locked;
use super::redact::{describe_http_error, redact};
use crate::{Error, Result};

/// Of reads, and again of transactions. They queue apart, so a backlog delays no read.
const REQUESTS_AT_ONCE: usize = 32;
/// Room for the largest account that Solana allows, in base64.
const MAX_ANSWER_BYTES: usize = 16 * 1024 * 1024;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(120);

/// The codes that blame the request, so that every other node would say the same.
const REQUEST_ERRORS: [i64; 4] = [
    -32602,
    codes::JSON_RPC_SERVER_ERROR_TRANSACTION_SIGNATURE_VERIFICATION_FAILURE,
    codes::JSON_RPC_SERVER_ERROR_TRANSACTION_PRECOMPILE_VERIFICATION_FAILURE,
    codes::JSON_RPC_SERVER_ERROR_TRANSACTION_SIGNATURE_LEN_MISMATCH,
];

/// Why one request gave no result. Each text is safe to show.
pub(super) enum Fault {
    /// The node is down, slow, behind or rate-limited. It may have acted on the request.
    Unavailable(String),
    WrongChain(String),
    /// The node is well, and runs without `--enable-rpc-transaction-history`.
    NoHistory,
    BadRequest(String),
    Preflight(Box<RpcSimulateTransactionResult>),
}

#[derive(Deserialize)]
struct ErrorObject {
    code: i64,
    message: String,
    #[serde(default)]
    data: Value,
}

pub(super) struct Transport {
    pub url: Url,
    http: reqwest::Client,
    reads: Semaphore,
    transactions: Semaphore,
    throttled_until: Mutex<Instant>,
}

/// A client for a server that is not trusted to point it at another. The system's proxy is not
/// used for loopback, which it could not reach.
pub fn http_client(url: &Url) -> Result<reqwest::Client> {
    if !matches!(url.scheme(), "http" | "https") {
        return Err(Error::Invalid(format!("a URL is http or https, not {}", url.scheme())));
    }
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    let builder = reqwest::Client::builder()
        .use_rustls_tls()
        .user_agent(concat!("colortrace/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none());
    let builder = if is_loopback { builder.no_proxy() } else { builder };
    builder.build().map_err(|error| Error::Invalid(format!("cannot set up HTTP: {error}")))
}

/// The body of a successful response from `url`, or what was wrong with it.
pub async fn read_body(response: Response, url: &Url, limit: usize) -> Result<Vec<u8>, String> {
    let (mut response, mut body) = (response, Vec::new());
    if !response.status().is_success() {
        return Err(format!("it answered HTTP {}", response.status()));
    }
    while let Some(chunk) = response.chunk().await.map_err(|e| describe_http_error(e, url))? {
        body.extend_from_slice(&chunk);
        if body.len() > limit {
            return Err("its answer is too long".into());
        }
    }
    Ok(body)
}

impl Transport {
    pub fn new(url: Url) -> Result<Self> {
        Ok(Self {
            http: http_client(&url)?,
            url,
            reads: Semaphore::new(REQUESTS_AT_ONCE),
            transactions: Semaphore::new(REQUESTS_AT_ONCE),
            throttled_until: Mutex::new(Instant::now()),
        })
    }

    /// When the node's last `Retry-After` ends.
    pub fn throttled_until(&self) -> Instant {
        *locked(&self.throttled_until)
    }

    pub async fn post(&self, method: RpcRequest, params: Value) -> Result<Value, Fault> {
        let queue = match method {
            RpcRequest::SendTransaction | RpcRequest::SimulateTransaction => &self.transactions,
            _ => &self.reads,
        };
        let _place = queue.acquire().await;
        if self.throttled_until() > Instant::now() {
            return Err(Fault::Unavailable("it answered HTTP 429, and asked for a pause".into()));
        }
        let request = self.http.post(self.url.clone()).header(CONTENT_TYPE, "application/json");
        let sent = request.body(method.build_request_json(1, params).to_string()).send().await;
        let response =
            sent.map_err(|error| Fault::Unavailable(describe_http_error(error, &self.url)))?;
        if let Some(pause) = retry_after(&response) {
            let mut until = locked(&self.throttled_until);
            *until = (Instant::now() + pause).max(*until);
        }
        let body = read_body(response, &self.url, MAX_ANSWER_BYTES).await;
        self.result(&body.map_err(Fault::Unavailable)?)
    }

    fn result(&self, body: &[u8]) -> Result<Value, Fault> {
        let malformed = || Fault::Unavailable("its answer is not JSON-RPC".into());
        let mut reply: Value = serde_json::from_slice(body).map_err(|_| malformed())?;
        let Some(error) = reply.get_mut("error").filter(|error| !error.is_null()) else {
            return reply.get_mut("result").map(Value::take).ok_or_else(malformed);
        };
        let ErrorObject { code, message, data } =
            serde_json::from_value(error.take()).map_err(|_| malformed())?;
        if code == codes::JSON_RPC_SERVER_ERROR_SEND_TRANSACTION_PREFLIGHT_FAILURE {
            if let Ok(simulation) = serde_json::from_value(data) {
                return Err(Fault::Preflight(simulation));
            }
        }
        if code == codes::JSON_RPC_SERVER_ERROR_TRANSACTION_HISTORY_NOT_AVAILABLE {
            return Err(Fault::NoHistory);
        }
        let why = redact(&message, &self.url);
        Err(if REQUEST_ERRORS.contains(&code) {
            Fault::BadRequest(why)
        } else {
            Fault::Unavailable(why)
        })
    }
}

fn retry_after(response: &Response) -> Option<Duration> {
    let is_throttled = response.status() == StatusCode::TOO_MANY_REQUESTS;
    let header = response.headers().get(RETRY_AFTER).filter(|_| is_throttled)?;
    Some(Duration::from_secs(header.to_str().ok()?.parse().ok()?).min(LONGEST_RETRY_AFTER))
}
