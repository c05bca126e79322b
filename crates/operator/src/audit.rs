//! The audit's verdict, and its exit code.

use anyhow::{Context as _, Result};
use colortrace_client::amount::tokens;
use colortrace_client::audit::{Invariant, Report, Violation};
use colortrace_config::{Chain, Config, Exit};
use futures::future::join_all;
use serde_json::{json, Value};

use super::output::{items, text};
use super::Context;

pub(super) async fn run(context: &Context) -> Result<Exit> {
    let chains = context.config.connect_all()?;
    let (error, unreachable) = match audit(&chains).await {
        Ok(report) => {
            context.print(&verdict(&context.config, &report), describe)?;
            return Ok(if report.holds() { Exit::Success } else { Exit::Failed });
        }
        Err(failure) => failure,
    };
    // Exit code 1 must mean a broken invariant, and nothing else.
    let (verdict, exit) = match Exit::of(&error) {
        Exit::Unreachable => ("unreachable", Exit::Unreachable),
        _ => ("inconclusive", Exit::Inconclusive),
    };
    if context.json {
        let error = format!("{error:#}");
        let report = json!({ "verdict": verdict, "unreachable": unreachable, "error": error });
        colortrace_config::terminal::print_json(&report)?;
    }
    Err(exit.because(error.context("the audit has no verdict")))
}

/// A failure comes with the chains that did not answer.
async fn audit(chains: &[Chain]) -> Result<Report, (anyhow::Error, Vec<&str>)> {
    probe(chains).await?;
    let clients: Vec<_> = chains.iter().map(|chain| chain.client.clone()).collect();
    match colortrace_client::audit(&clients).await {
        Ok(report) => Ok(report),
        Err(error) => Err(probe(chains).await.err().unwrap_or((error.into(), Vec::new()))),
    }
}

/// Finds the chains that cannot be read, and makes reads avoid an endpoint that lags.
async fn probe(chains: &[Chain]) -> Result<(), (anyhow::Error, Vec<&str>)> {
    let answers = join_all(chains.iter().map(|chain| async {
        chain.rpc.survey().await;
        chain.client.clock().await.with_context(|| format!("chain {}", chain.name))
    }));
    let failures = chains.iter().zip(answers.await);
    let failures =
        failures.filter_map(|(chain, answer)| Some((chain.name.as_str(), answer.err()?)));
    let (names, errors): (Vec<_>, Vec<_>) = failures.unzip();
    let together = errors
        .into_iter()
        .reduce(|first, next| Exit::of(&first).because(anyhow::anyhow!("{first:#}; {next:#}")));
    together.map_or(Ok(()), |error| Err((error, names)))
}

fn verdict(config: &Config, report: &Report) -> Value {
    let violation = |found: &Violation| {
        let (amount, unit) = match found.invariant {
            Invariant::Finality => (found.amount.to_string(), "packets"),
            _ => (tokens(found.amount), "tokens"),
        };
        json!({
            "invariant": found.invariant,
            "chain": config.chain_name(found.chain),
            "amount": amount,
            "unit": unit,
            "detail": found.detail,
        })
    };
    let count = |packets: i128| u64::try_from(packets).unwrap_or(u64::MAX);
    let chains = report.chains.iter().map(|state| {
        let name = config.chain_name(state.deployment.chain);
        json!({ "name": name, "slot": state.clock.slot, "supply": tokens(state.supply) })
    });
    json!({
        "verdict": if report.holds() { "holds" } else { "broken" },
        "violations": report.violations.iter().map(violation).collect::<Vec<_>>(),
        "supply": tokens(report.supply),
        "collateral": tokens(report.collateral),
        "packets_in_flight": count(report.packets_in_flight),
        "tokens_in_flight": tokens(report.tokens_in_flight),
        "held_packets": count(report.held_packets),
        "unpaid_tokens": tokens(report.unpaid_tokens),
        "voided_packets": count(report.voided_packets),
        "voided_tokens": tokens(report.voided_tokens),
        "checked_each_color": report.checked_each_color,
        "chains": chains.collect::<Vec<_>>(),
    })
}

fn describe(report: &Value) -> Vec<String> {
    let field = |key: &str| text(&report[key]);
    let mut lines = vec![
        format!("Supply      {}", field("supply")),
        format!("Collateral  {}", field("collateral")),
        format!(
            "In flight   {} tokens, {} packets",
            field("tokens_in_flight"),
            field("packets_in_flight")
        ),
        format!(
            "Held        {} packets, {} tokens for frozen wallets",
            field("held_packets"),
            field("unpaid_tokens")
        ),
        format!(
            "Voided      {} tokens, {} packets",
            field("voided_tokens"),
            field("voided_packets")
        ),
        String::new(),
    ];
    let violations = items(&report["violations"]);
    lines.extend(violations.iter().map(|found| {
        let [invariant, chain, detail, amount, unit] =
            ["invariant", "chain", "detail", "amount", "unit"].map(|key| text(&found[key]));
        format!("BROKEN {invariant} on chain {chain}: {detail}; off by {amount} {unit}")
    }));
    if violations.is_empty() {
        lines.push(format!("The invariants hold on {} chain(s).", items(&report["chains"]).len()));
    }
    if report["checked_each_color"] == false {
        lines.push("Packets are moving, held or voided, so mints were checked only in sum.".into());
    }
    lines
}
