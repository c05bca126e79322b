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
    let (mut several, mut failures) = (Several::default(), Vec::new());
    for (chain, outcome) in chains.zip(outcomes) {
        match outcome {
            Ok(outcome) => several.transactions.push(outcome),
            Err(error) => failures.push((chain.to_owned(), error)),
        }
    }
    several.finish(context, action, failures)
}

impl Several {
    /// Prints the outcomes with the `failures`, in the order of the chains.
    pub fn finish(
        mut self,
        context: &Context,
        action: &str,
        failures: impl IntoIterator<Item = (String, anyhow::Error)>,
    ) -> Result<Exit> {
        let (mut failed, mut exit) = (Vec::new(), None);
        for (chain, error) in failures {
            exit.get_or_insert(exit_code(&error));
            let status = Status::Failed { error: format!("{error:#}") };
            self.transactions.push(Outcome::new(action.into(), &chain, status));
            failed.push(chain);
        }
        let chains = &context.config.file.chains;
        self.transactions.sort_by_key(|it| chains.iter().position(|chain| it.is_on(&chain.name)));
        self.print(context.json)?;
        match exit {
            None => Ok(Exit::Success),
            Some(exit) => Err(exit.because(anyhow!("try again on: {}", failed.join(", ")))),
        }
    }
}
