//! The audit's verdict, and its exit code.

mod report;

use anyhow::{Context as _, Result};
use colortrace_client::audit::Report;
use colortrace_host::{terminal, Exit};
use colortrace_network::Chain;
use colortrace_relayer::exit_code;
use futures::future::join_all;

use self::report::{Failure, Findings, NoVerdict};
use crate::shared::output::Report as _;
use crate::shared::Context;

pub(crate) async fn run(context: &Context) -> Result<Exit> {
    let chains = context.config.connect_all(&[], |_| {})?;
    let (error, unreachable) = match audit(&chains).await {
        Ok(report) => {
            Findings::new(&context.config, &report).print(context.json)?;
            return Ok(if report.holds() { Exit::Success } else { Exit::Failed });
        }
        Err(failure) => failure,
    };
    // Exit code 1 must mean a broken invariant, and nothing else.
    let failure = Failure { unreachable, error: format!("{error:#}") };
    let (report, exit) = match exit_code(&error) {
        Exit::Unreachable => (NoVerdict::Unreachable(failure), Exit::Unreachable),
        _ => (NoVerdict::Inconclusive(failure), Exit::Inconclusive),
    };
    if context.json {
        terminal::print_json(&report)?;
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
        .reduce(|first, next| exit_code(&first).because(anyhow::anyhow!("{first:#}; {next:#}")));
    together.map_or(Ok(()), |error| Err((error, names)))
}
