//! Sending a transaction that was signed elsewhere.

use std::str::FromStr;

use anyhow::{Context as _, Result};
use base64::prelude::{Engine, BASE64_STANDARD};
use clap::Args;
use colortrace_client::rpc::Execution;
use colortrace_client::{Error, Pubkey, Signature, Warning, WarningKind};
use colortrace_host::exit::bad_input;
use colortrace_host::{Exit, OrExit};
use colortrace_network::text_file::read_text;
use colortrace_network::{Chain, Config};
use solana_transaction::versioned::VersionedTransaction;

use crate::shared::output::Notice;
use crate::shared::transaction::{explain, Outcome, Status, Waiting};
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Submit {
    /// The transaction in base64, or a file that holds it
    transaction: String,
    /// A signature to add, both parts in base58. Can be repeated
    #[arg(long, value_name = "ADDRESS=SIGNATURE")]
    signer: Vec<Detached>,
    /// The chain, by name or id [default: the one whose accounts the transaction names]
    #[arg(long, short)]
    chain: Option<String>,
    #[command(flatten)]
    waiting: Waiting,
}

#[derive(Clone, Debug)]
struct Detached(Pubkey, Signature);

impl FromStr for Detached {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(key, signature): (&str, &str)| {
            Some(Self(key.trim().parse().ok()?, signature.trim().parse().ok()?))
        };
        text.split_once('=').and_then(parse).ok_or("write ADDRESS=SIGNATURE, both in base58")
    }
}

impl Submit {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (config, transaction) = (&context.config, self.signed()?);
        let chain = self.chain_of(config, &transaction)?;
        let signature = transaction.signatures.first().copied().unwrap_or_default();
        let payer = transaction.message.static_account_keys().first().copied().unwrap_or_default();
        let action = "submit the transaction";
        let failed = |error| explain(error, action, &chain, payer, payer);

        let mut warnings = Vec::new();
        let slot = match chain.rpc.transaction(&signature).await {
            Ok(Some(Execution { slot, error: None, .. })) => {
                let message = "it had landed before, and nothing more was paid";
                Notice::Warning(message.into()).print(context.json);
                warnings.push(Warning::new(WarningKind::AlreadyLanded, message));
                slot
            }
            Ok(_) | Err(Error::NoHistory(_)) => {
                Notice::Sending(signature.to_string()).print(context.json);
                chain.rpc.send_signed(&transaction).await.map_err(failed)?.slot
            }
            Err(error) => return Err(failed(error)),
        };
        let status = Status::landed(config, &chain, signature, slot).await;
        Outcome::new(action.into(), &chain.name, status).with_warnings(warnings).finish(context)
    }

    /// To another chain, a transaction that has landed looks like one that never will.
    fn chain_of(&self, config: &Config, transaction: &VersionedTransaction) -> Result<Chain> {
        let chains = config.connect_all(&[], |rpc| self.waiting.adjust(config, rpc))?;
        let keys = transaction.message.static_account_keys();
        let is_named = |Chain { client, .. }: &&Chain| {
            let at = client.at;
            [at.mint, at.deployment(), at.vault()].iter().any(|it| keys.contains(it))
        };
        let mut possible: Vec<_> = chains.iter().filter(is_named).collect();
        if possible.is_empty() {
            possible.extend(&chains);
        }
        let names: Vec<_> = possible.iter().map(|chain| chain.name.as_str()).collect();
        let names = names.join(" or ");
        if self.chain.is_some() {
            let id = config.chain(self.chain.as_deref())?.id;
            possible.retain(|chain| chain.id.0 == id);
        }
        match possible[..] {
            [chain] => Ok(chain.clone()),
            [] => {
                Err(bad_input(format!("nothing was sent: this transaction is for chain {names}")))
            }
            _ => Err(bad_input(format!("this transaction may be for chain {names}: give --chain"))),
        }
    }

    fn signed(&self) -> Result<VersionedTransaction> {
        let decode = |text: &str| {
            let bytes = BASE64_STANDARD.decode(text.split_whitespace().collect::<String>()).ok()?;
            wincode::deserialize::<VersionedTransaction>(&bytes)
                .ok()
                .filter(|it| it.sanitize().is_ok())
        };
        let mut transaction = match decode(&self.transaction) {
            Some(transaction) => transaction,
            // Neither error repeats the text, which could be a secret key pasted by mistake.
            None => (read_text(&self.transaction).ok().and_then(|text| decode(&text)))
                .context("this is neither a transaction in base64 nor a file that holds one")
                .or_exit(Exit::BadInput)?,
        };
        let message = transaction.message.serialize();
        let signers = &transaction.message.static_account_keys()[..transaction.signatures.len()];
        if let Some(Detached(key, _)) = self.signer.iter().find(|it| !signers.contains(&it.0)) {
            return Err(bad_input(format!("{key} is not a signer of this transaction")));
        }
        for (signature, key) in transaction.signatures.iter_mut().zip(signers) {
            *signature = self.signer.iter().find(|it| it.0 == *key).map_or(*signature, |it| it.1);
            if !signature.verify(key.as_ref(), &message) {
                return Err(bad_input(format!(
                    "nothing was sent: the signature of {key} is missing, or is over other bytes"
                )));
            }
        }
        Ok(transaction)
    }
}
