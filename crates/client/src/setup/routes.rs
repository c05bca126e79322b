//! A chain's routes, in a plan.

use color_token::state::Deployment;
use colortrace_core::ChainId;

use super::differences::Differences;
use super::{ChainSpec, Change, NetworkSpec};
use crate::{Error, Result};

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
            match existing.iter().find(|route| route.chain == peer) {
                None if !selected.contains(&peer) && !is_deployed(far).await? => {
                    self.notes.push(format!("its route waits for chain {} to exist", far.name));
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
        }
        for route in existing.iter().filter(|route| !chain.routes.contains_key(&route.chain)) {
            let peer = route.chain;
            self.notes.push(format!(
                "its route to chain {peer} is not listed; a route can be retired, but not removed"
            ));
        }
        Ok(())
    }
}

async fn is_deployed(ChainSpec { client, .. }: &ChainSpec) -> Result<bool> {
    Ok(client.read_optional::<Deployment>(client.at.deployment()).await?.is_some())
}
