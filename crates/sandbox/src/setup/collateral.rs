//! Ordinary tokens that stand in for a dollar coin and a Treasury fund.

use std::sync::Arc;

use anchor_lang::prelude::Rent;
use anchor_spl::associated_token::get_associated_token_address_with_program_id;
use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use anchor_spl::{token, token_2022};
use anyhow::Result;
use colortrace_client::rpc::Rpc;
use colortrace_client::{Draft, Keypair, Pubkey, Signer};
use colortrace_core::DECIMALS;
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::{interest_bearing_mint, ExtensionType};
use spl_token_2022_interface::instruction::{initialize_mint2, mint_to};
use spl_token_2022_interface::state::Mint;

/// What an accruing one earns in a year.
const RATE_BPS: i16 = 500;

pub struct TestCollateral {
    pub mint: Pubkey,
    mint_key: Keypair,
    /// The mint authority, which also pays.
    issuer: Arc<Keypair>,
    accrues: bool,
}

impl TestCollateral {
    /// An SPL token.
    pub fn new(mint_key: Keypair, issuer: Arc<Keypair>) -> Self {
        Self { mint: mint_key.pubkey(), mint_key, issuer, accrues: false }
    }

    /// A Token-2022 token that bears 5% a year.
    pub fn accruing(mint_key: Keypair, issuer: Arc<Keypair>) -> Self {
        Self { accrues: true, ..Self::new(mint_key, issuer) }
    }

    pub fn program(&self) -> Pubkey {
        if self.accrues {
            token_2022::ID
        } else {
            token::ID
        }
    }

    pub async fn create(&self, rpc: &Rpc) -> Result<()> {
        let (issuer, program) = (self.issuer.pubkey(), &self.program());
        let extension = self.accrues.then_some(ExtensionType::InterestBearingConfig);
        let space = ExtensionType::try_calculate_account_len::<Mint>(extension.as_slice())?;
        let rent = Rent::default().minimum_balance(space);
        let mut instructions =
            vec![create_account(&issuer, &self.mint, rent, space.try_into()?, program)];
        if self.accrues {
            instructions.push(interest_bearing_mint::instruction::initialize(
                program,
                &self.mint,
                Some(issuer),
                RATE_BPS,
            )?);
        }
        instructions.push(initialize_mint2(program, &self.mint, &issuer, None, DECIMALS)?);
        rpc.send(&Draft::new(issuer, instructions), &[&*self.issuer, &self.mint_key]).await?;
        Ok(())
    }

    /// An owner's associated token account.
    pub fn account(&self, owner: Pubkey) -> Pubkey {
        get_associated_token_address_with_program_id(&owner, &self.mint, &self.program())
    }

    pub async fn give(&self, rpc: &Rpc, owner: Pubkey, units: u64) -> Result<()> {
        let (issuer, program) = (self.issuer.pubkey(), &self.program());
        let instructions = [
            create_associated_token_account_idempotent(&issuer, &owner, &self.mint, program),
            mint_to(program, &self.mint, &self.account(owner), &issuer, &[], units)?,
        ];
        rpc.send(&Draft::new(issuer, instructions), &[&*self.issuer]).await?;
        Ok(())
    }
}
