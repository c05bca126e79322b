//! `colortrace seize`.

use anyhow::{ensure, Result};
use clap::Args;
use colortrace_client::amount::tokens;
use colortrace_client::token::instructions::is_order;
use colortrace_client::{ColorTraceError, Seizure};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::Key;

use crate::holders::wallet::Named;
use crate::shared::names::{self, Amount};
use crate::shared::output::{Notice, Report};
use crate::shared::transaction::{Sender, Several, Signing};
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Seize {
    /// An owner or a token account
    wallet: Key,
    /// How many tokens, or ALL
    #[arg(allow_negative_numbers = true, default_value = "ALL")]
    amount: Amount,
    /// Who receives them. To burn them, that owner then redeems
    #[arg(long, value_name = "OWNER")]
    to: Key,
    /// A public reference to the lawful order, of up to 64 bytes
    #[arg(long, value_name = "TEXT", value_parser = order)]
    order: String,
    /// The admin's keypair file, while --keypair is that of compliance [default: the config's]
    #[arg(long, value_name = "KEY")]
    admin: Option<Key>,
    /// The chain, by name or id. It must be given if there are several
    #[arg(long, short)]
    chain: Option<String>,
    #[command(flatten)]
    signing: Signing,
}

fn order(text: &str) -> Result<String, String> {
    is_order(text).then(|| text.into()).ok_or_else(|| ColorTraceError::InvalidOrder.to_string())
}

impl Seize {
    pub(super) async fn run(self, context: &Context) -> Result<Exit> {
        let chain = self.chain.as_deref();
        if chain.is_none() && context.config.file.chains.len() > 1 {
            return Err(bad_input(
                "a seizure takes the tokens of one chain: give --chain, for each that \
                 `colortrace frozen` lists",
            ));
        }
        let mut sender = self.signing.as_role(context, chain, |roles| &roles.compliance)?;
        let as_admin = Signing { keypair: self.admin.clone(), ..self.signing.clone() };
        let as_admin = as_admin.as_role(context, chain, |roles| &roles.admin)?;
        let admin = sender.with_cosigner(as_admin);
        let seizure = Seizure { compliance: sender.signer, admin, order: self.order.clone() };

        let mut report = Several::default();
        let result = self.seize(&sender, &seizure, &mut report, context.json).await;
        if !report.transactions.is_empty() {
            report.print(context.json)?;
        }
        result.map(|()| Exit::Success)
    }

    async fn seize(
        &self,
        sender: &Sender<'_>,
        seizure: &Seizure,
        report: &mut Several,
        json: bool,
    ) -> Result<()> {
        let (client, chain, recipient) =
            (&sender.chain.client, &sender.chain.name, names::address(&self.to)?);
        let wallet = Named::read(sender, Some(&self.wallet)).await?;
        let (name, address, deployment) =
            (wallet.name, wallet.state.address, client.deployment().await?);
        // Held tokens are paid in first, so what would refuse the seizure must be found before that.
        ensure!(
            deployment.seizable.is_set(),
            "chain {chain} was created without seizure, which cannot change"
        );
        ensure!(
            wallet.state.is_frozen(),
            "the wallet of {name} is not frozen on chain {chain}: freeze it first"
        );
        ensure!(
            seizure.admin == deployment.roles.admin.holder,
            "{} is not the admin of chain {chain}",
            seizure.admin
        );
        sender.review("seize", client.review_transfer(recipient).await)?;

        let mut total = wallet.state.balance();
        for held in client.held_transfers().await?.remove(&address).unwrap_or_default() {
            let (throttled, unpaid) = (held.pending.throttled.tokens(), held.pending.unpaid);
            if throttled > 0 {
                let rest = format!(
                    "{} more wait for a rate limit: seize again once they have landed",
                    tokens(throttled)
                );
                Notice::Warning(rest).print(json);
            }
            if unpaid > 0 {
                let opening =
                    Named::read(sender, Some(&self.wallet)).await?.opening(sender).await?;
                let build = || async {
                    let release =
                        client.release_frozen(sender.payer, sender.signer, address, &held).await?;
                    Ok([opening.clone(), release].concat())
                };
                let action = format!("pay {} that is held into the frozen wallet", tokens(unpaid));
                report.transactions.push(sender.submit(action, build).await?);
                total = total.saturating_add(unpaid);
            }
        }
        let balance = client.wallet_at(address).await?.balance();
        let amount = match self.amount {
            Amount::Exactly(amount) => amount,
            Amount::All if sender.is_unsigned() => total,
            Amount::All => balance,
        };
        ensure!(amount > 0 || total > 0, "the wallet of {name} holds nothing on chain {chain}");
        // A dry run has paid nothing in.
        if amount > 0 || report.transactions.is_empty() {
            let build = || client.seize(sender.payer, seizure, address, recipient, amount);
            let action = format!("seize {} from {name} for {recipient}", tokens(amount));
            report.transactions.push(sender.submit(action, build).await?);
        }
        Ok(())
    }
}
