//! The status as tables. Settings and attesters are left to `--json`.

use serde_json::Value;

use crate::output::{items, table, text, words};

pub fn describe(report: &Value) -> Vec<String> {
    let (vault, chains) = (&report["vault"], items(&report["chains"]));
    let mut lines = vec![format!("{} ({})", text(&report["name"]), text(&report["symbol"]))];
    if !vault.is_null() {
        let totals = ["supply", "yield_funded", "yield_claimed", "issuer_owed"];
        lines.push(totals.map(|key| format!("{} {}", words(key), text(&vault[key]))).join(", "));
    }
    let mut deltas = of_each_chain(chains, "colors");
    deltas.retain(|color| color["delta"] != "0");
    let (routes, roles) = (of_each_chain(chains, "routes"), of_each_chain(chains, "roles"));
    let sections = [
        (
            "Colors",
            "id color mint pool circulation unclaimed open paused minter",
            items(&vault["colors"]),
        ),
        (
            "Collateral",
            "collateral backing cap balance paused reserve",
            items(&vault["collaterals"]),
        ),
        ("Chains", "id chain supply theta unpaid paused slot mint", chains),
        ("Surpluses and deficits", "chain color delta remintable slashable", &deltas),
        ("Routes", "chain peer in_flight held outbound_room inbound_room paused retired", &routes),
        ("Roles", "chain role holder successor", &roles),
        ("Could not be read", "chain error", items(&report["unreachable"])),
    ];
    for (title, keys, rows) in sections.into_iter().filter(|(.., rows)| !rows.is_empty()) {
        lines.push(format!("\n{title}\n{}", table(&keys.split(' ').collect::<Vec<_>>(), rows)));
    }
    lines
}

/// The rows of each chain's list `key`, marked with their chain.
fn of_each_chain(chains: &[Value], key: &str) -> Vec<Value> {
    let rows = chains.iter().flat_map(|chain| {
        items(&chain[key]).iter().cloned().map(|mut row| {
            row["chain"] = chain["chain"].clone();
            row
        })
    });
    rows.collect()
}
