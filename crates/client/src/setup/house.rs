//! The part of a plan that chooses each chain's house color.

use std::collections::BTreeMap;

use color_token::state::{Deployment, Layout};
use color_vault::state::Vault;
use colortrace_core::{ChainId, ColorId};

use super::{ChainSpec, Change, NetworkSpec, Plan, SetupError, Step};
use crate::{Error, Result};

impl Plan {
    /// Adds the steps that give each listed chain the house color of that name, or none. A chain
    /// that is not listed keeps what it has.
    pub async fn choose_house_colors(
        &mut self,
        spec: &NetworkSpec,
        houses: &BTreeMap<ChainId, Option<String>>,
    ) -> Result<(), SetupError> {
        for chain in &spec.chains {
            let Some(name) = houses.get(&chain.id) else { continue };
            let step = self.house_step(spec, chain, name.as_deref()).await;
            // The color is registered by then, and the admin has not yet handed over.
            let is_late = |step: &Step| matches!(step.change, Change::ProposeRole { .. });
            let place = self.steps.iter().position(is_late).unwrap_or(self.steps.len());
            self.steps.splice(place..place, step.map_err(SetupError::on(chain))?);
        }
        Ok(())
    }

    async fn house_step(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        name: Option<&str>,
    ) -> Result<Option<Step>> {
        let client = &chain.client;
        let deployment: Option<Deployment> = client.read_optional(client.at.deployment()).await?;
        let was = deployment.map_or(ColorId::REDEEMED, |deployment| deployment.house.color);
        let color = match name {
            None => ColorId::REDEEMED,
            // With nothing to change, the primary chain may be down.
            Some(name) if has_name(chain, was, name).await? => was,
            Some(name) => self.id_of(spec, name).await?,
        };
        if color != was && deployment.is_some_and(|it| it.ledger().is_some()) {
            let fact = format!("its ledger is shared, so its house color is color {was} for good");
            return Err(Error::Invalid(fact));
        }
        for step in self.steps.iter_mut().filter(|step| step.chain == chain.id) {
            if let Change::InitializeWith {
                layout: Layout { shared_ledger: true, .. },
                house,
                ..
            } = &mut step.change
            {
                *house = color;
                return Ok(None);
            }
        }
        let admin = deployment.map_or(chain.deployer, |it| it.roles.admin.holder);
        let change = Change::SetHouseColor { was, color };
        Ok((color != was).then_some(Step { chain: chain.id, admin, change }))
    }

    async fn id_of(&self, spec: &NetworkSpec, name: &str) -> Result<ColorId> {
        for step in &self.steps {
            match &step.change {
                Change::RegisterColor { id, color } if color.name == name => return Ok(*id),
                _ => {}
            }
        }
        let primary = &spec.chains.first().ok_or(Error::invalid("no chain is listed"))?.client;
        let vault: Option<Vault> = primary.read_optional(primary.at.vault()).await?;
        let colors = primary.vault_colors(vault.map_or(0, |vault| vault.color_count)).await?;
        let found = spec.registered_as(name, &colors);
        found.map(|color| color.color).ok_or_else(|| {
            let advice = "apply the primary chain first";
            Error::Invalid(format!("the house color {name:?} is not registered: {advice}"))
        })
    }
}

async fn has_name(chain: &ChainSpec, color: ColorId, name: &str) -> Result<bool> {
    let address = chain.client.at.color_delta(color);
    let known = chain.client.read_optional::<color_token::state::ColorDelta>(address).await?;
    Ok(known.is_some_and(|known| known.name.as_str() == name))
}
