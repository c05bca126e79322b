//! The `colortrace` command line. Its folders are the groups of `--help`, and `shared` is what
//! several of them use.

mod anyone;
mod configured;
mod controls;
pub mod help;
mod holders;
mod issuer;
mod merchants;
mod minters;
mod shared;
mod trying;

use clap::{CommandFactory, Parser, Subcommand};
use colortrace_host::{exit, terminal, Exit, Global};
use colortrace_indexer::IndexerCommand;
use colortrace_relayer::{exit_code, ServiceCommand};
use colortrace_sandbox::{demo, localnet, play};

use crate::configured::ConfiguredCommand;
use crate::issuer::init::Init;

/// Run a ColorTrace token: a stablecoin that attributes each token to a minter's color.
#[derive(Debug, Parser)]
#[command(name = "colortrace", version, help_template = help::template())]
pub struct Cli {
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Tell a short story on three embedded chains
    Demo,
    /// Play a scenario file on embedded chains
    Play(play::Args),
    /// Run a local network with its services, a faucet and the dashboard
    Localnet(localnet::Options),
    /// Write a commented config, and new keys for it
    Init(Init),
    #[command(flatten)]
    Configured(Box<ConfiguredCommand>),
    #[command(flatten)]
    Service(ServiceCommand),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    Indexer(IndexerCommand),
}

impl Cli {
    /// Runs the command, and reports its error if it has one.
    pub async fn run(self) -> Exit {
        let Self { global, command } = self;
        command
            .run(&global)
            .await
            .unwrap_or_else(|error| exit::report(&error, exit_code(&error), global.json))
    }
}

impl Command {
    async fn run(self, global: &Global) -> anyhow::Result<Exit> {
        match self {
            Self::Demo => demo::run(global).await,
            Self::Play(args) => play::run(args, global).await,
            Self::Localnet(options) => localnet::run(&options, global).await,
            Self::Init(init) => init.run(global).await,
            Self::Configured(command) => Box::pin(command.run(global)).await,
            Self::Service(command) => command.run(global).await,
            Self::Indexer(command) => command.run(global).await,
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
