//! Why a request gets no transaction, in words that a wallet can show.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::Json;
use colortrace_client::Error;
use serde_json::json;

#[derive(Debug)]
pub(super) struct Problem {
    status: StatusCode,
    message: String,
}

impl Problem {
    /// The request is malformed.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self { status: StatusCode::BAD_REQUEST, message: message.into() }
    }

    /// The request is well formed, but the payment would fail.
    pub fn refused(message: impl Into<String>) -> Self {
        Self { status: StatusCode::UNPROCESSABLE_ENTITY, message: message.into() }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Unreachable(_) | Error::WrongChain(_) => {
                // The cause names the operator's endpoints, which are not the payer's business.
                tracing::warn!(%error, "cannot build a payment");
                let message = "the chain cannot be reached; try again shortly".into();
                Self { status: StatusCode::SERVICE_UNAVAILABLE, message }
            }
            Error::Warned(ref warnings) => {
                let names: String =
                    warnings.iter().map(|it| format!("&allow={}", it.kind)).collect();
                Self::refused(format!("{error}. If that is meant, add {names} to the link"))
            }
            _ => Self::refused(error.to_string()),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.status, Json(json!({ "message": self.message }))).into_response()
    }
}
