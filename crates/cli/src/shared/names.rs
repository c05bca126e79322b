//! From what a user types to chains, colors, collateral tokens, wallets and amounts.

use std::path::Path;
use std::str::FromStr;

use anyhow::Result;
use colortrace_client::amount::AmountError;
use colortrace_client::names::matching;
use colortrace_client::vault::state::Collateral;
use colortrace_client::{Client, Pubkey, Stored, WalletState};
use colortrace_core::ColorId;
use colortrace_host::exit::bad_input;
use colortrace_network::{Chain, Colors, Config, Key, Tokens};
use spl_token_2022_interface::state::Account as TokenAccount;

/// A number of tokens, or a wallet's whole balance.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Exactly(u64),
    All,
}

impl FromStr for Amount {
    type Err = AmountError;

    fn from_str(text: &str) -> Result<Self, AmountError> {
        if text.trim().eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        text.parse().map(|tokens: Tokens| Self::Exactly(tokens.0))
    }
}

/// A key from the command line, where a relative path starts at the working directory.
pub fn address(key: &Key) -> Result<Pubkey> {
    Ok(key.address(Path::new(""))?)
}

pub fn address_or(key: Option<&Key>, otherwise: Pubkey) -> Result<Pubkey> {
    key.map_or(Ok(otherwise), address)
}

/// A chain by name or id, or else the primary chain.
pub fn chain(config: &Config, name: Option<&str>) -> Result<Chain> {
    Ok(config.connect(config.chain(name)?, |_| {})?)
}

/// The token account `address` if it is one, or else the associated account of that owner.
pub async fn wallet(client: &Client, address: Pubkey) -> Result<WalletState> {
    let account = client.account(address).await?;
    match account.and_then(|account| TokenAccount::decode(&client.at.programs, &account)) {
        Some(found) if found.mint == client.at.mint => Ok(client.wallet_at(address).await?),
        Some(_) => Err(bad_input(format!("{address} is an account of another token"))),
        None => Ok(client.wallet(address).await?),
    }
}

/// A collateral by its name in the config or its mint, or else the first that the vault accepted.
pub async fn collateral(
    config: &Config,
    primary: &Client,
    name: Option<&str>,
) -> Result<Collateral> {
    let vault = primary.vault().await?;
    let accepted = vault.collateral_mints().iter().copied();
    let meant = match name {
        Some(name) => {
            matching(accepted, name, |&mint| (collateral_name(config, mint), mint.to_string()))
        }
        None => accepted.take(1).collect(),
    };
    if let [mint] = meant[..] {
        return Ok(primary.collateral(mint).await?);
    }
    let names: Vec<_> =
        vault.collateral_mints().iter().map(|&mint| collateral_name(config, mint)).collect();
    Err(bad_input(match name.filter(|_| !names.is_empty()) {
        Some(name) => {
            format!("no collateral is named {name:?}; the vault has {}", names.join(", "))
        }
        None => "the vault has no collateral; list one in the config, and run `apply`".into(),
    }))
}

pub fn collateral_name(config: &Config, mint: Pubkey) -> String {
    let listed = config.file.collaterals.iter().find(|entry| entry.mint.0 == mint);
    listed.map_or_else(|| mint.to_string(), |entry| entry.name.clone())
}

/// A color that tokens can have.
pub async fn color(client: &Client, text: &str) -> Result<ColorId> {
    match Colors::read(client).await?.find(text)? {
        ColorId::REDEEMED => Err(bad_input("`redeemed` is reserved: it can only be reminted")),
        id => Ok(id),
    }
}
