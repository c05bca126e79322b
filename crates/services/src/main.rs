//! `colortrace-services`: the long-running commands of `colortrace`, without its test chains.

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use colortrace_config::{exit, Global};
use colortrace_services::pay::PayServer;
use colortrace_services::ServiceCommand;

/// Run a service of a ColorTrace token.
#[derive(Parser)]
#[command(name = "colortrace-services", version)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Service(ServiceCommand),
    PayServer(PayServer),
}

#[tokio::main]
async fn main() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    let ended = match command {
        Command::Service(command) => command.run(&global).await,
        Command::PayServer(server) => server.run(&global).await,
    };
    ended.unwrap_or_else(|error| exit::report(&error, global.json)).into()
}
