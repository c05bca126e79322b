//! What a color's minter decides, and where the admin overrules it.

use anyhow::Result;
use clap::{Args, Subcommand};
use colortrace_client::names::matching;
use colortrace_client::Pubkey;
use colortrace_core::ColorId;
use colortrace_host::Exit;
use colortrace_network::{Key, Tokens};

use crate::shared::transaction::{Sender, Signing};
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum ColorCommand {
    /// Let anyone mint it
    Open(Owned),
    /// Let only its minter mint it
    Restrict(Owned),
    /// Offer it, with its unclaimed yield, to a new minter
    Offer {
        #[command(flatten)]
        owned: Owned,
        /// The new minter, who must then accept
        successor: Key,
    },
    /// Withdraw an offer
    Withdraw(Owned),
    /// Take over a color that was offered to the signer
    Accept(Owned),
    /// Take it from a lost or stolen key, after `pause claims`. For the admin
    Reassign {
        #[command(flatten)]
        owned: Owned,
        /// The new minter
        minter: Key,
    },
    /// Take back yield that a false report showed for it, and that is not claimed. For the admin
    Lower {
        #[command(flatten)]
        owned: Owned,
        /// How much to take off what it has earned
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
    },
}

#[derive(Args, Debug)]
pub struct Owned {
    /// The color, by name or id
    color: String,
    #[command(flatten)]
    signing: Signing,
}

impl ColorCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (Self::Open(owned)
        | Self::Restrict(owned)
        | Self::Withdraw(owned)
        | Self::Accept(owned)
        | Self::Offer { owned, .. }
        | Self::Reassign { owned, .. }
        | Self::Lower { owned, .. }) = &self;
        let (sender, id) = if let Self::Reassign { .. } | Self::Lower { .. } = self {
            let sender = owned.signing.as_role(context, None, |roles| &roles.admin)?;
            let id = names::color(&sender.chain.client, &owned.color).await?;
            (sender, id)
        } else {
            as_minter(context, &owned.signing, &owned.color).await?
        };
        let (at, signer, color) = (&sender.chain.client.at, sender.signer, &owned.color);
        let (action, instruction) = match &self {
            Self::Open(_) => (format!("open {color} to all"), at.set_color_open(signer, id, true)),
            Self::Restrict(_) => {
                (format!("restrict {color} to its minter"), at.set_color_open(signer, id, false))
            }
            Self::Offer { successor, .. } => {
                let successor = names::address(successor)?;
                (format!("offer {color} to {successor}"), at.propose_minter(signer, id, successor))
            }
            Self::Withdraw(_) => {
                let withdraw = at.propose_minter(signer, id, Pubkey::default());
                (format!("withdraw the offer of {color}"), withdraw)
            }
            Self::Accept(_) => (format!("accept {color}"), at.accept_minter(signer, id)),
            Self::Reassign { minter, .. } => {
                let minter = names::address(minter)?;
                (format!("give {color} to {minter}"), at.replace_minter(signer, id, minter))
            }
            Self::Lower { amount, .. } => {
                let lower = at.lower_earned(signer, id, amount.0);
                (format!("lower what {color} has earned by {amount}"), lower)
            }
        };
        sender.run_one(action, instruction).await
    }
}

/// The color, and a sender that signs as the config's minter of it unless `--keypair` is given.
pub(super) async fn as_minter<'a>(
    context: &'a Context,
    signing: &Signing,
    color: &str,
) -> Result<(Sender<'a>, ColorId)> {
    let config = &context.config;
    let primary = names::chain(config, None)?.client;
    let id = names::color(&primary, color).await?;
    let name = primary.vault_color(id).await?.name;
    let listed =
        matching(&config.file.colors, name.as_str(), |it| (it.name.clone(), String::new()));
    Ok((signing.sender(context, None, listed.first().map(|listed| &listed.minter))?, id))
}
