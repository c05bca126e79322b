//! One remint, sync or settle by hand. The keeper plans these for a whole network.

use std::cmp::Reverse;
use std::str::FromStr;

use anyhow::{ensure, Result};
use clap::{Args, Subcommand};
use colortrace_client::amount::tokens;
use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_client::token::state::{Deployment, Theta};
use colortrace_core::synchronization::remint_allowance;
use colortrace_core::synchronization::Caller;
use colortrace_core::{ChainId, ColorLedger, Deficit, MAX_DEFICITS};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Colors, Tokens};

use crate::holders::send::ensure_route;
use crate::shared::transaction::{OnChain, Sender, Signing};
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum AttributionCommand {
    /// Turn a color's surplus into mint, at the cost of colors in deficit
    Remint {
        /// The color with the surplus, by name or id
        color: String,
        #[command(flatten)]
        list: List,
        /// Refuse to pay a higher remint fee. A delivery fee comes on top, except on the primary
        /// chain [default: the fee at today's rate]
        #[arg(long, value_name = "AMOUNT")]
        max_fee: Option<Tokens>,
        #[command(flatten)]
        on: OnChain,
    },
    /// Move deficits to another chain, where a surplus can be reminted against them
    Sync {
        /// The chain to move them to, by name or id
        destination: String,
        #[command(flatten)]
        list: List,
        #[command(flatten)]
        on: OnChain,
    },
    /// Move what can be applied of a color's remint pool into its mint
    Settle {
        /// The color, by name or id
        color: String,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(Args, Debug)]
pub struct List {
    /// Up to 8 deficits, each as COLOR=AMOUNT [default: the deepest, as far as they can be taken]
    deficits: Vec<Listed>,
    /// Take what can be taken now, even if that is less than the list
    #[arg(long)]
    partial: bool,
}

#[derive(Clone, Debug)]
struct Listed {
    color: String,
    amount: u64,
}

impl FromStr for Listed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (color, amount) = text.rsplit_once('=').ok_or("write COLOR=AMOUNT, such as red=25")?;
        let amount = amount.parse::<Tokens>().map_err(|error| error.to_string())?.0;
        Ok(Self { color: color.into(), amount })
    }
}

impl AttributionCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Remint { color, list, max_fee, on } => {
                remint(context, &color, &list, max_fee, &on).await
            }
            Self::Sync { destination, list, on } => sync(context, &destination, &list, &on).await,
            Self::Settle { color, signing } => {
                let sender = signing.sender(context, None, None)?;
                let client = &sender.chain.client;
                let id = names::color(client, &color).await?;
                sender.run_one(format!("settle {color}"), client.at.settle(id)).await
            }
        }
    }
}

async fn remint(
    context: &Context,
    name: &str,
    list: &List,
    max_fee: Option<Tokens>,
    on: &OnChain,
) -> Result<Exit> {
    let sender = on.sender(context)?;
    let client = &sender.chain.client;
    let (colors, deployment) = (Colors::read(client).await?, client.deployment().await?);
    let (color, moment) = (colors.find(name)?, deployment.moment_at(&client.clock().await?));
    let ledger = colors.0.get(&color).map(|state| state.ledger).unwrap_or_default();
    let allowance = remint_allowance(color, &ledger, moment);
    let deficits = list.resolve(&colors, allowance, |ledger| ledger.slashable(moment))?;
    ensure!(
        !deficits.is_empty(),
        "nothing to remint on chain {}: {name} has a surplus of {}, and it takes a deficit on the \
         same chain (see `colortrace status`)",
        sender.chain.name,
        tokens(ledger.delta.surplus()),
    );
    let total = Deficit::total(&deficits)?;
    let fee = deployment.settings.remint_fee(Caller::Anyone, color, total)?;
    let max_fee = max_fee.map_or(fee, |cap| cap.0);
    let args = RemintArgs { color, deficits, allow_partial: list.is_partial(), max_fee };
    let build = || client.remint(sender.payer, sender.signer, args.clone());
    let prepaid = delivery_fee(&sender, &deployment, deployment.primary_chain).await?;
    let outcome = sender.submit(format!("remint {} of {name}", tokens(total)), build).await?;
    outcome.with_delivery_fee(prepaid).finish(context)
}

async fn sync(context: &Context, destination: &str, list: &List, on: &OnChain) -> Result<Exit> {
    let (sender, config) = (on.sender(context)?, &context.config);
    let (client, far) = (&sender.chain.client, names::chain(config, Some(destination))?);
    ensure_route(&sender.chain, &far).await?;
    let (colors, deployment) = (Colors::read(client).await?, client.deployment().await?);
    let moment = deployment.moment_at(&client.clock().await?);
    let theta = client.read::<Theta>(client.at.theta()).await?.delta;
    let deficits = list.resolve(&colors, theta.surplus(), |ledger| ledger.slashable(moment))?;
    ensure!(
        !deficits.is_empty(),
        "nothing to sync from chain {}: it takes a theta above zero (it is {}), and a deficit \
         (see `colortrace status`)",
        sender.chain.name,
        tokens(theta)
    );
    let action = format!("sync {} to {}", tokens(Deficit::total(&deficits)?), far.name);
    let args = SyncArgs { deficits, allow_partial: list.is_partial() };
    let build = || client.sync(sender.payer, sender.signer, far.id, args.clone());
    let prepaid = delivery_fee(&sender, &deployment, far.id).await?;
    sender.submit(action, build).await?.with_delivery_fee(prepaid).finish(context)
}

/// The keeper role prepays nothing, and what stays on its chain needs no packet.
async fn delivery_fee(sender: &Sender<'_>, here: &Deployment, destination: ChainId) -> Result<u64> {
    if destination == here.chain || here.settings.caller(&sender.signer) == Caller::Keeper {
        return Ok(0);
    }
    Ok(sender.chain.client.route(destination).await?.delivery_fee)
}

impl List {
    /// A list that the user did not write should not fail because a deficit has just shrunk.
    fn is_partial(&self) -> bool {
        self.partial || self.deficits.is_empty()
    }

    /// The list as written, or else the largest `takeable` amounts, up to `allowance` in all.
    fn resolve(
        &self,
        colors: &Colors,
        allowance: u64,
        takeable: impl Fn(&ColorLedger) -> u64,
    ) -> Result<Vec<Deficit>> {
        if self.deficits.len() > MAX_DEFICITS {
            return Err(bad_input(format!("list at most {MAX_DEFICITS} deficits")));
        }
        if !self.deficits.is_empty() {
            let find =
                |it: &Listed| Ok(Deficit { color: colors.find(&it.color)?, amount: it.amount });
            return self.deficits.iter().map(find).collect();
        }
        let announced = colors.0.iter().filter(|(_, color)| color.is_announced());
        let all = announced.map(|(&color, it)| Deficit { color, amount: takeable(&it.ledger) });
        let mut deepest: Vec<_> = all.collect();
        deepest.sort_by_key(|deficit| Reverse(deficit.amount));
        deepest.truncate(MAX_DEFICITS);
        Ok(Deficit::take_front(&mut deepest, allowance))
    }
}
