//! The options that every command takes.

use std::path::PathBuf;

use clap::Args;

/// The options that every command takes.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// The network's config file, or the path or URL of its network.json
    #[arg(long, short = 'C', global = true, value_name = "FILE")]
    #[arg(env = "COLORTRACE_CONFIG", default_value = "colortrace.toml")]
    pub config: PathBuf,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
}
