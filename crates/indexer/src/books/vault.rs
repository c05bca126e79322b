//! The vault's accounts, replayed by core's own rules.

use std::collections::BTreeMap;

use borsh::{io, BorshDeserialize, BorshSerialize};
use colortrace_client::VaultState;
use colortrace_core::payouts::{Dues, Entry, Payee, VaultBooks};
use colortrace_core::{Attribution, ColorId, Delta, Result, RuleError, VaultLedger, Wide};

#[derive(Clone, Debug, Default)]
pub struct Vault {
    pub books: VaultBooks,
    pub stream_seconds: u32,
    /// Release 2 did not record the default share.
    knows_share: bool,
}

impl Vault {
    pub fn of(state: &VaultState) -> Self {
        Self { books: state.books(), stream_seconds: state.vault.stream_seconds, knows_share: true }
    }

    /// From all that release 2 recorded.
    pub fn unmetered(
        ledger: VaultLedger,
        colors: BTreeMap<ColorId, Attribution>,
        stream_seconds: u32,
    ) -> Self {
        let payees = colors.keys().map(|&color| (color, Payee::default())).collect();
        let books = VaultBooks { ledger, colors, payees, ..VaultBooks::default() };
        Self { books, stream_seconds, knows_share: false }
    }

    pub fn started_at(&self) -> i64 {
        self.books.payouts.started_at
    }

    /// Until then it runs an earlier release, which pays what it sets aside.
    pub fn has_meters(&self) -> bool {
        self.started_at() != 0
    }

    pub fn start(&mut self, default_share_bps: u16, now: i64) -> Result<()> {
        if !std::mem::replace(&mut self.knows_share, true) {
            self.books.default_share_bps = default_share_bps;
        }
        self.books.accrue(now)
    }

    /// Call it before each step below, as the program does.
    pub fn accrue(&mut self, now: i64) -> Result<&mut Self> {
        match self.has_meters() {
            true => self.books.accrue(now)?,
            false => self.books.ledger.accrue(now)?,
        }
        Ok(self)
    }

    pub fn register(&mut self, color: ColorId) -> Result<()> {
        if self.has_meters() {
            return self.books.register(color);
        }
        self.books.colors.insert(color, Attribution::default());
        self.books.payees.insert(color, Payee::default());
        Ok(())
    }

    pub fn set_default_share(&mut self, bps: u16) {
        if self.books.default_share_bps != bps {
            self.books.payouts.change_share();
        }
        (self.books.default_share_bps, self.knows_share) = (bps, true);
    }

    pub fn fund(&mut self, amount: u64) -> Result<()> {
        self.books.payouts.fund(&mut self.books.ledger, amount, self.stream_seconds)
    }

    pub fn restream(&mut self, amount: u64) -> Result<()> {
        // No event tells what colors lack, and the program has checked that already.
        self.books.payouts.lacking = Wide(0);
        self.books.payouts.restream(&mut self.books.ledger, amount, self.stream_seconds)
    }

    /// Of the pools only their sum is followed, which is the supply less the mints.
    pub fn change_supply(&mut self, change: Delta) -> Result<()> {
        self.books.ledger.pool_sum = self.books.ledger.pool_sum.plus(change)?;
        Ok(())
    }

    pub fn set_mint(&mut self, color: ColorId, mint: u64) -> Result<()> {
        let VaultBooks { ledger, colors, .. } = &mut self.books;
        let change = Delta(mint.into()).minus(colors.get(&color).map_or(0, |it| it.mint))?;
        if change == Delta::ZERO {
            return Ok(());
        }
        ledger.change_mint(colors.get_mut(&color).ok_or(RuleError::MissingColor)?, change)?;
        self.change_supply(Delta::ZERO.minus(change)?)
    }

    pub fn claim(&mut self, color: ColorId, amount: u64) -> Result<()> {
        if self.has_meters() {
            self.books.true_up(color)?;
        }
        self.books.colors.get_mut(&color).ok_or(RuleError::MissingColor)?.earnings.claim(amount)
    }

    /// Takes what a report and its true-up left of a color, and keeps the arrears in step.
    pub fn report(&mut self, color: ColorId, entry: Entry, dues: Dues) -> Result<()> {
        let VaultBooks { payouts, payees, .. } = &mut self.books;
        let payee = payees.get_mut(&color).ok_or(RuleError::MissingColor)?;
        if entry.reported_at > payee.entry(payouts, entry.chain, 0).reported_at {
            match payee.entries.iter_mut().find(|it| it.chain == entry.chain) {
                Some(kept) => *kept = entry,
                None => payee.entries.push(entry),
            }
        }
        let was = std::mem::replace(&mut payee.dues, dues);
        payouts.arrears = was.moved.minus(dues.moved)?.plus(payouts.arrears)?.surplus();
        Ok(())
    }

    pub fn lower(&mut self, color: ColorId, amount: u64) -> Result<()> {
        let VaultBooks { payees, colors, .. } = &mut self.books;
        let found = payees.get_mut(&color).zip(colors.get(&color));
        let (payee, attribution) = found.ok_or(RuleError::MissingColor)?;
        payee.dues.lower(attribution.earnings.claimed, amount)
    }

    pub fn payee(&mut self, color: ColorId) -> Result<&mut Payee> {
        self.books.payees.get_mut(&color).ok_or(RuleError::MissingColor)
    }

    /// Whether both owe and have paid each color the same, to the base unit.
    pub fn agrees_with(&self, other: &Self, now: i64) -> Result<bool> {
        Ok(self.figures(now)? == other.figures(now)?)
    }

    fn figures(&self, now: i64) -> Result<impl PartialEq> {
        let mut copy = self.clone();
        copy.accrue(now)?;
        let VaultBooks { ledger, colors, payouts, payees, default_share_bps } = copy.books;
        let standing = |(color, it): (ColorId, Attribution)| {
            Ok((color, it.mint, ledger.set_aside(&it, now)?, it.earnings.claimed))
        };
        let standings: Result<Vec<_>> = colors.into_iter().map(standing).collect();
        let payees = payees.into_values().map(|it| (it.dues, it.terms.own_share(), it.entries));
        let sums = (payouts.started_at, ledger.supply()?, payouts.arrears, default_share_bps);
        let metered = self.has_meters().then(|| (sums, Vec::from_iter(payees)));
        Ok((ledger.stream.funded, standings?, metered))
    }
}

/// Release 2 stored the first three fields, so later ones go after them.
impl BorshSerialize for Vault {
    fn serialize<W: io::Write>(&self, writer: &mut W) -> io::Result<()> {
        let VaultBooks { ledger, colors, payouts, payees, default_share_bps } = &self.books;
        (ledger, colors, self.stream_seconds).serialize(writer)?;
        (payouts, payees, default_share_bps, self.knows_share).serialize(writer)
    }
}

impl BorshDeserialize for Vault {
    fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
        let (ledger, colors, stream_seconds) = BorshDeserialize::deserialize_reader(reader)?;
        let mut vault = Self::unmetered(ledger, colors, stream_seconds);
        let payees: BTreeMap<ColorId, Payee>;
        (vault.books.payouts, payees, vault.books.default_share_bps, vault.knows_share) =
            BorshDeserialize::deserialize_reader(reader)?;
        vault.books.payees.extend(payees);
        Ok(vault)
    }
}
