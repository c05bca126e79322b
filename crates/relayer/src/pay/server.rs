//! `colortrace pay-server`.

use std::future::pending;
use std::net::SocketAddr;

use anyhow::{Context, Result};
use clap::Args;
use colortrace_host::{http, stop_on_signal, terminal};
use colortrace_network::Config;
use serde::Serialize;
use tokio::net::TcpListener;
use url::Url;

/// Serve Solana Pay transaction requests, which can pay an address that was never opened
#[derive(Args, Debug)]
pub struct PayServer {
    /// The address to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8790")]
    listen: SocketAddr,
    /// Where wallets reach this server, such as the HTTPS proxy in front of it
    #[arg(long, value_name = "URL", value_parser = base_url)]
    public_url: Option<Url>,
    /// The name that wallets show [default: the token's name]
    #[arg(long)]
    label: Option<String>,
}

#[derive(Serialize)]
struct Listening {
    url: String,
}

impl PayServer {
    pub(crate) async fn run(self, config: &Config, json: bool) -> Result<()> {
        let router = super::router(config, self.label, self.public_url)?;
        let listener = TcpListener::bind(self.listen).await;
        let listener = listener.with_context(|| format!("cannot listen on {}", self.listen))?;
        let url = format!("http://{}/pay", listener.local_addr()?);
        if json {
            terminal::print_json_line(&Listening { url })?;
        } else {
            terminal::print(format_args!("Solana Pay transaction requests at {url}"))?;
        }
        http::serve("pay-server", listener, router, stop_on_signal()?, pending()).await
    }
}

fn base_url(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).map_err(|error| error.to_string())?;
    let is_base = url.query().is_none() && url.fragment().is_none();
    if is_base && matches!(url.scheme(), "http" | "https") {
        Ok(url)
    } else {
        Err("write an http or https URL with no query, such as https://pay.example.com".into())
    }
}
