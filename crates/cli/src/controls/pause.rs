//! Pausing and resuming.

use anyhow::Result;
use clap::Subcommand;
use colortrace_host::Exit;
use colortrace_network::RoleField;

use crate::holders::send::ensure_route;
use crate::shared::transaction::{on_every_chain, Outcome, Signing};
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum Scope {
    /// Every chain at once. One that fails does not hold up the others
    Network(Signing),
    /// Every movement of tokens on one chain
    Chain {
        /// The chain, by name or id
        chain: String,
        #[command(flatten)]
        signing: Signing,
    },
    /// One chain's packets to and from another
    Route {
        /// The chain to act on, by name or id
        chain: String,
        /// The far end, which need not be reachable
        peer: String,
        #[command(flatten)]
        signing: Signing,
    },
    /// The minting of one color
    Color {
        /// The color, by name or id
        color: String,
        #[command(flatten)]
        signing: Signing,
    },
    /// The claims of one color, which goes on earning
    Claims {
        /// The color, by name or id
        color: String,
        #[command(flatten)]
        signing: Signing,
    },
    /// Redemptions, and nothing else
    Redemptions(Signing),
    /// Minting against one collateral, and its use as the default payout
    Collateral {
        /// The collateral, by name or mint
        collateral: String,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(Clone, Copy)]
struct Switch {
    paused: bool,
    verb: &'static str,
    role: RoleField,
}

impl Scope {
    pub(crate) async fn set_paused(self, context: &Context, paused: bool) -> Result<Exit> {
        let switch = if paused {
            Switch { paused, verb: "pause", role: |roles| &roles.pauser }
        } else {
            Switch { paused, verb: "resume", role: |roles| &roles.admin }
        };
        let (config, Switch { verb, role, .. }) = (&context.config, switch);
        match self {
            Self::Network(signing) => switch.network(context, &signing).await,
            Self::Chain { chain, signing } => {
                switch.chain(context, &signing, &chain).await?.finish(context)
            }
            Self::Route { chain, peer, signing } => {
                let sender = signing.as_role(context, Some(&chain), role)?;
                let peer = names::chain(config, Some(&peer))?;
                ensure_route(&sender.chain, &peer).await?;
                let set = sender.chain.client.at.set_route_paused(sender.signer, peer.id, paused);
                sender.run_one(format!("{verb} the route to {}", peer.name), set).await
            }
            Self::Color { color, signing } => {
                let sender = signing.as_role(context, None, role)?;
                let id = names::color(&sender.chain.client, &color).await?;
                let set = sender.chain.client.at.set_color_paused(sender.signer, id, paused);
                sender.run_one(format!("{verb} the minting of {color}"), set).await
            }
            Self::Claims { color, signing } => {
                let sender = signing.as_role(context, None, role)?;
                let id = names::color(&sender.chain.client, &color).await?;
                let set = sender.chain.client.at.set_claims_held(sender.signer, id, paused);
                sender.run_one(format!("{verb} the claims of {color}"), set).await
            }
            Self::Redemptions(signing) => {
                let sender = signing.as_role(context, None, role)?;
                let set = sender.chain.client.at.set_redemptions_paused(sender.signer, paused);
                sender.run_one(format!("{verb} redemptions"), set).await
            }
            Self::Collateral { collateral, signing } => {
                let sender = signing.as_role(context, None, role)?;
                let client = &sender.chain.client;
                let mint = names::collateral(config, client, Some(&collateral)).await?;
                let set =
                    client.at.set_collateral_paused(sender.signer, mint.collateral_mint, paused);
                sender.run_one(format!("{verb} minting against {collateral}"), set).await
            }
        }
    }
}

impl Switch {
    async fn chain(self, context: &Context, signing: &Signing, chain: &str) -> Result<Outcome> {
        let sender = signing.as_role(context, Some(chain), self.role)?;
        let set = sender.chain.client.at.set_paused(sender.signer, self.paused);
        sender.submit(self.action(), || async { Ok(vec![set.clone()]) }).await
    }

    async fn network(self, context: &Context, signing: &Signing) -> Result<Exit> {
        on_every_chain(context, &self.action(), |chain| self.chain(context, signing, chain)).await
    }

    fn action(self) -> String {
        format!("{} the token", self.verb)
    }
}
