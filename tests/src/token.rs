//! Ordinary SPL Token and Token-2022 mints, for collateral and fees.

use std::sync::Arc;

use anchor_lang::prelude::Rent;
use anchor_spl::associated_token::get_associated_token_address_with_program_id;
use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use colortrace_client::{Instruction, Programs, Pubkey, Spender, Stored};
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::{initialize_mint2, mint_to, transfer_checked};
use spl_token_2022_interface::state::{Account, Mint};

use crate::{key, Bank, Tx, Who};

#[derive(Clone)]
pub struct Token {
    bank: Arc<Bank>,
    pub mint: Pubkey,
    pub program: Pubkey,
    pub decimals: u8,
}

impl Token {
    /// Creates the mint `key(name)`. Each extension comes with the instruction that sets it up.
    pub fn create(
        bank: &Arc<Bank>,
        name: &str,
        program: Pubkey,
        decimals: u8,
        extensions: Vec<(ExtensionType, Instruction)>,
    ) -> Self {
        let (mint, authority) = (key(name), key("token-issuer"));
        let (types, setup): (Vec<_>, Vec<_>) = extensions.into_iter().unzip();
        let space = ExtensionType::try_calculate_account_len::<Mint>(&types).unwrap();
        let rent = Rent::default().minimum_balance(space);
        let create = create_account(&key("payer"), &mint, rent, space as u64, &program);
        let finish = initialize_mint2(&program, &mint, &authority, Some(&authority), decimals);
        bank.tx([create].into_iter().chain(setup).chain([finish.unwrap()])).ok();
        Self { bank: bank.clone(), mint, program, decimals }
    }

    /// An owner's associated account.
    pub fn account(&self, owner: impl Who) -> Pubkey {
        get_associated_token_address_with_program_id(&owner.address(), &self.mint, &self.program)
    }

    pub fn spender(&self, owner: impl Who) -> Spender {
        Spender { authority: owner.address(), token_account: self.account(owner) }
    }

    pub fn balance(&self, owner: impl Who) -> u64 {
        self.balance_at(self.account(owner))
    }

    pub fn balance_at(&self, account: Pubkey) -> u64 {
        let stored = self.bank.account(account);
        let decoded = stored.and_then(|stored| Account::decode(&Programs::default(), &stored));
        decoded.map_or(0, |account| account.amount)
    }

    /// Mints `units` to an owner, opening its account.
    pub fn give(&self, owner: impl Who, units: u64) {
        let Self { program, mint, .. } = self;
        let (payer, authority) = (key("payer"), key("token-issuer"));
        let open =
            create_associated_token_account_idempotent(&payer, &owner.address(), mint, program);
        let issue = mint_to(program, mint, &self.account(owner), &authority, &[], units).unwrap();
        self.bank.tx([open, issue]).ok();
    }

    /// Pays a token account.
    pub fn pay(&self, owner: impl Who, account: Pubkey, units: u64) -> Tx {
        let Self { program, mint, decimals, .. } = self;
        let (source, owner) = (self.account(owner), owner.address());
        let call =
            transfer_checked(program, &source, mint, &account, &owner, &[], units, *decimals);
        self.bank.tx([call.unwrap()])
    }
}
