//! The whole vault in memory, for whoever plans, simulates or explains its steps.

use alloc::collections::BTreeMap;

use super::{Payee, Payouts, Terms};
use crate::packet::ReportBody;
use crate::{Attribution, ChainId, ColorId, Result, RuleError, VaultLedger};

/// What the vault's accounts hold of attribution and yield.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VaultBooks {
    /// The sums of mints and pools, and the stream.
    pub ledger: VaultLedger,
    /// Each registered color's mint and pool.
    pub colors: BTreeMap<ColorId, Attribution>,
    /// The sums of what meters have shown.
    pub payouts: Payouts,
    /// Each registered color's dues and reports.
    pub payees: BTreeMap<ColorId, Payee>,
    /// The issuer's share of a color that has none of its own.
    pub default_share_bps: u16,
}

impl VaultBooks {
    /// Streams yield up to `now`. Call it before any other step.
    pub fn accrue(&mut self, now: i64) -> Result<()> {
        self.payouts.accrue(&mut self.ledger, now)?;
        let mut colors = self.payees.iter_mut().zip(self.colors.values());
        colors.try_for_each(|((_, payee), attribution)| payee.dues.open(&self.payouts, attribution))
    }

    /// Adds a color with no mint.
    pub fn register(&mut self, color: ColorId) -> Result<()> {
        let terms = Terms::new(&self.payouts, self.default_share_bps);
        let (mut payee, attribution) =
            (Payee { terms, ..Payee::default() }, Attribution::default());
        payee.dues.open(&self.payouts, &attribution)?;
        self.colors.insert(color, attribution);
        self.payees.insert(color, payee);
        Ok(())
    }

    /// Adds what a report shows of the registered colors, and trues up none.
    pub fn show(&mut self, chain: ChainId, report: &ReportBody) -> Result<()> {
        let vault = (self.ledger.supply()?.surplus(), self.default_share_bps);
        for &reading in &report.readings {
            if let Some(payee) = self.payees.get_mut(&reading.color) {
                payee.show(&self.payouts, vault, (chain, report.time), reading);
            }
        }
        Ok(())
    }

    /// Lands a report, as the vault does.
    pub fn receive(&mut self, chain: ChainId, report: &ReportBody) -> Result<()> {
        self.show(chain, report)?;
        for reading in &report.readings {
            if self.payees.contains_key(&reading.color) {
                self.true_up(reading.color)?;
            }
        }
        Ok(())
    }

    /// Returns what a claim would then pay.
    pub fn true_up(&mut self, color: ColorId) -> Result<u64> {
        let found = self.payees.get_mut(&color).zip(self.colors.get_mut(&color));
        let (payee, attribution) = found.ok_or(RuleError::MissingColor)?;
        self.ledger.update_earnings(attribution)?;
        payee.true_up(&mut self.payouts, attribution)?;
        Ok(payee.dues.claimable(attribution))
    }

    /// Pays all that a color can claim, and returns it.
    pub fn claim(&mut self, color: ColorId) -> Result<u64> {
        let amount = self.true_up(color)?;
        self.colors.get_mut(&color).ok_or(RuleError::MissingColor)?.earnings.claim(amount)?;
        Ok(amount)
    }
}
