//! The primary chain's part of a plan: the vault, its collaterals, and its colors.

use std::collections::{BTreeMap, BTreeSet};

use colortrace_client::token::state::{ColorDelta, Route};
use colortrace_client::vault::state::Vault;
use colortrace_core::packet::Body;
use colortrace_core::payouts::Payee;
use colortrace_core::{ChainId, ColorId};

use super::differences::Differences;
use super::{ChainSpec, Change, NetworkSpec};
use colortrace_client::Result;

/// How many announcements share a transaction, well within its size and its 64 instructions.
const ANNOUNCEMENTS_PER_STEP: usize = 6;

pub(super) async fn plan(
    spec: &NetworkSpec,
    primary: &ChainSpec,
    selected: &[ChainId],
    found: &mut Differences,
) -> Result<()> {
    let (client, settings) = (&primary.client, spec.vault);
    let vault: Option<Vault> = client.read_optional(client.at.vault()).await?;
    match vault.map(|vault| vault.settings()) {
        None => found.changes.push(Change::InitializeVault(settings)),
        Some(was) if was != settings => {
            found.changes.push(Change::ConfigureVault { was, settings })
        }
        Some(_) => {}
    }
    found.collaterals(spec, client, vault.as_ref()).await?;
    let count = colors(spec, primary, vault.map_or(0, |vault| vault.color_count), found).await?;
    let is_served = |id: &ChainId| primary.routes.contains_key(id) && selected.contains(id);
    for far in spec.chains.iter().filter(|chain| is_served(&chain.id)) {
        let missing = unannounced(primary, far, count).await?;
        let steps = missing.chunks(ANNOUNCEMENTS_PER_STEP);
        found
            .changes
            .extend(steps.map(|colors| Change::Announce { peer: far.id, colors: colors.into() }));
    }
    Ok(())
}

/// Returns how many colors there will be.
async fn colors(
    spec: &NetworkSpec,
    ChainSpec { client, former_admins, .. }: &ChainSpec,
    mut count: u32,
    found: &mut Differences,
) -> Result<u32> {
    let registered = client.vault_colors(count).await?;
    let addresses: Vec<_> = registered.iter().map(|it| client.at.vault_color(it.color)).collect();
    let payees = registered.iter().zip(client.read_many::<Payee>(&addresses).await?.1);
    let shares: BTreeMap<ColorId, Option<u16>> =
        payees.map(|(it, payee)| (it.color, payee.and_then(|it| it.terms.own_share()))).collect();
    let mut listed = BTreeSet::new();
    for (color, id, state) in spec.numbered_colors(&registered) {
        listed.insert(id);
        if let Some(name) = state.map(|state| state.name.as_str()).filter(|&it| it != color.name) {
            let typed = &color.name;
            found
                .notes
                .push(format!("color {typed:?} is registered as {name:?}, and keeps that name"));
        }
        if let Some(&was) = shares.get(&id).filter(|&&was| was != color.share_bps) {
            found.changes.push(Change::SetIssuerShare { id, was, color: color.clone() });
        }
        match state {
            None => {
                count = id.0;
                found.changes.push(Change::RegisterColor { id, color: color.clone() });
            }
            Some(state)
                if state.minter != color.minter && former_admins.contains(&state.minter) =>
            {
                let (was, color) = (state.minter, color.clone());
                found.changes.push(Change::ReplaceMinter { id, was, color });
            }
            Some(state) if (state.minter, state.open.is_set()) != (color.minter, color.open) => {
                found.notes.push(format!(
                    "color {:?} has minter {} and open = {}; only its minter can change that",
                    color.name,
                    state.minter,
                    state.open.is_set()
                ));
            }
            Some(_) => {}
        }
    }
    for state in registered.iter().filter(|state| !listed.contains(&state.color)) {
        let name = state.name.as_str();
        found
            .notes
            .push(format!("color {name:?} is not listed; it can be paused, but not removed"));
    }
    Ok(count)
}

/// The colors that `far` has no name for, and that no packet is bringing it.
async fn unannounced(primary: &ChainSpec, far: &ChainSpec, count: u32) -> Result<Vec<ColorId>> {
    let (here, there) = (&primary.client, &far.client);
    // Packets are read before names, so that one which lands in between is seen in one or the other.
    let mut in_flight = BTreeSet::new();
    if let Some(route) = here.read_optional::<Route>(here.at.route(far.id)).await? {
        for outbox in here.in_flight(primary.id, &route, there).await? {
            if let Body::Announce(announcement) = outbox.packet.body {
                in_flight.insert(announcement.color);
            }
        }
    }
    let colors = (1..=count).map(ColorId);
    let addresses: Vec<_> = colors.clone().map(|color| there.at.color_delta(color)).collect();
    let accounts = there.read_many::<ColorDelta>(&addresses).await?.1;
    let unnamed = colors
        .zip(accounts)
        .filter(|(_, state)| state.is_none_or(|state| state.name.as_str().is_empty()));
    Ok(unnamed.map(|(color, _)| color).filter(|color| !in_flight.contains(color)).collect())
}
