//! Creating and closing accounts whose need or size is known only while an instruction runs.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke;
use anchor_lang::system_program::{self, Allocate, Assign, CreateAccount};
use anchor_lang::ZeroCopy;

use crate::errors::ColorTraceError;

/// The room that a variable-size account keeps for later versions.
const SPARE_BYTES: usize = 16;

/// Whoever pays the rent of new accounts.
#[derive(Clone, Copy)]
pub struct Funder<'a, 'info>(pub &'a AccountInfo<'info>);

impl<'info> Funder<'_, 'info> {
    pub fn pay(self, to: &AccountInfo<'info>, lamports: u64) -> Result<()> {
        if lamports == 0 {
            return Ok(());
        }
        self.pay_noting(to, lamports, [&[], &[]])
    }

    /// Pays, even nothing, with `note` behind the arguments, where the system program ignores it.
    pub fn pay_noting(
        self,
        to: &AccountInfo<'info>,
        lamports: u64,
        note: [&[u8]; 2],
    ) -> Result<()> {
        /// The system program's tag. The library's builder takes several hundred units more.
        const TRANSFER: &[u8] = &[2, 0, 0, 0];
        let data = [TRANSFER, &lamports.to_le_bytes(), note[0], note[1]].concat();
        let accounts = vec![AccountMeta::new(*self.0.key, true), AccountMeta::new(*to.key, false)];
        let payment = Instruction { program_id: system_program::ID, accounts, data };
        Ok(invoke(&payment, &[self.0.clone(), to.clone()])?)
    }

    /// Pays what `account` lacks to be rent-exempt at `space` bytes.
    pub fn top_up(self, account: &AccountInfo<'info>, space: usize) -> Result<()> {
        self.pay(account, Rent::get()?.minimum_balance(space).saturating_sub(account.lamports()))
    }

    /// Creates an account, even if a stranger has sent lamports to its address.
    pub fn create(
        self,
        account: &AccountInfo<'info>,
        space: usize,
        owner: &Pubkey,
        signers: &[&[&[u8]]],
    ) -> Result<()> {
        let system = system_program::ID;
        if account.lamports() == 0 {
            let accounts = CreateAccount { from: self.0.clone(), to: account.clone() };
            let rent = Rent::get()?.minimum_balance(space);
            let context = CpiContext::new_with_signer(system, accounts, signers);
            return system_program::create_account(context, rent, space as u64, owner);
        }
        self.top_up(account, space)?;
        let allocate = Allocate { account_to_allocate: account.clone() };
        let context = CpiContext::new_with_signer(system, allocate, signers);
        system_program::allocate(context, space as u64)?;
        let assign = Assign { account_to_assign: account.clone() };
        system_program::assign(CpiContext::new_with_signer(system, assign, signers), owner)
    }

    fn create_pda(self, account: &AccountInfo<'info>, seeds: &[&[u8]], space: usize) -> Result<()> {
        let (address, bump) = Pubkey::find_program_address(seeds, &crate::ID);
        if address != *account.key {
            return Err(error!(ColorTraceError::WrongAddress).with_pubkeys((*account.key, address)));
        }
        self.create(account, space, &crate::ID, &[&[seeds, &[&[bump]]].concat()])
    }

    /// Creates a zero-copy PDA, and lends its zeroed contents.
    pub fn create_zeroed<'a, T: ZeroCopy>(
        self,
        account: &'a AccountInfo<'info>,
        seeds: &[&[u8]],
    ) -> Result<RefMut<'a, T>> {
        self.create_sized(account, seeds, space_of::<T>())
    }

    /// As `create_zeroed`, for an account of `space` bytes that starts with a `T`.
    pub fn create_sized<'a, T: ZeroCopy>(
        self,
        account: &'a AccountInfo<'info>,
        seeds: &[&[u8]],
        space: usize,
    ) -> Result<RefMut<'a, T>> {
        self.create_pda(account, seeds, space)?;
        account.try_borrow_mut_data()?[..T::DISCRIMINATOR.len()].copy_from_slice(T::DISCRIMINATOR);
        contents(account).ok_or_else(|| ColorTraceError::WrongAddress.into())
    }

    /// Creates a PDA that is just large enough for `value`, with `suffix` behind it.
    pub fn create_with(
        self,
        account: &AccountInfo<'info>,
        seeds: &[&[u8]],
        value: &impl AccountSerialize,
        suffix: &[u8],
    ) -> Result<()> {
        let mut bytes = Vec::with_capacity(512);
        value.try_serialize(&mut bytes)?;
        bytes.extend_from_slice(suffix);
        bytes.extend([0; SPARE_BYTES]);
        self.create_pda(account, seeds, bytes.len())?;
        account.try_borrow_mut_data()?.copy_from_slice(&bytes);
        Ok(())
    }
}

/// Closes an account of ours, and refunds its rent to `payer`. The runtime cannot pay a program
/// inside a CPI, and any payer can become one, so then the lamports stay where they are.
pub(crate) fn close(account: &AccountInfo, payer: &AccountInfo) -> Result<()> {
    if !payer.executable {
        let rent = account.lamports();
        account.sub_lamports(rent)?;
        payer.add_lamports(rent)?;
    }
    account.assign(&system_program::ID);
    Ok(account.resize(0)?)
}

pub const fn space_of<T: ZeroCopy>() -> usize {
    T::DISCRIMINATOR.len().saturating_add(size_of::<T>())
}

/// Lends a writable account's contents if it is a `T`, and nothing else has borrowed it.
pub fn borrow_as<'a, T: ZeroCopy + Owner>(account: &'a AccountInfo) -> Option<RefMut<'a, T>> {
    if !account.is_writable || *account.owner != T::owner() {
        return None;
    }
    contents(account)
}

/// As `borrow_as`, for a caller that has checked the owner.
pub(crate) fn contents<'a, T: ZeroCopy>(account: &'a AccountInfo) -> Option<RefMut<'a, T>> {
    RefMut::filter_map(account.try_borrow_mut_data().ok()?, |data| {
        let (discriminator, rest) = data.split_first_chunk_mut::<8>()?;
        let contents =
            rest.get_mut(..size_of::<T>()).filter(|_| discriminator == T::DISCRIMINATOR)?;
        bytemuck::try_from_bytes_mut(contents).ok()
    })
    .ok()
}
