//! What the reserves are worth, who bears a loss, and which reserve pays.

use crate::error::Checked;
use crate::fees::{share, WHOLE_BPS};
use crate::stream::divide;
use crate::{Result, Scale};

/// A collateral's worth at each of its prices, less what the admin has written down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Valuation {
    /// At the accepted price, which the books follow. A quote alone cannot cut a payout.
    pub books: Scale,
    /// At the lower of that and the latest quote: for deposits, gains, and what a holder gets.
    pub low: Scale,
    /// At the higher: for payouts.
    pub high: Scale,
}

/// How much of the supply the reserves cover, in our units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coverage {
    /// All the collateral on the books.
    pub backing: u64,
    /// On every chain, and in packets.
    pub supply: u64,
}

/// What the choice of a default payout looks at, of one reserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Payer {
    /// It is not paused, written down or frozen, and its price has not jumped.
    pub is_sound: bool,
    /// It has no price.
    pub is_par: bool,
    /// What it has on the books.
    pub backing: u64,
}

impl Valuation {
    /// `prices` are the accepted one and the quoted one.
    pub fn new(decimals: u8, prices: [u64; 2], written_down_bps: u16) -> Result<Self> {
        let (scale, [mut accepted, mut quoted]) = (Scale::new(decimals)?, prices);
        if written_down_bps > 0 {
            let kept_bps = WHOLE_BPS.saturating_sub(written_down_bps);
            (accepted, quoted) = (share(accepted, kept_bps)?, share(quoted, kept_bps)?);
        }
        let [low, high] = [accepted.min(quoted), accepted.max(quoted)].map(|it| scale.at(it));
        Ok(Self { books: scale.at(accepted), low, high })
    }

    /// What a payout of `amount` is worth to its recipient: less, while the two prices differ.
    pub fn worth_of_payout(&self, amount: u64) -> Result<u64> {
        if self.low == self.high {
            return Ok(amount);
        }
        Ok(self.low.value_of(self.high.to_payout(amount)?))
    }
}

impl Coverage {
    /// Reserves that cover any supply.
    pub const FULL: Self = Self { backing: 0, supply: 0 };

    /// Whether unclaimed yield and fees absorb every loss, so that a token is worth a whole one.
    pub fn is_full(&self) -> bool {
        self.backing >= self.supply
    }

    /// The share of the reserves that `tokens` stand for, rounded down. Paying each holder so leaves
    /// the others' share as it was, and nobody gains by being first.
    pub fn worth_down(&self, tokens: u64) -> Result<u64> {
        if self.is_full() {
            return Ok(tokens);
        }
        let product = u128::from(tokens).saturating_mul(self.backing.into());
        u64::try_from(divide(product, self.supply)?.0).ok().or_overflow()
    }

    /// The tokens that stand for `worth`, rounded up.
    pub fn tokens_up(&self, worth: u64) -> Result<u64> {
        if self.is_full() {
            return Ok(worth);
        }
        let product = u128::from(worth).saturating_mul(self.supply.into());
        let (tokens, rest) = divide(product, self.backing)?;
        u64::try_from(tokens.saturating_add((rest > 0).into())).ok().or_overflow()
    }
}

/// Brings the books of a reserve into line with its `value`. A loss joins the vault's `shortfall`,
/// and a gain repays that first.
pub fn revalue(backing: &mut u64, shortfall: &mut u64, value: u64) -> Result<()> {
    let due = backing.checked_add(*shortfall).or_overflow()?;
    (*backing, *shortfall) = (value.min(due), due.saturating_sub(value));
    Ok(())
}

/// Whether a step that takes the priced part of the vault's `backing` from `was_priced` to `priced`
/// is allowed. One that raises it must leave `floor_bps` of `backing` in par collateral.
///
/// A mint passes the par backing alone, since its tokens can be redeemed for that.
pub fn keeps_par_floor(was_priced: u64, priced: u64, backing: u64, floor_bps: u16) -> Result<bool> {
    let most = share(backing, WHOLE_BPS.saturating_sub(floor_bps))?;
    Ok(priced <= was_priced || floor_bps == 0 || priced <= most)
}

/// Which reserve pays `amount` to someone who names none: a sound one, and of those one that holds
/// enough, then one at par, then the fullest, then the first.
pub fn default_payer(reserves: &[Payer], amount: u64) -> Option<usize> {
    let sound = reserves.iter().enumerate().rev().filter(|(_, it)| it.is_sound);
    Some(sound.max_by_key(|(_, it)| (it.backing >= amount.max(1), it.is_par, it.backing))?.0)
}
