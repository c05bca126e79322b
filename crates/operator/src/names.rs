//! From what a user types to colors, collateral tokens, wallets and amounts.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use anyhow::{anyhow, Result};
use colortrace_client::amount::AmountError;
use colortrace_client::token::state::ColorDelta;
use colortrace_client::vault::state::Collateral;
use colortrace_client::{Client, Pubkey, Stored, WalletState, MAX_ACCOUNTS_PER_CALL};
use colortrace_config::{Config, Exit, Key, Tokens};
use colortrace_core::ColorId;
use spl_token_2022_interface::state::Account as TokenAccount;

const REDEEMED: &str = "redeemed";
/// How many names an error offers instead of an unknown one.
const SUGGESTIONS: usize = 20;

/// A number of tokens, or a wallet's whole balance.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Exactly(u64),
    All,
}

impl FromStr for Amount {
    type Err = AmountError;

    fn from_str(text: &str) -> Result<Self, AmountError> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        text.parse().map(|tokens: Tokens| Self::Exactly(tokens.0))
    }
}

pub fn bad_input(why: impl Into<String>) -> anyhow::Error {
    Exit::BadInput.because(anyhow!(why.into()))
}

/// A key from the command line, where a relative path starts at the working directory.
pub fn address(key: &Key) -> Result<Pubkey> {
    key.address(Path::new(""))
}

pub fn address_or(key: Option<&Key>, otherwise: Pubkey) -> Result<Pubkey> {
    key.map_or(Ok(otherwise), address)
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
    let mut accepted = vault.collateral_mints().iter().copied();
    let is_meant = |mint: &Pubkey| {
        name.is_none_or(|name| name == collateral_name(config, *mint) || name == mint.to_string())
    };
    if let Some(mint) = accepted.find(is_meant) {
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

/// The colors that one chain knows. Reading them needs no other chain.
#[derive(Default)]
pub struct Colors(pub BTreeMap<ColorId, ColorDelta>);

impl Colors {
    pub async fn read(client: &Client) -> Result<Self> {
        let (mut colors, mut ids) = (BTreeMap::new(), (0..u32::MAX).map(ColorId));
        // A late announcement leaves a gap in the ids, so only an empty batch ends the search.
        loop {
            let batch = ids.by_ref().take(MAX_ACCOUNTS_PER_CALL);
            let addresses: Vec<_> = batch.map(|id| client.at.color_delta(id)).collect();
            let found = client.read_many::<ColorDelta>(&addresses).await?.1;
            if found.iter().all(Option::is_none) {
                return Ok(Self(colors));
            }
            colors.extend(found.into_iter().flatten().map(|state| (state.color, state)));
        }
    }

    /// A color by id or by name.
    pub fn find(&self, text: &str) -> Result<ColorId> {
        let id = text.parse().ok().map(ColorId).filter(|id| self.0.contains_key(id));
        let named = |id: &ColorId| self.name(*id) == text;
        let matches: Vec<_> =
            id.map_or_else(|| self.0.keys().copied().filter(named).collect(), |id| vec![id]);
        match matches[..] {
            [color] => Ok(color),
            [] => {
                let names = self.0.keys().skip(1).take(SUGGESTIONS).map(|&id| self.name(id));
                let names = names.collect::<Vec<_>>().join(", ");
                Err(bad_input(format!("no color is named {text:?}; this chain knows [{names}]")))
            }
            _ => Err(bad_input(format!("several colors are named {text:?}; give an id instead"))),
        }
    }

    pub fn name(&self, id: ColorId) -> String {
        color_name(id, self.0.get(&id).map_or("", |state| state.name.as_str()))
    }
}

/// A color goes by its id while its announcement is on its way.
pub fn color_name(id: ColorId, stored: &str) -> String {
    match (id, stored) {
        (ColorId::REDEEMED, _) => REDEEMED.into(),
        (_, "") => id.to_string(),
        _ => stored.into(),
    }
}

/// A color that tokens can have.
pub async fn color(client: &Client, text: &str) -> Result<ColorId> {
    match Colors::read(client).await?.find(text)? {
        ColorId::REDEEMED => Err(bad_input("`redeemed` is reserved: it can only be reminted")),
        id => Ok(id),
    }
}
