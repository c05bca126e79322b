//! Reading and moving the Token-2022 balances that the colors describe.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_spl::token_2022::{self, Burn};
use spl_token_2022_interface::extension::permissioned_burn::instruction::PermissionedBurnInstruction;
use spl_token_2022_interface::extension::transfer_hook::TransferHookAccount;
use spl_token_2022_interface::extension::{BaseStateWithExtensions, PodStateWithExtensions};
use spl_token_2022_interface::pod::PodAccount;

use crate::state::Deployment;

/// The first byte of Token-2022's `MintTo`.
const MINT_TO: u8 = 7;
/// The first byte of that extension's instructions.
const PERMISSIONED_BURN_EXTENSION: u8 = 46;

/// The fields of a Token-2022 account that this program reads. The hook runs on every transfer,
/// and `TokenAccount` would cost more to unpack while leaving out `transferring`.
#[derive(Clone, Copy, Debug)]
pub struct WalletAccount {
    pub mint: Pubkey,
    pub owner: Pubkey,
    pub amount: u64,
    pub delegate: Option<Pubkey>,
    pub frozen: bool,
    /// Token-2022 sets this only while it calls the hook of the account's mint.
    pub transferring: bool,
}

impl WalletAccount {
    pub fn read(account: &AccountInfo) -> Result<Self> {
        require_keys_eq!(*account.owner, token_2022::ID, ErrorCode::AccountOwnedByWrongProgram);
        Self::try_deserialize(&mut &**account.try_borrow_data()?)
    }
}

impl Owner for WalletAccount {
    fn owner() -> Pubkey {
        token_2022::ID
    }
}

impl AccountDeserialize for WalletAccount {
    fn try_deserialize_unchecked(data: &mut &[u8]) -> Result<Self> {
        let state = PodStateWithExtensions::<PodAccount>::unpack(data)?;
        let hook = state.get_extension::<TransferHookAccount>();
        Ok(Self {
            mint: state.base.mint,
            owner: state.base.owner,
            amount: state.base.amount.into(),
            delegate: state.base.delegate.ok_or(()).ok(),
            frozen: state.base.is_frozen(),
            transferring: hook.is_ok_and(|hook| hook.transferring.into()),
        })
    }
}

impl AccountSerialize for WalletAccount {}

#[cfg(feature = "idl-build")]
impl anchor_lang::IdlBuild for WalletAccount {}

#[cfg(feature = "idl-build")]
impl Discriminator for WalletAccount {
    const DISCRIMINATOR: &'static [u8] = &[];
}

pub(crate) fn mint_to<'info>(
    deployment: &AccountLoader<'info, Deployment>,
    mint: &AccountInfo<'info>,
    wallet: &AccountInfo<'info>,
    amount: u64,
) -> Result<()> {
    // Built by hand, as the burn below is.
    let data = [&[MINT_TO][..], &amount.to_le_bytes()].concat();
    let accounts = vec![
        AccountMeta::new(*mint.key, false),
        AccountMeta::new(*wallet.key, false),
        AccountMeta::new_readonly(deployment.key(), true),
    ];
    let instruction = Instruction { program_id: token_2022::ID, accounts, data };
    let accounts = [mint.clone(), wallet.clone(), deployment.to_account_info()];
    Deployment::sign(deployment, |seeds| Ok(invoke_signed(&instruction, &accounts, seeds)?))
}

/// Burns with the holder's signature, and with the deployment's if the burn is permissioned. In
/// a seizure the deployment stands in for the holder.
pub(crate) fn burn<'info>(
    deployment: &AccountLoader<'info, Deployment>,
    mint: &AccountInfo<'info>,
    wallet: &AccountInfo<'info>,
    holder: &AccountInfo<'info>,
    amount: u64,
) -> Result<()> {
    if deployment.load()?.holder_burn.is_set() {
        let accounts = Burn { mint: mint.clone(), from: wallet.clone(), authority: holder.clone() };
        return Deployment::sign(deployment, |seeds| {
            token_2022::burn(CpiContext::new_with_signer(token_2022::ID, accounts, seeds), amount)
        });
    }
    // The library's builder takes 2,000 compute units, a seventh of a send.
    let mut data = vec![PERMISSIONED_BURN_EXTENSION, PermissionedBurnInstruction::Burn.into()];
    data.extend(amount.to_le_bytes());
    let accounts = vec![
        AccountMeta::new(*wallet.key, false),
        AccountMeta::new(*mint.key, false),
        AccountMeta::new_readonly(deployment.key(), true),
        AccountMeta::new_readonly(*holder.key, true),
    ];
    let instruction = Instruction { program_id: token_2022::ID, accounts, data };
    let accounts = [wallet.clone(), mint.clone(), deployment.to_account_info(), holder.clone()];
    Deployment::sign(deployment, |seeds| Ok(invoke_signed(&instruction, &accounts, seeds)?))
}
