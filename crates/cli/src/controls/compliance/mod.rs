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
use crate::shared::transaction::{on_every_chain, Outcome, Signing};
use crate::shared::{live, names, Context};

#[derive(Debug, Subcommand)]
pub enum ComplianceCommand {
    /// Freeze a wallet on every chain, even where it is not open yet. For compliance
    Freeze(Subject),
    /// Thaw a frozen wallet on every chain. For compliance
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
    /// An owner, or with --chain a token account
    wallet: Key,
    /// Act on this chain alone
    #[arg(long, short)]
    chain: Option<String>,
    /// Act on every chain, which is the default. One that fails does not hold up the others
    #[arg(long, conflicts_with = "chain")]
    all_chains: bool,
    #[command(flatten)]
    signing: Signing,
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
        let verb = if frozen { "freeze" } else { "thaw" };
        let action = format!("{verb} the wallet of {}", names::address(&self.wallet)?);
        if let Some(chain) = &self.chain {
            return self.set_on(context, chain, &action, frozen).await?.finish(context);
        }
        self.ensure_owner(context).await?;
        on_every_chain(context, &action, |chain| self.set_on(context, chain, &action, frozen)).await
    }

    async fn set_on(
        &self,
        context: &Context,
        chain: &str,
        action: &str,
        frozen: bool,
    ) -> Result<Outcome> {
        let sender = self.signing.as_role(context, Some(chain), |roles| &roles.compliance)?;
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
        if context.config.file.chains.len() == 1 {
            return Ok(());
        }
        let (address, chains) =
            (names::address(&self.wallet)?, live::connect(&context.config, &[])?);
        let wallets =
            join_all(chains.iter().map(|chain| names::wallet(&chain.client, address))).await;
        for (chain, wallet) in chains.iter().zip(wallets) {
            if let Some(account) =
                wallet.ok().filter(|it| it.address == address).and_then(|it| it.account)
            {
                return Err(bad_input(format!(
                    "{address} is a token account of one chain: name its owner, {}, or give --chain {}",
                    account.owner, chain.name
                )));
            }
        }
        Ok(())
    }
}
