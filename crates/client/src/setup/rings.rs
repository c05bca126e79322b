//! The part of a plan that gives each route its ring.

use std::collections::BTreeMap;

use color_token::state::{Deployment, Ring};
use colortrace_core::defaults::RING_PLACES;
use colortrace_core::ChainId;

use super::{ChainSpec, Change, NetworkSpec, Plan, SetupError, Step};
use crate::Result;

/// Each growth is two of the 64 instructions that a transaction may run.
const PLACES_PER_STEP: u32 = 20 * Ring::PLACES_PER_GROWTH;

impl Plan {
    /// Adds the steps that give every route from each listed chain a ring of that many places, or
    /// of the default for `None`.
    pub async fn size_rings(
        &mut self,
        spec: &NetworkSpec,
        sizes: &BTreeMap<ChainId, Option<u32>>,
    ) -> Result<(), SetupError> {
        for chain in &spec.chains {
            let Some(&size) = sizes.get(&chain.id) else { continue };
            let steps = self.ring_steps(chain, size).await.map_err(SetupError::on(chain))?;
            // The routes exist by then, and no packet has left yet.
            let is_late = |step: &Step| {
                matches!(step.change, Change::Announce { .. } | Change::ProposeRole { .. })
            };
            let place = self.steps.iter().position(is_late).unwrap_or(self.steps.len());
            self.steps.splice(place..place, steps);
        }
        Ok(())
    }

    async fn ring_steps(&mut self, chain: &ChainSpec, size: Option<u32>) -> Result<Vec<Step>> {
        let (client, wanted) = (&chain.client, size.unwrap_or(RING_PLACES));
        let deployment: Option<Deployment> = client.read_optional(client.at.deployment()).await?;
        let mut is_past_release_1 = deployment.is_some_and(|deployment| deployment.is_bound());
        let mut routes = BTreeMap::new();
        if let Some(deployment) = &deployment {
            routes.extend(
                client.routes(deployment).await?.iter().map(|it| (it.chain, it.ring_places)),
            );
        }
        for step in self.steps.iter().filter(|step| step.chain == chain.id) {
            match step.change {
                Change::AddRoute { peer, .. } => drop(routes.insert(peer, 0)),
                Change::BindNetwork { .. } => is_past_release_1 = true,
                _ => {}
            }
        }
        routes.retain(|peer, _| is_past_release_1 && chain.routes.contains_key(peer));
        let admin = deployment.map_or(chain.deployer, |it| it.roles.admin.holder);
        let mut steps = Vec::new();
        for (peer, mut was) in routes {
            if size.is_some() && was > wanted {
                let note = format!("its ring to chain {peer} has {was} places, and cannot shrink");
                self.notes.push((chain.id, note));
            }
            while was < wanted {
                let places = wanted.min(was.saturating_add(PLACES_PER_STEP));
                let change = Change::GrowRing { peer, was, places };
                steps.push(Step { chain: chain.id, admin, change });
                was = places;
            }
        }
        Ok(steps)
    }
}
