//! The `colortrace` command line.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};

mod commands;
pub mod config;
pub mod dashboard;
mod demo;
pub mod embedded;
pub mod exit;
pub mod localnet;
pub mod pay;
mod play;
pub mod sandbox;
pub mod scenario;
pub mod services;
pub mod terminal;
pub mod text_file;

pub use exit::{Exit, OrExit};

/// Run a ColorTrace token: a stablecoin that attributes each token to a minter's color.
#[derive(Debug, Parser)]
#[command(name = "colortrace", version)]
pub struct Cli {
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

/// The options that every command takes.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// The network's config file
    #[arg(long, short = 'C', global = true, value_name = "FILE")]
    #[arg(env = "COLORTRACE_CONFIG", default_value = "colortrace.toml")]
    pub config: PathBuf,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Tell a short story on three embedded chains
    Demo,
    /// Play a scenario file on embedded chains
    Play(play::Args),
    /// Run a local network with its services, a faucet and the dashboard
    Localnet(localnet::Options),
    #[command(flatten)]
    Operator(Box<commands::OperatorCommand>),
    #[command(flatten)]
    Service(services::ServiceCommand),
    /// Serve Solana Pay transaction requests, which can pay an address that was never opened
    PayServer(pay::PayServer),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

impl Cli {
    /// Runs the command, and reports its error if it has one.
    pub async fn run(self) -> Exit {
        let Self { global, command } = self;
        command.run(&global).await.unwrap_or_else(|error| exit::report(&error, global.json))
    }
}

impl Command {
    async fn run(self, global: &Global) -> anyhow::Result<Exit> {
        match self {
            Self::Demo => demo::run(global).await,
            Self::Play(args) => play::run(args, global).await,
            Self::Localnet(options) => localnet::run(&options, global).await,
            Self::Operator(command) => command.run(global).await,
            Self::Service(command) => command.run(global).await,
            Self::PayServer(server) => server.run(global).await,
            Self::Completions { shell } => print_completions(shell),
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "colortrace", &mut script);
    terminal::print(String::from_utf8(script)?.trim_end())?;
    Ok(Exit::Success)
}
