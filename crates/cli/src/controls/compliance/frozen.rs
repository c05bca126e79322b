//! `colortrace frozen`.

use anyhow::Result;
use colortrace_client::amount::tokens;
use colortrace_host::Exit;
use colortrace_network::Chain;
use futures::future::join_all;
use serde::Serialize;

use crate::shared::live::{self, Outages};
use crate::shared::output::{table, Column, Report, Text};
use crate::shared::Context;

#[derive(Default, Serialize)]
struct Frozen {
    wallets: Vec<Row>,
    unreachable: Outages,
}

#[derive(Serialize)]
struct Row {
    chain: String,
    owner: String,
    token_account: String,
    balance: String,
    /// What has landed for it, and waits for a thaw.
    unpaid: String,
}

const COLUMNS: &[Column<Row>] = &[
    ("CHAIN", |it| it.chain.text()),
    ("OWNER", |it| it.owner.text()),
    ("BALANCE", |it| it.balance.text()),
    ("UNPAID", |it| it.unpaid.text()),
    ("TOKEN ACCOUNT", |it| it.token_account.text()),
];

impl Report for Frozen {
    fn lines(&self) -> Vec<String> {
        let list = match self.wallets[..] {
            [] => "No frozen wallet was found.".into(),
            _ => table(&self.wallets, COLUMNS),
        };
        [list].into_iter().chain(self.unreachable.lines()).collect()
    }
}

pub(super) async fn run(context: &Context, chain: Option<String>) -> Result<Exit> {
    let (chains, mut report) =
        (live::connect(&context.config, chain.as_slice())?, Frozen::default());
    for (chain, rows) in chains.iter().zip(join_all(chains.iter().map(rows)).await) {
        report.wallets.extend(report.unreachable.note(chain, rows).unwrap_or_default());
    }
    report.print(context.json)?;
    report.unreachable.exit()
}

async fn rows(Chain { name, client, rpc, .. }: &Chain) -> Result<Vec<Row>> {
    let tags = rpc.frozen_tags(&client.at).await?;
    let addresses: Vec<_> = tags.iter().map(|tag| tag.token_account).collect();
    let (wallets, held) =
        futures::try_join!(client.wallets_at(&addresses), client.held_transfers())?;
    let rows = tags.iter().zip(wallets).map(|(tag, wallet)| {
        let held = held.get(&wallet.address).into_iter().flatten();
        Row {
            chain: name.clone(),
            owner: wallet.account.map_or(tag.owner, |account| account.owner).to_string(),
            token_account: wallet.address.to_string(),
            balance: tokens(wallet.balance()),
            unpaid: tokens(held.map(|held| i128::from(held.pending.unpaid)).sum::<i128>()),
        }
    });
    Ok(rows.collect())
}
