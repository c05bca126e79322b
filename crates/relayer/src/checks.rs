//! What can be wrong with a running network. `/ready` and `colortrace doctor` both ask here.

use std::sync::Arc;

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use colortrace_client::amount::{self, tokens};
use colortrace_client::token::state::{Deployment, Route};
use colortrace_client::{ChainState, ColorTraceError, Commitment, Pubkey};
use colortrace_core::planner::{Action, Snapshot};
use colortrace_core::{ChainId, ColorId, Deficit, Scale};
use colortrace_network::{Chain, Chains};
use futures::future::join_all;
use spl_token_2022_interface::state::{Account as TokenAccount, Mint};

use crate::keeper::snapshot::{self, Found};
use crate::metrics::Metrics;
use crate::problem::{Kind, Problem};
use crate::reads::{ensure_converted, Reads};
use crate::{Agenda, Attester, Error, KeeperOptions, Lane, Result};

/// How long a packet may fly, or the keeper's work wait, before that is a problem.
pub const MAX_AGE_SECONDS: u64 = 600;

/// A check that could not be made is a problem too.
pub fn or_unreachable(
    what: &str,
    found: Result<impl IntoIterator<Item = Problem>>,
) -> Vec<Problem> {
    match found {
        Ok(problems) => problems.into_iter().collect(),
        Err(error) => vec![Kind::Unreachable.because(format!("cannot check {what}: {error}"))],
    }
}

/// The `problems` metric alone, in Prometheus's text format.
pub fn as_metrics(problems: &[Problem]) -> String {
    let metrics = Metrics::default();
    metrics.set_problems(problems);
    let text = metrics.encode().unwrap_or_default();
    text.lines().filter(|line| line.contains("colortrace_problems")).collect::<Vec<_>>().join("\n")
}

pub async fn quorum(attesters: &[Arc<dyn Attester>], threshold: u8) -> Option<Problem> {
    let answers = attesters.iter().zip(join_all(attesters.iter().map(|it| it.check())).await);
    let down: Vec<_> = answers
        .filter_map(|(attester, answer)| Some(format!("{} ({})", attester.name(), answer.err()?)))
        .collect();
    let up = attesters.len().saturating_sub(down.len());
    let message = format!(
        "{up} attester(s) can sign, and a packet needs {threshold}; not these: {}",
        down.join(", ")
    );
    (up < threshold.into()).then(|| Kind::NoQuorum.because(message))
}

/// The number and the age in seconds of the oldest packet that has not landed.
pub async fn oldest_packet(source: &Chain, destination: &Chain) -> Result<Option<(u64, u64)>> {
    let inbound =
        destination.client.read_optional::<Route>(destination.client.at.route(source.id)).await?;
    let Some(route) =
        source.client.read_optional::<Route>(source.client.at.route(destination.id)).await?
    else {
        return Ok(None);
    };
    if route.sent.packets <= inbound.map_or(0, |inbound| inbound.received.packets) {
        return Ok(None);
    }
    let flying = source.client.in_flight(source.id, &route, &destination.client).await?;
    let now = source.client.clock().await?.unix_timestamp;
    let oldest = flying.into_iter().min_by_key(|outbox| outbox.sent_at);
    Ok(oldest.map(|it| (it.packet.sequence, now.saturating_sub(it.sent_at).max(0).unsigned_abs())))
}

pub async fn old_packet(
    source: &Chain,
    destination: &Chain,
    max_age: u64,
) -> Result<Option<Problem>> {
    let old = oldest_packet(source, destination).await?.filter(|&(_, age)| age > max_age);
    Ok(old.map(|(number, age)| {
        Kind::OldPacket.because(format!(
            "packet {number} from {} to {} has been in flight for {age} s",
            source.name, destination.name
        ))
    }))
}

pub fn conversion(chain: &Chain, deployment: &Deployment) -> Option<Problem> {
    ensure_converted(chain, deployment).err().map(|why| Kind::NotConverted.because(why.to_string()))
}

/// Whether the route of `here` to `far` takes signatures about that very deployment.
pub async fn binding(here: &Chain, far: &Chain) -> Result<Option<Problem>> {
    let (view, there) = tokio::try_join!(
        here.view(std::slice::from_ref(&far.id), Commitment::Confirmed),
        far.view(&[], Commitment::Confirmed),
    )?;
    let why = match view.verifier(here, far) {
        Err(why @ Error::NotBound(..)) if there.deployment.is_converted() => why.to_string(),
        Ok(it) if it.audience.witnessed != there.deployment.network_id => format!(
            "the route from chain {} to chain {} is bound to another network than that chain's \
             endpoints show: check those, and if they are right, pause the route and run \
             `colortrace apply`",
            here.name, far.name
        ),
        _ => return Ok(None),
    };
    Ok(Some(Kind::NotBound.because(why)))
}

pub fn low_payer(who: &str, chain: &str, lamports: u64, least: u64) -> Option<Problem> {
    let [has, wanted] = [lamports, least].map(|lamports| amount::format(lamports, 9));
    (lamports < least).then(|| {
        Kind::LowPayer.because(format!("{who} has {has} SOL on {chain}, which is below {wanted}"))
    })
}

/// The collaterals whose price stops minting.
pub fn prices(state: &ChainState) -> Vec<Problem> {
    let collaterals =
        state.vault.iter().flat_map(|vault| &vault.collaterals).map(|held| &held.collateral);
    let problem = |collateral: &colortrace_client::vault::state::Collateral| {
        let fault = collateral.price_fault(state.clock.unix_timestamp)?;
        let fault = if fault == ColorTraceError::PriceJumped { "has jumped" } else { "is stale" };
        Some(
            Kind::StalePrice
                .because(format!("the price of collateral {} {fault}", collateral.collateral_mint)),
        )
    };
    collaterals.filter_map(problem).collect()
}

/// What is wrong for a keeper with this key, and with the prices that it sweeps at.
pub async fn keeper(
    network: &Chains,
    key: Pubkey,
    options: KeeperOptions,
    max_age: u64,
) -> Result<Vec<Problem>> {
    let found = snapshot::read(network, key).await?;
    // With a full purse, since work that the budget leaves undone still waits.
    let agenda = Agenda::choose(network, &found, options, options.purse(), false)?;
    let color_count = network.chain(agenda.primary)?.client.vault().await?.color_count;
    let mut problems = overdue_reports(network, &found.snapshot)?;
    problems.extend(choked_routes(network, &found)?);
    for chain in network.chains().filter(|chain| !agenda.unreachable.contains(&chain.id)) {
        let state = chain.client.state(color_count).await?;
        let why = cannot_pay(chain, &state.deployment, key).await?;
        problems.extend(why.map(|why| {
            Kind::KeeperCannotPay
                .because(format!("keeper {key} cannot pay on {}: {why}", chain.name))
        }));
        let here = agenda.actions.iter().filter(|action| agenda.chain_of(action) == chain.id);
        let overdue: u64 = here
            .map(|action| overdue(action, &found.snapshot, max_age))
            .fold(0, u64::saturating_add);
        let message = format!(
            "{} of attribution on {} has waited for the keeper for over {max_age} s",
            tokens(overdue),
            chain.name
        );
        problems.extend((overdue > 0).then(|| Kind::KeeperBehind.because(message)));
        problems.extend(prices(&state));
    }
    Ok(problems)
}

async fn cannot_pay(
    chain: &Chain,
    Deployment { settings, .. }: &Deployment,
    key: Pubkey,
) -> Result<Option<String>> {
    if chain.rpc.balance(&key).await? == 0 {
        return Ok(Some("it has no SOL".into()));
    }
    let (client, mint) = (&chain.client, settings.fee_mint);
    if settings.keeper == key || (settings.remint_fee_bps, settings.remint_fee_minimum) == (0, 0) {
        return Ok(None);
    }
    if mint == Pubkey::default() {
        return Ok(Some("remints cost a fee, and the chain has no fee token".into()));
    }
    let (token, program) =
        (client.read::<Mint>(mint).await?, client.account(mint).await?.unwrap_or_default().owner);
    let held = client.read_optional::<TokenAccount>(associated(&key, &mint, &program)).await?;
    let needed = Scale::new(token.decimals)?.to_theirs(settings.remint_fee_minimum.max(1))?;
    Ok((held.map_or(0, |held| held.amount) < needed)
        .then(|| format!("it lacks the least remint fee, in {mint}")))
}

fn overdue_reports(network: &Chains, snapshot: &Snapshot) -> Result<Vec<Problem>> {
    let overdue = snapshot.overdue_reports()?;
    let problem = |chain: &Chain| {
        let count = overdue.iter().filter(|(id, _)| *id == chain.id).count();
        let message = format!("the vault lacks a due report of {count} color(s) on {}", chain.name);
        (count > 0).then(|| Kind::ReportOverdue.because(message))
    };
    Ok(network.chains().filter_map(problem).collect())
}

fn choked_routes(network: &Chains, found: &Found) -> Result<Vec<Problem>> {
    let problem = |lane: &Lane| {
        let (source, destination) = (network.chain(lane.source)?, network.chain(lane.destination)?);
        Ok(Kind::RouteChoked.because(format!(
            "syncs and remints from {} wait for that route's attribution limit on {}",
            source.name, destination.name
        )))
    };
    found.choked.iter().map(problem).collect()
}

/// How much of an action is sure to have waited for `max_age` seconds.
///
/// A sync can bring a deficit without touching its meter, so only a surplus proves an age. That of
/// `redeemed` has no meter, and goes by its deficits.
fn overdue(action: &Action, snapshot: &Snapshot, max_age: u64) -> u64 {
    let has_stood = |chain: ChainId, color: ColorId| {
        let chain = snapshot.chains.get(&chain);
        let meter = chain.and_then(|it| Some((it.colors.get(&color)?.meter, it.moment)));
        meter.is_some_and(|(meter, moment)| meter.untouched_seconds(moment) > max_age)
    };
    let standing = |chain: ChainId, deficits: &[Deficit]| {
        let old = deficits.iter().filter(|deficit| has_stood(chain, deficit.color));
        old.map(|deficit| deficit.amount).fold(0, u64::saturating_add)
    };
    match *action {
        Action::Remint { chain, color: ColorId::REDEEMED, ref deficits, amount, .. } => {
            standing(chain, deficits).min(amount)
        }
        Action::Remint { chain, color, amount, .. } if has_stood(chain, color) => amount,
        Action::Sync { chain, ref deficits, .. } => {
            let others = snapshot.chains.iter().filter(|(&id, _)| id != chain);
            let ledgers = others.flat_map(|(&id, other)| {
                other.colors.iter().filter(move |(&color, _)| has_stood(id, color))
            });
            let surplus = ledgers.map(|(_, it)| it.delta.surplus()).fold(0, u64::saturating_add);
            standing(chain, deficits).min(surplus)
        }
        Action::Remint { .. } | Action::Settle { .. } | Action::Report { .. } => 0,
    }
}
