//! The issuer's actions that are events. What is a lasting setting belongs in the config.

use anyhow::Result;
use clap::{Subcommand, ValueEnum};
use colortrace_client::token::state::Role;
use colortrace_client::YieldStep;
use colortrace_host::Exit;
use colortrace_network::setup::role_name;
use colortrace_network::{Key, RoleField};

use crate::holders::send::ensure_route;
use crate::holders::tokens::AtVault;
use crate::shared::reports::Reporter;
use crate::shared::transaction::OnChain;
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum IssuerCommand {
    /// Claim the redeem fees and the issuer's share of yield. For the admin
    ClaimIssuer {
        /// Who receives the collateral [default: the signer]
        #[arg(long, value_name = "OWNER")]
        to: Option<Key>,
        #[command(flatten)]
        vault: AtVault,
    },
    /// Move a route's prepaid delivery fees to the treasury. Anyone may
    CollectFees {
        /// The far end of the route, by name or id
        peer: String,
        #[command(flatten)]
        on: OnChain,
    },
    /// Take over a role that `apply` has offered to the signer, on one chain
    AcceptRole {
        /// The role
        #[arg(ignore_case = true)]
        role: RoleName,
        #[command(flatten)]
        on: OnChain,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum RoleName {
    Admin,
    Pauser,
    Compliance,
}

impl IssuerCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::ClaimIssuer { to, vault } => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.admin)?;
                let (client, admin) = (&sender.chain.client, sender.signer);
                let recipient = names::address_or(to.as_ref(), admin)?;
                let action = format!("claim the issuer's income for {recipient}");
                let reporter = Reporter::read(context, &sender, &action).await?;
                let owed = reporter.yields.issuer_claimable()?;
                let collateral_mint = vault.payer(context, &sender, owed).await?;
                if recipient != admin {
                    sender
                        .review(&action, client.review_payout(recipient, collateral_mint).await)?;
                }
                let step = YieldStep::ClaimIssuer { admin, collateral_mint, recipient };
                reporter.submit(action, step, Vec::new()).await?.finish(context)
            }
            Self::CollectFees { peer, on } => {
                let (sender, config) = (on.sender(context)?, &context.config);
                let peer = names::chain(config, Some(&peer))?;
                ensure_route(&sender.chain, &peer).await?;
                let treasury = sender.chain.client.deployment().await?.settings.treasury;
                let collect = sender.chain.client.at.collect_delivery_fees(peer.id, treasury);
                let action = format!("collect the fees of the route to {}", peer.name);
                sender.run_one(action, collect).await
            }
            Self::AcceptRole { role, on } => {
                let (role, field): (Role, RoleField) = match role {
                    RoleName::Admin => (Role::Admin, |roles| &roles.admin),
                    RoleName::Pauser => (Role::Pauser, |roles| &roles.pauser),
                    RoleName::Compliance => (Role::Compliance, |roles| &roles.compliance),
                };
                let sender = on.as_role(context, field)?;
                let accept = sender.chain.client.at.accept_role(sender.signer, role);
                sender.run_one(format!("accept the {} role", role_name(role)), accept).await
            }
        }
    }
}
