//! `/health`, `/ready` and `/metrics`, and the checks behind them. A request causes no RPC call.

use std::collections::BTreeMap;
use std::future::Future;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::State;
use axum::http::{header, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use colortrace_client::rpc::{locked, Rpc};
use colortrace_client::Pubkey;
use colortrace_network::{Chain, Chains};
use futures::future::join_all;
use serde::Serialize;

use crate::metrics::Metrics;
use crate::problem::{Kind, Problem};
use crate::{checks, Result};

/// How often to see whether any chain has answered yet.
const FIRST_LOOK: Duration = Duration::from_millis(100);
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

#[derive(Clone, Default, Serialize)]
struct ChainHealth {
    up: bool,
    error: Option<String>,
    payer_lamports: Option<u64>,
    payer_low: bool,
    #[serde(skip)]
    threshold: Option<u8>,
    #[serde(skip)]
    problem: Option<Problem>,
}

#[derive(Serialize)]
struct Readiness {
    ready: bool,
    problems: Vec<Problem>,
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
    /// Of the service's own work.
    findings: Mutex<Vec<Problem>>,
}

impl Monitor {
    pub fn new(network: &Chains, metrics: &Metrics, payer: Option<Pubkey>) -> Arc<Self> {
        let unchecked = ChainHealth { error: Some("not checked yet".into()), ..Default::default() };
        let chains = network.chains().map(|chain| (chain.name.clone(), unchecked.clone()));
        let chains = Mutex::new(chains.collect());
        let findings = Mutex::new(vec![Kind::Unreachable.because("nothing is checked yet".into())]);
        Arc::new(Self {
            network: network.clone(),
            metrics: metrics.clone(),
            payer,
            chains,
            findings,
        })
    }

    pub fn routes(self: &Arc<Self>) -> Router {
        let routes = Router::new()
            .route("/health", get(health))
            .route("/ready", get(ready))
            .route("/metrics", get(metrics));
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

    pub async fn keep_examining<Found: Future<Output = Vec<Problem>>>(
        &self,
        interval: Duration,
        examine: impl Fn(u8) -> Found,
    ) {
        loop {
            let threshold = locked(&self.chains).values().filter_map(|chain| chain.threshold).max();
            if let Some(threshold) = threshold {
                let found = examine(threshold).await;
                *locked(&self.findings) = found;
            }
            tokio::time::sleep(if threshold.is_some() {
                interval
            } else {
                interval.min(FIRST_LOOK)
            })
            .await;
        }
    }

    fn problems(&self) -> Vec<Problem> {
        let of_chain = |(name, chain): (&String, &ChainHealth)| match &chain.error {
            Some(error) => Some(Kind::Unreachable.because(format!("chain {name}: {error}"))),
            None => chain.problem.clone(),
        };
        let of_chains: Vec<_> = locked(&self.chains).iter().filter_map(of_chain).collect();
        [of_chains, locked(&self.findings).clone()].concat()
    }

    async fn check(&self, chain: &Chain, low_balance: u64) {
        let name = chain.name.as_str();
        let now = match self.probe(chain).await {
            Ok((threshold, payer_lamports)) => {
                let low = |(payer, lamports)| {
                    checks::low_payer(&format!("payer {payer}"), name, lamports, low_balance)
                };
                let (problem, threshold) =
                    (self.payer.zip(payer_lamports).and_then(low), Some(threshold));
                ChainHealth {
                    up: true,
                    error: None,
                    payer_lamports,
                    payer_low: problem.is_some(),
                    threshold,
                    problem,
                }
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

    /// The deployment's threshold, and the payer's balance.
    async fn probe(&self, chain: &Chain) -> Result<(u8, Option<u64>)> {
        let threshold = chain.client.deployment().await?.quorum.threshold;
        let Some(payer) = &self.payer else { return Ok((threshold, None)) };
        Ok((threshold, Some(chain.rpc.balance(payer).await?)))
    }
}

async fn ready(State(monitor): State<Arc<Monitor>>) -> (StatusCode, Json<Readiness>) {
    let problems = monitor.problems();
    let status = if problems.is_empty() { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (status, Json(Readiness { ready: problems.is_empty(), problems }))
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
    monitor.metrics.set_problems(&monitor.problems());
    match monitor.metrics.encode() {
        Some(text) => ([(header::CONTENT_TYPE, OPEN_METRICS)], text).into_response(),
        None => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
