//! An ordinary SPL token that stands in for a dollar coin.

use std::sync::Arc;

use anchor_lang::prelude::Rent;
use anchor_lang::solana_program::program_pack::Pack;
use anchor_spl::associated_token::get_associated_token_address;
use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use anchor_spl::token::spl_token::instruction::{initialize_mint2, mint_to};
use anchor_spl::token::spl_token::state::Mint;
use anchor_spl::token::ID as TOKEN_PROGRAM;
use anyhow::Result;
use colortrace_client::rpc::Rpc;
use colortrace_client::{Draft, Keypair, Pubkey, Signer};
use colortrace_core::DECIMALS;
use solana_system_interface::instruction::create_account;

pub struct TestCollateral {
    pub mint: Pubkey,
    mint_key: Keypair,
    /// The mint authority, which also pays.
    issuer: Arc<Keypair>,
}

impl TestCollateral {
    pub fn new(mint_key: Keypair, issuer: Arc<Keypair>) -> Self {
        Self { mint: mint_key.pubkey(), mint_key, issuer }
    }

    pub async fn create(&self, rpc: &Rpc) -> Result<()> {
        let issuer = self.issuer.pubkey();
        let rent = Rent::default().minimum_balance(Mint::LEN);
        let instructions = [
            create_account(&issuer, &self.mint, rent, Mint::LEN.try_into()?, &TOKEN_PROGRAM),
            initialize_mint2(&TOKEN_PROGRAM, &self.mint, &issuer, None, DECIMALS)?,
        ];
        rpc.send(&Draft::new(issuer, instructions), &[&*self.issuer, &self.mint_key]).await?;
        Ok(())
    }

    /// An owner's associated token account.
    pub fn account(&self, owner: Pubkey) -> Pubkey {
        get_associated_token_address(&owner, &self.mint)
    }

    pub async fn give(&self, rpc: &Rpc, owner: Pubkey, units: u64) -> Result<()> {
        let issuer = self.issuer.pubkey();
        let instructions = [
            create_associated_token_account_idempotent(&issuer, &owner, &self.mint, &TOKEN_PROGRAM),
            mint_to(&TOKEN_PROGRAM, &self.mint, &self.account(owner), &issuer, &[], units)?,
        ];
        rpc.send(&Draft::new(issuer, instructions), &[&*self.issuer]).await?;
        Ok(())
    }
}
