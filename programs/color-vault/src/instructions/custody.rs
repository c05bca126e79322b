use anchor_lang::prelude::*;
use anchor_spl::token_interface::{transfer_checked, TokenInterface, TransferChecked};
use color_token::errors::{difference, refusal, sum, ColorTraceError};
use color_token::state::Deployment;
use color_token::versions::Versioned;
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::reserves::{revalue, Valuation};

use crate::events::Revalued;
use crate::reserve::ReserveAccount;
use crate::state::{Collateral, CollateralTail, Vault};

/// The vault with one of its reserves. All collateral moves through here.
#[derive(Accounts)]
pub struct Custody<'info> {
    #[account(mut, has_one = deployment @ ColorTraceError::WrongDeployment)]
    pub vault: AccountLoader<'info, Vault>,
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
    /// Every step starts with this but the repairs: a funding, a price, a write-down and a revaluation.
    pub(crate) fn require_running(&self) -> Result<()> {
        require!(!self.deployment.load()?.paused.is_set(), ColorTraceError::Paused);
        Ok(())
    }

    pub(crate) fn tail(&self) -> Result<CollateralTail> {
        Ok(Collateral::tail(&self.collateral.as_ref().try_borrow_data()?))
    }

    pub(crate) fn valuation(&self) -> Result<Valuation> {
        self.collateral.load()?.valuation(&self.tail()?).map_err(refusal)
    }

    pub(crate) fn balance(&self) -> Result<u64> {
        Ok(ReserveAccount::read(&self.reserve)?.balance)
    }

    /// The largest part of `amount` that this collateral can express. The dust stays with the user.
    pub(crate) fn exact_part(&self, amount: u64) -> Result<u64> {
        require!(amount > 0, ColorTraceError::ZeroAmount);
        let exact = self.valuation()?.books.round_down(amount);
        require!(exact > 0, ColorTraceError::AmountTooSmall);
        Ok(exact)
    }

    /// Reads the price and the reserve, and books a loss, or a gain that repays the shortfall. Every
    /// step that moves collateral does so first.
    pub(crate) fn revalue(&self) -> Result<()> {
        let mut collateral = self.collateral.load_mut()?;
        if collateral.is_priced() {
            collateral
                .observe(&self.collateral_mint.try_borrow_data()?, Clock::get()?.unix_timestamp);
        }
        let (was, mut backing) = (collateral.backing, collateral.backing);
        drop(collateral);
        let value = self.valuation()?.books.value_of(self.balance()?);
        revalue(&mut backing, &mut self.vault.load_mut()?.booked_shortfall, value)
            .map_err(refusal)?;
        if backing != was {
            self.book(|_| Ok(backing))?;
            self.emit_revalued()?;
        }
        Ok(())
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

    /// For a payout to anyone but the admin's exchange. A written-down reserve would be sold cheap
    /// between its recovery and its write-up.
    pub(crate) fn require_not_written_down(&self) -> Result<()> {
        require!(self.tail()?.written_down_bps == 0, ColorTraceError::CollateralClosed);
        Ok(())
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
        require_gt!(WHOLE_BPS, self.tail()?.written_down_bps, ColorTraceError::CollateralClosed);
        self.book(|backing| sum(backing, amount))?;
        let units = self.valuation()?.low.to_theirs(amount).map_err(refusal)?;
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
        let valuation = self.valuation()?;
        let units = valuation.high.to_payout(amount).map_err(refusal)?;
        require_gt!(units, 0, ColorTraceError::AmountTooSmall);
        let arrived = Vault::sign(&self.vault, |seeds| {
            self.transfer(&self.reserve, destination, self.vault.as_ref(), units, seeds)
        })?;
        if arrived >= units && !self.collateral.load()?.has_jumped() {
            return Ok(amount);
        }
        Ok(valuation.low.value_of(arrived))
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
        let before = ReserveAccount::read(to)?.balance;
        transfer_checked(context, units, self.collateral.load()?.decimals)?;
        Ok(ReserveAccount::read(to)?.balance.saturating_sub(before))
    }
}
