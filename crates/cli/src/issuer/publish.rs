//! `network.json`, which tells the TypeScript client and the dashboard where the token lives.

use anyhow::Result;
use clap::Args;
use colortrace_host::{terminal, Exit};
use url::Url;

use crate::issuer::init::Pair;
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Publish {
    /// The endpoint to publish for a chain. Can be repeated [default: its public_rpc]
    #[arg(long, value_name = "CHAIN=URL")]
    rpc: Vec<Pair<Url>>,
    /// Print the config in its place, with addresses for keypair files and only those endpoints
    #[arg(long)]
    toml: bool,
}

impl Publish {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        let mut config = context.config.clone();
        for Pair { name, value: url } in self.rpc {
            let id = config.chain(Some(&name))?.id;
            for chain in config.file.chains.iter_mut().filter(|chain| chain.id == id) {
                chain.public_rpc = Some(url.clone());
            }
        }
        if self.toml {
            config.ensure_whole("--toml")?;
            terminal::print(config.without_secrets()?.to_toml()?)?;
        } else {
            terminal::print_json(&config.to_network()?)?;
        }
        Ok(Exit::Success)
    }
}
