//! Sends a plan.

use async_trait::async_trait;
use colortrace_core::ChainId;

use super::invalid;
use super::{Change, SetupError, Step};
use crate::Chains;
use colortrace_client::policy::Attempts;
use colortrace_client::{Client, Draft, Pubkey, Result};

/// Signs and sends for [`execute`].
#[async_trait]
pub trait Executor: Sync {
    /// Signs `draft`, sends it to `step.chain`, and returns once it is confirmed. The signers are
    /// the payer, the authority and, for a change with a `new_mint`, that.
    async fn send(&self, step: &Step, draft: Draft) -> Result<()>;

    /// Returns once `chain` has finished another block. A new lookup table needs one before it
    /// and one after it.
    async fn next_slot(&self, chain: ChainId) -> Result<()>;

    /// Who authorizes `step`. By default it is the chain's admin; the keeper may sign some.
    fn authority(&self, step: &Step) -> Pubkey {
        step.admin
    }

    /// Who pays the fee and rent of `step`. By default it is the authority.
    fn payer(&self, step: &Step) -> Pubkey {
        self.authority(step)
    }
}

/// Sends `steps` in order, and stops at the first that fails.
pub async fn execute(
    chains: &Chains,
    steps: &[Step],
    executor: &impl Executor,
) -> Result<(), SetupError> {
    for step in steps {
        let (name, outcome) = match chains.chain(step.chain) {
            Ok(chain) => (chain.name.clone(), run(&chain.client, step, executor).await),
            Err(unknown) => (step.chain.to_string(), Err(invalid(unknown))),
        };
        outcome.map_err(|cause| SetupError {
            place: format!("chain {name}: cannot {}", step.change),
            cause: cause.into(),
        })?;
    }
    Ok(())
}

async fn run(client: &Client, step: &Step, executor: &impl Executor) -> Result<()> {
    if matches!(step.change, Change::CreateLookupTable { .. }) {
        executor.next_slot(step.chain).await?;
        send_rebuilding(client, step, executor).await?;
        return executor.next_slot(step.chain).await;
    }
    send_rebuilding(client, step, executor).await
}

async fn send_rebuilding(client: &Client, step: &Step, executor: &impl Executor) -> Result<()> {
    let mut attempts = Attempts::default();
    loop {
        match send(client, step, executor).await {
            Err(error) if attempts.allow_another(&error) => {}
            outcome => return outcome,
        }
    }
}

async fn send(client: &Client, step: &Step, executor: &impl Executor) -> Result<()> {
    let (payer, authority) = (executor.payer(step), executor.authority(step));
    let instructions = step.change.instructions(client, payer, authority).await?;
    executor.send(step, Draft::new(payer, instructions)).await
}
