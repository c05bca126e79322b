//! The `colortrace` command line.

use clap::{CommandFactory, Parser, Subcommand};
pub use colortrace_config::{self as config, exit, terminal, text_file, Exit, Global, OrExit};
use colortrace_operator::OperatorCommand;
pub use colortrace_sandbox::{dashboard, embedded, localnet, scenario, setup as sandbox};
use colortrace_sandbox::{demo, play};
pub use colortrace_services::{self as services, pay};

pub mod help;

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
    #[command(name = "localnet")]
    LocalnetWith(localnet::Args),
    /// The same with the default layout, for callers that build a command themselves.
    #[command(skip)]
    Localnet(localnet::Options),
    #[command(flatten)]
    Operator(Box<OperatorCommand>),
    #[command(flatten)]
    Service(services::ServiceCommand),
    PayServer(pay::PayServer),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    Indexer(colortrace_indexer::IndexerCommand),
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
            Self::LocalnetWith(args) => localnet::run_with(&args, global).await,
            Self::Localnet(options) => localnet::run(&options, global).await,
            Self::Operator(command) => command.run(global).await,
            Self::Service(command) => command.run(global).await,
            Self::PayServer(server) => server.run(global).await,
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
