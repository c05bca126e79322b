//! `colortrace-services`: the long-running commands of `colortrace`, without its test chains.

use std::process::ExitCode;

use clap::Parser;
use colortrace_host::{exit, Global};
use colortrace_relayer::{exit_code, ServiceCommand};

/// Run a service of a ColorTrace token.
#[derive(Parser)]
#[command(name = "colortrace-services", version)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: ServiceCommand,
}

#[tokio::main]
async fn main() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    let ended = command.run(&global).await;
    ended.unwrap_or_else(|error| exit::report(&error, exit_code(&error), global.json)).into()
}
