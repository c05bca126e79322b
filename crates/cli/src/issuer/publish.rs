//! `network.json`, which tells the TypeScript client and the dashboard where the token lives.

use anyhow::Result;
use clap::Args;
use colortrace_host::{terminal, Exit};
use colortrace_network::ChainTable;
use url::{Position, Url};

use crate::issuer::init::Pair;
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Publish {
    /// The endpoint to publish for a chain. Can be repeated [default: its first in the config]
    #[arg(long, value_name = "CHAIN=URL")]
    rpc: Vec<Pair<Url>>,
    /// Print the config in its place, with addresses for keypair files and only those endpoints
    #[arg(long)]
    toml: bool,
}

impl Publish {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        let config = &context.config;
        let chosen = self.rpc.iter().map(|it| Ok((config.chain(Some(&it.name))?.id, &it.value)));
        let chosen = chosen.collect::<Result<Vec<_>>>()?;
        let endpoint = |chain: &ChainTable| match chosen.iter().find(|(id, _)| *id == chain.id) {
            Some((_, url)) => Ok(url.to_string()),
            None => public_endpoint(chain),
        };
        if self.toml {
            config.ensure_whole("--toml")?;
            let mut file = config.without_keys()?;
            for chain in &mut file.chains {
                chain.rpc = vec![endpoint(chain)?.parse()?];
            }
            for attester in &mut file.attestation.attesters {
                let url = &attester.url;
                attester.url =
                    format!("{}{}", url.origin().ascii_serialization(), url.path()).parse()?;
            }
            terminal::print(file.to_toml()?)?;
            return Ok(Exit::Success);
        }
        terminal::print_json(&config.to_network(endpoint)?)?;
        Ok(Exit::Success)
    }
}

/// The file is made to be published, and providers put API keys in every part but the host.
fn public_endpoint(chain: &ChainTable) -> colortrace_network::Result<String> {
    let is_bare = |url: &&Url| {
        &url[Position::BeforePath..] == "/" && url.username().is_empty() && url.password().is_none()
    };
    let bare = chain.rpc.iter().find(is_bare).map(|url| url.origin().ascii_serialization());
    bare.ok_or_else(|| {
        let name = &chain.name;
        colortrace_network::Error::BadInput(format!(
            "the endpoints of chain {name} may hold API keys: name one to publish with --rpc \
             {name}=URL"
        ))
    })
}
