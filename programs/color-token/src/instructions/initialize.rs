use anchor_lang::prelude::*;
use anchor_lang::solana_program::program::invoke;
use anchor_spl::token_2022::{self, Token2022};
use anchor_spl::token_2022_extensions::{token_metadata_initialize, TokenMetadataInitialize};
use colortrace_core::{ChainId, ColorId, ColorName, DECIMALS};
use spl_token_2022_interface::extension::{
    metadata_pointer, permissioned_burn, transfer_hook, ExtensionType,
};
use spl_token_2022_interface::instruction::initialize_mint2;
use spl_token_2022_interface::state::Mint;

use super::{write_hook_accounts, Metadata};
use crate::errors::{refusal, ColorTraceError};
use crate::events::Initialized;
use crate::pda::{space_of, Funder};
use crate::state::{ColorDelta, Deployment, Roles, Seat, Settings, Theta, ACCOUNT_VERSION};

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug)]
pub struct InitializeArgs {
    pub chain: ChainId,
    pub primary_chain: ChainId,
    pub metadata: Metadata,
    pub admin: Pubkey,
    pub pauser: Pubkey,
    pub compliance: Pubkey,
    pub attesters: Vec<Pubkey>,
    pub threshold: u8,
}

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// The mint is created here, so it has exactly our extensions, and only its key can do this.
    #[account(mut)]
    pub mint: Signer<'info>,
    #[account(
        init, payer = payer, space = space_of::<Deployment>(),
        seeds = [Deployment::SEED, mint.key().as_ref()], bump,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        init, payer = payer, space = space_of::<Theta>(),
        seeds = [Theta::SEED, mint.key().as_ref()], bump,
    )]
    pub theta: AccountLoader<'info, Theta>,
    /// CHECK: created here, at its derived address.
    #[account(mut)]
    pub redeemed: UncheckedAccount<'info>,
    /// CHECK: the creator chooses it, once. It is given on the primary chain only.
    #[account(executable)]
    pub vault_program: Option<UncheckedAccount<'info>>,
    pub token_program: Program<'info, Token2022>,
    pub system_program: Program<'info, System>,
}

impl Initialize<'_> {
    pub(crate) fn run(&self, args: InitializeArgs, bump: u8) -> Result<()> {
        let InitializeArgs { chain, primary_chain, admin, .. } = args;
        require!(args.metadata.is_valid(), ColorTraceError::InvalidMetadata);
        require_keys_neq!(admin, Pubkey::default(), ColorTraceError::InvalidSetting);
        let has_vault = self.vault_program.is_some();
        require!(has_vault == (chain == primary_chain), ColorTraceError::InvalidSetting);
        let mint = self.mint.key();
        emit!(Initialized { mint, chain, primary_chain, admin });

        let mut deployment = self.deployment.load_init()?;
        deployment.version = ACCOUNT_VERSION;
        deployment.bump = bump;
        deployment.chain = chain;
        deployment.primary_chain = primary_chain;
        deployment.mint = mint;
        if let Some(program) = &self.vault_program {
            let seeds = [Deployment::VAULT_SEED, mint.as_ref()];
            deployment.vault = Pubkey::find_program_address(&seeds, program.key).0;
        }
        deployment.roles = Roles {
            admin: Seat::held_by(admin),
            pauser: Seat::held_by(args.pauser),
            compliance: Seat::held_by(args.compliance),
        };
        deployment.settings = Settings::production(admin);
        deployment.set_attesters(args.attesters, args.threshold)?;
        drop(deployment);
        write_hook_accounts(self.deployment.as_ref())?;

        let mut theta = self.theta.load_init()?;
        theta.version = ACCOUNT_VERSION;
        theta.mint = mint;

        let name = ColorName::new("redeemed").map_err(refusal)?;
        ColorDelta::ensure_named(
            &self.redeemed,
            Funder(&self.payer),
            mint,
            ColorId::REDEEMED,
            name,
        )?;
        self.create_mint()?;
        self.write_metadata(args.metadata)
    }

    /// The hook and the metadata pointer get no authority, so nobody can redirect them.
    fn create_mint(&self) -> Result<()> {
        let (program, mint, authority) = (&token_2022::ID, self.mint.key, &self.deployment.key());
        let space = ExtensionType::try_calculate_account_len::<Mint>(&[
            ExtensionType::TransferHook,
            ExtensionType::PermissionedBurn,
            ExtensionType::MetadataPointer,
        ])?;
        Funder(&self.payer).create(&self.mint, space, program, &[])?;
        for instruction in [
            transfer_hook::instruction::initialize(program, mint, None, Some(crate::ID))?,
            permissioned_burn::instruction::initialize(program, mint, authority)?,
            metadata_pointer::instruction::initialize(program, mint, None, Some(*mint))?,
            initialize_mint2(program, mint, authority, Some(authority), DECIMALS)?,
        ] {
            invoke(&instruction, &[self.mint.to_account_info()])?;
        }
        Ok(())
    }

    fn write_metadata(&self, Metadata { name, symbol, uri }: Metadata) -> Result<()> {
        let accounts = TokenMetadataInitialize {
            program_id: self.token_program.to_account_info(),
            metadata: self.mint.to_account_info(),
            update_authority: self.deployment.to_account_info(),
            mint_authority: self.deployment.to_account_info(),
            mint: self.mint.to_account_info(),
        };
        Deployment::sign(&self.deployment, |seeds| {
            let context = CpiContext::new_with_signer(token_2022::ID, accounts, seeds);
            token_metadata_initialize(context, name, symbol, uri)
        })?;
        Funder(&self.payer).top_up(&self.mint, self.mint.data_len())
    }
}
