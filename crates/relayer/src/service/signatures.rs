//! The attester's routes.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use colortrace_core::ChainId;
use tokio::sync::Semaphore;

use crate::attester::wire::{Numbers, Reply};
use crate::{Attester, Error, Lane, LocalAttester, Result, Subject};

/// Each request costs RPC calls, so beyond this many at once it is turned away.
const MAX_REQUESTS: usize = 256;

struct Desk {
    attester: LocalAttester,
    places: Semaphore,
}

pub fn routes(attester: LocalAttester) -> Router {
    Router::new()
        .route("/v1/{subject}/{source}/{destination}", get(attest))
        .with_state(Arc::new(Desk { attester, places: Semaphore::new(MAX_REQUESTS) }))
}

async fn attest(
    State(desk): State<Arc<Desk>>,
    Path((subject, source, destination)): Path<(Subject, u16, u16)>,
    Query(Numbers { sequences }): Query<Numbers>,
) -> Result<Json<Reply>, (StatusCode, String)> {
    let Ok(_place) = desk.places.try_acquire() else {
        let why = format!("{MAX_REQUESTS} requests are under way already");
        return Err((StatusCode::TOO_MANY_REQUESTS, why));
    };
    let sequences = sequences.split(',').map(str::parse).collect::<Result<Vec<u64>, _>>();
    let sequences = sequences.map_err(|_| {
        (StatusCode::BAD_REQUEST, "`sequences` is a list of numbers, separated by commas".into())
    })?;
    let lane = Lane { source: ChainId(source), destination: ChainId(destination) };
    match desk.attester.attest(subject, lane, &sequences).await {
        Ok(answer) => Ok(Json(answer.into())),
        Err(error @ Error::BadRequest(_)) => Err((StatusCode::BAD_REQUEST, error.to_string())),
        Err(error @ (Error::UnknownChain(_) | Error::NoRoute(_))) => {
            Err((StatusCode::NOT_FOUND, error.to_string()))
        }
        // The cause names this attester's RPC hosts, which are not the caller's business.
        Err(error) => {
            tracing::warn!(%error, "cannot answer a request");
            Err((StatusCode::SERVICE_UNAVAILABLE, "the chain cannot be read".into()))
        }
    }
}
