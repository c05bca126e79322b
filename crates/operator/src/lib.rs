//! The commands of holders, minters and the issuer.

mod apply;
mod attribution;
mod audit;
mod balance;
mod compliance;
mod confirm;
mod default_key;
mod doctor;
mod faucet;
mod holder;
mod init;
mod issuer;
mod live;
mod minter;
mod names;
mod network;
mod output;
mod packets;
mod pause;
mod reserves;
mod send;
mod statement;
mod status;
mod submit;
mod transaction;
mod verify_payment;
mod wallet;
mod whereabouts;

use anyhow::Result;
use clap::Subcommand;
use colortrace_config::{show_waits, Additions, Config, Exit, Global};

#[derive(Debug, Subcommand)]
pub enum OperatorCommand {
    /// Write a commented config, and new keys for it
    Init(init::Init),
    #[command(flatten)]
    Configured(ConfiguredCommand),
}

/// The commands that need a config.
#[derive(Debug, Subcommand)]
pub enum ConfiguredCommand {
    /// Show what differs between the config and the chains, then make the chains match
    Apply(apply::Apply),
    /// Show the supply, colors, chains, routes, collateral and roles
    Status,
    /// Check the invariants and the collateral on every chain
    Audit,
    /// Print the network.json that the TypeScript client and the dashboard read
    Network(network::Describe),
    /// List, find, deliver, release or void packets
    #[command(subcommand)]
    Packets(packets::PacketCommand),
    /// Look up whether a transaction has landed
    Confirm(confirm::Confirm),
    /// Send a transaction that was signed elsewhere
    Submit(submit::Submit),
    /// Check that a transaction paid an order
    VerifyPayment(verify_payment::VerifyPayment),
    #[command(flatten)]
    Holder(holder::HolderCommand),
    /// Send tokens to another chain
    Send(send::SendTokens),
    /// Open, close, pin or delegate a wallet
    #[command(subcommand)]
    Wallet(wallet::WalletCommand),
    #[command(flatten)]
    Attribution(attribution::AttributionCommand),
    #[command(flatten)]
    Minter(minter::MinterCommand),
    /// Stop the network, a chain, a route, or minting. For the pauser or the admin
    #[command(subcommand)]
    Pause(pause::Scope),
    /// Lift a pause. For the admin
    #[command(subcommand)]
    Resume(pause::Scope),
    #[command(flatten)]
    Issuer(issuer::IssuerCommand),
    #[command(flatten)]
    Compliance(compliance::ComplianceCommand),
    #[command(flatten)]
    Reserves(reserves::ReserveCommand),
    /// Name what is wrong with a running network, and exit 1 if anything is
    Doctor(doctor::Doctor),
    /// Get SOL and test collateral from a local network
    Faucet(faucet::Faucet),
    /// Show a color's circulation, mint, yield, claims and fees, day by day
    Statement(statement::PrintStatement),
}

/// What every command on a network starts from.
struct Context {
    config: Config,
    additions: Additions,
    json: bool,
}

impl OperatorCommand {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        match self {
            Self::Init(init) => init.run(global).await,
            Self::Configured(command) => {
                let (config, additions) = Config::open(&global.config).await?;
                show_waits(global.json);
                let context = Context { config, additions, json: global.json };
                Box::pin(command.run(&context)).await
            }
        }
    }
}

impl ConfiguredCommand {
    async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Apply(command) => command.run(context).await,
            Self::Status => status::run(context).await,
            Self::Audit => audit::run(context).await,
            Self::Network(command) => command.run(context),
            Self::Packets(command) => command.run(context).await,
            Self::Confirm(command) => command.run(context).await,
            Self::Submit(command) => command.run(context).await,
            Self::VerifyPayment(command) => command.run(context).await,
            Self::Holder(command) => command.run(context).await,
            Self::Send(command) => command.run(context).await,
            Self::Wallet(command) => command.run(context).await,
            Self::Attribution(command) => command.run(context).await,
            Self::Minter(command) => command.run(context).await,
            Self::Pause(scope) => scope.set_paused(context, true).await,
            Self::Resume(scope) => scope.set_paused(context, false).await,
            Self::Issuer(command) => command.run(context).await,
            Self::Compliance(command) => command.run(context).await,
            Self::Reserves(command) => command.run(context).await,
            Self::Doctor(command) => command.run(context).await,
            Self::Faucet(command) => command.run(context).await,
            Self::Statement(command) => command.run(context).await,
        }
    }
}
