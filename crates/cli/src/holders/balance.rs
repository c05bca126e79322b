//! A wallet's balance and color on each chain.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use anyhow::{Context as _, Result};
use colortrace_client::amount::{self, tokens};
use colortrace_client::vault::state::Vault;
use colortrace_client::{Client, Pubkey};
use colortrace_host::Exit;
use colortrace_network::{Chain, Colors, Config, Key};
use futures::future::join_all;
use serde::Serialize;
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::shared::default_key::default_keypair;
use crate::shared::live::{self, Outages};
use crate::shared::output::{table, Column, Report, Text};
use crate::shared::{names, Context};

#[derive(Serialize)]
struct Balances {
    total: String,
    symbol: String,
    wallets: Vec<Holding>,
    /// On the primary chain, if that was read.
    collaterals: Vec<Deposit>,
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
    /// The owner's, for fees.
    sol: String,
}

#[derive(Serialize)]
struct Deposit {
    collateral: String,
    balance: String,
    /// In tokens.
    value: String,
}

const DEPOSITS: &[Column<Deposit>] = &[
    ("COLLATERAL", |it| it.collateral.text()),
    ("BALANCE", |it| it.balance.text()),
    ("VALUE", |it| it.value.text()),
];

const COLUMNS: &[Column<Holding>] = &[
    ("CHAIN", |it| it.chain.text()),
    ("BALANCE", |it| it.balance.text()),
    ("COLOR", |it| it.color.text()),
    ("PINNED", |it| it.pinned.text()),
    ("FROZEN", |it| it.frozen.text()),
    ("OPEN", |it| it.open.text()),
    ("SOL", |it| it.sol.text()),
    ("TOKEN ACCOUNT", |it| it.token_account.text()),
];

impl Report for Balances {
    fn lines(&self) -> Vec<String> {
        let total = format!("{} {}", self.total, self.symbol.text());
        let found = [total, table(&self.wallets, COLUMNS)].into_iter();
        let deposits = (!self.collaterals.is_empty())
            .then(|| format!("\n{}", table(&self.collaterals, DEPOSITS)));
        let found = found.chain(deposits);
        found.filter(|_| !self.wallets.is_empty()).chain(self.unreachable.lines()).collect()
    }
}

pub(crate) async fn run(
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
    let (primary, mut collaterals) = (config.chain(None)?.id, Vec::new());
    if let Some(primary) =
        chains.iter().find(|chain| chain.id.0 == primary && !unreachable.has(chain))
    {
        collaterals = unreachable
            .note(primary, deposits(config, &primary.client, owner).await)
            .unwrap_or_default();
    }
    let report = Balances { total, symbol, wallets, collaterals, unreachable };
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
        sol: amount::format(
            chain.rpc.balance(&wallet.account.map_or(owner, |it| it.owner)).await?,
            9,
        ),
    };
    Ok((wallet.balance().into(), holding))
}

async fn deposits(config: &Config, client: &Client, wallet: Pubkey) -> Result<Vec<Deposit>> {
    let owner =
        names::wallet(client, wallet).await?.account.map_or(wallet, |account| account.owner);
    let mut deposits = Vec::new();
    if client.read_optional::<Vault>(client.at.vault()).await?.is_none() {
        return Ok(deposits);
    }
    for held in client.reserves().await?.collaterals {
        let (collateral, mint) = (held.collateral, held.collateral.collateral_mint);
        let account = client
            .read_optional::<TokenAccount>(associated(&owner, &mint, &collateral.token_program))
            .await?;
        let units =
            account.filter(|account| account.owner == owner).map_or(0, |account| account.amount);
        let (balance, value) = (
            amount::format(units, collateral.decimals),
            tokens(held.valuation()?.low.value_of(units)),
        );
        deposits.push(Deposit { collateral: names::collateral_name(config, mint), balance, value });
    }
    Ok(deposits)
}
