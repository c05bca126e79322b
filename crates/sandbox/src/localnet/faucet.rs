//! Free SOL and test collateral.

use std::sync::Arc;

use anyhow::Result;
use axum::extract::rejection::JsonRejection;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::post;
use axum::{Json, Router};
use colortrace_client::rpc::Rpc;
use colortrace_client::{amount, Pubkey};
use colortrace_network::Address;
use futures::future::try_join_all;
use serde::Deserialize;
use serde_json::{json, Value};

use crate::embedded::EmbeddedChain;
use crate::setup::TestCollateral;

const LAMPORTS: u64 = 10_000_000_000;
const COLLATERAL: u64 = 10_000_000_000;

pub(super) struct Faucet {
    pub chains: Arc<[EmbeddedChain]>,
    pub primary: Arc<Rpc>,
    pub collaterals: [TestCollateral; 2],
}

#[derive(Deserialize)]
struct Request {
    address: Address,
}

impl Faucet {
    pub fn router(self) -> Router {
        Router::new().route("/faucet", post(drip)).with_state(Arc::new(self))
    }

    pub async fn give(&self, owner: Pubkey, lamports: u64, collateral: u64) -> Result<()> {
        airdrop(&self.chains, owner, lamports).await?;
        let gifts =
            self.collaterals.iter().map(|token| token.give(&self.primary, owner, collateral));
        try_join_all(gifts).await.map(drop)
    }
}

pub(super) async fn airdrop(chains: &[EmbeddedChain], owner: Pubkey, lamports: u64) -> Result<()> {
    for chain in chains {
        chain.airdrop(owner, lamports).await?;
    }
    Ok(())
}

async fn drip(
    State(faucet): State<Arc<Faucet>>,
    request: Result<Json<Request>, JsonRejection>,
) -> (StatusCode, Json<Value>) {
    let (status, body) = match request {
        Err(rejection) => (StatusCode::BAD_REQUEST, json!({ "error": rejection.body_text() })),
        Ok(Json(Request { address })) => match faucet.give(address.0, LAMPORTS, COLLATERAL).await {
            Ok(()) => {
                let (sol, collateral) = (amount::format(LAMPORTS, 9), amount::tokens(COLLATERAL));
                (StatusCode::OK, json!({ "sol": sol, "collateral": collateral }))
            }
            Err(error) => {
                (StatusCode::INTERNAL_SERVER_ERROR, json!({ "error": format!("{error:#}") }))
            }
        },
    };
    (status, Json(body))
}
