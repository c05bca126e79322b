//! Making the chains match the config.

mod keys;
mod record;
mod report;
mod sending;

use std::path::Path;

use anyhow::{Context as _, Result};
use clap::Args;
use colortrace_client::Draft;
use colortrace_host::exit::bad_input;
use colortrace_host::{terminal, Exit};
use colortrace_network::setup::Plan;
use colortrace_network::{Address, Chains, Key};

pub(crate) use self::keys::Keys;
use self::report::{Progress, Status};
use crate::shared::output::{ask, Report};
use crate::shared::transaction::{Sending, Unsigned};
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Apply {
    /// Send the plan without asking
    #[arg(long, short)]
    yes: bool,
    /// Change this chain alone, so that the others may be down. Can be repeated
    #[arg(long, short)]
    chain: Vec<String>,
    /// A keypair file to sign with, beside those in the config. If the config gives the admin as
    /// an address, the first of these deploys and then offers it the role. Can be repeated
    #[arg(long, short, value_name = "KEY")]
    keypair: Vec<Key>,
    #[command(flatten)]
    sending: Sending,
}

impl Apply {
    pub(crate) async fn run(self, context: &Context, path: &Path) -> Result<Exit> {
        context.config.ensure_whole("`apply`")?;
        let config = &context.config;
        // A deployment may not exist yet. The plan checks each one that does.
        let connect = |table| self.sending.connect(context, table, |rpc| rpc.deployment = None);
        let chains = config.file.chains.iter().map(connect).collect::<Result<Vec<_>>>()?;
        let keys = Keys::given(&self.keypair, &self.sending)?.and_those_of(config)?;
        let plan = config.plan(&chains, &self.chain, |admin| keys.deployer(admin)).await?;
        let network = Chains::new(chains);
        let outcome = carry_out(context, &plan, &network, &keys, &self.sending, self.yes).await;
        if outcome.is_ok() && !self.sending.dry_run {
            record::keep(context, path, &self.chain, &plan).await?;
        }
        outcome
    }
}

/// Shows a plan with its cost, and sends it. Unless `yes`, it asks first.
pub(crate) async fn carry_out(
    context: &Context,
    plan: &Plan,
    network: &Chains,
    keys: &Keys,
    sending: &Sending,
    yes: bool,
) -> Result<Exit> {
    let mut report = Progress::new(&context.config, plan, network, keys).await?;
    if sending.unsigned {
        export(plan, network, keys, sending.nonce, &mut report).await?;
    }
    if sending.unsigned || sending.dry_run || plan.steps.is_empty() {
        report.print(context.json)?;
        return Ok(Exit::Success);
    }
    let shown = report.lines().join("\n");
    match (context.json, yes) {
        (false, _) => terminal::print(shown)?,
        (true, false) => terminal::note(shown),
        (true, true) => {}
    }
    keys.check(plan, network).await?;
    if !yes {
        ask("Send these transactions?")?;
    }
    let sent = send(context, plan, network, keys, &mut report).await;
    if context.json {
        terminal::print_json(&report)?;
    }
    sent.map(|()| Exit::Success)
}

async fn send(
    context: &Context,
    plan: &Plan,
    network: &Chains,
    keys: &Keys,
    report: &mut Progress,
) -> Result<()> {
    let count = plan.steps.len();
    for (index, step) in plan.steps.iter().enumerate() {
        let signature = sending::send(network, step, keys).await.with_context(|| {
            format!("{index} of {count} steps are done, and the next run goes on from there")
        })?;
        report.set(index, Status::Confirmed { signature: signature.to_string() });
        if !context.json {
            terminal::print(format_args!("Done {} of {count}: {signature}", index + 1))?;
        }
    }
    Ok(())
}

/// Adds to the report each transaction that can wait for a multisig's approvals.
async fn export(
    plan: &Plan,
    network: &Chains,
    keys: &Keys,
    nonce: Option<Address>,
    report: &mut Progress,
) -> Result<()> {
    let count = plan.steps.iter().filter(|step| step.change.can_wait()).count();
    if nonce.is_some() && count > 1 {
        let advice = "change one thing at a time, or name one --chain";
        return Err(bad_input(format!(
            "a nonce serves one transaction, and the plan has {count}: {advice}"
        )));
    }
    for (index, step) in plan.steps.iter().enumerate() {
        let chain = network.chain(step.chain)?;
        match step.change {
            ref change if change.suits_the_keeper() => {}
            ref change if change.can_wait() => {
                let payer = keys.payer(step.admin);
                let instructions = change.instructions(&chain.client, payer, step.admin).await?;
                let draft = Draft::new(payer, instructions);
                let unsigned = Unsigned::new(&draft, chain, nonce).await?;
                report.set(index, Status::Unsigned { unsigned });
            }
            ref change => {
                return Err(bad_input(format!(
                    "a multisig cannot {change}: first run `colortrace apply --chain {} --keypair \
                     FILE`, which deploys with that key and then offers the admin role",
                    chain.name
                )));
            }
        }
    }
    Ok(())
}
