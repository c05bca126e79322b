//! Why a request gets no answer.

use axum::extract::rejection::QueryRejection;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::Json;
use colortrace_core::ColorId;
use serde_json::json;

pub struct Problem(pub StatusCode, pub String);

impl Problem {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self(StatusCode::BAD_REQUEST, message.into())
    }

    pub fn unknown(color: ColorId) -> Self {
        Self(StatusCode::NOT_FOUND, format!("there is no history of color {color} yet"))
    }
}

impl From<QueryRejection> for Problem {
    fn from(rejection: QueryRejection) -> Self {
        Self::invalid(rejection.body_text())
    }
}

impl From<anyhow::Error> for Problem {
    fn from(error: anyhow::Error) -> Self {
        // The cause is the operator's business.
        tracing::warn!(error = format!("{error:#}"), "cannot read the database");
        Self(StatusCode::SERVICE_UNAVAILABLE, "the database cannot be read; try again".into())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(json!({ "message": self.1 }))).into_response()
    }
}
