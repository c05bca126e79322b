//! The coloring layer: what happens to colors when tokens move.

use bytemuck::{Pod, Zeroable};

use crate::error::ensure;
use crate::{Book, ColorId, ColorLedger, Decode, Delta, Encode, Flag, Moment, Result, RuleError};

/// A wallet's color and pin. Its balance is kept by the token account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Wallet {
    /// `redeemed` stands for no color, until the first credit or pin.
    pub color: ColorId,
    /// While set, whatever arrives takes the wallet's color.
    pub pinned: Flag,
    /// Set for a wallet that a program owns, so that a borrower cannot repay it into a new color.
    pub pins_on_credit: Flag,
    /// Zeros, for alignment.
    pub padding: [u8; 2],
}

/// Tokens that changed color. `amount` is zero when none did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Recolor {
    /// The color whose Δ fell.
    pub from: ColorId,
    /// The color whose Δ rose.
    pub to: ColorId,
    /// By how much, in base units.
    pub amount: u64,
}

fn recolor(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    Recolor { from, to, amount }: Recolor,
) -> Result<Recolor> {
    if from == to || amount == 0 {
        return Ok(Recolor::default());
    }
    colors.update(from, |ledger| ledger.remove_tokens(amount, amount, moment))?;
    colors.update(to, |ledger| ledger.add_tokens(amount, amount, moment))?;
    Ok(Recolor { from, to, amount })
}

impl Wallet {
    /// What a wallet with no tag counts as: whatever it holds has the house color.
    pub fn untagged(house: ColorId) -> Self {
        Self { color: house, pinned: true.into(), ..Self::default() }
    }

    /// Takes in `amount` tokens of `color` on top of `balance`. The larger side keeps its color,
    /// unless the wallet is pinned.
    ///
    /// ```
    /// # use std::collections::BTreeMap;
    /// # use colortrace_core::coloring::{mint, Recolor, Wallet};
    /// # use colortrace_core::{ColorId, ColorLedger, Delta, Moment};
    /// let (blue, red) = (ColorId(1), ColorId(2));
    /// let moment = Moment { slot: 1, now: 1, span_seconds: 1 };
    /// let mut colors = BTreeMap::from([blue, red].map(|color| (color, ColorLedger::default())));
    /// mint(&mut colors, moment, blue, 100)?;
    /// mint(&mut colors, moment, red, 30)?;
    ///
    /// // 100 blue tokens reach a wallet that holds 30 red ones.
    /// let mut wallet = Wallet { color: red, ..Wallet::default() };
    /// let change = wallet.credit(&mut colors, moment, 30, blue, 100)?;
    /// assert_eq!(change, Recolor { from: red, to: blue, amount: 30 });
    /// assert_eq!((colors[&blue].delta, colors[&red].delta), (Delta(30), Delta(-30)));
    /// # Ok::<(), colortrace_core::RuleError>(())
    /// ```
    pub fn credit(
        &mut self,
        colors: &mut impl Book<ColorLedger>,
        moment: Moment,
        balance: u64,
        color: ColorId,
        amount: u64,
    ) -> Result<Recolor> {
        if amount == 0 {
            return Ok(Recolor::default());
        }
        color.ensure_mintable()?;
        let change = if self.keeps_color() || amount <= balance {
            Recolor { from: color, to: self.color, amount }
        } else {
            Recolor { from: self.color, to: color, amount: balance }
        };
        self.color = change.to;
        if self.pins_on_credit.is_set() {
            self.set_pinned(true);
        }
        recolor(colors, moment, change)
    }

    /// Whether all that arrives takes the wallet's color. A program's wallet that has a color keeps
    /// it even while it is empty, as a pool is during a flash loan.
    pub fn keeps_color(&self) -> bool {
        self.pinned.is_set() || (self.pins_on_credit.is_set() && self.color != ColorId::REDEEMED)
    }

    /// Whether every credit of `color` leaves the wallet and all colors as they are.
    pub fn is_unchanged_by(&self, color: ColorId) -> bool {
        self.color == color && color != ColorId::REDEEMED && !self.pins_on_credit.is_set()
    }

    /// Recolors `balance` to `color`, and keeps the wallet in it. `redeemed` is refused.
    pub fn pin(
        &mut self,
        colors: &mut impl Book<ColorLedger>,
        moment: Moment,
        balance: u64,
        color: ColorId,
    ) -> Result<Recolor> {
        color.ensure_mintable()?;
        let change = Recolor { from: self.color, to: color, amount: balance };
        self.color = color;
        self.set_pinned(true);
        recolor(colors, moment, change)
    }

    /// Gives a program's wallet the house color, if it has no color yet. Returns whether it did.
    pub fn take_house_color(&mut self, house: ColorId) -> bool {
        let takes =
            house != ColorId::REDEEMED && self.pins_on_credit.is_set() && !self.keeps_color();
        if takes {
            self.color = house;
            self.set_pinned(true);
        }
        takes
    }

    /// Keeps the color, and lets the next larger credit change it, even in a program's wallet.
    pub fn unpin(&mut self) {
        self.set_pinned(false);
    }

    fn set_pinned(&mut self, pinned: bool) {
        self.pinned = pinned.into();
        self.pins_on_credit = false.into();
    }
}

/// The chain's side of Mint. The tokens are then credited to a wallet.
pub fn mint(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    color: ColorId,
    amount: u64,
) -> Result<()> {
    ensure(amount > 0, RuleError::ZeroAmount)?;
    color.ensure_mintable()?;
    colors.update(color, |ledger| ledger.add_tokens(amount, 0, moment))
}

/// Removes tokens from the chain, and returns the part of the color's surplus that goes with them.
fn burn(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    color: ColorId,
    amount: u64,
) -> Result<u64> {
    ensure(amount > 0, RuleError::ZeroAmount)?;
    colors.update(color, |ledger| {
        let surplus = amount.min(ledger.delta.surplus());
        ledger.remove_tokens(amount, surplus, moment)?;
        Ok(surplus)
    })
}

/// TransferSend. Returns the surplus that the packet carries.
///
/// ```
/// # use std::collections::BTreeMap;
/// # use colortrace_core::{coloring::transfer_send, ColorId, ColorLedger, Delta, Moment};
/// let (blue, moment) = (ColorId(1), Moment { slot: 1, now: 1, span_seconds: 1 });
/// let ledger = ColorLedger { delta: Delta(30), circulation: 130, ..ColorLedger::default() };
/// let (mut colors, mut theta) = (BTreeMap::from([(blue, ledger)]), Delta::ZERO);
///
/// // A send of 50 takes the whole surplus of 30 along, and Δθ stands in for it.
/// assert_eq!(transfer_send(&mut colors, &mut theta, moment, blue, 50)?, 30);
/// assert_eq!((colors[&blue].delta, theta), (Delta::ZERO, Delta(30)));
/// # Ok::<(), colortrace_core::RuleError>(())
/// ```
pub fn transfer_send(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    moment: Moment,
    color: ColorId,
    amount: u64,
) -> Result<u64> {
    let surplus = burn(colors, moment, color, amount)?;
    *theta = theta.plus(surplus)?;
    Ok(surplus)
}

/// TransferReceive. The tokens are then credited to a wallet, or held for one.
pub fn transfer_receive(
    colors: &mut impl Book<ColorLedger>,
    theta: &mut Delta,
    moment: Moment,
    color: ColorId,
    amount: u64,
    surplus: u64,
) -> Result<()> {
    *theta = theta.minus(surplus)?;
    colors.update(color, |ledger| ledger.add_tokens(amount, surplus, moment))
}

/// The chain's side of Redeem. Returns the surplus that `redeemed` took over.
pub fn redeem(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    color: ColorId,
    amount: u64,
) -> Result<u64> {
    let surplus = burn(colors, moment, color, amount)?;
    colors.update(ColorId::REDEEMED, |ledger| ledger.restate(Delta(surplus.into())))?;
    Ok(surplus)
}

/// The color that tokens which have arrived are paid in. A transfer could not reach a color that a
/// shared ledger has no place for, so those tokens are first recolored to the house color.
pub fn payable_color(
    colors: &mut impl Book<ColorLedger>,
    moment: Moment,
    (color, has_place): (ColorId, bool),
    house: ColorId,
    amount: u64,
) -> Result<ColorId> {
    let payable = if has_place { color } else { house };
    recolor(colors, moment, Recolor { from: color, to: payable, amount })?;
    Ok(payable)
}
