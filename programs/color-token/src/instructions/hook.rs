use std::mem::offset_of;

use anchor_lang::prelude::*;
use spl_tlv_account_resolution::account::ExtraAccountMeta;
use spl_tlv_account_resolution::pubkey_data::PubkeyData;
use spl_tlv_account_resolution::seeds::Seed;
use spl_tlv_account_resolution::state::ExtraAccountMetaList;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;

use crate::errors::{difference, ColorTraceError};
use crate::state::{Credit, Deployment, Tag};
use crate::token::WalletAccount;

/// The order of these accounts is fixed by the hook interface and by `write_hook_accounts`.
#[derive(Accounts)]
pub struct Execute<'info> {
    #[account(
        has_one = mint @ ColorTraceError::WrongDeployment,
        constraint = source.transferring @ ColorTraceError::NotTransferring,
    )]
    pub source: Account<'info, WalletAccount>,
    /// CHECK: the deployment names it.
    pub mint: UncheckedAccount<'info>,
    #[account(
        has_one = mint @ ColorTraceError::WrongDeployment,
        constraint = destination.transferring @ ColorTraceError::NotTransferring,
    )]
    pub destination: Account<'info, WalletAccount>,
    /// CHECK: Token-2022 has checked the owner or delegate.
    pub authority: UncheckedAccount<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    pub source_tag: AccountLoader<'info, Tag>,
    #[account(mut)]
    pub destination_tag: AccountLoader<'info, Tag>,
    /// CHECK: Token-2022 passes the address that the source's tag holds. It is writable, unless
    /// the source has no color yet and its tag stands in.
    pub source_color: UncheckedAccount<'info>,
    /// CHECK: Token-2022 passes the address that the destination's tag holds.
    #[account(mut)]
    pub destination_color: UncheckedAccount<'info>,
}

impl Execute<'_> {
    // These checks are not constraints, because each constraint would load its account again.
    pub(crate) fn run(&self, amount: u64) -> Result<()> {
        let mint = self.mint.key;
        let deployment = self.deployment.load()?;
        require!(deployment.mint == *mint, ColorTraceError::WrongDeployment);
        require!(!deployment.paused.is_set(), ColorTraceError::Paused);
        let source = self.source_tag.load()?;
        require!(source.belongs_to(mint, &self.source.key()), ColorTraceError::WrongTag);
        let mut destination = self.destination_tag.load_mut()?;
        require!(destination.belongs_to(mint, &self.destination.key()), ColorTraceError::WrongTag);
        // Most transfers stay within a color, and are spared the clock and the event.
        let color = source.wallet.color;
        if amount == 0 || destination.is_unchanged_by(&self.destination.owner, color) {
            return Ok(());
        }
        let credit = Credit {
            owner: self.destination.owner,
            // Token-2022 has moved the tokens already.
            balance: difference(self.destination.amount, amount)?,
            color,
            amount,
            color_account: &self.source_color,
            wallet_color_account: &self.destination_color,
        };
        destination.credit(deployment.window()?, credit)
    }
}

/// Tells Token-2022 and stock clients how to find the last four accounts of `Execute`.
pub(crate) fn write_hook_accounts(deployment: &AccountInfo) -> Result<()> {
    let (source, mint, destination, source_tag, destination_tag) = (0, 1, 2, 5, 6);
    let tag_of = |index: u8, writable: bool| {
        let seeds = [
            Seed::Literal { bytes: Tag::SEED.to_vec() },
            Seed::AccountKey { index: mint },
            Seed::AccountKey { index },
        ];
        ExtraAccountMeta::new_with_seeds(&seeds, false, writable)
    };
    // Reading the address from the tag spares each transfer two bump searches.
    let data_index = u8::try_from(const { 8 + offset_of!(Tag, color_account) })?;
    let color_in = |account_index: u8| {
        let address = PubkeyData::AccountData { account_index, data_index };
        ExtraAccountMeta::new_with_pubkey_data(&address, false, true)
    };
    let accounts = [
        tag_of(source, false)?,
        tag_of(destination, true)?,
        color_in(source_tag)?,
        color_in(destination_tag)?,
    ];
    let list =
        &mut deployment.try_borrow_mut_data()?[..const { 8 + offset_of!(Deployment, version) }];
    Ok(ExtraAccountMetaList::init::<ExecuteInstruction>(list, &accounts)?)
}
