use anchor_lang::prelude::*;
use anchor_spl::token_interface::{transfer_checked, TokenInterface, TransferChecked};
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use color_token::state::Deployment;
use colortrace_core::{price, Scale};

use crate::events::Revalued;
use crate::state::{Collateral, Vault};

/// The vault with one of its reserves. All collateral moves through here, and none while paused.
#[derive(Accounts)]
pub struct Custody<'info> {
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
    #[account(constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        has_one = collateral_mint @ ColorTraceError::WrongAddress,
        has_one = reserve @ ColorTraceError::WrongAddress,
        constraint = collateral.load()?.mint == vault.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub collateral: AccountLoader<'info, Collateral>,
    /// CHECK: the collateral names it.
    pub collateral_mint: UncheckedAccount<'info>,
    /// CHECK: the collateral names it.
    #[account(mut)]
    pub reserve: UncheckedAccount<'info>,
    #[account(address = collateral.load()?.token_program @ ColorTraceError::WrongAddress)]
    pub collateral_program: Interface<'info, TokenInterface>,
}

impl<'info> Custody<'info> {
    pub(crate) fn scale(&self) -> Result<Scale> {
        self.collateral.load()?.scale().map_err(refusal)
    }

    /// The largest part of `amount` that this collateral can express. The dust stays with the user.
    pub(crate) fn exact_part(&self, amount: u64) -> Result<u64> {
        require!(amount > 0, ColorTraceError::ZeroAmount);
        let exact = self.scale()?.round_down(amount);
        require!(exact > 0, ColorTraceError::AmountTooSmall);
        Ok(exact)
    }

    /// Reads the price and the reserve, and books a loss, or a gain that repays the shortfall. Every
    /// step that moves collateral starts here. Returns the gain that is left to sweep.
    pub(crate) fn revalue(&self) -> Result<u64> {
        let mut collateral = self.collateral.load_mut()?;
        if collateral.is_priced() {
            collateral
                .observe(&self.collateral_mint.try_borrow_data()?, Clock::get()?.unix_timestamp);
        }
        let value = collateral.value_of(balance(&self.reserve)?).map_err(refusal)?;
        let (was, mut backing) = (collateral.backing, collateral.backing);
        drop(collateral);
        let gain =
            price::revalue(&mut backing, &mut self.vault.load_mut()?.booked_shortfall, value)
                .map_err(refusal)?;
        if backing != was {
            self.book(|_| Ok(backing))?;
            self.emit_revalued()?;
        }
        Ok(gain)
    }

    pub(crate) fn emit_revalued(&self) -> Result<()> {
        let collateral = self.collateral.load()?;
        let Collateral { mint, collateral_mint, backing, .. } = *collateral;
        let ([accepted, quoted], shortfall) =
            (collateral.prices(), self.vault.load()?.booked_shortfall);
        emit!(Revalued { mint, collateral_mint, accepted, quoted, backing, shortfall });
        Ok(())
    }

    pub(crate) fn require_no_shortfall(&self) -> Result<()> {
        require!(self.vault.load()?.booked_shortfall == 0, ColorTraceError::Shortfall);
        Ok(())
    }

    pub(crate) fn require_sound_price(&self) -> Result<()> {
        let fault = self.collateral.load()?.price_fault(Clock::get()?.unix_timestamp);
        fault.map_or(Ok(()), |fault| Err(fault.into()))
    }

    /// For a payout whose recipient names no minimum.
    pub(crate) fn require_no_jump(&self) -> Result<()> {
        require!(!self.collateral.load()?.has_jumped(), ColorTraceError::PriceJumped);
        Ok(())
    }

    /// For after a deposit that is not a gift.
    pub(crate) fn require_room(&self) -> Result<()> {
        let collateral = self.collateral.load()?;
        require!(!collateral.paused.is_set(), ColorTraceError::CollateralPaused);
        require_gte!(collateral.cap, collateral.backing, ColorTraceError::CollateralCapReached);
        Ok(())
    }

    /// Changes what is on the books.
    pub(crate) fn book(&self, change: impl FnOnce(u64) -> Result<u64>) -> Result<()> {
        let mut collateral = self.collateral.load_mut()?;
        let backing = change(collateral.backing)?;
        if collateral.is_priced() {
            let mut vault = self.vault.load_mut()?;
            vault.priced_backing =
                sum(difference(vault.priced_backing, collateral.backing)?, backing)?;
        }
        collateral.backing = backing;
        Ok(())
    }

    pub(crate) fn deposit(
        &self,
        source: &AccountInfo<'info>,
        authority: &AccountInfo<'info>,
        amount: u64,
    ) -> Result<()> {
        self.require_sound_price()?;
        self.book(|backing| sum(backing, amount))?;
        let units = self.scale()?.to_theirs(amount).map_err(refusal)?;
        let arrived = self.transfer(source, &self.reserve, authority, units, &[])?;
        require_gte!(arrived, units, ColorTraceError::DepositFellShort);
        Ok(())
    }

    /// Returns what the payout is worth to its recipient, which is less than `amount` after a jump
    /// or under a transfer fee.
    pub(crate) fn pay(&self, destination: &AccountInfo<'info>, amount: u64) -> Result<u64> {
        require_keys_neq!(destination.key(), self.reserve.key(), ColorTraceError::PayoutToReserve);
        self.book(|backing| {
            Ok(backing.checked_sub(amount).ok_or(ColorTraceError::InsufficientCollateral)?)
        })?;
        let collateral = *self.collateral.load()?;
        let units =
            collateral.payout_scale().and_then(|scale| scale.to_payout(amount)).map_err(refusal)?;
        require_gt!(units, 0, ColorTraceError::AmountTooSmall);
        let arrived = Vault::sign(&self.vault, |seeds| {
            self.transfer(&self.reserve, destination, self.vault.as_ref(), units, seeds)
        })?;
        if arrived >= units && !collateral.has_jumped() {
            return Ok(amount);
        }
        collateral.value_of(arrived).map_err(refusal)
    }

    /// Returns how many units arrived.
    fn transfer(
        &self,
        from: &AccountInfo<'info>,
        to: &AccountInfo<'info>,
        authority: &AccountInfo<'info>,
        units: u64,
        seeds: &[&[&[u8]]],
    ) -> Result<u64> {
        let accounts = TransferChecked {
            from: from.clone(),
            mint: self.collateral_mint.to_account_info(),
            to: to.clone(),
            authority: authority.clone(),
        };
        let context = CpiContext::new_with_signer(self.collateral_program.key(), accounts, seeds);
        let before = balance(to)?;
        transfer_checked(context, units, self.collateral.load()?.decimals)?;
        Ok(balance(to)?.saturating_sub(before))
    }
}

/// A token account's balance. Anything else is left for the collateral's program to refuse.
fn balance(account: &AccountInfo) -> Result<u64> {
    /// It follows the mint and the owner.
    const OFFSET: usize = 64;
    let data = account.try_borrow_data()?;
    Ok(data
        .get(OFFSET..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |bytes| u64::from_le_bytes(*bytes)))
}
