//! A first config, and its keys. It asks each chain only for its genesis hash.

mod template;

use std::io::Write;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{ensure, Context as _, Result};
use clap::Args;
use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Hash, Keypair, Programs, Signer};
use colortrace_host::exit::bad_input;
use colortrace_host::{Exit, Global, OrExit};
use colortrace_network::{write_keypair, write_secret, Address, ConfigFile, LayoutFlags, Tokens};
use futures::future::join_all;
use serde::Serialize;
use url::Url;

use crate::shared::output::{table, Column, Notice, Report, Text};

const PATIENCE: Duration = Duration::from_secs(10);
const RETRIES: Duration = Duration::from_millis(500);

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
    /// A chain's endpoint for network.json, which anyone may know. Can be repeated
    #[arg(long, value_name = "CHAIN=URL")]
    public_rpc: Vec<Pair<Url>>,
    /// An endpoint that only attester N, from 1 to 3, reads a chain from. Can be repeated
    #[arg(long, value_name = "N:CHAIN=URL")]
    attester_rpc: Vec<OwnEndpoint>,
    /// The most that each collateral may back. The limits are written in proportion
    #[arg(long, value_name = "AMOUNT", default_value = "1000000")]
    cap: Tokens,
    /// A collateral token on the primary chain. Can be repeated
    #[arg(long, value_name = "NAME=MINT")]
    collateral: Vec<Pair<Address>>,
    /// A color, which gets a new minter key. Can be repeated
    #[arg(long, value_name = "NAME")]
    color: Vec<String>,
    /// The color of programs' wallets until they choose. Unless listed, it gets a new key
    #[arg(long, value_name = "NAME", default_value = "house")]
    house: String,
    /// Have no house color, so that a program's wallet is pinned by its first credit
    #[arg(long, conflicts_with = "house")]
    no_house: bool,
    #[command(flatten)]
    layout: LayoutFlags,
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

#[derive(Clone, Debug)]
struct OwnEndpoint {
    attester: u16,
    endpoint: Pair<Url>,
}

impl FromStr for OwnEndpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, endpoint) = text.split_once(':').unwrap_or_default();
        let attester = number.parse().ok().filter(|it| (1..=template::ATTESTERS).contains(it));
        let attester = attester.ok_or("start with an attester's number, from 1 to 3, and `:`")?;
        Ok(Self { attester, endpoint: endpoint.parse()? })
    }
}

/// What a chain has said of itself.
struct Answers {
    genesis_hash: Option<Hash>,
}

#[derive(Serialize)]
struct Written {
    config: String,
    keys: Vec<NewKey>,
    /// The files that hold the endpoints.
    urls: Vec<String>,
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
        let next = "Back up the keys, and read the config. Deploy the programs, and on each chain \
                    give SOL to the admin, pauser, compliance, keeper and relayer. Then run \
                    `colortrace apply`.";
        let heading = format!("Wrote {}, and these keys:", self.config.text());
        let mut lines = vec![heading, table(&self.keys, COLUMNS), String::new()];
        if !self.urls.is_empty() {
            lines.push(
                format!("The endpoints are kept as keys are: {}", self.urls.join(", ")).text(),
            );
        }
        lines.push(next.into());
        lines
    }
}

impl Init {
    pub async fn run(self, global: &Global) -> Result<Exit> {
        // Checked first, so that bad input is refused before any request.
        let (path, (text, secrets)) = (&global.config, template::render(&self, &[]));
        let checked = self.check().and_then(|()| Ok(ConfigFile::parse(&text)?));
        checked.context("nothing was written").or_exit(Exit::BadInput)?;
        let directory = path.parent().unwrap_or(Path::new(""));
        let files = secrets.paths().map(|file| directory.join(file));
        if let Some(taken) = [path.clone()].into_iter().chain(files).find(|file| file.exists()) {
            let advice = "choose another folder with --config";
            return Err(bad_input(format!("nothing was written: {taken:?} exists; {advice}")));
        }
        let answers = join_all(self.chain.iter().map(|chain| self.ask(chain, global))).await;
        let (text, _) = template::render(&self, &answers);
        let config = path.display().to_string();
        let mut written = Written { config, keys: Vec::new(), urls: Vec::new() };
        for file in secrets.keys.iter().map(|file| directory.join(file)) {
            // It matters only for the mints, and costs the other keys nothing.
            let keypair = Programs::default().cheap_mint(Keypair::new);
            write_keypair(&file, &keypair)?;
            let (file, address) = (file.display().to_string(), keypair.pubkey().to_string());
            written.keys.push(NewKey { file, address });
        }
        for (file, url) in &secrets.urls {
            let file = directory.join(file);
            write_secret(&file, &format!("{url}\n"))?;
            written.urls.push(file.display().to_string());
        }
        ignore_all(&directory.join(template::KEYS))?;
        create(path, &text)?;
        written.print(global.json)?;
        Ok(Exit::Success)
    }

    /// What the config's text does not show.
    fn check(&self) -> Result<()> {
        ensure!(self.cap.0 > 0, "--cap must be above 0, or the limits would let nothing through");
        let own = self.attester_rpc.iter().map(|own| &own.endpoint);
        for Pair { name, value: url } in self.chain.iter().chain(&self.public_rpc).chain(own) {
            ensure!(self.chain.iter().any(|it| it.name == *name), "no --chain is named {name:?}");
            let is_http = matches!(url.scheme(), "http" | "https");
            ensure!(is_http, "a URL of chain {name:?} must start with http:// or https://");
        }
        Ok(())
    }

    async fn ask(&self, Pair { name, value: url }: &Pair<Url>, global: &Global) -> Answers {
        let mut config = RpcConfig::new([url.clone()]);
        (config.request_timeout, config.retry_timeout) = (PATIENCE, RETRIES);
        let mut answers = Answers { genesis_hash: None };
        if let Ok(rpc) = Rpc::new(config) {
            answers.genesis_hash = rpc.genesis_hash().await.ok();
        }
        let warn = |what: &str| {
            Notice::Warning(format!("chain {name} did not say {what}")).print(global.json);
        };
        if answers.genesis_hash.is_none() {
            warn("its genesis hash, so the first `apply` will record it");
        }
        answers
    }
}

/// Has git pass over all of a folder, whatever its `.gitignore` said before.
fn ignore_all(folder: &Path) -> Result<()> {
    let path = folder.join(".gitignore");
    let rules = std::fs::read_to_string(&path).unwrap_or_default();
    if rules.lines().last() == Some("*") {
        return Ok(());
    }
    let rule = if rules.is_empty() { "*\n" } else { "\n*\n" };
    let file = std::fs::File::options().append(true).create(true).open(&path);
    let written = file.and_then(|mut file| file.write_all(rule.as_bytes()));
    written.with_context(|| format!("cannot write to {path:?}")).or_exit(Exit::BadInput)
}

fn create(path: &Path, text: &str) -> Result<()> {
    let written = std::fs::File::create_new(path).and_then(|mut it| it.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot create {path:?}")).or_exit(Exit::BadInput)
}
