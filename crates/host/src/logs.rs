//! The logs of a long-running process.

use std::io::IsTerminal;

use anyhow::{Context, Result};
use tracing_subscriber::EnvFilter;

use crate::{Exit, OrExit};

const LOG_VARIABLE: &str = "COLORTRACE_LOG";

/// Sends logs to standard error, as text or as one JSON object a line. `COLORTRACE_LOG` replaces
/// `default_filter`.
pub fn start_logging(default_filter: &str, json: bool) -> Result<()> {
    let chosen = std::env::var(LOG_VARIABLE).unwrap_or_else(|_| default_filter.into());
    let filter = EnvFilter::try_new(chosen)
        .with_context(|| format!("{LOG_VARIABLE} is not a log filter, such as `debug`"))
        .or_exit(Exit::BadInput)?;
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        // Reporting a closed pipe would panic, and a service must outlive its log reader.
        .log_internal_errors(false);
    let started = if json { logs.json().flatten_event(true).try_init() } else { logs.try_init() };
    started.map_err(anyhow::Error::from_boxed)
}
