//! Instruction builders, as methods of [`Addresses`]. None of them reads a chain.

mod admin;
mod packet_admin;
mod receive;
mod reports;
mod reserves;
mod send;
mod vault;
mod vault_admin;
mod wallet;

use anchor_lang::{InstructionData, ToAccountMetas};
use color_token::instructions::RemintArgs;
use color_token::state::Deployment;
use colortrace_core::{ColorId, Deficit};

pub use receive::signature_instruction;
pub use send::FeeAccounts;
pub use wallet::with_memo;

use crate::{AccountMeta, Addresses, Instruction, Pubkey};

/// A token account, and who signs for it: its owner, its delegate or its colorer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spender {
    /// The key that signs.
    pub authority: Pubkey,
    /// The account's own address, not its owner's.
    pub token_account: Pubkey,
}

impl Addresses {
    /// An owner, signing for its associated token account.
    pub fn owner(&self, owner: Pubkey) -> Spender {
        Spender { authority: owner, token_account: self.wallet(owner) }
    }

    fn token_call(&self, accounts: impl ToAccountMetas, data: impl InstructionData) -> Instruction {
        call(self.programs.token, color_token::ID, accounts, data)
    }

    fn vault_call(&self, accounts: impl ToAccountMetas, data: impl InstructionData) -> Instruction {
        call(self.programs.vault, color_vault::ID, accounts, data)
    }

    fn color_deltas(&self, minter: Option<ColorId>, deficits: &[Deficit]) -> Vec<AccountMeta> {
        colors(minter, deficits)
            .map(|color| AccountMeta::new(self.color_delta(color), false))
            .collect()
    }

    /// A shared ledger has all that a remint needs of its colors, and a long list has no room for both.
    fn reminted_deltas(&self, deployment: &Deployment, args: &RemintArgs) -> Vec<AccountMeta> {
        match deployment.ledger() {
            Some(_) => with_shared_ledger(Vec::new(), deployment),
            None => self.color_deltas(Some(args.color), &args.deficits),
        }
    }

    fn vault_colors(&self, minter: ColorId, deficits: &[Deficit]) -> Vec<AccountMeta> {
        let minter = (minter != ColorId::REDEEMED).then_some(minter);
        colors(minter, deficits)
            .map(|color| AccountMeta::new(self.vault_color(color), false))
            .collect()
    }
}

/// A shared ledger goes last, in an instruction that uses a color and has no `wallet_color`.
fn with_shared_ledger(mut accounts: Vec<AccountMeta>, deployment: &Deployment) -> Vec<AccountMeta> {
    accounts.extend(deployment.ledger().map(|key| AccountMeta::new(key, false)));
    accounts
}

fn colors(minter: Option<ColorId>, deficits: &[Deficit]) -> impl Iterator<Item = ColorId> + '_ {
    deficits.iter().map(|deficit| deficit.color).chain(minter)
}

/// Anchor marks an absent account with the id that the program was built with, which may differ.
fn call(
    program_id: Pubkey,
    built_id: Pubkey,
    accounts: impl ToAccountMetas,
    data: impl InstructionData,
) -> Instruction {
    let mut accounts = accounts.to_account_metas(None);
    for absent in accounts.iter_mut().filter(|account| account.pubkey == built_id) {
        absent.pubkey = program_id;
    }
    Instruction { program_id, accounts, data: data.data() }
}

fn with_remaining(mut instruction: Instruction, accounts: Vec<AccountMeta>) -> Instruction {
    instruction.accounts.extend(accounts);
    instruction
}
