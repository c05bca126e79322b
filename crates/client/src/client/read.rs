//! Typed readers for single accounts.

use anchor_lang::prelude::Rent;
use color_token::state::{Deployment, Held, Route};
use color_vault::state::{Vault, VaultColor};
use colortrace_core::{ChainId, ColorId};
use solana_address_lookup_table_interface::state::AddressLookupTable;
use solana_sdk_ids::sysvar;

use super::decode::{decode, required, Stored};
use crate::{Account, AddressLookupTableAccount, Client, Clock, Error, Pubkey, Result};

impl Client {
    /// Decodes an account of ours, a token mint, a token account or the clock.
    pub fn decode<T: Stored>(
        &self,
        address: Pubkey,
        account: Option<&Account>,
    ) -> Result<Option<T>> {
        decode(&self.at.programs, address, account)
    }

    /// Reads accounts of one type, and returns them with the slot that they were read at.
    pub async fn read_many<T: Stored>(
        &self,
        addresses: &[Pubkey],
    ) -> Result<(u64, Vec<Option<T>>)> {
        let snapshot = self.accounts(addresses).await?;
        let values = (addresses.iter().zip(&snapshot.accounts))
            .map(|(address, account)| self.decode(*address, account.as_ref()));
        Ok((snapshot.slot, values.collect::<Result<_>>()?))
    }

    /// `None` if nothing is stored there. Another type of account is [`Error::WrongAccount`].
    pub async fn read_optional<T: Stored>(&self, address: Pubkey) -> Result<Option<T>> {
        Ok(self.read_many(&[address]).await?.1.pop().flatten())
    }

    /// As `read_optional`, but a missing account is [`Error::NotFound`].
    pub async fn read<T: Stored>(&self, address: Pubkey) -> Result<T> {
        required(address, self.read_optional(address).await?)
    }

    /// The chain's own slot and time, which meters, limits and yield follow.
    pub async fn clock(&self) -> Result<Clock> {
        self.read(sysvar::clock::ID).await
    }

    /// The chain's own rate of rent, which differs between clusters and over the years.
    pub async fn rent(&self) -> Result<Rent> {
        let account = self.account(sysvar::rent::ID).await?;
        let rent = account.and_then(|account| bincode::deserialize(&account.data).ok());
        rent.ok_or(Error::NotFound { kind: "rate of rent", address: sysvar::rent::ID })
    }

    /// The roles, settings, attesters and pause, and which chains have a route.
    pub async fn deployment(&self) -> Result<Deployment> {
        self.read(self.at.deployment()).await
    }

    /// The link to `chain`: its fee, limits and totals, and the next packet's number.
    pub async fn route(&self, chain: ChainId) -> Result<Route> {
        self.read(self.at.route(chain)).await
    }

    /// Every route of `deployment`.
    pub async fn routes(&self, deployment: &Deployment) -> Result<Vec<Route>> {
        let addresses: Vec<_> =
            deployment.route_chains().iter().map(|&chain| self.at.route(chain)).collect();
        let routes = self.read_many(&addresses).await?.1;
        addresses.into_iter().zip(routes).map(|(address, route)| required(address, route)).collect()
    }

    /// What is left to apply of a packet. None before it lands, and once nothing is left.
    pub async fn held(&self, source: ChainId, sequence: u64) -> Result<Option<Held>> {
        self.read_optional(self.at.held(source, sequence)).await
    }

    /// The network's books. Away from the primary chain this is [`Error::NotFound`].
    pub async fn vault(&self) -> Result<Vault> {
        self.read(self.at.vault()).await
    }

    /// A registered color's minter, mint and earnings. For the primary chain.
    pub async fn vault_color(&self, color: ColorId) -> Result<VaultColor> {
        self.read(self.at.vault_color(color)).await
    }

    /// The table that `deployment` names, if it names one.
    pub async fn lookup_table(
        &self,
        deployment: &Deployment,
    ) -> Result<Option<AddressLookupTableAccount>> {
        let key = deployment.settings.lookup_table;
        if key == Pubkey::default() {
            return Ok(None);
        }
        let account = self.account(key).await?;
        let table = account
            .as_ref()
            .and_then(|account| AddressLookupTable::deserialize(&account.data).ok());
        let table = table.ok_or(Error::NotFound { kind: "lookup table", address: key })?;
        Ok(Some(AddressLookupTableAccount { key, addresses: table.addresses.to_vec() }))
    }

    /// Any account, undecoded. `None` if the address holds nothing.
    pub async fn account(&self, address: Pubkey) -> Result<Option<Account>> {
        Ok(self.accounts(&[address]).await?.accounts.pop().flatten())
    }
}
