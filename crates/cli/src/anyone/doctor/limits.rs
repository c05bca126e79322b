//! Limits that let everything through in a day.

use colortrace_client::amount::tokens;
use colortrace_client::vault::state::Collateral;
use colortrace_core::{ChainId, Limit};
use colortrace_network::{Chains, Config, Result};

const DAY_SECONDS: u64 = 86_400;

/// Each of the chains' limits that bounds nothing, in words. The caps are on the primary chain.
pub async fn loose(config: &Config, live: &Chains) -> Result<Vec<String>> {
    let Ok(primary) = live.chain(ChainId(config.chain(None)?.id)) else { return Ok(Vec::new()) };
    let (client, mut found) = (&primary.client, Vec::new());
    let mut check = |what: String, limit: Limit, most: u64| {
        if bounds_nothing(limit, most) {
            found.push(format!(
                "{what} lets through in a day all {} that the caps allow",
                tokens(most)
            ));
        }
    };
    let (vault, mut total) = (client.vault().await?, 0u64);
    let settings = vault.settings();
    for &mint in vault.collateral_mints() {
        let collateral: Collateral = client.read(client.at.collateral(mint)).await?;
        // A cap that is closed does not take back what was minted under it.
        total = total.saturating_add(collateral.cap.max(collateral.backing));
        if vault.limits_inflow(&collateral) {
            let limit = collateral.terms().inflow_limit.unwrap_or(settings.mint_limit);
            let listed = config.file.collaterals.iter().find(|listed| listed.mint.0 == mint);
            let name = listed.map_or_else(|| mint.to_string(), |listed| listed.name.clone());
            check(format!("the inflow_limit of collateral {name}"), limit, collateral.cap);
        }
    }
    check("the vault's mint_limit".into(), settings.mint_limit, total);
    check("the vault's redeem_limit".into(), settings.redeem_limit, total);
    for chain in live.chains() {
        for route in chain.client.routes(&chain.client.deployment().await?).await? {
            let (limits, peer) = (route.settings(), config.chain_name(route.chain));
            for (key, limit) in [
                ("inbound_limit", limits.inbound),
                ("outbound_limit", limits.outbound),
                ("attribution_limit", limits.attribution),
            ] {
                check(format!("the {key} of {}'s route to {peer}", chain.name), limit, total);
            }
        }
    }
    Ok(found)
}

/// Whether `most` fits at once, or in what refills in a day.
fn bounds_nothing(Limit { capacity, period_seconds }: Limit, most: u64) -> bool {
    let in_a_day = u128::from(capacity) * u128::from(DAY_SECONDS);
    most > 0 && in_a_day >= u128::from(most) * u128::from(period_seconds.min(DAY_SECONDS))
}
