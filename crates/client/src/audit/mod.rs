//! Checks a whole network against the protocol's invariants.
//!
//! Chains cannot be read at one instant, so no check needs that. Each route keeps running totals,
//! which turn the global supply into an equation on each chain and an inequality on each route:
//! what was received, read earlier, is at most what was sent, read later. Each color is
//! checked by counting the packets that lie between the readings of their two chains.

mod arrears;
mod arrivals;
mod chain;
mod lane;
mod network;
mod report;

use std::collections::BTreeMap;

use color_token::state::Route;
use colortrace_core::ChainId;
use futures::future::try_join_all;

pub use report::{Invariant, Report, Violation};

use self::arrivals::Reading;
use self::lane::{Carried, Lane};
use self::report::Findings;
use crate::{ChainState, Client, Error, Result};

/// A finding must survive this many readings, so that a lagging node raises no alarm.
const READINGS: usize = 3;

/// Each route, by its own chain and its far end.
type Routes = BTreeMap<(ChainId, ChainId), Route>;

/// Audits the network that `chains` make up, in any order.
///
/// An error means that there is no verdict: a chain was unreachable, stalled, missing or too busy.
pub async fn audit(chains: &[Client]) -> Result<Report> {
    let (mut findings, mut readings) = (0, 0);
    for _ in 0..3 * READINGS {
        let Some((report, is_between_chains)) = read_and_check(chains).await? else { continue };
        (findings, readings) = (if report.holds() { 0 } else { findings + 1 }, readings + 1);
        let is_whole = report.checked_each_color || readings >= READINGS;
        if (report.holds() && is_whole) || findings == READINGS {
            return Ok(report);
        }
        if is_between_chains {
            try_join_all(chains.iter().zip(&report.chains).map(ensure_advancing)).await?;
        }
    }
    Err(Error::Inconclusive("the network is being reconfigured, or a node lags".into()))
}

/// An old reading of one chain makes true packets from it look forged, and those to it erased.
async fn ensure_advancing((client, state): (&Client, &ChainState)) -> Result<()> {
    if client.is_advancing().await? {
        return Ok(());
    }
    let (chain, slot) = (state.deployment.chain, state.clock.slot);
    Err(Error::Inconclusive(format!(
        "chain {chain} has stalled at slot {slot}, or its endpoint has, and disagrees with another"
    )))
}

/// Also returns whether an old reading could explain all that was found. None if colors,
/// routes or collaterals were added during the reading.
async fn read_and_check(chains: &[Client]) -> Result<Option<(Report, bool)>> {
    let deployments = try_join_all(chains.iter().map(Client::deployment)).await?;
    let (primary, _) = (chains.iter().zip(&deployments))
        .find(|(_, deployment)| deployment.is_primary())
        .ok_or_else(|| Error::Inconclusive("the primary chain is not among the chains".into()))?;
    let (color_count, earlier) = (primary.vault().await?.color_count, routes(chains).await?);
    let readings = (chains.iter().zip(&deployments))
        .map(|(chain, deployment)| arrivals::read(chain, deployment.chain, color_count, &earlier));
    let readings = try_join_all(readings).await?;

    let mut violations = Vec::new();
    let carried = check_lanes(chains, &readings, &mut violations).await?;
    let (later, vault) = (routes(chains).await?, primary.vault().await?);
    let same_layout = |Reading { state, arrivals }: &Reading| {
        state.routes.len() == state.deployment.route_chains().len()
            && state.routes.len() == arrivals.len()
            && state
                .vault
                .iter()
                .all(|read| read.collaterals.len() == vault.collateral_mints().len())
    };
    if vault.color_count != color_count || !readings.iter().all(same_layout) {
        return Ok(None);
    }

    let states: Vec<ChainState> = readings.into_iter().map(|reading| reading.state).collect();
    let mut report = network::check(&states, &later)?;
    report.violations.extend(violations);
    let between_chains = report.violations.len();
    network::check_vault(&states, carried.filter(|_| between_chains == 0), &mut report)?;
    for state in &states {
        report.violations.extend(chain::check(state)?);
    }
    let is_between_chains = between_chains > 0 && between_chains == report.violations.len();
    report.violations.sort_by_key(|violation| (violation.invariant, violation.chain));
    report.chains = states;
    Ok(Some((report, is_between_chains)))
}

async fn routes(chains: &[Client]) -> Result<Routes> {
    let of_chain = |client| async move {
        let deployment = Client::deployment(client).await?;
        let routes = Client::routes(client, &deployment).await?.into_iter();
        Ok::<_, Error>(routes.map(move |route| ((deployment.chain, route.chain), route)))
    };
    Ok(try_join_all(chains.iter().map(of_chain)).await?.into_iter().flatten().collect())
}

/// Returns the attribution that lay between the readings, if all of it is known.
async fn check_lanes(
    chains: &[Client],
    readings: &[Reading],
    violations: &mut Vec<Violation>,
) -> Result<Option<Carried>> {
    let ends = || chains.iter().zip(readings);
    let pairs = ends().flat_map(|source| ends().map(move |destination| (source, destination)));
    let lanes = pairs.filter_map(|((near, from), (far, to))| {
        let (source, here) = (from.state.deployment.chain, to.state.deployment.chain);
        let lane = Lane {
            source: (source, near, from.state.routes.get(&here)?),
            destination: (far, to.state.routes.get(&source)?, to.arrivals.get(&source)?),
        };
        Some(async move {
            let mut found = Vec::new();
            let carried = lane.check(&mut Findings(here, &mut found)).await?;
            Ok::<_, Error>((found, carried))
        })
    });
    let lanes: Vec<_> = lanes.collect();
    let route_count: usize = readings.iter().map(|reading| reading.state.routes.len()).sum();
    let mut all = (lanes.len() == route_count).then(Carried::new);
    for (found, carried) in try_join_all(lanes).await? {
        violations.extend(found);
        all = all.zip(carried).map(|(mut all, carried)| {
            for (color, amount) in carried {
                all.entry(color).and_modify(|sum| *sum = total([*sum, amount])).or_insert(amount);
            }
            all
        });
    }
    Ok(all)
}

/// Sums amounts without overflow. Only corrupt accounts could reach the limit.
fn total<T: TryInto<i128>>(amounts: impl IntoIterator<Item = T>) -> i128 {
    amounts
        .into_iter()
        .map(|amount| amount.try_into().unwrap_or(i128::MAX))
        .fold(0, i128::saturating_add)
}
