//! Bringing an earlier release's accounts to this one's version.

use anyhow::{Context as _, Result};
use clap::Args;
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::setup::{plan_conversions, Plan};
use colortrace_network::{Chain, Chains};

use crate::issuer::apply::{carry_out, Keys};
use crate::shared::default_key::default_keypair;
use crate::shared::transaction::Signing;
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Convert {
    /// Convert this chain alone. Can be repeated [default: every chain]
    #[arg(long, short)]
    chain: Vec<String>,
    #[command(flatten)]
    signing: Signing,
}

impl Convert {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let Signing { keypair, sending } = self.signing;
        if sending.unsigned {
            return Err(bad_input("a conversion needs no role, only a keypair file with SOL"));
        }
        let keys = Keys::given(&[keypair.map_or_else(default_keypair, Ok)?], &sending)?;
        let (mut plan, mut chains) = (Plan::default(), Vec::new());
        for table in context.config.chains_named(&self.chain)? {
            let chain = sending.connect(context, table, |_| {})?;
            let steps = plan_conversions(&chain.client).await;
            plan.steps.extend(steps.with_context(|| format!("chain {}", chain.name))?);
            let notes = unbound(context, &chain).await?;
            plan.notes.extend(notes.into_iter().map(|note| (chain.id, note)));
            chains.push(chain);
        }
        carry_out(context, &plan, &Chains::new(chains), &keys, &sending, true).await
    }
}

/// What the chain's routes still need. Binding one takes a role, so it is no part of a conversion.
async fn unbound(context: &Context, Chain { client, .. }: &Chain) -> Result<Vec<String>> {
    let routes = client.routes(&client.deployment().await?).await?;
    let notes = routes.iter().filter(|route| route.remote_network().is_none()).map(|route| {
        format!(
            "packets from chain {} wait until both chains are converted and this route is bound: \
             the issuer's keeper binds it, and so does `colortrace apply`",
            context.config.chain_name(route.chain)
        )
    });
    Ok(notes.collect())
}
