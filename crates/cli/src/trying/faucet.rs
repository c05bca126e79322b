//! `colortrace faucet`.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{anyhow, Context as _, Result};
use clap::Args;
use colortrace_client::rpc::{describe_http_error, http_client};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Config, Key};
use serde::{Deserialize, Serialize};

use crate::shared::default_key::default_keypair;
use crate::shared::output::{Report, Text};
use crate::shared::{names, Context};

const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Args, Debug)]
pub struct Faucet {
    /// Who receives them [default: the Solana CLI's key]
    owner: Option<Key>,
}

#[derive(Deserialize, Serialize)]
struct Gift {
    sol: String,
    collateral: String,
}

impl Report for Gift {
    fn lines(&self) -> Vec<String> {
        vec![format!(
            "Received {} SOL on every chain, and {} of each collateral.",
            self.sol, self.collateral
        )
        .text()]
    }
}

impl Faucet {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let owner =
            self.owner.map_or_else(default_keypair, Ok).and_then(|key| names::address(&key));
        let owner = owner.context("name the owner, by its address or keypair file")?;
        // A local network writes its network.json beside its config.
        let config = &context.config;
        let beside = || Config::load(&config.directory.join("network.json")).ok()?.file.faucet;
        let url = if config.is_published() { config.file.faucet.clone() } else { beside() };
        let url =
            url.ok_or_else(|| bad_input("only a network from `colortrace localnet` has a faucet"))?;
        let request = http_client(&url)?
            .post(url.clone())
            .json(&BTreeMap::from([("address", owner.to_string())]));
        let gift = async {
            request.timeout(TIMEOUT).send().await?.error_for_status()?.json::<Gift>().await
        };
        let failed = |error| {
            Exit::Unreachable
                .because(anyhow!("the faucet gave nothing: {}", describe_http_error(error, &url)))
        };
        gift.await.map_err(failed)?.print(context.json)?;
        Ok(Exit::Success)
    }
}
