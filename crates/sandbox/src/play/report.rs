//! A network's state as tables, in whole tokens.

use colortrace_client::amount::tokens;
use colortrace_host::terminal::{safe, table};

use super::compute::Compute;
use super::observe::Observation;
use colortrace_network::scenario::{Amounts, Names, Scenario};

pub fn summary(scenario: &Scenario, seen: &Observation, compute: &Compute) -> String {
    let mut parts: Vec<String> = scenario.about.iter().map(|about| safe(about)).collect();
    parts.push(match scenario.steps.len() {
        1 => "The step held. Amounts are in tokens.".into(),
        count => format!("All {count} steps held. Amounts are in tokens."),
    });
    parts.extend([color_table(&scenario.names, seen), chain_table(seen)]);
    let usage = compute.by_kind().map(|(kind, usage)| {
        vec![kind.into(), usage.count.to_string(), usage.median.to_string(), usage.max.to_string()]
    });
    parts.push(table(&["Transaction", "Count", "Median CU", "Max CU"], usage));
    parts.join("\n\n")
}

/// What the vault attributes to each color, beside what is in wallets on all chains.
pub fn color_table(names: &Names, seen: &Observation) -> String {
    let vault = &seen.state.vault;
    let mut header = vec!["Color", "In wallets", "Mint", "Pool"];
    header.extend(vault.earned.iter().flat_map(|_| ["Set aside", "Earned"]));
    let declared = names.colors().map(|(_, name)| name);
    let redeemed = names.all_colors().take(1).map(|(_, name)| name);
    let colors = declared.chain(redeemed.filter(|name| of(&vault.pool, name) != 0));
    let rows = colors.map(|color| {
        let held: i128 = seen.circulation.iter().filter_map(|chain| chain.get(color)).sum();
        let mut row = vec![color.into(), tokens(held), tokens(of(&vault.mint, color))];
        row.push(signed(of(&vault.pool, color)));
        let yields = [&vault.set_aside, &vault.earned].into_iter().filter(|it| it.is_some());
        row.extend(yields.map(|amounts| tokens(of(amounts, color))));
        row
    });
    table(&header, rows)
}

/// Each chain's supply, and what it has yet to tell the vault.
pub fn chain_table(seen: &Observation) -> String {
    let rows = seen.state.chains.iter().zip(&seen.circulation).map(|((name, chain), held)| {
        let deltas = chain.delta.iter().flatten();
        let deltas: Vec<String> =
            deltas.map(|(color, &delta)| format!("{color} {}", signed(delta))).collect();
        vec![
            name.clone(),
            tokens(held.values().sum::<i128>()),
            chain.wallets.iter().flatten().count().to_string(),
            signed(chain.theta.unwrap_or(0)),
            if deltas.is_empty() { "none".into() } else { deltas.join(", ") },
        ]
    });
    table(&["Chain", "Supply", "Holders", "Theta", "Deltas"], rows)
}

fn of(amounts: &Option<Amounts>, color: &str) -> i128 {
    amounts.as_ref().and_then(|amounts| amounts.get(color)).copied().unwrap_or(0)
}

fn signed(amount: i128) -> String {
    format!("{}{}", if amount > 0 { "+" } else { "" }, tokens(amount))
}
