//! The HTTP server of every service.

use std::future::{Future, IntoFuture};
use std::net::SocketAddr;

use anyhow::{Context, Result};
use axum::Router;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use crate::{Exit, OrExit};

/// Binds the address that `--listen` names.
pub async fn listen(address: SocketAddr) -> Result<TcpListener> {
    (TcpListener::bind(address).await)
        .with_context(|| format!("cannot listen on {address} (choose another with --listen)"))
        .or_exit(Exit::BadInput)
}

/// Serves `routes` beside the service's own `work`, until that ends or `stop` is cancelled.
pub async fn serve(
    service: &str,
    listener: TcpListener,
    routes: Router,
    stop: CancellationToken,
    work: impl Future<Output = Result<()>>,
) -> Result<()> {
    tracing::info!(service, address = %listener.local_addr()?, "listening");
    // This closes the connections that are kept alive, which outlive the server's future.
    let server =
        axum::serve(listener, routes).with_graceful_shutdown(stop.clone().cancelled_owned());
    tokio::select! {
        served = server.into_future() => served.context("the service's HTTP server failed")?,
        worked = work => worked?,
        () = stop.cancelled() => {}
    }
    tracing::info!(service, "stopped");
    Ok(())
}
