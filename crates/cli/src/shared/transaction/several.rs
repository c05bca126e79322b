//! Commands that send more than one transaction.

use std::future::Future;

use anyhow::{anyhow, Result};
use colortrace_host::Exit;
use colortrace_relayer::exit_code;
use futures::future::join_all;
use serde::Serialize;

use super::{Outcome, Status};
use crate::shared::output::Report;
use crate::shared::Context;

#[derive(Default, Serialize)]
pub struct Several {
    pub transactions: Vec<Outcome>,
}

impl Report for Several {
    fn lines(&self) -> Vec<String> {
        self.transactions.iter().flat_map(Outcome::lines).collect()
    }
}

/// Acts on all chains at once, and prints the outcomes. One that fails does not hold up the others.
pub async fn on_every_chain<'a, Acted>(
    context: &'a Context,
    action: &str,
    act: impl Fn(&'a str) -> Acted,
) -> Result<Exit>
where
    Acted: Future<Output = Result<Outcome>>,
{
    let chains = context.config.file.chains.iter().map(|chain| chain.name.as_str());
    let outcomes = join_all(chains.clone().map(act)).await;
    let (mut transactions, mut failed, mut exit) = (Vec::new(), Vec::new(), None);
    for (chain, outcome) in chains.zip(outcomes) {
        transactions.push(outcome.unwrap_or_else(|error| {
            failed.push(chain);
            exit.get_or_insert(exit_code(&error));
            Outcome::new(action.into(), chain, Status::Failed { error: format!("{error:#}") })
        }));
    }
    Several { transactions }.print(context.json)?;
    match exit {
        None => Ok(Exit::Success),
        Some(exit) => Err(exit.because(anyhow!("try again on: {}", failed.join(", ")))),
    }
}
