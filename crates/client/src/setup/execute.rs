//! Sends a plan.

use async_trait::async_trait;
use colortrace_core::ChainId;

use super::{plan, ChainSpec, Change, NetworkSpec, Plan, SetupError, Step};
use crate::policy::Attempts;
use crate::{Draft, Error, Pubkey, Result};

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

/// Plans, with rings of the default size, and executes. Returns the plan that was carried out.
pub async fn apply(spec: &NetworkSpec, executor: &impl Executor) -> Result<Plan, SetupError> {
    let mut plan = plan(spec).await?;
    plan.size_rings(spec, &spec.chains.iter().map(|chain| (chain.id, None)).collect()).await?;
    execute(spec, &plan.steps, executor).await?;
    Ok(plan)
}

/// Sends `steps` in order, and stops at the first that fails.
pub async fn execute(
    spec: &NetworkSpec,
    steps: &[Step],
    executor: &impl Executor,
) -> Result<(), SetupError> {
    for step in steps {
        let chain = spec.chain(step.chain);
        let outcome = match chain {
            Some(chain) => run(chain, step, executor).await,
            None => Err(Error::invalid("the plan is for another network")),
        };
        outcome.map_err(|cause| {
            let name = chain.map_or_else(|| step.chain.to_string(), |chain| chain.name.clone());
            SetupError {
                place: format!("chain {name}: cannot {}", step.change),
                cause: cause.into(),
            }
        })?;
    }
    Ok(())
}

async fn run(chain: &ChainSpec, step: &Step, executor: &impl Executor) -> Result<()> {
    if matches!(step.change, Change::CreateLookupTable { .. }) {
        executor.next_slot(chain.id).await?;
        send_rebuilding(chain, step, executor).await?;
        return executor.next_slot(chain.id).await;
    }
    send_rebuilding(chain, step, executor).await
}

async fn send_rebuilding(chain: &ChainSpec, step: &Step, executor: &impl Executor) -> Result<()> {
    let mut attempts = Attempts::default();
    loop {
        match send(chain, step, executor).await {
            Err(error) if attempts.allow_another(&error) => {}
            outcome => return outcome,
        }
    }
}

async fn send(chain: &ChainSpec, step: &Step, executor: &impl Executor) -> Result<()> {
    let (payer, authority) = (executor.payer(step), executor.authority(step));
    let instructions = step.change.instructions(&chain.client, payer, authority).await?;
    executor.send(step, Draft::new(payer, instructions)).await
}
