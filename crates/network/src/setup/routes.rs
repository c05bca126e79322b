//! A chain's routes and their rings, in a plan.

use colortrace_client::token::state::{Deployment, Ring, Route};
use colortrace_core::defaults::RING_PLACES;
use colortrace_core::ChainId;

use super::differences::Differences;
use super::{ChainSpec, Change, NetworkSpec};
use colortrace_client::{Error, Result};

/// Each growth is two of the 64 instructions that a transaction may run.
const PLACES_PER_STEP: u32 = 20 * Ring::PLACES_PER_GROWTH;

impl Differences {
    pub(super) async fn routes(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        deployment: Option<&Deployment>,
        selected: &[ChainId],
    ) -> Result<()> {
        let existing = match deployment {
            Some(deployment) => chain.client.routes(deployment).await?,
            None => Vec::new(),
        };
        for (&peer, &settings) in &chain.routes {
            let far = spec.chain(peer).filter(|far| far.routes.contains_key(&chain.id));
            let one_sided = || Error::Invalid(format!("chain {peer} has no route back"));
            let far = far.ok_or_else(one_sided)?;
            let remote_mint = far.client.at.mint;
            let route = existing.iter().find(|route| route.chain == peer);
            match route {
                None if !selected.contains(&peer) && !is_deployed(far).await? => {
                    self.notes.push(format!("its route waits for chain {} to exist", far.name));
                    continue;
                }
                None => self.changes.push(Change::AddRoute { peer, remote_mint, settings }),
                Some(route) if route.remote_mint != remote_mint => {
                    return Err(Error::Invalid(format!(
                        "its route to chain {peer} leads to mint {}, not {remote_mint}; that can \
                         never change, so give a new deployment a new chain id",
                        route.remote_mint
                    )));
                }
                Some(route) if route.settings() != settings => {
                    self.changes.push(Change::ConfigureRoute {
                        peer,
                        was: route.settings(),
                        settings,
                    });
                }
                Some(_) => {}
            }
            self.binding(far, route, selected.contains(&peer)).await?;
            self.ring(peer, route.map_or(0, |route| route.ring_places), chain.ring_places);
        }
        for route in existing.iter().filter(|route| !chain.routes.contains_key(&route.chain)) {
            let peer = route.chain;
            self.notes.push(format!(
                "its route to chain {peer} is not listed; a route can be retired, but not removed"
            ));
        }
        Ok(())
    }

    async fn binding(
        &mut self,
        far: &ChainSpec,
        route: Option<&Route>,
        is_selected: bool,
    ) -> Result<()> {
        let (bound, name) = (route.and_then(Route::remote_network), &far.name);
        if bound.is_some() && !is_selected {
            return Ok(());
        }
        let deployment =
            match far.client.read_optional::<Deployment>(far.client.at.deployment()).await {
                Err(Error::Unreachable(_)) if !is_selected => {
                    self.notes
                        .push(format!("its route cannot be bound while chain {name} is down"));
                    return Ok(());
                }
                read => read?,
            };
        let id = deployment.map(|it| it.network_id).filter(|id| *id != [0; 32]);
        match bound {
            Some(_) if bound == id => return Ok(()),
            Some(_) if !route.is_some_and(|it| it.paused.is_set()) => {
                return Err(Error::Invalid(format!(
                    "its route is bound to another network than the one that chain {name}'s \
                     endpoints show; check those, and if they are right, pause the route and apply \
                     again"
                )));
            }
            None if id.is_none() && !is_selected => {
                self.notes.push(format!("its route waits for chain {name} to be converted"));
                return Ok(());
            }
            _ => {}
        }
        let (peer, far, is_correction) = (far.id, far.client.clone(), bound.is_some());
        self.changes.push(Change::BindRoute { peer, far, is_correction });
        Ok(())
    }

    fn ring(&mut self, peer: ChainId, mut was: u32, stated: Option<u32>) {
        let wanted = stated.unwrap_or(RING_PLACES);
        if stated.is_some() && was > wanted {
            self.notes
                .push(format!("its ring to chain {peer} has {was} places, and cannot shrink"));
        }
        while was < wanted {
            let places = wanted.min(was.saturating_add(PLACES_PER_STEP));
            self.changes.push(Change::GrowRing { peer, was, places });
            was = places;
        }
    }
}

async fn is_deployed(ChainSpec { client, .. }: &ChainSpec) -> Result<bool> {
    Ok(client.read_optional::<Deployment>(client.at.deployment()).await?.is_some())
}
