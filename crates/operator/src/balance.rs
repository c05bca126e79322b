//! A wallet's balance and color on each chain.

use anyhow::{Context as _, Result};
use colortrace_client::amount::tokens;
use colortrace_client::Pubkey;
use colortrace_config::{Chain, Colors, Exit, Key};
use futures::future::join_all;
use serde::Serialize;

use super::default_key::default_keypair;
use super::live::{self, Outages};
use super::output::{table, Column, Report, Text};
use super::{names, Context};

#[derive(Serialize)]
struct Balances {
    total: String,
    symbol: String,
    wallets: Vec<Holding>,
    unreachable: Outages,
}

#[derive(Serialize)]
struct Holding {
    chain: String,
    token_account: String,
    open: bool,
    balance: String,
    color: Option<String>,
    pinned: bool,
    colorer: Option<String>,
    frozen: bool,
}

const COLUMNS: &[Column<Holding>] = &[
    ("CHAIN", |it| it.chain.text()),
    ("BALANCE", |it| it.balance.text()),
    ("COLOR", |it| it.color.text()),
    ("PINNED", |it| it.pinned.text()),
    ("FROZEN", |it| it.frozen.text()),
    ("OPEN", |it| it.open.text()),
    ("TOKEN ACCOUNT", |it| it.token_account.text()),
];

impl Report for Balances {
    fn lines(&self) -> Vec<String> {
        let total = format!("{} {}", self.total, self.symbol.text());
        let found = [total, table(&self.wallets, COLUMNS)].into_iter();
        found.filter(|_| !self.wallets.is_empty()).chain(self.unreachable.lines()).collect()
    }
}

pub(super) async fn run(
    context: &Context,
    wallet: Option<Key>,
    chain: Option<String>,
) -> Result<Exit> {
    let config = &context.config;
    let owner = wallet.map_or_else(default_keypair, Ok).and_then(|key| names::address(&key));
    let owner = owner.context("name the wallet, by its address or keypair file")?;
    let (chains, mut unreachable) = (live::connect(config, chain.as_slice())?, Outages::default());
    let holdings =
        chains.iter().zip(join_all(chains.iter().map(|chain| holding(chain, owner))).await);
    let (balances, wallets): (Vec<i128>, _) =
        holdings.filter_map(|(chain, holding)| unreachable.note(chain, holding)).unzip();
    let (total, symbol) = (tokens(balances.iter().sum::<i128>()), config.file.token.symbol.clone());
    let report = Balances { total, symbol, wallets, unreachable };
    report.print(context.json)?;
    report.unreachable.exit()
}

async fn holding(chain: &Chain, owner: Pubkey) -> Result<(i128, Holding)> {
    let wallet = names::wallet(&chain.client, owner).await?;
    let colors = Colors::read(&chain.client).await?;
    let tag = wallet.tag.filter(|tag| wallet.account.is_some_and(|it| it.owner == tag.owner));
    let colorer = tag.map(|tag| tag.colorer).filter(|key| *key != Pubkey::default());
    let holding = Holding {
        chain: chain.name.clone(),
        token_account: wallet.address.to_string(),
        open: wallet.is_open(),
        balance: tokens(wallet.balance()),
        color: wallet.color().map(|id| colors.name(id)),
        pinned: wallet.is_pinned(),
        colorer: colorer.map(|key| key.to_string()),
        frozen: wallet.is_frozen(),
    };
    Ok((wallet.balance().into(), holding))
}
