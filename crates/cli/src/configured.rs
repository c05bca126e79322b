//! The commands of holders, minters and the issuer, which all start from a config.

use anyhow::Result;
use clap::Subcommand;
use colortrace_host::{show_waits, Exit, Global};
use colortrace_network::Config;

use crate::anyone::{audit, convert, doctor, packets, report_meters, revalue, status, submit};
use crate::controls::{compliance, pause};
use crate::holders::{confirm, send, tokens, wallet};
use crate::issuer::{actions, apply, funding, publish, reserves};
use crate::merchants::verify_payment;
use crate::minters::{attribution, claim, colors, statement};
use crate::shared::Context;
use crate::trying::faucet;

#[derive(Debug, Subcommand)]
pub enum ConfiguredCommand {
    /// Show what differs between the config and the chains, then make the chains match
    Apply(apply::Apply),
    /// Show the supply, colors, yield, chains, routes, collateral and roles
    Status,
    /// Check the invariants and the collateral on every chain
    Audit,
    /// Print the network.json that the TypeScript client and the dashboard read
    #[command(name = "network")]
    Publish(publish::Publish),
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
    Holder(tokens::HolderCommand),
    /// Send tokens to another chain
    Send(send::SendTokens),
    /// Open, close, pin or delegate a wallet
    #[command(subcommand)]
    Wallet(wallet::WalletCommand),
    #[command(flatten)]
    Attribution(attribution::AttributionCommand),
    /// Claim the yield that a color has earned. For its minter
    Claim(claim::Claim),
    /// Choose who may mint a color, or hand it over. For its minter
    #[command(subcommand)]
    Color(colors::ColorCommand),
    /// Tell the vault what the colors' meters show. Anyone may
    ReportMeters(report_meters::ReportMeters),
    /// Stop the network, a chain, a route, or minting. For the pauser or the admin
    #[command(subcommand)]
    Pause(pause::Scope),
    /// Lift a pause. For the admin
    #[command(subcommand)]
    Resume(pause::Scope),
    #[command(flatten)]
    Funding(funding::FundingCommand),
    #[command(flatten)]
    Issuer(actions::IssuerCommand),
    #[command(flatten)]
    Compliance(compliance::ComplianceCommand),
    #[command(flatten)]
    Reserves(reserves::ReserveCommand),
    /// Book what a reserve has lost, or repay the shortfall from what it has gained. Anyone may
    Revalue(tokens::AtVault),
    /// Name what is wrong with a running network, and exit 1 if anything is
    Doctor(doctor::Doctor),
    /// Bring the accounts of an earlier release to this one's version. Anyone may
    Convert(convert::Convert),
    /// Get SOL and test collateral from a local network
    Faucet(faucet::Faucet),
    /// Show a color's circulation, mint, yield, claims and fees, day by day
    Statement(statement::PrintStatement),
}

impl ConfiguredCommand {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        let context = &Context { config: Config::open(&global.config).await?, json: global.json };
        show_waits(global.json);
        match self {
            Self::Apply(command) => command.run(context, &global.config).await,
            Self::Status => status::run(context).await,
            Self::Audit => audit::run(context).await,
            Self::Publish(command) => command.run(context),
            Self::Packets(command) => command.run(context).await,
            Self::Confirm(command) => command.run(context).await,
            Self::Submit(command) => command.run(context).await,
            Self::VerifyPayment(command) => command.run(context).await,
            Self::Holder(command) => command.run(context).await,
            Self::Send(command) => command.run(context).await,
            Self::Wallet(command) => command.run(context).await,
            Self::Attribution(command) => command.run(context).await,
            Self::Claim(command) => command.run(context).await,
            Self::Color(command) => command.run(context).await,
            Self::ReportMeters(command) => command.run(context).await,
            Self::Pause(scope) => scope.set_paused(context, true).await,
            Self::Resume(scope) => scope.set_paused(context, false).await,
            Self::Funding(command) => command.run(context).await,
            Self::Issuer(command) => command.run(context).await,
            Self::Compliance(command) => command.run(context).await,
            Self::Reserves(command) => command.run(context).await,
            Self::Revalue(vault) => revalue::run(context, vault).await,
            Self::Doctor(command) => command.run(context, &global.config).await,
            Self::Convert(command) => command.run(context).await,
            Self::Faucet(command) => command.run(context).await,
            Self::Statement(command) => command.run(context).await,
        }
    }
}
