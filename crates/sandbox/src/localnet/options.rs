//! The flags of `colortrace localnet`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::value_parser;
use colortrace_network::{check_color_name, LayoutFlags};

const MAX_CHAINS: i64 = 16;
const CHAIN_NAMES: [&str; 3] = ["primary", "east", "west"];

#[derive(clap::Args, Clone, Debug)]
pub struct Options {
    /// Where to write colortrace.toml, network.json and the keys
    #[arg(long, value_name = "DIR")]
    pub dir: PathBuf,
    /// How many chains to run, up to 16
    #[arg(long, value_name = "N", default_value_t = 3)]
    #[arg(value_parser = value_parser!(u16).range(1..=MAX_CHAINS))]
    pub chains: u16,
    /// The first chain's RPC port. Each chain takes two ports in a row. 0 picks free ones
    #[arg(long, default_value_t = 8899)]
    pub port: u16,
    /// The port of the dashboard, the faucet, the indexer and Solana Pay [default: one below --port]
    #[arg(long, value_name = "PORT")]
    pub web_port: Option<u16>,
    /// How long a slot lasts, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 100)]
    #[arg(value_parser = value_parser!(u64).range(1..=10_000))]
    pub slot_ms: u64,
    /// The colors to register, which anyone may mint. The first is a shared ledger's house color
    #[arg(long, value_name = "NAMES", default_value = "blue,red,green")]
    #[arg(value_delimiter = ',', value_parser = color_name)]
    pub colors: Vec<String>,
    /// Leave reports, syncs, remints and settles to you
    #[arg(long)]
    pub no_keeper: bool,
    /// Leave deliveries to you
    #[arg(long)]
    pub no_relayer: bool,
    /// Start without the programs, for `anchor deploy`. The services wait for a deployment
    #[arg(long)]
    pub empty: bool,
    #[command(flatten)]
    pub layout: LayoutFlags,
    /// Keep no history
    #[arg(long)]
    pub no_indexer: bool,
}

impl Options {
    pub(super) fn web_port(&self) -> u16 {
        self.web_port.unwrap_or(self.port.saturating_sub(1))
    }

    /// Each chain's RPC port.
    pub(super) fn rpc_ports(&self) -> Result<Vec<u16>> {
        let stride = if self.port == 0 { 0 } else { 2 };
        let port = |index: u16| self.port.checked_add(index.checked_mul(stride)?);
        let ports = (0..self.chains).map(|index| port(index).filter(|&port| port < u16::MAX));
        let too_high = || format!("--port {} leaves too few ports for the chains", self.port);
        ports.collect::<Option<_>>().with_context(too_high)
    }
}

/// Ids start at 1.
pub(super) fn chain_name(id: u16) -> String {
    let named = usize::from(id).checked_sub(1).and_then(|index| CHAIN_NAMES.get(index));
    named.map_or_else(|| format!("chain-{id}"), ToString::to_string)
}

fn color_name(text: &str) -> Result<String, String> {
    check_color_name(text).map(|()| text.into()).map_err(|error| error.to_string())
}
