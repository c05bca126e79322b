//! Checks a whole network against the protocol's invariants.
//!
//! Chains cannot be read at one instant, so no check needs that. Each route keeps running totals,
//! which turn the global supply into an equation on each chain and an inequality on each route:
//! what was received, read earlier, is at most what was sent, read later.

mod chain;
mod network;
mod report;

use std::collections::BTreeMap;

use color_token::state::Route;
use colortrace_core::ChainId;
use futures::future::try_join_all;

pub use report::{Invariant, Report, Violation};

use crate::{ChainState, Client, Error, Result};

/// A finding must survive this many readings, so that a lagging node raises no alarm.
const READINGS: usize = 3;

/// Each route, by its own chain and its far end.
type Routes = BTreeMap<(ChainId, ChainId), Route>;

/// Audits the network that `chains` make up, in any order.
///
/// An error means that there is no verdict: a chain was unreachable, missing or too busy.
pub async fn audit(chains: &[Client]) -> Result<Report> {
    let mut findings = 0;
    for _ in 0..2 * READINGS {
        let Some(report) = read_and_check(chains).await? else { continue };
        findings += 1;
        if report.holds() || findings == READINGS {
            return Ok(report);
        }
    }
    Err(Error::Inconclusive("the network is being reconfigured".into()))
}

/// None if colors, routes or collaterals were added during the reading.
async fn read_and_check(chains: &[Client]) -> Result<Option<Report>> {
    let deployments = try_join_all(chains.iter().map(Client::deployment)).await?;
    let (primary, _) = (chains.iter().zip(&deployments))
        .find(|(_, deployment)| deployment.is_primary())
        .ok_or_else(|| Error::Inconclusive("the primary chain is not among the chains".into()))?;
    let color_count = primary.vault().await?.color_count;
    let states =
        try_join_all(chains.iter().map(|chain| chain.consistent_state(color_count))).await?;

    let mut later = Routes::new();
    for client in chains {
        let deployment = client.deployment().await?;
        let routes = client.routes(&deployment).await?;
        later.extend(routes.into_iter().map(|route| ((deployment.chain, route.chain), route)));
    }
    let vault = primary.vault().await?;
    let same_layout = |state: &ChainState| {
        state.routes.len() == state.deployment.route_chains().len()
            && state
                .vault
                .iter()
                .all(|read| read.collaterals.len() == vault.collateral_mints().len())
    };
    if vault.color_count != color_count || !states.iter().all(same_layout) {
        return Ok(None);
    }

    let mut report = network::check(&states, &later)?;
    for state in &states {
        report.violations.extend(chain::check(state)?);
    }
    report.violations.sort_by_key(|violation| (violation.invariant, violation.chain));
    report.chains = states;
    Ok(Some(report))
}

/// Sums amounts without overflow. Only corrupt accounts could reach the limit.
fn total<T: TryInto<i128>>(amounts: impl IntoIterator<Item = T>) -> i128 {
    amounts
        .into_iter()
        .map(|amount| amount.try_into().unwrap_or(i128::MAX))
        .fold(0, i128::saturating_add)
}
