//! Wallets on one chain.

use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use anchor_spl::token_2022;
use color_token::state::Tag;
use color_token::{accounts, instruction};
use colortrace_core::{ColorId, DECIMALS};
use solana_sdk_ids::system_program;
use spl_memo_interface::instruction::build_memo;
use spl_token_2022_interface::instruction::TokenInstruction;

use crate::policy::MAX_MEMO_BYTES;
use crate::{AccountMeta, Addresses, Error, Instruction, Pubkey, Result, Spender, WalletState};

/// Puts a memo right before the last instruction, a transfer, where Token-2022 looks for one.
pub fn with_memo(mut instructions: Vec<Instruction>, memo: &str) -> Result<Vec<Instruction>> {
    if memo.len() > MAX_MEMO_BYTES {
        let length = memo.len();
        return Err(Error::Invalid(format!(
            "a memo is at most {MAX_MEMO_BYTES} bytes, not {length}"
        )));
    }
    let memo = build_memo(&spl_memo_interface::v3::ID, memo.as_bytes(), &[]);
    instructions.insert(instructions.len().saturating_sub(1), memo);
    Ok(instructions)
}

impl Addresses {
    /// Creates an owner's associated token account and its tag, unless they exist.
    pub fn open_wallet(&self, payer: Pubkey, owner: Pubkey) -> [Instruction; 2] {
        [
            create_associated_token_account_idempotent(&payer, &owner, &self.mint, &token_2022::ID),
            self.open_tag(payer, self.wallet(owner)),
        ]
    }

    /// Creates the tag of any token account, unless it exists.
    pub fn open_tag(&self, payer: Pubkey, token_account: Pubkey) -> Instruction {
        let accounts = accounts::OpenWallet {
            payer,
            deployment: self.deployment(),
            wallet: token_account,
            tag: self.tag(token_account),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::OpenWallet {})
    }

    /// Refunds an empty wallet's tag to whoever paid for it. The owner signs, or that payer once
    /// the token account is gone.
    pub fn close_tag(&self, authority: Pubkey, tag: &Tag) -> Instruction {
        let Tag { token_account, payer, .. } = *tag;
        let accounts =
            accounts::CloseWallet { authority, token_account, tag: self.tag(token_account), payer };
        self.token_call(accounts, instruction::CloseWallet {})
    }

    /// Token-2022's `transfer_checked`, with the hook's accounts.
    pub fn transfer(
        &self,
        authority: Pubkey,
        from: &WalletState,
        to: &WalletState,
        amount: u64,
    ) -> Instruction {
        let accounts = vec![
            AccountMeta::new(from.address, false),
            AccountMeta::new_readonly(self.mint, false),
            AccountMeta::new(to.address, false),
            AccountMeta::new_readonly(authority, true),
            AccountMeta::new_readonly(from.tag_address, false),
            AccountMeta::new(to.tag_address, false),
            AccountMeta::new(from.color_account(), false),
            AccountMeta::new(to.color_account(), false),
            AccountMeta::new_readonly(self.programs.token, false),
            AccountMeta::new_readonly(self.deployment(), false),
        ];
        let data = TokenInstruction::TransferChecked { amount, decimals: DECIMALS }.pack();
        Instruction { program_id: token_2022::ID, accounts, data }
    }

    /// Recolors an open wallet's balance and keeps it in `color`. Its owner or colorer signs.
    pub fn pin(&self, authority: Pubkey, wallet: &WalletState, color: ColorId) -> Instruction {
        let accounts = accounts::Pin {
            coloring: self.coloring(Spender { authority, token_account: wallet.address }),
            color: self.color_delta(color),
            wallet_color: wallet.color_account(),
        };
        self.token_call(accounts, instruction::Pin {})
    }

    /// Lets a payment above the balance recolor the wallet again. Its owner or colorer signs.
    pub fn unpin(&self, spender: Spender) -> Instruction {
        self.token_call(self.coloring(spender), instruction::Unpin {})
    }

    /// Appoints who may pin, or with `None` nobody. The owner signs, or the admin for a program's
    /// wallet whose owner has not chosen.
    pub fn set_colorer(&self, spender: Spender, colorer: Option<Pubkey>) -> Instruction {
        self.token_call(self.coloring(spender), instruction::SetColorer { colorer })
    }

    fn coloring(&self, Spender { authority, token_account }: Spender) -> accounts::Coloring {
        let (deployment, tag) = (self.deployment(), self.tag(token_account));
        accounts::Coloring { authority, deployment, wallet: token_account, tag }
    }
}
