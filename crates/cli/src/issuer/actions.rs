//! The issuer's actions that are events. What is a lasting setting belongs in the config.

use anyhow::{ensure, Result};
use clap::{Subcommand, ValueEnum};
use colortrace_client::token::state::Role;
use colortrace_host::Exit;
use colortrace_network::setup::role_name;
use colortrace_network::{Key, RoleField, Tokens};

use crate::holders::send::ensure_route;
use crate::holders::tokens::AtVault;
use crate::shared::transaction::OnChain;
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum IssuerCommand {
    /// Deposit collateral, to be streamed to the colors as yield. For the funder or the admin
    Fund {
        /// How much
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
        #[command(flatten)]
        vault: AtVault,
    },
    /// Stream what a reserve has gained, or was sent unasked, as yield. For the funder, the admin or the keeper
    Sweep(AtVault),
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
            Self::Fund { amount, vault } => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.funder)?;
                let mint = vault.deposit(context, &sender, amount.0).await?;
                let build = || sender.chain.client.fund(sender.signer, mint, amount.0);
                let action = format!("fund {amount} of yield");
                let reserves = sender.chain.client.reserves().await;
                sender.review(&action, reserves.map(|it| Vec::from_iter(it.funding_warning())))?;
                sender.run(action, build).await
            }
            Self::Sweep(vault) => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.funder)?;
                let collateral = vault.collateral(context, &sender).await?;
                let reserves = sender.chain.client.reserves().await?;
                ensure!(
                    sender.is_unsigned()
                        || reserves.reserve(collateral.collateral_mint)?.gain() > 0,
                    "there is nothing to sweep: reserve {} holds no more than its books say",
                    collateral.reserve
                );
                let sweep = sender.chain.client.at.sweep(sender.signer, &collateral);
                sender
                    .run_one(format!("sweep the excess of reserve {}", collateral.reserve), sweep)
                    .await
            }
            Self::ClaimIssuer { to, vault } => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.admin)?;
                let mint = vault.payer(context, &sender, |vault| vault.issuer_owed).await?;
                let (client, admin) = (&sender.chain.client, sender.signer);
                let recipient = names::address_or(to.as_ref(), admin)?;
                let build = || client.claim_issuer(sender.payer, admin, mint, recipient);
                let action = format!("claim the issuer's income for {recipient}");
                if recipient != admin {
                    sender.review(&action, client.review_payout(recipient, mint).await)?;
                }
                sender.run(action, build).await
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
