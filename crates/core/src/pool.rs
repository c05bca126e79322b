//! The vault's side of the rules: each color's mint, and the remint pool.

use bytemuck::{Pod, Zeroable};

use crate::error::{ensure, Checked};
use crate::meter::product;
use crate::stream::whole;
use crate::{Book, ColorId, Decode, Deficit, Delta, Earnings, Encode, Result, RuleError, Stream};

/// What the vault knows about one color.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Attribution {
    /// How much of the global supply is attributed to the color. Yield is set aside on it.
    pub mint: u64,
    /// A change to `mint` that cannot be applied yet.
    pub pool: Delta,
    /// The yield that was set aside on `mint`, as of its last update.
    pub earnings: Earnings,
}

/// The vault's sums over all colors, so that no step has to visit them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct VaultLedger {
    /// The sum of every color's mint, over which yield is set aside.
    pub total_mint: u64,
    /// The pool over all colors but `redeemed`.
    pub pool_sum: Delta,
    /// The pool of `redeemed`: minus the redeemed surplus that no remint has charged yet.
    pub pool_redeemed: Delta,
    /// The yield that is being paid out.
    pub stream: Stream,
}

impl VaultLedger {
    /// The global supply: Σ mint + Σ pool.
    pub fn supply(&self) -> Result<Delta> {
        self.pool_sum.plus(self.pool_redeemed)?.plus(self.total_mint)
    }

    /// Sets yield aside up to `now`, in Unix seconds. The vault does so through
    /// [`Payouts::accrue`](crate::payouts::Payouts::accrue).
    pub fn accrue(&mut self, now: i64) -> Result<()> {
        self.stream.accrue(now, self.total_mint).map(drop)
    }

    /// All the yield that has been set aside for a color by `now`.
    pub fn set_aside(&self, color: &Attribution, now: i64) -> Result<u64> {
        let (mut vault, mut color) = (*self, *color);
        vault.accrue(now)?;
        vault.update_earnings(&mut color)?;
        Ok(color.earnings.total())
    }

    /// What `amount` of mint would earn in `seconds`, if yield went on at its rate of `now`.
    pub fn yield_on(&self, amount: u64, seconds: u64, now: i64) -> Result<u64> {
        let mut vault = *self;
        vault.accrue(now)?;
        Ok(whole(
            vault.stream.rate_per_unit(self.total_mint).saturating_mul(product(amount, seconds)),
        ))
    }

    /// Brings a color's earnings up to the last `accrue`.
    pub fn update_earnings(&self, color: &mut Attribution) -> Result<()> {
        color.earnings.update(self.stream.index, color.mint)
    }

    /// The vault's side of Mint: adds `amount`, which is above zero, to a color's mint.
    pub fn mint(&mut self, color: &mut Attribution, amount: u64) -> Result<()> {
        ensure(amount > 0, RuleError::ZeroAmount)?;
        // Leave room for the credits that wait in the pool, so that settling never overflows.
        let promised = self.total_mint.checked_add(self.pool_sum.surplus()).or_overflow()?;
        promised.checked_add(amount).or_overflow()?;
        self.change_mint(color, Delta(amount.into()))
    }

    /// Redeems `amount`, of which `surplus` was taken over by `redeemed`.
    pub fn redeem(&mut self, color: &mut Attribution, amount: u64, surplus: u64) -> Result<()> {
        self.pool_redeemed = self.pool_redeemed.minus(surplus)?;
        let minted = amount.checked_sub(surplus).or_overflow()?;
        self.change_pool(color, Delta::ZERO.minus(minted)?)?;
        self.settle(color).map(drop)
    }

    /// RemintReceive: debits each deficit's pool, credits `color`'s, and settles them in that
    /// order.
    ///
    /// ```
    /// # use std::collections::BTreeMap;
    /// # use colortrace_core::{Attribution, ColorId, Deficit, Delta, VaultLedger};
    /// let (blue, red) = (ColorId(1), ColorId(2));
    /// let (mut vault, mut reds) = (VaultLedger::default(), Attribution::default());
    /// vault.mint(&mut reds, 20)?;
    /// let mut colors = BTreeMap::from([(blue, Attribution::default()), (red, reds)]);
    ///
    /// // Red owes 30 and has 20, so 10 wait in both pools.
    /// vault.remint_receive(&mut colors, blue, &[Deficit { color: red, amount: 30 }])?;
    /// assert_eq!((colors[&blue].mint, colors[&blue].pool), (20, Delta(10)));
    /// assert_eq!((colors[&red].mint, colors[&red].pool), (0, Delta(-10)));
    /// # Ok::<(), colortrace_core::RuleError>(())
    /// ```
    pub fn remint_receive(
        &mut self,
        colors: &mut impl Book<Attribution>,
        color: ColorId,
        deficits: &[Deficit],
    ) -> Result<()> {
        for deficit in deficits {
            let debit = Delta::ZERO.minus(deficit.amount)?;
            colors.update(deficit.color, |slashed| self.change_pool(slashed, debit))?;
        }
        let credit = Delta(Deficit::total(deficits)?.into());
        let minter = (color != ColorId::REDEEMED).then_some(color);
        match minter {
            Some(color) => colors.update(color, |minter| self.change_pool(minter, credit))?,
            None => self.pool_redeemed = self.pool_redeemed.plus(credit)?,
        }
        for color in deficits.iter().map(|deficit| deficit.color).chain(minter) {
            colors.update(color, |attribution| self.settle(attribution))?;
        }
        Ok(())
    }

    /// How much of a color's pool can move into its mint now.
    pub fn settleable(&self, color: &Attribution) -> Result<Delta> {
        let debit = color.pool.deficit().min(color.mint);
        let credit = color.pool.surplus().min(self.pool_sum.surplus());
        Delta(credit.into()).minus(debit)
    }

    /// Moves what it can of a color's pool into its mint, and returns the change to the mint.
    pub fn settle(&mut self, color: &mut Attribution) -> Result<Delta> {
        let applied = self.settleable(color)?;
        if applied != Delta::ZERO {
            self.change_pool(color, Delta::ZERO.minus(applied)?)?;
            self.change_mint(color, applied)?;
        }
        Ok(applied)
    }

    fn change_pool(&mut self, color: &mut Attribution, change: Delta) -> Result<()> {
        color.pool = color.pool.plus(change)?;
        self.pool_sum = self.pool_sum.plus(change)?;
        Ok(())
    }

    /// Moves a color's mint, once yield is set aside on the old one. Its pool stays as it is.
    pub fn change_mint(&mut self, color: &mut Attribution, change: Delta) -> Result<()> {
        self.update_earnings(color)?;
        self.stream.drop_carry();
        let changed = |mint: u64| u64::try_from(change.plus(mint)?.get()).ok().or_overflow();
        color.mint = changed(color.mint)?;
        self.total_mint = changed(self.total_mint)?;
        Ok(())
    }
}
