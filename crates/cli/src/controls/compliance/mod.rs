//! Freezing wallets, listing them and seizing them.

mod frozen;
mod seize;

use anyhow::Result;
use clap::{Args, Subcommand};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::Key;
use futures::future::join_all;

use crate::holders::wallet::Named;
use crate::shared::output::Notice;
use crate::shared::transaction::{on_every_chain, OnChain, Outcome};
use crate::shared::{live, names, Context};

#[derive(Debug, Subcommand)]
pub enum ComplianceCommand {
    /// Freeze a wallet on one chain or on all, even one that is not open yet. For compliance
    Freeze(Subject),
    /// Thaw a frozen wallet. For compliance
    Thaw(Subject),
    /// List the frozen wallets. The endpoint must serve getProgramAccounts
    Frozen {
        /// Read this chain alone
        #[arg(long, short)]
        chain: Option<String>,
    },
    /// Take the tokens of a frozen wallet, with those held for it. For compliance with the admin
    Seize(seize::Seize),
}

#[derive(Args, Debug)]
pub struct Subject {
    /// An owner or a token account
    wallet: Key,
    /// Act on the owner's wallet on every chain. One that fails does not hold up the others
    #[arg(long, conflicts_with = "chain")]
    all_chains: bool,
    #[command(flatten)]
    on: OnChain,
}

impl ComplianceCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Freeze(subject) => subject.set_frozen(context, true).await,
            Self::Thaw(subject) => subject.set_frozen(context, false).await,
            Self::Frozen { chain } => frozen::run(context, chain).await,
            Self::Seize(seize) => seize.run(context).await,
        }
    }
}

impl Subject {
    async fn set_frozen(&self, context: &Context, frozen: bool) -> Result<Exit> {
        let (config, verb) = (&context.config, if frozen { "freeze" } else { "thaw" });
        let action = format!("{verb} the wallet of {}", names::address(&self.wallet)?);
        if self.all_chains {
            self.ensure_owner(context).await?;
            let act = |chain| self.set_on(context, Some(chain), &action, frozen);
            return on_every_chain(context, &action, act).await;
        }
        let here = self.on.chain.as_deref();
        let exit = self.set_on(context, here, &action, frozen).await?.finish(context)?;
        let here = config.chain(here)?.id;
        let others = config.file.chains.iter().filter(|chain| chain.id != here);
        let others: Vec<&str> = others.map(|chain| chain.name.as_str()).collect();
        if frozen && !others.is_empty() {
            let others = others.join(", ");
            let rest = format!("this acts on one chain, and does not freeze the wallet on {others}; --all-chains does");
            Notice::Warning(rest).print(context.json);
        }
        Ok(exit)
    }

    async fn set_on(
        &self,
        context: &Context,
        chain: Option<&str>,
        action: &str,
        frozen: bool,
    ) -> Result<Outcome> {
        let sender = self.on.signing.as_role(context, chain, |roles| &roles.compliance)?;
        let wallet = Named::read(&sender, Some(&self.wallet)).await?;
        let mut instructions = wallet.opening(&sender).await?;
        instructions.push(sender.chain.client.at.set_frozen(
            sender.signer,
            wallet.state.address,
            frozen,
        ));
        sender.submit(action.into(), || async { Ok(instructions.clone()) }).await
    }

    /// The other chains would take a token account for an owner, and freeze the wrong wallet.
    async fn ensure_owner(&self, context: &Context) -> Result<()> {
        let (address, chains) =
            (names::address(&self.wallet)?, live::connect(&context.config, &[])?);
        let wallets =
            join_all(chains.iter().map(|chain| names::wallet(&chain.client, address))).await;
        match wallets
            .into_iter()
            .flatten()
            .find(|it| it.address == address)
            .and_then(|it| it.account)
        {
            Some(account) => Err(bad_input(format!(
                "{address} is a token account of one chain; --all-chains takes its owner, {}",
                account.owner
            ))),
            None => Ok(()),
        }
    }
}
