//! A first config, and its keys. It asks each chain only how long its slots last.

mod template;

use std::io::Write;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::Args;
use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Keypair, Programs, Signer};
use colortrace_core::defaults::SLOT_MS;
use colortrace_host::exit::bad_input;
use colortrace_host::{Exit, Global, OrExit};
use colortrace_network::{write_keypair, Address, ConfigFile, LayoutFlags};
use futures::future::join_all;
use serde::Serialize;
use url::Url;

use crate::shared::output::{table, Column, Notice, Report, Text};

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Args, Debug)]
pub struct Init {
    /// The token's name, as wallets show it
    #[arg(long)]
    name: String,
    /// The token's symbol
    #[arg(long)]
    symbol: String,
    /// A chain and its RPC endpoint. The first is the primary chain. Can be repeated
    #[arg(long, value_name = "NAME=URL", default_value = "primary=http://127.0.0.1:8899")]
    chain: Vec<Pair<Url>>,
    /// A collateral token on the primary chain. Can be repeated
    #[arg(long, value_name = "NAME=MINT")]
    collateral: Vec<Pair<Address>>,
    /// A color, which gets a new minter key. Can be repeated
    #[arg(long, value_name = "NAME")]
    color: Vec<String>,
    /// The color of programs' wallets until they choose. Unless listed, it is the admin's
    #[arg(long, value_name = "NAME", default_value = "house")]
    house: String,
    /// Have no house color, so that a program's wallet is pinned by its first credit
    #[arg(long, conflicts_with = "house")]
    no_house: bool,
    #[command(flatten)]
    layout: LayoutFlags,
    /// How long a slot lasts on every chain, in milliseconds [default: ask each chain]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u64).range(1..=60_000))]
    slot_ms: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Pair<T> {
    pub name: String,
    pub value: T,
}

impl<T: FromStr<Err: ToString>> FromStr for Pair<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pair = text.split_once('=').filter(|(name, _)| !name.contains("://"));
        let (name, value) = pair.ok_or("start with a name and `=`")?;
        Ok(Self { name: name.into(), value: value.parse().map_err(|e: T::Err| e.to_string())? })
    }
}

#[derive(Serialize)]
struct Written {
    config: String,
    keys: Vec<NewKey>,
}

#[derive(Serialize)]
struct NewKey {
    file: String,
    address: String,
}

const COLUMNS: &[Column<NewKey>] =
    &[("FILE", |it| it.file.text()), ("ADDRESS", |it| it.address.text())];

impl Report for Written {
    fn lines(&self) -> Vec<String> {
        let next = "Back up the keys, and read the config. Deploy the programs and give the admin \
                    SOL on each chain, then run `colortrace apply`.";
        let heading = format!("Wrote {}, and these keys:", self.config.text());
        vec![heading, table(&self.keys, COLUMNS), String::new(), next.into()]
    }
}

impl Init {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        // Checked with the assumed slot times, so that bad input is refused before any request.
        let (path, (text, key_files)) = (&global.config, template::render(&self, &[]));
        ConfigFile::parse(&text).context("nothing was written").or_exit(Exit::BadInput)?;
        let directory = path.parent().unwrap_or(Path::new(""));
        let key_files: Vec<_> = key_files.iter().map(|file| directory.join(file)).collect();
        if let Some(taken) = [path].into_iter().chain(&key_files).find(|file| file.exists()) {
            let advice = "choose another folder with --config";
            return Err(bad_input(format!("nothing was written: {taken:?} exists; {advice}")));
        }
        let slot_times = join_all(self.chain.iter().map(|chain| self.slot_ms(chain, global))).await;
        let (text, _) = template::render(&self, &slot_times);
        let mut keys = Vec::new();
        for file in key_files {
            // It matters only for the mints, and costs the other keys nothing.
            let keypair = Programs::default().cheap_mint(Keypair::new);
            write_keypair(&file, &keypair)?;
            let (file, address) = (file.display().to_string(), keypair.pubkey().to_string());
            keys.push(NewKey { file, address });
        }
        let ignore = directory.join(template::KEYS).join(".gitignore");
        if !ignore.exists() {
            create(&ignore, "*\n")?;
        }
        create(path, &text)?;

        Written { config: path.display().to_string(), keys }.print(global.json)?;
        Ok(Exit::Success)
    }

    async fn slot_ms(&self, chain: &Pair<Url>, global: &Global) -> Option<u64> {
        if self.slot_ms.is_some() {
            return self.slot_ms;
        }
        let config =
            RpcConfig { request_timeout: PATIENCE, ..RpcConfig::new([chain.value.clone()]) };
        let time = Rpc::new(config).ok()?.slot_time().await;
        if time.is_none() {
            let warning = format!(
                "chain {} did not say how long its slots last, so its waits assume {SLOT_MS} ms",
                chain.name
            );
            Notice::Warning(warning).print(global.json);
        }
        time?.as_millis().try_into().ok()
    }
}

fn create(path: &Path, text: &str) -> Result<()> {
    let written = std::fs::File::create_new(path).and_then(|mut it| it.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot create {path:?}")).or_exit(Exit::BadInput)
}
