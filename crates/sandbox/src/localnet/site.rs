//! What a local network serves to browsers and wallets.

use std::net::SocketAddr;

use anyhow::{Context, Result};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;
use axum::Router;
use colortrace_config::{Additions, Config, NetworkFile};
use colortrace_indexer::Indexer;
use colortrace_services::pay;
use serde::Serialize;
use tower_http::cors::CorsLayer;

use super::faucet::Faucet;
use crate::dashboard;

/// Where the indexer's API is served.
pub(super) const INDEXER: &str = "/indexer";

#[derive(Serialize)]
struct LocalNetworkFile {
    #[serde(flatten)]
    network: NetworkFile,
    local: Local,
}

#[derive(Serialize)]
struct Local {
    faucet: String,
}

/// `network.json`, which tells the TypeScript client and the dashboard where the token lives.
pub(super) fn describe(config: &Config, additions: &Additions, site: SocketAddr) -> Result<String> {
    let network = config.network_file(|chain| {
        let rpc = chain.rpc.first().context("a chain has no endpoint")?;
        Ok(rpc.origin().ascii_serialization())
    })?;
    let network = network.with_additions(additions);
    let local = Local { faucet: format!("http://{site}/faucet") };
    Ok(serde_json::to_string_pretty(&LocalNetworkFile { network, local })?)
}

pub(super) fn router(
    config: &Config,
    network: String,
    faucet: Faucet,
    history: Option<&Indexer>,
) -> Result<Router> {
    let headers = [(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-cache")];
    // Any origin, so that a page under development can use them.
    let mut local = Router::new()
        .route("/network.json", get(async move || (headers, network)))
        .merge(faucet.router())
        .route_layer(CorsLayer::permissive());
    if let Some(indexer) = history {
        local = local.nest(INDEXER, indexer.router());
    }
    Ok(local.merge(pay::router(config, None, None)?).merge(dashboard::router()))
}
