//! A test program that makes the calls it is given, by CPI, and signs for a PDA of its own.
//! It stands for a multisig, a pool, and any program that integrates the token.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_signed;

mod pool;

pub use pool::*;

declare_id!("Ca11erXinWhRRB44BDCimHGATpTBK7tes1Eq6i3c1111");

/// One CPI. `program` and `accounts` are positions among the remaining accounts.
#[derive(AnchorSerialize, AnchorDeserialize)]
pub struct Call {
    pub program: u8,
    pub accounts: Vec<u8>,
    pub data: Vec<u8>,
}

#[derive(Accounts)]
pub struct Relay {}

#[program]
pub mod caller {
    use super::*;

    /// Makes each call in turn, signing as the PDA of `name`.
    pub fn relay(ctx: Context<Relay>, name: String, calls: Vec<Call>) -> Result<()> {
        let (signer, bump) = Pubkey::find_program_address(&[name.as_bytes()], &ID);
        let given = ctx.remaining_accounts;
        let meta = |&position: &u8| {
            let account = &given[usize::from(position)];
            AccountMeta {
                pubkey: *account.key,
                is_signer: account.is_signer || *account.key == signer,
                is_writable: account.is_writable,
            }
        };
        for Call { program, accounts, data } in calls {
            let program_id = meta(&program).pubkey;
            let accounts = accounts.iter().map(meta).collect();
            let instruction = Instruction { program_id, accounts, data };
            invoke_signed(&instruction, given, &[&[name.as_bytes(), &[bump]]])?;
        }
        Ok(())
    }

    /// Creates the pool's account of a token.
    pub fn open_reserve(_ctx: Context<OpenReserve>) -> Result<()> {
        Ok(())
    }

    /// Trades one token for another, one for one. The remaining accounts go to both transfers.
    pub fn swap<'info>(ctx: Context<'info, Swap<'info>>, amount: u64) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, amount, ctx.bumps.pool)
    }
}
