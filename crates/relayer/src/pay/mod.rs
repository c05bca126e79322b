//! Solana Pay transaction requests. A stock wallet cannot pay an address that was never opened, so
//! it is handed a transaction that opens the address and then pays.
//!
//! The server holds no key and stores nothing: the whole payment is in the link.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, RawQuery, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, HOST};
use axum::http::{HeaderMap, Method};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use colortrace_client::names::matching;
use colortrace_client::{amount, Warning};
use colortrace_network::{Chain, Config};
use serde::Deserialize;
use serde_json::json;
use tower_http::cors::{AllowHeaders, Any, CorsLayer};
use url::Url;

use payment::Payment;
use problem::Problem;

mod payment;
mod problem;
mod server;
mod transaction;

pub use server::PayServer;

const ICON: &str = include_str!("../../../../app/web/public/icon.svg");
const MAX_BODY_BYTES: usize = 4_096;

struct Service {
    label: String,
    symbol: String,
    public_url: Option<Url>,
    /// The primary chain is first.
    chains: Vec<Chain>,
}

/// The specification has servers ignore any other field.
#[derive(Deserialize)]
struct Body {
    account: String,
}

/// The routes under `/pay`. Without `public_url`, links point at the host that was asked, by HTTP.
pub fn router(
    config: &Config,
    label: Option<String>,
    public_url: Option<Url>,
) -> anyhow::Result<Router> {
    let token = &config.file.token;
    let service = Service {
        label: label.unwrap_or_else(|| token.name.clone()),
        symbol: token.symbol.clone(),
        public_url,
        chains: config.connect_all(&[], |_| {})?,
    };
    let any_origin = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers(AllowHeaders::mirror_request());
    Ok(Router::new()
        .route("/pay", get(describe).post(build))
        .route("/pay/icon.svg", get(async || ([(CONTENT_TYPE, "image/svg+xml")], ICON)))
        .route_layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .route_layer(any_origin)
        .with_state(Arc::new(service)))
}

impl Service {
    fn read(&self, query: Option<String>) -> Result<(Payment, &Chain), Problem> {
        let payment = Payment::parse(&query.unwrap_or_default())?;
        let describe = |chain: &&Chain| (chain.name.clone(), chain.id.to_string());
        let found = match &payment.chain {
            Some(name) => matching(&self.chains, name, describe),
            None => self.chains.iter().take(1).collect(),
        };
        let [chain] = found[..] else {
            let names: Vec<_> = self.chains.iter().map(|chain| chain.name.as_str()).collect();
            return Err(Problem::invalid(format!("`chain` must be one of {}", names.join(", "))));
        };
        Ok((payment, chain))
    }

    fn icon(&self, headers: &HeaderMap) -> Result<String, Problem> {
        let asked = || Url::parse(&format!("http://{}", headers.get(HOST)?.to_str().ok()?)).ok();
        let base = self.public_url.clone().or_else(asked);
        let base = base.ok_or_else(|| Problem::invalid("the request names no host"))?;
        Ok(format!("{}/pay/icon.svg", base.as_str().trim_end_matches('/')))
    }
}

/// A wallet shows this while it asks for the transaction. A bad link fails here already.
async fn describe(
    State(service): State<Arc<Service>>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Result<impl IntoResponse, Problem> {
    service.read(query)?;
    Ok(Json(json!({ "label": service.label, "icon": service.icon(&headers)? })))
}

async fn build(
    State(service): State<Arc<Service>>,
    RawQuery(query): RawQuery,
    body: Result<Bytes, BytesRejection>,
) -> Result<impl IntoResponse, Problem> {
    let (payment, chain) = service.read(query)?;
    let body = body.map_err(|_| {
        Problem::invalid(format!("the body is cut short, or longer than {MAX_BODY_BYTES} bytes"))
    })?;
    let Body { account } = serde_json::from_slice(&body)
        .map_err(|_| Problem::invalid(r#"the body must be JSON: {"account": "ADDRESS"}"#))?;
    let payer = payment::address("account", &account)?;
    let warnings = chain.client.review_transfer(payment.recipient).await?;
    Warning::refuse(&warnings, &payment.allow)?;
    let transaction = transaction::build(chain, &payment, payer).await?;
    let (amount, symbol) = (amount::tokens(payment.amount), &service.symbol);
    let message = format!("Pay {amount} {symbol} to {}", payment.recipient);
    let answer =
        Json(json!({ "transaction": transaction, "message": message, "warnings": warnings }));
    Ok(([(CACHE_CONTROL, "no-store")], answer))
}
