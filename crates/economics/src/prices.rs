//! Trading around a rise in a collateral's price, on the vault's real rules.

use anyhow::Result;
use colortrace_core::fees::Redemption;
use colortrace_core::price::{Quote, PAR};
use colortrace_core::reserves::Coverage;
use colortrace_core::{defaults, Attribution, PriceFeed, Scale, VaultLedger, DECIMALS};

use crate::TOKEN;

/// What the other minters have minted, all of it invested in the fund.
const SUPPLY: u64 = 10_000_000 * TOKEN;
/// What the trader brings.
pub const CAPITAL: u64 = 5_000_000 * TOKEN;
const RISE_AT: i64 = 86_400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asset {
    Dollars,
    Fund,
}

/// Mints its own color just before the rise, and redeems later.
#[derive(Clone, Copy, Debug)]
pub struct Trade {
    pub pays: Asset,
    pub takes: Asset,
    /// From the rise. Below zero, it redeems before it.
    pub redeems_after_seconds: i64,
}

/// In tokens, at the price after the rise.
#[derive(Clone, Copy, Debug)]
pub struct Takings {
    /// What it ends with, less what its capital would be worth had it done nothing.
    pub profit: f64,
    /// Its share of the rise, by mint and time.
    pub fair_yield: f64,
}

impl Trade {
    pub fn all() -> impl Iterator<Item = Self> {
        let assets = [Asset::Dollars, Asset::Fund];
        let pairs = assets.into_iter().flat_map(move |pays| assets.map(|takes| (pays, takes)));
        pairs.flat_map(|(pays, takes)| {
            [-1, 0, 3_600, 86_400, 7 * 86_400].map(|redeems_after_seconds| Self {
                pays,
                takes,
                redeems_after_seconds,
            })
        })
    }

    /// The price rises in one step, and is swept at once.
    pub fn play(self, rise_bps: u16, fee_bps: u16) -> Result<Takings> {
        let (par, risen) = (Scale::new(DECIMALS)?, PAR + PAR / 10_000 * u64::from(rise_bps));
        let at = |asset, price| if asset == Asset::Fund { par.at(price) } else { par };
        let low = |feed: &PriceFeed| feed.accepted.min(feed.quoted);
        let (mut feed, mut vault) = (PriceFeed::default(), VaultLedger::default());
        let (mut others, mut own) = (Attribution::default(), Attribution::default());
        feed.accept(Quote::of(PAR), 0);
        vault.mint(&mut others, SUPPLY)?;
        vault.accrue(RISE_AT - 1)?;
        vault.mint(&mut own, CAPITAL)?;
        let paid = at(self.pays, low(&feed)).to_theirs(CAPITAL)?;

        let mut swept = 0;
        if self.redeems_after_seconds >= 0 {
            let units = SUPPLY + if self.pays == Asset::Fund { paid } else { 0 };
            feed.observe(Quote::of(risen), defaults::MAX_MOVE_BPS, RISE_AT);
            swept = par.at(low(&feed)).to_ours(units)?.saturating_sub(units);
            vault.accrue(RISE_AT)?;
            if swept > 0 {
                vault.stream.fund(swept, defaults::STREAM_SECONDS)?;
            }
        }
        let earned = vault.set_aside(&own, RISE_AT + self.redeems_after_seconds)?;
        let payout = Redemption::quote(CAPITAL, fee_bps, par, Coverage::FULL)?.payout;
        let taken = at(self.takes, feed.accepted.max(feed.quoted)).to_payout(payout)?;

        let (end, start) =
            (at(self.takes, risen).to_ours(taken)? + earned, at(self.pays, risen).to_ours(paid)?);
        let held = self.redeems_after_seconds.max(0) as f64 / f64::from(defaults::STREAM_SECONDS);
        let share = CAPITAL as f64 / (CAPITAL + SUPPLY) as f64;
        Ok(Takings {
            profit: (end as f64 - start as f64) / TOKEN as f64,
            fair_yield: swept as f64 * share * held.min(1.0) / TOKEN as f64,
        })
    }
}
