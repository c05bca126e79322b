//! Who is who on a local network.

use anyhow::Result;
use colortrace_client::{Keypair, Programs, Pubkey, Signer};
use colortrace_network::{
    AttesterTable, ChainTable, CollateralTable, ColorTable, ConfigFile, Decimal, PriceSource,
    RolesTable, ServicesTable,
};
use tokio::net::TcpListener;

use super::folder::{key, Folder};
use super::options::{chain_name, Options};
use crate::embedded::EmbeddedChain;
use crate::setup::{self, Members, TestCollateral};

/// They get test collateral, as the minters do.
const HOLDERS: [&str; 4] = ["alice", "bob", "funder", "keeper"];
const KEEPER_INTERVAL_SLOTS: u64 = 30;

pub(super) struct Keys {
    pub admin: Keypair,
    pub relayer: Keypair,
    pub keeper: Keypair,
    pub attesters: Vec<Keypair>,
    pub mints: Vec<Keypair>,
    pub holders: Vec<Pubkey>,
}

impl Keys {
    pub fn load(folder: &Folder, options: &Options) -> Result<Self> {
        let load = |name: &str| folder.keypair(name, Keypair::new);
        let mint = |id| folder.keypair(&mint(id), || Programs::default().cheap_mint(Keypair::new));
        let holders = HOLDERS.into_iter().chain(options.colors.iter().map(String::as_str));
        Ok(Self {
            admin: load("admin")?,
            relayer: load("relayer")?,
            keeper: load("keeper")?,
            attesters: (1..=setup::ATTESTERS).map(|n| load(&attester(n))).collect::<Result<_>>()?,
            mints: (1..=options.chains).map(mint).collect::<Result<_>>()?,
            holders: holders.map(|name| Ok(load(name)?.pubkey())).collect::<Result<_>>()?,
        })
    }
}

pub(super) fn config(
    options: &Options,
    chains: &[EmbeddedChain],
    attesters: &[TcpListener],
    [collateral, accruing]: [&TestCollateral; 2],
) -> Result<ConfigFile> {
    let chains = (1..).zip(chains).map(|(id, chain)| {
        Ok(ChainTable::new(id, chain_name(id), chain.rpc_url().parse()?, key(&mint(id))))
    });
    let attesters = (1..).zip(attesters).map(|(number, listener)| {
        let url = format!("http://{}", listener.local_addr()?).parse()?;
        Ok(AttesterTable::new(key(&attester(number)), url))
    });
    let color = |name: &String| ColorTable::new(name, key(name), true);
    let members = Members {
        chains: chains.collect::<Result<_>>()?,
        roles: RolesTable {
            admin: Some(key("admin")),
            keeper: Some(key("keeper")),
            funder: Some(key("funder")),
            ..RolesTable::default()
        },
        attesters: attesters.collect::<Result<_>>()?,
        colors: options.colors.iter().map(color).collect(),
        layout: options.layout.into(),
    };
    let services = ServicesTable {
        relayer: Some(key("relayer")),
        poll_ms: Some(options.slot_ms),
        keeper_interval_ms: Some(options.slot_ms.saturating_mul(KEEPER_INTERVAL_SLOTS)),
        ..ServicesTable::default()
    };
    let mut file = ConfigFile { services, ..setup::config(members, collateral) };
    let fund = CollateralTable::new("tbill", accruing.mint, Decimal(u64::MAX));
    file.collaterals.push(CollateralTable { price: Some(PriceSource::Mint), ..fund });
    // Through text, so that it gets every check that a user's file gets.
    Ok(ConfigFile::parse(&file.to_toml()?)?)
}

fn mint(chain: u16) -> String {
    format!("mint-{}", chain_name(chain))
}

fn attester(number: usize) -> String {
    format!("attester-{number}")
}
