//! A loopback proxy in front of each embedded chain, which can lose requests and replies.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Json, Router};
use serde_json::Value;
use tokio::net::TcpListener;

use crate::network::Network;

#[derive(Default)]
pub struct Faults {
    /// Transactions reach the chain, but nothing is heard of them.
    pub hides_outcomes: bool,
    /// Transactions reach the chain, but each status says that they have not.
    pub lags: bool,
    /// The first transaction is accepted and lost, however often it is sent.
    pub loses_first: bool,
    /// Each distinct transaction, once the proxy has dealt with it.
    pub transactions: Vec<String>,
    pub broadcasts: usize,
}

#[derive(Clone)]
pub struct Proxy {
    chain: String,
    http: reqwest::Client,
    faults: Arc<Mutex<Faults>>,
}

impl Proxy {
    /// Points the config's chains at proxies that share their faults.
    pub async fn install(network: &Network) -> Self {
        let (faults, http) = (Arc::default(), reqwest::Client::builder().no_proxy().build());
        let shared = Self { chain: String::new(), http: http.unwrap(), faults };
        for (index, chain) in network.chains.iter().enumerate() {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let url = format!("http://{}", listener.local_addr().unwrap()).parse().unwrap();
            network.edit(|file| file.chains[index].rpc = vec![url]);
            let proxy = Self { chain: chain.rpc_url(), ..shared.clone() };
            let router = Router::new().fallback(forward).with_state(proxy);
            tokio::spawn(async { axum::serve(listener, router).await });
        }
        shared
    }

    pub fn faults(&self) -> MutexGuard<'_, Faults> {
        self.faults.lock().unwrap()
    }

    pub async fn until(&self, condition: impl Fn(&Faults) -> bool) {
        let wait = async {
            while !condition(&self.faults()) {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(120), wait).await.unwrap();
    }
}

async fn forward(
    State(proxy): State<Proxy>,
    Json(request): Json<Value>,
) -> Result<Json<Value>, StatusCode> {
    let method = request["method"].as_str().unwrap();
    let wire = request["params"][0].as_str().filter(|_| method == "sendTransaction");
    let is_lost = wire.is_some_and(|wire| {
        let faults = proxy.faults();
        faults.loses_first && faults.transactions.first().is_none_or(|first| first == wire)
    });
    let reply = if method == "getSignatureStatuses" && proxy.faults().lags {
        let result = serde_json::json!({ "context": { "slot": 0 }, "value": [null] });
        serde_json::json!({ "jsonrpc": "2.0", "id": request["id"], "result": result })
    } else if is_lost {
        serde_json::json!({ "jsonrpc": "2.0", "id": request["id"], "result": "1".repeat(64) })
    } else {
        let reply = proxy.http.post(&proxy.chain).json(&request).send().await;
        let reply = reply.map_err(|_| StatusCode::BAD_GATEWAY)?.json().await;
        reply.map_err(|_| StatusCode::BAD_GATEWAY)?
    };
    let mut faults = proxy.faults();
    if let Some(wire) = wire {
        faults.broadcasts += 1;
        if !faults.transactions.iter().any(|seen| seen == wire) {
            faults.transactions.push(wire.into());
        }
    }
    if faults.hides_outcomes && ["sendTransaction", "getSignatureStatuses"].contains(&method) {
        return Err(StatusCode::BAD_GATEWAY);
    }
    Ok(Json(reply))
}
