//! Readers that gather what is spread over several accounts.

use anchor_lang::AnchorDeserialize;
use color_token::instructions::Metadata;
use color_vault::state::VaultColor;
use colortrace_core::ColorId;
use spl_token_2022_interface::extension::{
    BaseStateWithExtensions, Extension, ExtensionType, StateWithExtensions,
};
use spl_token_2022_interface::state::Mint;

use super::decode::required;
use crate::{Client, Error, Pubkey, Result};

/// The start of a mint's metadata extension.
#[derive(AnchorDeserialize)]
struct MetadataEntry {
    _update_authority: Pubkey,
    _mint: Pubkey,
    metadata: Metadata,
}

impl Extension for MetadataEntry {
    const TYPE: ExtensionType = ExtensionType::TokenMetadata;
}

impl Client {
    /// The token's name, symbol and URI, from its mint.
    pub async fn metadata(&self) -> Result<Metadata> {
        let stored = self.account(self.at.mint).await?.and_then(|account| {
            let mint = StateWithExtensions::<Mint>::unpack(&account.data).ok()?;
            let mut bytes = mint.get_extension_bytes::<MetadataEntry>().ok()?;
            Some(MetadataEntry::deserialize(&mut bytes).ok()?.metadata)
        });
        stored.ok_or(Error::NotFound { kind: "mint with metadata", address: self.at.mint })
    }

    /// The registered colors in order of id, up to the vault's `color_count`.
    pub async fn vault_colors(&self, color_count: u32) -> Result<Vec<VaultColor>> {
        let addresses: Vec<_> =
            (1..=color_count).map(|id| self.at.vault_color(ColorId(id))).collect();
        let colors = self.read_many(&addresses).await?.1;
        addresses.into_iter().zip(colors).map(|(address, color)| required(address, color)).collect()
    }
}
