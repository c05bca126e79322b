use anchor_lang::prelude::*;
use anchor_spl::token_2022::{self, Token2022};
use anchor_spl::token_2022_extensions::spl_token_metadata_interface::state::Field;
use anchor_spl::token_2022_extensions::{token_metadata_update_field, TokenMetadataUpdateField};

use crate::errors::ColorTraceError;
use crate::events::MetadataChanged;
use crate::pda::Funder;
use crate::state::Deployment;

/// What wallets and explorers show.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub name: String,
    pub symbol: String,
    pub uri: String,
}

impl Metadata {
    pub fn is_valid(&self) -> bool {
        (1..=32).contains(&self.name.len())
            && (1..=10).contains(&self.symbol.len())
            && self.uri.len() <= 200
    }
}

#[derive(Accounts)]
pub struct SetMetadata<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub admin: Signer<'info>,
    #[account(
        has_one = mint @ ColorTraceError::WrongDeployment,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    /// CHECK: the deployment names it.
    #[account(mut)]
    pub mint: UncheckedAccount<'info>,
    pub token_program: Program<'info, Token2022>,
    pub system_program: Program<'info, System>,
}

impl SetMetadata<'_> {
    pub(crate) fn run(&self, metadata: Metadata) -> Result<()> {
        require!(metadata.is_valid(), ColorTraceError::InvalidMetadata);
        let Metadata { name, symbol, uri } = metadata.clone();
        for (field, value) in [(Field::Name, name), (Field::Symbol, symbol), (Field::Uri, uri)] {
            let accounts = TokenMetadataUpdateField {
                program_id: self.token_program.to_account_info(),
                metadata: self.mint.to_account_info(),
                update_authority: self.deployment.to_account_info(),
            };
            Deployment::sign(&self.deployment, |seeds| {
                let context = CpiContext::new_with_signer(token_2022::ID, accounts, seeds);
                token_metadata_update_field(context, field, value)
            })?;
        }
        emit!(MetadataChanged { mint: self.mint.key(), metadata });
        Funder(&self.payer).top_up(&self.mint, self.mint.data_len())
    }
}
