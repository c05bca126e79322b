//! `/health`, `/ready` and `/metrics`. They are as public as the API, so causes go to the log.

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use colortrace_client::rpc::locked;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use serde_json::json;

use crate::problem::Problem;
use crate::Indexer;

pub fn router() -> Router<Indexer> {
    Router::new()
        .route("/health", get(health))
        .route("/ready", get(ready))
        .route("/metrics", get(metrics))
}

fn status(is_well: bool) -> StatusCode {
    if is_well {
        StatusCode::OK
    } else {
        StatusCode::SERVICE_UNAVAILABLE
    }
}

async fn health(State(indexer): State<Indexer>) -> impl IntoResponse {
    let healthy = indexer.store.as_of().await.is_ok();
    (status(healthy), Json(json!({ "healthy": healthy })))
}

async fn ready(State(indexer): State<Indexer>) -> impl IntoResponse {
    let database = match indexer.store.as_of().await {
        Ok(Some(_)) => None,
        Ok(None) => Some("nothing is recorded yet".to_owned()),
        Err(_) => Some("the database cannot be read".to_owned()),
    };
    let failing = locked(&indexer.failing).clone();
    let failing = failing.iter().map(|task| format!("{task} failed; the log says why"));
    let problem = |message| json!({ "kind": "unreachable", "message": message });
    let problems: Vec<_> = database.into_iter().chain(failing).map(problem).collect();
    let ready = problems.is_empty();
    (status(ready), Json(json!({ "ready": ready, "problems": problems })))
}

async fn metrics(
    State(Indexer { store, .. }): State<Indexer>,
) -> Result<impl IntoResponse, Problem> {
    let (books, chains) = (Gauge::<i64>::default(), Family::<[(&str, u16); 1], Gauge>::default());
    books.set(store.as_of().await?.unwrap_or(0));
    for chain in store.progress().await? {
        chains.get_or_create(&[("chain", chain.id)]).set(chain.time.unwrap_or(0));
    }
    let (mut registry, mut text) = (Registry::with_prefix("colortrace"), String::new());
    registry.register("indexed_time_seconds", "The time that a chain is recorded up to", chains);
    registry.register("statements_time_seconds", "The time that statements reach", books);
    encode(&mut text, &registry).map_err(anyhow::Error::from)?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}
