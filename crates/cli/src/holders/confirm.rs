//! Looking up a transaction.

use anyhow::{anyhow, Context as _, Result};
use clap::Args;
use colortrace_client::rpc::Execution;
use colortrace_client::{Refusal, Signature};
use colortrace_host::Exit;
use colortrace_network::Chain;
use futures::stream::{FuturesUnordered, StreamExt};

use crate::shared::transaction::{Effect, Outcome, Status};
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Confirm {
    /// The transaction's signature
    pub(crate) signature: Signature,
    /// Look on this chain alone
    #[arg(long, short)]
    chain: Option<String>,
}

impl Confirm {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (chain, execution) = self.find(context).await?;
        let status = Status::Confirmed {
            signature: self.signature.to_string(),
            slot: execution.slot,
            effects: Effect::all(&context.config, &chain, &execution.logs).await,
        };
        Outcome::new("the transaction".into(), &chain.name, status).finish(context)
    }

    /// The transaction and its chain, if it succeeded.
    pub(crate) async fn find(&self, context: &Context) -> Result<(Chain, Execution)> {
        let chains = context.config.connect_all(self.chain.as_slice(), |_| {})?;
        let asked: Vec<_> = chains.iter().map(|chain| format!("chain {}", chain.name)).collect();
        let ask = |chain: Chain| async { (chain.rpc.transaction(&self.signature).await, chain) };
        let mut answers: FuturesUnordered<_> = chains.into_iter().map(ask).collect();
        let mut everyone_answered = Ok(());
        while let Some((answer, chain)) = answers.next().await {
            let name = &chain.name;
            match answer {
                Ok(None) => {}
                Ok(Some(Execution { error: Some(error), logs, .. })) => {
                    let failed = format!("it failed on chain {name}, and changed nothing");
                    return Err(Refusal::new(error, logs)).context(failed);
                }
                Ok(Some(execution)) => return Ok((chain, execution)),
                Err(error) => everyone_answered = Err(error).context(format!("chain {name}")),
            }
        }
        everyone_answered?;
        Err(Exit::Inconclusive.because(anyhow!(
            "this transaction is not confirmed on {}. It can land while its blockhash lasts, which \
             is about a minute, or until its nonce is used. It may also be another chain's, or an \
             endpoint may have pruned it, so this does not prove that it never landed",
            asked.join(" or ")
        )))
    }
}
