//! Reading the network into the planner's terms.

use std::collections::BTreeMap;

use colortrace_client::token::state::Route;
use colortrace_client::{ChainState, Pubkey, VaultState};
use colortrace_core::payouts::VaultBooks;
use colortrace_core::planner::{ChainSnapshot, Snapshot};
use colortrace_core::synchronization::Caller;
use colortrace_core::{ChainId, ColorId, ColorLedger, Delta, Moment, RuleError};
use colortrace_network::{Chain, Chains};
use futures::future::{join_all, select_ok};

use crate::reads::View;
use crate::{Error, Lane, Result};

pub struct Found {
    pub snapshot: Snapshot,
    pub primary: ChainId,
    /// By the primary chain's clock.
    pub now: i64,
    pub packets_in_flight: u64,
    pub unreachable: Vec<ChainId>,
    /// The lanes on which attribution waits for the destination's limit.
    pub choked: Vec<Lane>,
    /// The open lanes on whose destination the caller is the keeper, with their fingerprints.
    pub inboxes: Vec<(Lane, u32)>,
    /// Those whose destination lacks the source's network id, with that id.
    pub unbound: Vec<(Lane, [u8; 32])>,
    /// The vault, if it is running and the caller is its keeper.
    pub reserves: Option<VaultState>,
}

struct State<'a> {
    chain: &'a Chain,
    view: View,
    moment: Moment,
    theta: Delta,
    colors: BTreeMap<ColorId, ColorLedger>,
}

/// It needs the primary chain, and goes on without any other. The chains are read at slightly
/// different times, which can make a plan wasteful but never harmful: the programs check each step.
pub async fn read(network: &Chains, caller: Pubkey) -> Result<Found> {
    let primary = network.chain(primary_id(network).await?)?;
    let color_count = primary.client.vault().await?.color_count;
    let read = join_all(network.chains().map(|chain| chain.client.state(color_count))).await;
    let (mut states, mut unreachable) = (BTreeMap::new(), Vec::new());
    let (mut vault, mut reserves) = (VaultBooks::default(), None);
    for (chain, state) in network.chains().zip(read) {
        match state {
            Ok(state) => {
                if let Some(found) = state.vault.as_ref().filter(|_| chain.id == primary.id) {
                    vault = found.books();
                    let is_ours = state.deployment.settings.keeper == caller
                        && !state.deployment.paused.is_set();
                    reserves = is_ours.then(|| found.clone());
                }
                states.insert(chain.id, State::new(chain, state));
            }
            Err(error) if chain.id == primary.id => return Err(error.into()),
            Err(error) => {
                tracing::warn!(chain = chain.name, %error, "planning without a chain");
                unreachable.push(chain.id);
            }
        }
    }
    let (mut chains, mut packets_in_flight) = (BTreeMap::new(), 0u64);
    let (mut inboxes, mut unbound, mut choked) = (Vec::new(), Vec::new(), Vec::new());
    for (&id, state) in &states {
        for source in states.values().filter(|_| state.view.deployment.settings.keeper == caller) {
            let Some(route) = state.view.open_route(source.chain) else { continue };
            let (lane, far) =
                (Lane { source: source.chain.id, destination: id }, &source.view.deployment);
            inboxes.push((lane, route.fingerprints));
            if route.remote_network().is_none() && far.is_converted() {
                unbound.push((lane, far.network_id));
            }
        }
        let held_up = states.values().filter(|source| state.holds_up(source));
        choked.extend(held_up.map(|source| Lane { source: source.chain.id, destination: id }));
        let (packets, incoming_theta) = state.incoming(&states)?;
        packets_in_flight = packets_in_flight.saturating_add(packets);
        chains.insert(id, state.snapshot(&states, caller, incoming_theta)?);
    }
    let snapshot = Snapshot { chains, vault, primary: primary.id };
    let now = states.get(&primary.id).map_or(0, |state| state.view.now);
    Ok(Found {
        snapshot,
        primary: primary.id,
        now,
        packets_in_flight,
        unreachable,
        choked,
        inboxes,
        unbound,
        reserves,
    })
}

/// Every deployment names the primary chain, so the first to answer will do.
async fn primary_id(network: &Chains) -> Result<ChainId> {
    let asks: Vec<_> = network.chains().map(|chain| Box::pin(chain.client.deployment())).collect();
    if asks.is_empty() {
        return Err(Error::BadRequest("the network has no chains".into()));
    }
    Ok(select_ok(asks).await?.0.primary_chain)
}

impl<'a> State<'a> {
    fn new(chain: &'a Chain, state: ChainState) -> Self {
        let moment = state.moment();
        let ChainState { clock, deployment, theta, routes, colors, .. } = state;
        // A color cannot be reminted or slashed before its announcement.
        let announced = colors.into_iter().filter(|(_, color)| color.is_announced());
        let colors = announced.map(|(id, color)| (id, color.ledger)).collect();
        let view = View { now: clock.unix_timestamp, deployment, routes };
        Self { chain, view, moment, theta: theta.delta, colors }
    }

    /// The route from `source`, if its attribution limit is nearly used up here.
    fn choked_route(&self, source: ChainId) -> Option<&Route> {
        self.view.routes.get(&source).filter(|route| route.attribution.is_choked(self.view.now))
    }

    /// Whether that route is choked, with packets held here or deficits left at `source`.
    fn holds_up(&self, source: &State) -> bool {
        self.choked_route(source.chain.id).is_some_and(|route| {
            route.held_packets > 0 || source.colors.values().any(|it| it.delta.deficit() > 0)
        })
    }

    /// How many packets are on their way here or held, and the θ that they carry.
    fn incoming(&self, states: &BTreeMap<ChainId, State>) -> Result<(u64, Delta)> {
        let (mut packets, mut theta) = (0u64, Delta::ZERO);
        for (source, Route { received, voided, held_packets, .. }) in &self.view.routes {
            let outbound = states.get(source).and_then(|it| it.view.routes.get(&self.chain.id));
            let Some(Route { sent, .. }) = outbound else { continue };
            let open = sent.packets.saturating_sub(received.packets).saturating_add(*held_packets);
            if open > 0 {
                packets = packets.saturating_add(open);
                theta = theta.plus(sent.theta)?.minus(received.theta)?.minus(voided.theta)?;
            }
        }
        Ok((packets, theta))
    }

    fn snapshot(
        &self,
        states: &BTreeMap<ChainId, State>,
        key: Pubkey,
        incoming_theta: Delta,
    ) -> Result<ChainSnapshot> {
        let (deployment, settings) = (&self.view.deployment, &self.view.deployment.settings);
        let caller = settings.caller(&key);
        let reaches = |id: ChainId| {
            let far = states.get(&id);
            far.is_some_and(|far| {
                self.view.open_route(far.chain).and(far.view.open_route(self.chain)).is_some()
            })
        };
        let is_clear = |id: ChainId| {
            reaches(id)
                && states.get(&id).is_some_and(|far| far.choked_route(self.chain.id).is_none())
        };
        let may_sync = |route: &&Route| route.sync_policy().allows(caller);
        let sync_routes = self.view.routes.values().filter(may_sync).map(|route| route.chain);
        let is_running_primary = deployment.is_primary() && !deployment.paused.is_set();
        Ok(ChainSnapshot {
            moment: self.moment,
            theta: self.theta,
            incoming_theta,
            can_remint: is_running_primary || is_clear(deployment.primary_chain),
            can_report: deployment.is_primary() || reaches(deployment.primary_chain),
            delivery_fees: (self.view.routes.iter().filter(|_| caller == Caller::Anyone))
                .map(|(&far, route)| (far, route.delivery_fee))
                .collect(),
            remint_fee_bps: u16::try_from(settings.remint_fee_bps)
                .map_err(|_| RuleError::InvalidSetting)?,
            remint_fee_minimum: settings.remint_fee_minimum,
            sync_minimum: settings.sync_minimum,
            caller,
            sync_routes: sync_routes.filter(|&id| is_clear(id)).collect(),
            colors: self.colors.clone(),
        })
    }
}
