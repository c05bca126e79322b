//! Pricing the reserves, and investing them.

use anyhow::Result;
use clap::{Args, Subcommand};
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::price::PRICE_DECIMALS;
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Decimal, Tokens};

use crate::holders::tokens::ensure_holds;
use crate::shared::output::Notice;
use crate::shared::transaction::Signing;
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum ReserveCommand {
    /// Give the vault one collateral, and take as much value of another. For the admin
    Exchange {
        /// The value of each side, in tokens
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
        /// What the vault receives, by name or mint
        #[arg(long, value_name = "COLLATERAL")]
        give: String,
        /// What it pays out
        #[arg(long, value_name = "COLLATERAL")]
        take: String,
        #[command(flatten)]
        signing: Signing,
    },
    /// Post a collateral's price, or accept one
    #[command(subcommand)]
    Price(PriceCommand),
    /// Take a part of a reserve's worth off the books, or put it back. For the admin
    WriteDown {
        /// The collateral, by name or mint
        collateral: String,
        /// The part that is lost, from 0 to 100. It replaces any earlier one
        #[arg(allow_negative_numbers = true)]
        percent: Decimal<2>,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(Debug, Subcommand)]
pub enum PriceCommand {
    /// Post a price. For the pricer or the admin
    Post(Priced),
    /// Set a first price, or end a jump at this one. For the admin
    Accept(Priced),
}

#[derive(Args, Debug)]
pub struct Priced {
    /// The collateral, by name or mint
    collateral: String,
    /// What one of it is worth, with up to 12 decimals
    #[arg(allow_negative_numbers = true)]
    price: Decimal<PRICE_DECIMALS>,
    #[command(flatten)]
    signing: Signing,
}

impl ReserveCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let config = &context.config;
        match self {
            Self::Exchange { amount, give, take, signing } => {
                let sender = signing.as_role(context, None, |roles| &roles.admin)?;
                let (signer, payer, chain) = (sender.signer, sender.payer, &sender.chain);
                let incoming = names::collateral(config, &chain.client, Some(&give)).await?;
                let outgoing =
                    names::collateral(config, &chain.client, Some(&take)).await?.collateral_mint;
                if incoming.collateral_mint == outgoing {
                    return Err(bad_input("--give and --take name the same collateral"));
                }
                ensure_holds(context, &sender, &incoming, amount.0).await?;
                let build = || {
                    chain.client.exchange(
                        payer,
                        signer,
                        incoming.collateral_mint,
                        outgoing,
                        amount.0,
                    )
                };
                sender.run(format!("give {amount} of {give} for {take}"), build).await
            }
            Self::WriteDown { collateral: name, percent, signing } => {
                let bps = u16::try_from(percent.0).ok().filter(|&bps| bps <= WHOLE_BPS);
                let bps = bps.ok_or_else(|| bad_input("the percentage is at most 100"))?;
                let sender = signing.as_role(context, None, |roles| &roles.admin)?;
                let client = &sender.chain.client;
                let collateral = names::collateral(config, client, Some(&name)).await?;
                let write = client.at.write_down(sender.signer, &collateral, bps);
                sender.run_one(format!("write {name} down by {percent}%"), write).await
            }
            Self::Price(PriceCommand::Post(Priced { collateral: name, price, signing })) => {
                let sender = match &config.file.reserves.pricer {
                    Some(pricer) => signing.sender(context, None, Some(pricer))?,
                    None => signing.as_role(context, None, |roles| &roles.admin)?,
                };
                let client = &sender.chain.client;
                let collateral = names::collateral(config, client, Some(&name)).await?;
                let post = client.at.post_price(sender.signer, &collateral, price.0);
                let exit =
                    sender.run_one(format!("post the price {price} for {name}"), post).await?;
                if sender.is_sending()
                    && client
                        .collateral(collateral.collateral_mint)
                        .await
                        .is_ok_and(|it| it.has_jumped())
                {
                    let stop = "so minting against it stops until another is posted or the admin accepts one";
                    Notice::Warning(format!(
                        "that price is beyond the daily limit of {name}, {stop}"
                    ))
                    .print(context.json);
                }
                Ok(exit)
            }
            Self::Price(PriceCommand::Accept(Priced { collateral: name, price, signing })) => {
                let sender = signing.as_role(context, None, |roles| &roles.admin)?;
                let collateral =
                    names::collateral(config, &sender.chain.client, Some(&name)).await?;
                let accept =
                    sender.chain.client.at.accept_price(sender.signer, &collateral, price.0);
                sender.run_one(format!("accept the price {price} for {name}"), accept).await
            }
        }
    }
}
