//! What each color would earn if yield followed its circulation at every moment.

use std::collections::BTreeMap;

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::payouts::Payee;
use colortrace_core::{Attribution, ChainId, ColorId, Delta, Result, VaultLedger};

use super::meter::Meter;
use super::Vault;

/// The one entry of each payee here stands for all chains.
const EVERYWHERE: ChainId = ChainId(0);

#[derive(Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Fair {
    /// Until the vault has meters: its stream, with each color's circulation in place of its mint.
    pub ledger: VaultLedger,
    pub colors: BTreeMap<ColorId, Attribution>,
    /// From then on: each color as if it reported before every change.
    pub payees: BTreeMap<ColorId, Payee>,
}

impl Fair {
    pub fn circulation(&self, color: ColorId) -> u64 {
        self.colors.get(&color).map_or(0, |it| it.mint)
    }

    pub fn share(&self, vault: &Vault, color: ColorId, now: i64) -> Result<u64> {
        let attribution = self.colors.get(&color).copied().unwrap_or_default();
        let metered = self.reported(vault, color, now)?.dues.earned();
        Ok(self.ledger.set_aside(&attribution, now)?.saturating_add(metered))
    }

    pub fn circulate(&mut self, vault: &Vault, color: ColorId, total: u64, now: i64) -> Result<()> {
        let change = Delta(total.into()).minus(self.circulation(color))?;
        if change == Delta::ZERO {
            return Ok(());
        }
        self.report(vault, color, now)?;
        self.ledger.accrue(now)?;
        self.ledger.change_mint(self.colors.entry(color).or_default(), change)
    }

    /// Goes on from the vault as it is now: with its fundings, its sums and its issuer's shares.
    pub fn follow(&mut self, vault: &Vault, now: i64) -> Result<()> {
        let mut theirs = if vault.has_meters() { Default::default() } else { vault.books.ledger };
        theirs.accrue(now)?;
        self.ledger.accrue(now)?;
        self.ledger.stream.fundings = theirs.stream.fundings;
        vault.books.colors.keys().try_for_each(|&color| self.report(vault, color, now))
    }

    pub fn fund(&mut self, amount: u64, seconds: u32, now: i64) -> Result<()> {
        self.ledger.accrue(now)?;
        self.ledger.stream.fund(amount, seconds)
    }

    fn report(&mut self, vault: &Vault, color: ColorId, now: i64) -> Result<()> {
        self.payees.insert(color, self.reported(vault, color, now)?);
        Ok(())
    }

    fn reported(&self, vault: &Vault, color: ColorId, now: i64) -> Result<Payee> {
        let mut payee = self.payees.get(&color).cloned().unwrap_or_default();
        let Some(real) = vault.books.payees.get(&color).filter(|_| vault.has_meters()) else {
            return Ok(payee);
        };
        let (mut payouts, mut ledger) = (vault.books.payouts, vault.books.ledger);
        payouts.accrue(&mut ledger, now)?;
        payee.terms = real.terms;
        let last = payee.entry(&payouts, EVERYWHERE, 0);
        let meter = Meter::new(last.meter, last.reported_at).advanced(self.circulation(color), now);
        let sums = (ledger.supply()?.surplus(), vault.books.default_share_bps);
        payee.show(&payouts, sums, (EVERYWHERE, now), meter.reading(color));
        Ok(payee)
    }
}
