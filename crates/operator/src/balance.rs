//! A wallet's balance and color on each chain.

use anyhow::{Context as _, Result};
use colortrace_client::amount::tokens;
use colortrace_client::Pubkey;
use colortrace_config::{Chain, Colors, Exit, Key};
use futures::future::try_join_all;
use serde::Serialize;

use super::output::{table, Column, Report, Text};
use super::transaction::default_keypair;
use super::{names, Context};

#[derive(Serialize)]
struct Balances {
    total: String,
    symbol: String,
    wallets: Vec<Holding>,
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
        vec![format!("{} {}", self.total, self.symbol.text()), table(&self.wallets, COLUMNS)]
    }
}

pub(super) async fn run(
    context: &Context,
    wallet: Option<Key>,
    chain: Option<String>,
) -> Result<Exit> {
    let config = &context.config;
    let owner = names::address(&wallet.unwrap_or_else(default_keypair));
    let owner = owner.context("name the wallet, by its address or keypair file")?;
    let chains = config.connect_some(chain.as_slice())?;
    let holdings = try_join_all(chains.iter().map(|chain| async move {
        holding(chain, owner).await.with_context(|| format!("chain {}", chain.name))
    }));
    let (balances, wallets): (Vec<i128>, _) = holdings.await?.into_iter().unzip();
    let (total, symbol) = (tokens(balances.iter().sum::<i128>()), config.file.token.symbol.clone());
    Balances { total, symbol, wallets }.print(context.json)?;
    Ok(Exit::Success)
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
