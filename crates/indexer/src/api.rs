//! The HTTP API. It only reads, and any origin may call it.

use axum::extract::rejection::QueryRejection;
use axum::extract::{Path, Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use colortrace_client::Pubkey;
use colortrace_core::ColorId;
use serde::Deserialize;
use serde_json::{json, Value};
use tower_http::cors::CorsLayer;

use crate::problem::Problem;
use crate::series::{DAY, HOUR, MINUTE};
use crate::statement::{parse_date, Date, Period, Statement};
use crate::{monitor, Indexer};

const MAX_PAGE: usize = 1_000;

type Answer<T> = Result<T, Problem>;
type Parameters<T> = Result<Query<T>, QueryRejection>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StatementQuery {
    from: Option<String>,
    to: Option<String>,
    start: Option<String>,
    limit: Option<usize>,
    #[serde(default)]
    format: Format,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Csv,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SeriesQuery {
    #[serde(default)]
    step: Step,
    before: Option<i64>,
    limit: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Step {
    Minute,
    Hour,
    #[default]
    Day,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ActivityQuery {
    before: Option<String>,
    limit: Option<usize>,
}

pub fn router(indexer: Indexer) -> Router {
    Router::new()
        .route("/v1/status", get(status))
        .route("/v1/colors/{color}/statement", get(statement))
        .route("/v1/colors/{color}/series", get(series))
        .route("/v1/wallets/{owner}/activity", get(activity))
        .merge(monitor::router())
        .fallback(async || Problem(StatusCode::NOT_FOUND, "there is no such route".into()))
        .layer(CorsLayer::permissive())
        .with_state(indexer)
}

async fn status(State(Indexer { store, .. }): State<Indexer>) -> Answer<Json<Value>> {
    let (token, as_of, chains) =
        (store.token().await?, store.as_of().await?, store.progress().await?);
    Ok(Json(json!({ "token": token, "as_of": as_of, "chains": chains })))
}

async fn statement(
    State(Indexer { store, .. }): State<Indexer>,
    Path(color): Path<String>,
    query: Parameters<StatementQuery>,
) -> Answer<Response> {
    let (color, StatementQuery { from, to, start, limit, format }) = (color_id(&color)?, query?.0);
    let period = Period::new(date("from", from)?, date("to", to)?).map_err(Problem::invalid)?;
    let (start, limit) = (date("start", start)?, page_size(limit, MAX_PAGE)?);
    let name = store.color_name(color).await?.ok_or_else(|| Problem::unknown(color))?;
    let subject = (store.token().await?.unwrap_or_default(), color, name);
    // Gaps are read last, since a later one can hide an earlier close.
    let closes = store.daily_closes(color, period).await?;
    let latest = closes.last().map_or(period.start, |close| close.time);
    let gaps = store.gaps(period.start.min(latest), i64::MAX).await?;
    let statement = Statement::draw_up(subject, period, &closes, gaps);
    let mut statement = statement.ok_or_else(|| Problem::unknown(color))?;
    if let Format::Csv = format {
        let file = format!("attachment; filename=\"statement-{color}.csv\"");
        let headers = [(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, &file)];
        return Ok((headers, statement.to_csv()?).into_response());
    }
    statement.days.retain(|day| Some(day.date) >= start);
    statement.next = statement.days.get(limit).map(|day| day.date);
    statement.days.truncate(limit);
    Ok(Json(statement).into_response())
}

async fn series(
    State(Indexer { store, .. }): State<Indexer>,
    Path(color): Path<String>,
    query: Parameters<SeriesQuery>,
) -> Answer<Json<Value>> {
    let (color, SeriesQuery { step, before, limit }) = (color_id(&color)?, query?.0);
    let span = match step {
        Step::Minute => MINUTE,
        Step::Hour => HOUR,
        Step::Day => DAY,
    };
    let (before, limit) = (before.unwrap_or(i64::MAX), page_size(limit, 100)?);
    store.color_name(color).await?.ok_or_else(|| Problem::unknown(color))?;
    let mut closes = store.closes(color, span, before, limit + 1).await?;
    let has_more = closes.len() > limit;
    closes.truncate(limit);
    let oldest = closes.last().map_or(before, |close| close.time);
    let gaps = store.gaps(oldest, before).await?;
    let points: Vec<_> = closes.iter().map(|close| close.point(&gaps)).collect();
    let (token, next) = (store.token().await?, has_more.then_some(oldest));
    Ok(Json(json!({ "token": token, "points": points, "gaps": gaps, "next": next })))
}

async fn activity(
    State(Indexer { store, .. }): State<Indexer>,
    Path(owner): Path<String>,
    query: Parameters<ActivityQuery>,
) -> Answer<Json<Value>> {
    let ActivityQuery { before, limit } = query?.0;
    let owner: Pubkey =
        owner.parse().map_err(|_| Problem::invalid("the owner must be an address in base58"))?;
    let place = |text: String| {
        let (time, id) = text.split_once('_')?;
        time.parse().ok().zip(id.parse().ok())
    };
    let before = before.map_or(Some((i64::MAX, 0)), place);
    let before = before.ok_or(Problem::invalid("`before` must be the `next` of another page"))?;
    let (limit, as_of) = (page_size(limit, 50)?, store.as_of().await?);
    let mut items = store.activity(owner, before, limit + 1).await?;
    let has_more = items.len() > limit;
    items.truncate(limit);
    let last = items.last().filter(|_| has_more);
    let gaps = store.gaps(last.map_or(0, |it| it.time), before.0.saturating_add(1)).await?;
    let (token, next) = (store.token().await?, last.map(|it| format!("{}_{}", it.time, it.id)));
    Ok(Json(json!({ "token": token, "as_of": as_of, "items": items, "gaps": gaps, "next": next })))
}

fn color_id(text: &str) -> Answer<ColorId> {
    text.parse().map(ColorId).map_err(|_| Problem::invalid("a color is named by its id"))
}

fn date(name: &str, text: Option<String>) -> Answer<Option<Date>> {
    let date = text.as_deref().map(parse_date).transpose();
    date.map_err(|why| Problem::invalid(format!("`{name}`: {why}")))
}

fn page_size(limit: Option<usize>, default: usize) -> Answer<usize> {
    let limit = Some(limit.unwrap_or(default)).filter(|limit| (1..=MAX_PAGE).contains(limit));
    limit.ok_or_else(|| Problem::invalid(format!("`limit` must be from 1 to {MAX_PAGE}")))
}
