//! A yield stream and the colors that share it, by core's own rule.

use std::collections::BTreeMap;

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::{Attribution, ColorId, Delta, Result, VaultLedger};

#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Shares {
    pub ledger: VaultLedger,
    pub colors: BTreeMap<ColorId, Attribution>,
}

/// What the vault would show of a color.
#[derive(PartialEq, Eq)]
pub struct Standing {
    pub mint: u64,
    pub earned: u64,
    pub claimed: u64,
}

impl Shares {
    pub fn fund(&mut self, amount: u64, seconds: u32, now: i64) -> Result<()> {
        self.ledger.accrue(now)?;
        self.ledger.stream.fund(amount, seconds)
    }

    pub fn set_mint(&mut self, color: ColorId, mint: u64, now: i64) -> Result<()> {
        let old = self.colors.get(&color).map_or(0, |it| it.mint);
        if mint == old {
            return Ok(());
        }
        self.ledger.accrue(now)?;
        let change = Delta(mint.into()).minus(old)?;
        self.ledger.change_mint(self.colors.entry(color).or_default(), change)
    }

    pub fn claim(&mut self, color: ColorId, amount: u64, now: i64) -> Result<()> {
        let color = self.colors.entry(color).or_default();
        self.ledger.accrue(now)?;
        self.ledger.update_earnings(color)?;
        color.earnings.claim(amount)
    }

    pub fn standing(&self, color: ColorId, now: i64) -> Result<Standing> {
        let color = self.colors.get(&color).copied().unwrap_or_default();
        let earned = self.ledger.set_aside(&color, now)?;
        Ok(Standing { mint: color.mint, earned, claimed: color.earnings.claimed })
    }

    /// Whether both have paid each color the same, to the base unit.
    pub fn agrees_with(&self, other: &Self, now: i64) -> bool {
        let mut colors = self.colors.keys().chain(other.colors.keys());
        self.ledger.stream.funded == other.ledger.stream.funded
            && colors.all(|&color| self.standing(color, now) == other.standing(color, now))
    }

    /// Goes on with the fundings that `other` has under way.
    pub fn take_fundings(&mut self, other: &Self, now: i64) -> Result<()> {
        let mut theirs = other.ledger;
        theirs.accrue(now)?;
        self.ledger.accrue(now)?;
        self.ledger.stream.fundings = theirs.stream.fundings;
        Ok(())
    }
}
