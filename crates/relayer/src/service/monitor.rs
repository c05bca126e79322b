//! `/health` and `/metrics`, and the checks behind them. A request causes no RPC call.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::State;
use axum::http::{header, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use colortrace_client::rpc::{locked, Rpc};
use colortrace_client::Pubkey;
use futures::future::join_all;
use serde::Serialize;

use crate::metrics::Metrics;
use crate::{Chain, Chains, Result};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

#[derive(Clone, Default, Serialize)]
struct ChainHealth {
    up: bool,
    error: Option<String>,
    payer_lamports: Option<u64>,
    payer_low: bool,
}

#[derive(Serialize)]
struct Health {
    healthy: bool,
    chains: BTreeMap<String, ChainHealth>,
}

pub struct Monitor {
    network: Chains,
    metrics: Metrics,
    payer: Option<Pubkey>,
    chains: Mutex<BTreeMap<String, ChainHealth>>,
}

impl Monitor {
    pub fn new(network: &Chains, metrics: &Metrics, payer: Option<Pubkey>) -> Self {
        let unchecked = ChainHealth { error: Some("not checked yet".into()), ..Default::default() };
        let chains = network.chains().map(|chain| (chain.name.clone(), unchecked.clone()));
        let chains = Mutex::new(chains.collect());
        Self { network: network.clone(), metrics: metrics.clone(), payer, chains }
    }

    pub fn routes(self: &Arc<Self>) -> Router {
        let routes = Router::new().route("/health", get(health)).route("/metrics", get(metrics));
        routes.with_state(self.clone())
    }

    pub async fn keep_checking(&self, interval: Duration, low_balance: u64) {
        let keep_checking = |chain| async move {
            loop {
                self.check(chain, low_balance).await;
                tokio::time::sleep(interval).await;
            }
        };
        // Apart, so that a spare endpoint that hangs does not hold up the verdict.
        let keep_surveying = |rpc: Arc<Rpc>| async move {
            loop {
                rpc.survey().await;
                tokio::time::sleep(interval).await;
            }
        };
        tokio::join!(
            join_all(self.network.chains().map(keep_checking)),
            join_all(self.network.chains().map(|chain| keep_surveying(chain.rpc.clone()))),
        );
    }

    async fn check(&self, chain: &Chain, low_balance: u64) {
        let name = chain.name.as_str();
        let now = match self.probe(chain).await {
            Ok(payer_lamports) => {
                let payer_low = payer_lamports.is_some_and(|lamports| lamports < low_balance);
                ChainHealth { up: true, error: None, payer_lamports, payer_low }
            }
            Err(error) => {
                tracing::warn!(chain = name, %error, "the chain cannot be read");
                ChainHealth { error: Some(error.to_string()), ..Default::default() }
            }
        };
        self.metrics.set_chain_up(name, now.up);
        let before = locked(&self.chains).insert(name.into(), now.clone()).unwrap_or_default();
        let Some((payer, lamports)) = self.payer.zip(now.payer_lamports) else { return };
        self.metrics.set_payer_lamports(name, lamports);
        if now.payer_low && before.payer_lamports != Some(lamports) {
            tracing::warn!(chain = name, %payer, lamports, "the fee payer is low; send it SOL");
        }
    }

    /// Reads the deployment, and returns the payer's balance.
    async fn probe(&self, chain: &Chain) -> Result<Option<u64>> {
        chain.client.deployment().await?;
        let Some(payer) = &self.payer else { return Ok(None) };
        Ok(Some(chain.rpc.balance(payer).await?))
    }
}

async fn health(State(monitor): State<Arc<Monitor>>) -> (StatusCode, Json<Health>) {
    let chains = locked(&monitor.chains).clone();
    let healthy = chains.values().all(|chain| chain.up);
    let status = if healthy { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (status, Json(Health { healthy, chains }))
}

async fn metrics(State(monitor): State<Arc<Monitor>>) -> Response {
    for chain in monitor.network.chains() {
        monitor.metrics.set_chain_slot(&chain.name, chain.rpc.slot());
        monitor.metrics.set_rpc(&chain.name, &chain.rpc.stats());
    }
    let mut text = String::new();
    match prometheus_client::encoding::text::encode(&mut text, &monitor.metrics.registry()) {
        Ok(()) => ([(header::CONTENT_TYPE, OPEN_METRICS)], text).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
