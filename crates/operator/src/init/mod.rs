//! A first config, and its keys. It reads no chain.

mod template;

use std::io::Write;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context as _, Result};
use clap::Args;
use colortrace_client::{Keypair, Programs, Signer};
use colortrace_config::exit::bad_input;
use colortrace_config::{write_keypair, Address, ConfigFile, Exit, Global, OrExit};
use serde::Serialize;
use url::Url;

use super::output::{table, Column, Report, Text};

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
    pub fn run(self, global: &Global) -> Result<Exit> {
        let (path, (text, key_files)) = (&global.config, template::render(&self));
        ConfigFile::parse(&text).context("nothing was written").or_exit(Exit::BadInput)?;
        let directory = path.parent().unwrap_or(Path::new(""));
        let key_files: Vec<_> = key_files.iter().map(|file| directory.join(file)).collect();
        if let Some(taken) = [path].into_iter().chain(&key_files).find(|file| file.exists()) {
            let advice = "choose another folder with --config";
            return Err(bad_input(format!("nothing was written: {taken:?} exists; {advice}")));
        }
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
}

fn create(path: &Path, text: &str) -> Result<()> {
    let written = std::fs::File::create_new(path).and_then(|mut it| it.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot create {path:?}")).or_exit(Exit::BadInput)
}
