//! A loopback proxy in front of one of the test's own servers, which misbehaves as it is told.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{header, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::Router;
use colortrace_client::Signature;
use serde_json::{json, Value};
use tokio::task::JoinHandle;
use url::Url;

#[derive(Clone)]
pub struct Edit(Arc<dyn Fn(&mut Value) + Send + Sync>);

impl std::fmt::Debug for Edit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Edit")
    }
}

#[derive(Clone, Debug)]
pub enum Fault {
    None,
    /// Hangs up without passing the request on.
    Drop,
    /// Passes the request on, and hangs up without the reply.
    LoseReply,
    /// Passes the request on, and answers 502 in place of the reply.
    BadGateway,
    Delay(Duration),
    TooManyRequests,
    /// A 429 that asks for a pause of this many seconds.
    RetryAfter(u64),
    /// Repeats its last answer to the same question, as a node does that has stalled.
    Stale,
    /// Answers with this, and passes nothing on.
    Answer(String),
    /// Passes the request on, and changes the result.
    Edit(Edit),
    /// Accepts a transaction at once, and passes it on after this long.
    Late(Duration),
}

impl Fault {
    pub fn edit(change: impl Fn(&mut Value) + Send + Sync + 'static) -> Self {
        Self::Edit(Edit(Arc::new(change)))
    }

    pub fn result(result: Value) -> Self {
        Self::Answer(json!({ "jsonrpc": "2.0", "id": 1, "result": result }).to_string())
    }

    /// What a node does that has pruned every slot before `floor`.
    pub fn pruned(call: &Call, floor: u64) -> Self {
        let hide = move |found: &mut Value| {
            if found["slot"].as_u64().is_some_and(|slot| slot < floor) {
                *found = Value::Null;
            }
        };
        match call.method.as_str() {
            "getFirstAvailableBlock" | "minimumLedgerSlot" => Self::result(floor.into()),
            "getTransaction" => Self::edit(hide),
            "getSignaturesForAddress" => Self::edit(move |page| {
                page.as_array_mut().unwrap().retain(|it| it["slot"].as_u64() >= Some(floor));
            }),
            "getSignatureStatuses" => {
                Self::edit(move |it| it["value"].as_array_mut().unwrap().iter_mut().for_each(hide))
            }
            _ => Self::None,
        }
    }
}

/// A JSON-RPC request, or for an attester the path and nothing.
#[derive(Clone, Debug)]
pub struct Call {
    pub method: String,
    pub params: Value,
}

type Rule = Box<dyn FnMut(&Call) -> Fault + Send>;

struct Shared {
    upstream: Mutex<Option<Url>>,
    http: reqwest::Client,
    rule: Mutex<Rule>,
    calls: Mutex<Vec<Call>>,
    answers: Mutex<HashMap<String, Bytes>>,
    lost_replies: Mutex<Vec<Signature>>,
    broadcasts: Mutex<Vec<String>>,
}

pub struct Proxy {
    pub url: Url,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
}

impl Proxy {
    pub async fn to(upstream: &str) -> Self {
        let proxy = Self::dangling().await;
        proxy.point_at(Some(upstream.parse().unwrap()));
        proxy
    }

    /// Hangs up on everything until it is pointed at a server.
    pub async fn dangling() -> Self {
        let listener = super::listener().await;
        let url = super::url_of(&listener);
        let shared = Arc::new(Shared {
            upstream: Mutex::default(),
            http: super::http(),
            rule: Mutex::new(Box::new(|_| Fault::None)),
            calls: Mutex::default(),
            answers: Mutex::default(),
            lost_replies: Mutex::default(),
            broadcasts: Mutex::default(),
        });
        let router = Router::new().fallback(relay).with_state(shared.clone());
        let server = tokio::spawn(async { axum::serve(listener, router).await.unwrap() });
        Self { url, shared, server }
    }

    pub fn point_at(&self, upstream: Option<Url>) {
        *self.shared.upstream.lock().unwrap() = upstream;
    }

    /// The transactions that the server accepted without their sender hearing of it.
    pub fn lost_replies(&self) -> Vec<Signature> {
        self.shared.lost_replies.lock().unwrap().clone()
    }

    /// The transactions that it has finished with, in base64, as often as each was sent.
    pub fn broadcasts(&self) -> Vec<String> {
        self.shared.broadcasts.lock().unwrap().clone()
    }

    pub fn set(&self, rule: impl FnMut(&Call) -> Fault + Send + 'static) {
        *self.shared.rule.lock().unwrap() = Box::new(rule);
    }

    pub fn always(&self, fault: Fault) {
        self.set(move |_| fault.clone());
    }

    /// Applies `fault` to one method, and passes the others.
    pub fn on(&self, method: &'static str, fault: Fault) {
        self.set(move |call| if call.method == method { fault.clone() } else { Fault::None });
    }

    /// The requests since this was last called.
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.shared.calls.lock().unwrap())
    }

    pub fn count(&self, method: &str) -> usize {
        self.shared.calls.lock().unwrap().iter().filter(|call| call.method == method).count()
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.server.abort();
    }
}

impl Call {
    /// The transaction that it sends, in base64.
    pub fn transaction(&self) -> Option<&str> {
        self.params[0].as_str().filter(|_| self.method == "sendTransaction")
    }

    /// How many accounts it reads.
    pub fn accounts(&self) -> usize {
        match self.method.as_str() {
            "getMultipleAccounts" => self.params[0].as_array().unwrap().len(),
            _ => 0,
        }
    }
}

async fn relay(State(shared): State<Arc<Shared>>, verb: Method, uri: Uri, body: Bytes) -> Response {
    let mut request: Value = serde_json::from_slice(&body).unwrap_or_default();
    let method = request["method"].as_str().unwrap_or(uri.path()).to_owned();
    let call =
        Call { method, params: request.get_mut("params").map(Value::take).unwrap_or_default() };
    let transaction = call.transaction().map(str::to_owned);
    let response = respond(&shared, call, verb, uri, body).await;
    shared.broadcasts.lock().unwrap().extend(transaction);
    response
}

async fn respond(shared: &Shared, call: Call, verb: Method, uri: Uri, body: Bytes) -> Response {
    let fault = shared.rule.lock().unwrap()(&call);
    let question = format!("{} {} {}", call.method, call.params[0], call.params[1]["commitment"]);
    let is_read = call.accounts() > 0;
    shared.calls.lock().unwrap().push(call);
    let earlier = shared.answers.lock().unwrap().get(&question).cloned();
    match (&fault, earlier) {
        (Fault::Drop, _) => return hang_up(),
        (Fault::TooManyRequests, _) => return StatusCode::TOO_MANY_REQUESTS.into_response(),
        (Fault::RetryAfter(seconds), _) => {
            let headers = [(header::RETRY_AFTER, seconds.to_string())];
            return (StatusCode::TOO_MANY_REQUESTS, headers).into_response();
        }
        (Fault::Answer(text), _) => return text.clone().into_response(),
        (Fault::Stale, Some(answer)) => return answer.into_response(),
        (Fault::Delay(time), _) => tokio::time::sleep(*time).await,
        _ => {}
    }
    let Some(mut url) = shared.upstream.lock().unwrap().clone() else { return hang_up() };
    url.set_query(uri.query());
    if verb == Method::GET {
        url.set_path(uri.path());
    }
    let forward = shared.http.request(verb, url).header(header::CONTENT_TYPE, "application/json");
    if let Fault::Late(time) = fault {
        tokio::spawn(async move {
            tokio::time::sleep(time).await;
            forward.body(body).send().await
        });
        return json!({ "result": "accepted" }).to_string().into_response();
    }
    let Ok(reply) = forward.body(body).send().await else { return hang_up() };
    let status = reply.status();
    let Ok(answer) = reply.bytes().await else { return hang_up() };
    if is_read {
        shared.answers.lock().unwrap().insert(question, answer.clone());
    }
    match fault {
        Fault::LoseReply => {
            let reply: Value = serde_json::from_slice(&answer).unwrap_or_default();
            let signature =
                reply["result"].as_str().and_then(|text| text.parse::<Signature>().ok());
            shared.lost_replies.lock().unwrap().extend(signature);
            hang_up()
        }
        Fault::Edit(Edit(change)) => {
            let mut reply: Value = serde_json::from_slice(&answer).unwrap();
            reply.get_mut("result").into_iter().for_each(&*change);
            reply.to_string().into_response()
        }
        Fault::BadGateway => StatusCode::BAD_GATEWAY.into_response(),
        _ => (status, answer).into_response(),
    }
}

fn hang_up() -> Response {
    let broken = futures::stream::once(async { Err::<Bytes, _>(std::io::Error::other("hung up")) });
    Body::from_stream(broken).into_response()
}
