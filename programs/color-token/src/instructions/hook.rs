use std::mem::offset_of;

use anchor_lang::prelude::*;
use colortrace_core::coloring::Wallet;
use spl_tlv_account_resolution::account::ExtraAccountMeta;
use spl_tlv_account_resolution::pubkey_data::PubkeyData;
use spl_tlv_account_resolution::seeds::Seed;
use spl_tlv_account_resolution::state::ExtraAccountMetaList;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;

use crate::errors::{difference, refusal, ColorTraceError};
use crate::events::Credited;
use crate::state::{Credit, Deltas, Deployment, Tag};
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
    /// CHECK: Token-2022 derives its address. On a shared ledger it may not exist.
    pub source_tag: UncheckedAccount<'info>,
    /// CHECK: as the source's.
    #[account(mut)]
    pub destination_tag: UncheckedAccount<'info>,
    /// CHECK: Token-2022 passes the shared ledger, or the address that the source's tag holds. It
    /// is writable, unless the source has no color yet and its tag stands in.
    pub source_color: UncheckedAccount<'info>,
    /// CHECK: Token-2022 passes the address that the destination's tag holds.
    // A shared ledger's list ends before this, so the bytecode takes it as a remaining account.
    #[cfg(any(not(target_os = "solana"), feature = "no-entrypoint"))]
    #[account(mut)]
    pub destination_color: UncheckedAccount<'info>,
}

impl<'info> Execute<'info> {
    // These checks are not constraints, because each constraint would load its account again.
    pub(crate) fn run(&self, rest: &[AccountInfo<'info>], amount: u64) -> Result<()> {
        let deployment = self.deployment.load()?;
        let (mint, wallet) = (deployment.mint, self.destination.key());
        require!(mint == *self.mint.key, ColorTraceError::WrongDeployment);
        require!(!deployment.paused.is_set(), ColorTraceError::Paused);
        let source =
            Tag::optional(&self.source_tag, "source_tag", &deployment, &self.source.key())?;
        let color = source.map_or(deployment.house.color, |tag| tag.wallet.color);
        let destination =
            Tag::optional(&self.destination_tag, "destination_tag", &deployment, &wallet)?;
        // Most transfers stay within a color, and are spared the clock and the event.
        let is_unchanged = destination.as_ref().map_or(color == deployment.house.color, |tag| {
            tag.is_unchanged_by(&self.destination.owner, color)
        });
        if amount == 0 || is_unchanged {
            return Ok(());
        }
        // Token-2022 has moved the tokens already.
        let (balance, moment) =
            (difference(self.destination.amount, amount)?, deployment.moment()?);
        let color_account = self.source_color.as_ref();
        if let Some(mut tag) = destination {
            let (owner, wallet_color_account) =
                (self.destination.owner, rest.first().unwrap_or(color_account));
            let credit =
                Credit { owner, balance, color, amount, color_account, wallet_color_account };
            return tag.credit(moment, credit);
        }
        let mut colors = Deltas::new(mint, [color_account]);
        let recolor = Wallet::untagged(deployment.house.color)
            .credit(&mut colors, moment, balance, color, amount)
            .map_err(refusal)?;
        emit!(Credited { mint, wallet, color, amount, recolor });
        Ok(())
    }
}

/// Tells Token-2022 and stock clients how to find the accounts of `Execute` after the deployment.
pub(crate) fn write_hook_accounts(deployment: &AccountInfo, ledger: Option<Pubkey>) -> Result<()> {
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
    let mut accounts = vec![tag_of(source, false)?, tag_of(destination, true)?];
    match ledger {
        Some(ledger) => accounts.push(ExtraAccountMeta::new_with_pubkey(&ledger, false, true)?),
        None => accounts.extend([color_in(source_tag)?, color_in(destination_tag)?]),
    }
    let list =
        &mut deployment.try_borrow_mut_data()?[..const { 8 + offset_of!(Deployment, version) }];
    Ok(ExtraAccountMetaList::init::<ExecuteInstruction>(list, &accounts)?)
}
