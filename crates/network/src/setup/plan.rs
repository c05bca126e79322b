//! Compares a description with the chains.

use colortrace_client::token::state::Deployment;
use colortrace_core::ChainId;
use futures::future::try_join_all;
use futures::TryFutureExt;

use super::conversions::{check_programs, conversions};
use super::describe::listed;
use super::differences::Differences;
use super::{house, token_2022, vault, ChainSpec, Change, NetworkSpec, SetupError, Step};
use colortrace_client::{Error, Result};

/// What would make the chains match a [`NetworkSpec`]. It has no steps once they do.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// In the order that they must run, one transaction each.
    pub steps: Vec<Step>,
    /// Differences that the admin cannot remove.
    pub notes: Vec<(ChainId, String)>,
}

/// Reads the `selected` chains, and returns what would make them match `spec`. It sends nothing,
/// and reads another chain only to add or bind a route to it. It fails if `spec` contradicts
/// something that can never change, or a chain lacks Token-2022 11 or this release's programs.
pub async fn plan(spec: &NetworkSpec, selected: &[ChainId]) -> Result<Plan, SetupError> {
    let chains: Vec<_> = spec.chains.iter().filter(|chain| selected.contains(&chain.id)).collect();
    // The primary's part reads the other chains too, so a chain that is down is named first.
    let checks = (chains.iter())
        .map(|&chain| check_addresses(spec, chain).map_err(SetupError::on(&chain.name)));
    try_join_all(checks).await?;
    let parts = (chains.iter())
        .map(|&chain| plan_chain(spec, chain, selected).map_err(SetupError::on(&chain.name)));
    let mut plan = Plan::default();
    for (chain, found) in chains.iter().zip(try_join_all(parts).await?) {
        let (chain, admin) = (chain.id, chain.admin);
        plan.steps.extend(found.changes.into_iter().map(|change| Step { chain, admin, change }));
        plan.notes.extend(found.notes.into_iter().map(|note| (chain, note)));
    }
    // A route leads only to a deployment that exists, a packet leaves once both ends know its
    // route, a house color is chosen once it is registered, and an admin hands over last.
    plan.steps.sort_by_key(|step| match step.change {
        Change::Convert(_) | Change::Initialize { .. } => 0,
        // Before the roles move, as they may be all that shows who the former admin was.
        Change::ReplaceMinter { .. } => 1,
        Change::BindRoute { .. } | Change::GrowRing { .. } => 3,
        Change::Announce { .. } => 4,
        Change::SetHouseColor { .. } => 5,
        Change::ProposeRole { .. } => 6,
        _ => 2,
    });
    Ok(plan)
}

async fn plan_chain(
    spec: &NetworkSpec,
    chain: &ChainSpec,
    selected: &[ChainId],
) -> Result<Differences> {
    let primary = spec.primary().unwrap_or(chain.id);
    let (client, mut found) = (&chain.client, Differences::default());
    let deployment: Option<Deployment> = client.read_optional(client.at.deployment()).await?;
    if let Some(deployment) = &deployment {
        check_identity(chain, deployment, primary)?;
    }
    let house = house::wanted(spec, chain, deployment.as_ref(), selected).await?;
    match &deployment {
        Some(deployment) => {
            found.changes = conversions(client, deployment).await?;
            found.deployment(spec, chain, deployment, house).await?;
        }
        None => found.new_deployment(spec, chain, primary, house).await?,
    }
    found.routes(spec, chain, deployment.as_ref(), selected).await?;
    found.fee_token(chain).await?;
    if chain.id == primary {
        vault::plan(spec, chain, selected, &mut found).await?;
    }
    Ok(found)
}

async fn check_addresses(spec: &NetworkSpec, chain: &ChainSpec) -> Result<()> {
    let at = chain.client.at;
    if spec.chains.iter().any(|other| other.id != chain.id && other.client.at.mint == at.mint) {
        return Err(Error::Invalid(format!("another chain has the same mint, {}", at.mint)));
    }
    // Before the programs, so that nobody deploys them to a chain that cannot run them.
    if chain.client.read_optional::<Deployment>(at.deployment()).await?.is_none() {
        token_2022::check(&chain.client, chain.layout.unwrap_or_default()).await?;
    }
    check_programs(&chain.client, spec.primary() == Some(chain.id)).await
}

fn check_identity(chain: &ChainSpec, deployment: &Deployment, primary: ChainId) -> Result<()> {
    let Deployment { chain: id, primary_chain, mint, .. } = *deployment;
    let fact = if id != chain.id {
        format!("has chain id {id}, not {}", chain.id)
    } else if primary_chain != primary {
        format!("has primary chain {primary_chain}, which must be listed first")
    } else if deployment.is_primary() && deployment.vault != chain.client.at.vault() {
        format!("has another vault program than {}", chain.client.at.programs.vault)
    } else if chain.layout.is_some_and(|layout| layout != deployment.layout()) {
        format!("has {}", listed(&deployment.layout()).join(" and "))
    } else {
        return Ok(());
    };
    Err(Error::Invalid(format!("the deployment of mint {mint} {fact}; that can never change")))
}
