//! Reading as much of a network as answers.

use std::time::Duration;

use anyhow::{anyhow, Result};
use colortrace_host::Exit;
use colortrace_network::{Chain, Config};
use colortrace_relayer::exit_code;
use serde::Serialize;

use crate::shared::output::Text;

/// A report should not keep the live chains waiting for one that is down.
const PATIENCE: Duration = Duration::from_secs(2);

/// The chains that a report leaves out.
#[derive(Default, Serialize)]
#[serde(transparent)]
pub struct Outages {
    chains: Vec<Outage>,
    #[serde(skip)]
    exit: Option<Exit>,
}

#[derive(Serialize)]
struct Outage {
    chain: String,
    error: String,
}

/// The chains named, or all of them if none is.
pub fn connect(config: &Config, names: &[String]) -> Result<Vec<Chain>> {
    Ok(config.connect_all(names, |rpc| {
        (rpc.retry_timeout, rpc.request_timeout) = (PATIENCE, rpc.retry_timeout);
    })?)
}

impl Outages {
    /// The reading, unless it failed.
    pub fn note<T>(&mut self, chain: &Chain, reading: Result<T>) -> Option<T> {
        let mut record = |error: anyhow::Error| {
            self.exit.get_or_insert(exit_code(&error));
            if !self.has(chain) {
                self.chains.push(Outage { chain: chain.name.clone(), error: format!("{error:#}") });
            }
        };
        reading.map_err(&mut record).ok()
    }

    pub fn has(&self, chain: &Chain) -> bool {
        self.chains.iter().any(|outage| outage.chain == chain.name)
    }

    pub fn is_empty(&self) -> bool {
        self.chains.is_empty()
    }

    pub fn lines(&self) -> impl Iterator<Item = String> + '_ {
        let line = |it: &Outage| format!("Chain {} is left out: {}", it.chain, it.error).text();
        self.chains.iter().map(line)
    }

    /// How the command ends, once its report is printed.
    pub fn exit(&self) -> Result<Exit> {
        let Some(exit) = self.exit else { return Ok(Exit::Success) };
        let names: Vec<_> = self.chains.iter().map(|it| format!("chain {}", it.chain)).collect();
        Err(exit.because(anyhow!("{} could not be read", names.join(" and "))))
    }
}
