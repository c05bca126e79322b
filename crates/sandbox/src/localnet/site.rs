//! What a local network serves to browsers and wallets.

use std::net::SocketAddr;

use anyhow::Result;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;
use axum::Router;
use colortrace_indexer::Indexer;
use colortrace_network::Config;
use colortrace_relayer::pay;
use tower_http::cors::CorsLayer;

use super::faucet::Faucet;
use crate::dashboard;

/// Where the indexer's API is served.
pub(super) const INDEXER: &str = "/indexer";

/// `network.json`, which tells the TypeScript client and the dashboard where the token lives.
pub(super) fn describe(config: &Config, site: SocketAddr) -> Result<String> {
    let mut network = config.to_network()?;
    network.set_faucet(format!("http://{site}/faucet").parse()?);
    Ok(serde_json::to_string_pretty(&network)?)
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
