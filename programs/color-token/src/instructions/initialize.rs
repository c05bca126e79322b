use anchor_lang::prelude::*;
use anchor_lang::solana_program::program::invoke;
use anchor_spl::token_2022::{self, Token2022};
use anchor_spl::token_2022_extensions::{token_metadata_initialize, TokenMetadataInitialize};
use colortrace_core::{ChainId, ColorId, ColorLedger, ColorName, DECIMALS};
use spl_token_2022_interface::extension::{
    metadata_pointer, permissioned_burn, transfer_hook, ExtensionType,
};
use spl_token_2022_interface::instruction::{initialize_mint2, initialize_permanent_delegate};
use spl_token_2022_interface::state::Mint;

use super::{write_hook_accounts, Metadata};
use crate::errors::{refusal, ColorTraceError};
use crate::events::{HouseColorChanged, Initialized};
use crate::pda::{space_of, Funder};
use crate::state::{
    Deployment, House, Layout, OpenLedger, Registry, Roles, Seat, Settings, SharedLedger, Standing,
    Theta, ACCOUNT_VERSION,
};
use crate::versions::Versioned;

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
    /// It can never change.
    pub layout: Layout,
    /// With a shared ledger, the color of wallets that have no tag. Otherwise `redeemed`.
    pub house: ColorId,
    /// Random bytes, for the network id.
    pub salt: [u8; 32],
}

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// The mint is created here, so it has exactly our extensions, and only its key can do this.
    #[account(mut)]
    pub mint: Signer<'info>,
    #[account(
        init, payer = payer, space = Deployment::SPACE,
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
    /// CHECK: created at its derived address, if the layout has a shared ledger.
    #[cfg(not(feature = "idl-build"))]
    #[account(mut)]
    pub ledger: UncheckedAccount<'info>,
    /// Created here, if the layout has a shared ledger.
    // The IDL describes only the account types that some instruction names.
    #[cfg(feature = "idl-build")]
    #[account(mut)]
    pub ledger: AccountLoader<'info, SharedLedger>,
    /// CHECK: its address.
    #[account(address = solana_sdk_ids::sysvar::slot_hashes::ID)]
    pub slot_hashes: UncheckedAccount<'info>,
    pub token_program: Program<'info, Token2022>,
    pub system_program: Program<'info, System>,
}

impl Initialize<'_> {
    pub(crate) fn run(&self, args: InitializeArgs, bump: u8) -> Result<()> {
        let InitializeArgs { chain, primary_chain, admin, layout, house, .. } = args;
        let has_house = house != ColorId::REDEEMED;
        require!(layout.shared_ledger == has_house, ColorTraceError::InvalidSetting);
        require!(args.metadata.is_valid(), ColorTraceError::InvalidMetadata);
        require_keys_neq!(admin, Pubkey::default(), ColorTraceError::InvalidSetting);
        let has_vault = self.vault_program.is_some();
        require!(has_vault == (chain == primary_chain), ColorTraceError::InvalidSetting);
        let mint = self.mint.key();
        emit!(Initialized { mint, chain, primary_chain, admin });

        let mut deployment = self.deployment.load_init()?;
        deployment.version = Deployment::VERSION;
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
        deployment.bind(&self.slot_hashes, args.salt)?;
        deployment.holder_burn = layout.holder_burn.into();
        deployment.seizable = layout.seizable.into();
        if layout.shared_ledger {
            deployment.shared_ledger = true.into();
            deployment.house = self.create_ledger(house)?;
        }
        let (ledger, accounts) = (deployment.ledger(), std::slice::from_ref(self.ledger.as_ref()));
        let registry = Registry::new(&deployment, Funder(&self.payer), accounts)?;
        drop(deployment);
        write_hook_accounts(self.deployment.as_ref(), ledger)?;

        let mut theta = self.theta.load_init()?;
        theta.version = ACCOUNT_VERSION;
        theta.mint = mint;

        let name = ColorName::new("redeemed").map_err(refusal)?;
        registry.announce(&self.redeemed, ColorId::REDEEMED, name)?;
        self.create_mint(layout)?;
        self.write_metadata(args.metadata)
    }

    fn create_ledger(&self, color: ColorId) -> Result<House> {
        let (account, funder, mint) = (self.ledger.as_ref(), Funder(&self.payer), self.mint.key());
        let mut ledger =
            funder.create_zeroed::<SharedLedger>(account, &[SharedLedger::SEED, mint.as_ref()])?;
        (ledger.version, ledger.mint) = (ACCOUNT_VERSION, mint);
        drop(ledger);
        let blank = ColorLedger::default();
        let has_room =
            OpenLedger::admit(account, funder, &mint, (color, Standing::Chosen), &blank)?;
        require!(has_room, ColorTraceError::TooManyColors);
        emit!(HouseColorChanged { mint, color });
        Ok(House { color, padding: [0; 4], color_account: account.key() })
    }

    /// The hook and the metadata pointer get no authority, so nobody can redirect them.
    fn create_mint(&self, layout: Layout) -> Result<()> {
        let (program, mint, authority) = (&token_2022::ID, self.mint.key, &self.deployment.key());
        let extensions = mint_extensions(layout);
        let space = ExtensionType::try_calculate_account_len::<Mint>(&extensions)?;
        Funder(&self.payer).create(&self.mint, space, program, &[])?;
        let burn = permissioned_burn::instruction::initialize(program, mint, authority)?;
        let instructions = [
            Some(transfer_hook::instruction::initialize(program, mint, None, Some(crate::ID))?),
            (!layout.holder_burn).then_some(burn),
            layout.seizable.then_some(initialize_permanent_delegate(program, mint, authority)?),
            Some(metadata_pointer::instruction::initialize(program, mint, None, Some(*mint))?),
            Some(initialize_mint2(program, mint, authority, Some(authority), DECIMALS)?),
        ];
        for instruction in instructions.iter().flatten() {
            invoke(instruction, &[self.mint.to_account_info()])?;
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

/// The extensions that a mint is created with. Its metadata follows.
pub fn mint_extensions(layout: Layout) -> Vec<ExtensionType> {
    let mut extensions = vec![ExtensionType::TransferHook, ExtensionType::MetadataPointer];
    extensions.extend((!layout.holder_burn).then_some(ExtensionType::PermissionedBurn));
    extensions.extend(layout.seizable.then_some(ExtensionType::PermanentDelegate));
    extensions
}
