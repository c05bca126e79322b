//! The vault's part of the status.

use anyhow::Result;
use colortrace_client::amount::{self, tokens};
use colortrace_client::vault::state::VaultColor;
use colortrace_client::{ChainState, CollateralState};
use colortrace_config::Config;
use serde_json::{json, Value};

use super::chain::{optional, room, settings};
use crate::names::collateral_name;

/// Null without the primary chain. A color's circulation is null unless `states` are complete.
pub fn json(config: &Config, states: &[ChainState], is_complete: bool) -> Result<Value> {
    let primary = states.iter().find_map(|it| Some((it.vault.as_ref()?, it.clock.unix_timestamp)));
    let Some((state, now)) = primary else { return Ok(Value::Null) };
    let vault = &state.vault;
    let color = |color: &VaultColor| {
        let (attribution, id) = (&color.attribution, color.color);
        let earned = vault.ledger.earned(attribution, now)?;
        let ledgers = states.iter().filter_map(|state| state.colors.get(&id));
        let circulation: i128 = ledgers.map(|it| i128::from(it.ledger.circulation)).sum();
        Ok(json!({
            "id": id.0,
            "color": color.name.as_str(),
            "mint": tokens(attribution.mint),
            "pool": tokens(attribution.pool),
            "circulation": is_complete.then(|| tokens(circulation)),
            "earned": tokens(earned),
            "unclaimed": tokens(earned.saturating_sub(attribution.earnings.claimed)),
            "open": color.open.is_set(),
            "paused": color.paused.is_set(),
            "minter": color.minter.to_string(),
            "successor": optional(color.successor),
        }))
    };
    let collateral = |CollateralState { collateral, reserve_balance }: &CollateralState| {
        json!({
            "collateral": collateral_name(config, collateral.collateral_mint),
            "mint": collateral.collateral_mint.to_string(),
            "reserve": collateral.reserve.to_string(),
            "balance": amount::format(*reserve_balance, collateral.decimals),
            "backing": tokens(collateral.backing),
            "cap": tokens(collateral.cap),
            "paused": collateral.paused.is_set(),
        })
    };
    Ok(json!({
        "supply": tokens(vault.ledger.supply()?),
        "pool_redeemed": tokens(vault.ledger.pool_redeemed),
        "yield_funded": tokens(vault.ledger.stream.funded),
        "yield_claimed": tokens(vault.yield_claimed),
        "issuer_owed": tokens(vault.issuer_owed),
        "mint_room": room(vault.mint_bucket, now)?,
        "redeem_room": room(vault.redeem_bucket, now)?,
        "colors": state.colors.values().map(color).collect::<Result<Vec<_>>>()?,
        "collaterals": state.collaterals.iter().map(collateral).collect::<Vec<_>>(),
        "settings": settings(&vault.settings()),
    }))
}
