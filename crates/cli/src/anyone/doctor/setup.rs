//! What is wrong with how a network is set up, though nothing has failed yet.

use std::path::Path;

use colortrace_network::{Chain, Chains, Config, Risk};
use colortrace_relayer::problem::{Kind, Problem};
use futures::future::join_all;

use super::limits;

/// `live` are those of `all` the chains that answer.
pub async fn problems(config: &Config, path: &Path, all: &[Chain], live: &Chains) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut add = |kind: Kind, found: colortrace_network::Result<Vec<String>>| match found {
        Ok(found) => problems.extend(found.into_iter().map(|message| kind.because(message))),
        Err(error) => {
            let message = format!("cannot check for {}: {error}", kind.name());
            problems.push(Kind::Unreachable.because(message));
        }
    };
    let minds = |risk| !config.file.doctor.allow.contains(&risk);
    add(Kind::WrongEndpoint, Ok(join_all(all.iter().map(wrong_endpoints)).await.concat()));
    let exposed = config.exposed_files(path).into_iter();
    let exposed =
        exposed.map(|file| format!("anyone on this machine can read the URLs in {file:?}"));
    add(Kind::ExposedEndpoint, Ok(exposed.collect()));
    // With one chain, attesters sign nothing.
    if minds(Risk::SharedEndpoint) && all.len() > 1 {
        add(Kind::SharedEndpoint, config.shared_endpoints());
    }
    if minds(Risk::LooseLimit) {
        add(Kind::LooseLimit, limits::loose(config, live).await);
    }
    for chain in live.chains() {
        add(Kind::OldAdmin, config.unfinished_handovers(chain).await);
    }
    problems
}

async fn wrong_endpoints(Chain { name, rpc, .. }: &Chain) -> Vec<String> {
    let (mut found, config) = (rpc.wrong_endpoints().await, rpc.config());
    if config.genesis_hash.is_none() && config.endpoints.len() > 1 {
        found.push("it has spare endpoints and no genesis_hash, which `apply` records".into());
    }
    found.into_iter().map(|why| format!("chain {name}: {why}")).collect()
}
