//! Which house color a chain should have.

use colortrace_client::token::state::{ColorDelta, Deployment};
use colortrace_client::vault::state::Vault;
use colortrace_core::{ChainId, ColorId};

use super::invalid;
use super::{ChainSpec, ColorSpec, NetworkSpec};
use colortrace_client::{Error, Result};

/// `redeemed` is none.
pub(super) async fn wanted(
    spec: &NetworkSpec,
    chain: &ChainSpec,
    deployment: Option<&Deployment>,
    selected: &[ChainId],
) -> Result<ColorId> {
    let was = deployment.map_or(ColorId::REDEEMED, |deployment| deployment.house.color);
    let color = match &chain.house {
        None => was,
        Some(None) => ColorId::REDEEMED,
        // With nothing to change, the primary chain may be down.
        Some(Some(name)) if has_name(chain, was, name).await? => was,
        Some(Some(name)) => id_of(spec, name, selected).await?,
    };
    if color != was && deployment.is_some_and(|it| it.ledger().is_some()) {
        let fact = format!("its ledger is shared, so its house color is color {was} for good");
        return Err(Error::Invalid(fact));
    }
    Ok(color)
}

/// The id that a color has, or will get from this plan.
async fn id_of(spec: &NetworkSpec, name: &str, selected: &[ChainId]) -> Result<ColorId> {
    let primary = spec.chains.first().ok_or(invalid("no chain is listed"))?;
    let vault: Option<Vault> = primary.client.read_optional(primary.client.at.vault()).await?;
    let registered = primary.client.vault_colors(vault.map_or(0, |it| it.color_count)).await?;
    let is_its = |(color, id, state): (&ColorSpec, _, Option<_>)| {
        (color.name == name && (state.is_some() || selected.contains(&primary.id))).then_some(id)
    };
    let listed = spec.numbered_colors(&registered).into_iter().find_map(is_its);
    listed.or(spec.registered_as(name, &registered).map(|color| color.color)).ok_or_else(|| {
        let advice = "apply the primary chain first";
        Error::Invalid(format!("the house color {name:?} is not registered: {advice}"))
    })
}

async fn has_name(chain: &ChainSpec, color: ColorId, name: &str) -> Result<bool> {
    let known =
        chain.client.read_optional::<ColorDelta>(chain.client.at.color_delta(color)).await?;
    Ok(known.is_some_and(|known| known.name.as_str() == name))
}
