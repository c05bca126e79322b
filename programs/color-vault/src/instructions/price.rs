use anchor_lang::prelude::*;
use color_token::errors::ColorTraceError;
use color_token::versions::Versioned;
use colortrace_core::fees::WHOLE_BPS;
use colortrace_core::price::Quote;

use super::custody::*;
use crate::events::WrittenDown;
use crate::state::{Collateral, Pricing};

#[derive(Accounts)]
pub struct Revalue<'info> {
    pub custody: Custody<'info>,
}

#[derive(Accounts)]
pub struct SetPrice<'info> {
    pub authority: Signer<'info>,
    pub custody: Custody<'info>,
}

impl Custody<'_> {
    /// As `revalue`, with an event even if the books stand.
    pub(crate) fn revalue_aloud(&self) -> Result<()> {
        let was = self.collateral.load()?.backing;
        self.revalue()?;
        if self.collateral.load()?.backing == was {
            self.emit_revalued()?;
        }
        Ok(())
    }
}

impl SetPrice<'_> {
    pub(crate) fn post(&self, price: u64) -> Result<()> {
        let is_pricer = self.custody.vault.load()?.pricer == self.authority.key();
        require!(is_pricer || self.is_admin()?, ColorTraceError::Unauthorized);
        require_gt!(price, 0, ColorTraceError::ZeroAmount);
        let mut collateral = self.custody.collateral.load_mut()?;
        require!(collateral.pricing() == Pricing::Posted, ColorTraceError::WrongPrice);
        let (max_move_bps, now) = (collateral.max_move_bps, Clock::get()?.unix_timestamp);
        if collateral.price.accepted == 0 {
            require!(self.is_admin()?, ColorTraceError::FirstPriceNeedsAdmin);
            collateral.price.accept(Quote::of(price), now);
        } else {
            collateral.price.observe(Quote::of(price), max_move_bps, now);
        }
        drop(collateral);
        self.custody.revalue_aloud()
    }

    pub(crate) fn accept(&self, price: u64) -> Result<()> {
        require!(self.is_admin()?, ColorTraceError::Unauthorized);
        require_gt!(price, 0, ColorTraceError::ZeroAmount);
        let mut collateral = self.custody.collateral.load_mut()?;
        require!(collateral.is_priced(), ColorTraceError::WrongPrice);
        let now = Clock::get()?.unix_timestamp;
        collateral.price.accept(Quote::of(price), now);
        // A mint's price goes on moving while a multisig signs, so it need only be near.
        collateral.observe(&self.custody.collateral_mint.try_borrow_data()?, now);
        require!(!collateral.has_jumped(), ColorTraceError::WrongPrice);
        drop(collateral);
        self.custody.revalue_aloud()
    }

    pub(crate) fn write_down(&self, bps: u16) -> Result<()> {
        require!(self.is_admin()?, ColorTraceError::Unauthorized);
        require_gte!(WHOLE_BPS, bps, ColorTraceError::InvalidSetting);
        let account = self.custody.collateral.as_ref();
        Collateral::tail_mut(&mut account.try_borrow_mut_data()?)?.written_down_bps = bps;
        let Collateral { mint, collateral_mint, .. } = *self.custody.collateral.load()?;
        emit!(WrittenDown { mint, collateral_mint, tail: self.custody.tail()? });
        self.custody.revalue_aloud()
    }

    fn is_admin(&self) -> Result<bool> {
        Ok(self.custody.deployment.load()?.roles.is_admin(&self.authority))
    }
}
