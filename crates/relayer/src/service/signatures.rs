//! The attester's routes.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use colortrace_core::attestation::Attestation;
use colortrace_core::ChainId;
use tokio::sync::Semaphore;

use crate::attester::wire::{Answer, PacketsQuery, ReceiptQuery};
use crate::{Attester, Error, Lane, LocalAttester, Result};

/// Each request costs RPC calls, so beyond this many at once it is turned away.
const MAX_REQUESTS: usize = 256;

type Reply = Result<Json<Answer>, (StatusCode, String)>;

struct Desk {
    attester: LocalAttester,
    places: Semaphore,
}

pub fn routes(attester: LocalAttester) -> Router {
    Router::new()
        .route("/v1/packets/{source}/{destination}", get(packets))
        .route("/v1/receipts/{source}/{destination}", get(receipt))
        .with_state(Arc::new(Desk { attester, places: Semaphore::new(MAX_REQUESTS) }))
}

async fn packets(
    State(desk): State<Arc<Desk>>,
    Path(chains): Path<(u16, u16)>,
    Query(PacketsQuery { sequences }): Query<PacketsQuery>,
) -> Reply {
    desk.answer(async {
        let sequences = sequences.split(',').map(str::parse).collect::<Result<Vec<u64>, _>>();
        let sequences = sequences.map_err(|_| {
            Error::BadRequest("`sequences` is a list of numbers, separated by commas".into())
        })?;
        desk.attester.packets(lane(chains), &sequences).await
    })
    .await
}

async fn receipt(
    State(desk): State<Arc<Desk>>,
    Path(chains): Path<(u16, u16)>,
    Query(ReceiptQuery { first, end }): Query<ReceiptQuery>,
) -> Reply {
    desk.answer(async { Ok(vec![desk.attester.receipt(lane(chains), first..end).await?]) }).await
}

fn lane((source, destination): (u16, u16)) -> Lane {
    Lane { source: ChainId(source), destination: ChainId(destination) }
}

impl Desk {
    async fn answer(
        &self,
        work: impl std::future::Future<Output = Result<Vec<Option<Attestation>>>>,
    ) -> Reply {
        let Ok(_place) = self.places.try_acquire() else {
            let why = format!("{MAX_REQUESTS} requests are under way already");
            return Err((StatusCode::TOO_MANY_REQUESTS, why));
        };
        let signed = work.await.map_err(|error| match error {
            Error::BadRequest(_) => (StatusCode::BAD_REQUEST, error.to_string()),
            Error::UnknownChain(_) | Error::NoRoute(_) => {
                (StatusCode::NOT_FOUND, error.to_string())
            }
            // The cause names this attester's RPC hosts, which are not the caller's business.
            _ => {
                tracing::warn!(%error, "cannot answer a request");
                (StatusCode::SERVICE_UNAVAILABLE, "the chain cannot be read".into())
            }
        })?;
        let attestations = signed.into_iter().map(|found| found.map(Into::into)).collect();
        Ok(Json(Answer { attestations }))
    }
}
