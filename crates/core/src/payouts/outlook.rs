//! What people are shown of a color's yield, and the reports that a claim needs.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::VaultBooks;
use crate::packet::ReportBody;
use crate::{ChainId, ColorId, Result};

/// What reports of every color would say now.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meters {
    /// Its reports need no packet.
    pub primary: ChainId,
    /// `None` for a chain that was not read.
    pub chains: BTreeMap<ChainId, Option<ReportBody>>,
}

/// One color's yield, in base units and net of the issuer's share.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outlook {
    /// All that it has been or will be paid for the time up to `as_of`.
    pub earned: u64,
    /// In Unix seconds: now, or the oldest last report of a chain that was not read.
    pub as_of: i64,
    /// What it has been paid.
    pub claimed: u64,
    /// What a claim can pay now, with reports on the primary chain alone.
    pub claimable: u64,
    /// The others that must be reported there first, as they hold its cover. The largest is first.
    pub debtors: Vec<ColorId>,
    /// The reports from other chains that the rest waits for: its own, and its debtors'.
    pub awaited: BTreeMap<ChainId, Vec<ColorId>>,
}

impl Outlook {
    /// What is earned, and neither claimed nor claimable yet.
    pub fn waiting(&self) -> u64 {
        self.earned.saturating_sub(self.claimed).saturating_sub(self.claimable)
    }
}

impl VaultBooks {
    /// The books at `now`, once the chains that `is_wanted` have shown all their meters.
    pub fn projected(
        &self,
        meters: &Meters,
        now: i64,
        is_wanted: impl Fn(ChainId) -> bool,
    ) -> Result<Self> {
        let mut books = self.clone();
        books.accrue(now)?;
        for (&chain, report) in meters.chains.iter().filter(|(&chain, _)| is_wanted(chain)) {
            report.iter().try_for_each(|report| books.show(chain, report))?;
        }
        books.colors.values_mut().try_for_each(|color| books.ledger.update_earnings(color))?;
        Ok(books)
    }

    /// Each registered color's yield at `now`.
    pub fn outlooks(&self, meters: &Meters, now: i64) -> Result<BTreeMap<ColorId, Outlook>> {
        let near = self.projected(meters, now, |chain| chain == meters.primary)?;
        let far = self.projected(meters, now, |_| true)?;
        let (near_debtors, far_debtors) = (near.debtors(), far.debtors());
        let mut outlooks = BTreeMap::new();
        let colors = near.payees.iter().zip(far.payees.values()).zip(near.colors.values());
        for (((&color, payee), reported), attribution) in colors {
            let (claimed, earned) = (attribution.earnings.claimed, reported.dues.earned());
            let cover = payee.dues.cover(attribution).saturating_add(near.payouts.arrears);
            let (debtors, covered) = gather(&near_debtors, cover, payee.dues.earned());
            let unread = meters.chains.iter().filter(|(_, report)| report.is_none());
            let as_of = unread.map(|(&chain, _)| payee.entry(&near.payouts, chain, 0).point.time);
            let as_of = as_of.min().unwrap_or(near.payouts.latest.time);

            let mut awaited: BTreeMap<ChainId, Vec<ColorId>> = BTreeMap::new();
            if covered < earned {
                for color in [color].into_iter().chain(gather(&far_debtors, cover, earned).0) {
                    for chain in near.changed_by(&far, color) {
                        awaited.entry(chain).or_default().push(color);
                    }
                }
            }
            let claimable = covered.saturating_sub(claimed);
            outlooks.insert(color, Outlook { earned, as_of, claimed, claimable, debtors, awaited });
        }
        Ok(outlooks)
    }

    /// Each color that has cover to give up, with the amount, from the largest.
    fn debtors(&self) -> Vec<(ColorId, u64)> {
        let colors = self.payees.iter().zip(self.colors.values());
        let excess = colors.map(|((&color, payee), it)| (color, payee.excess(&self.payouts, it)));
        let mut debtors: Vec<_> = excess.filter(|&(_, excess)| excess > 0).collect();
        debtors.sort_by_key(|&(_, excess)| Reverse(excess));
        debtors
    }

    /// The chains whose reports of `color` have added to it, or freed its cover, in `later`.
    fn changed_by<'a>(
        &'a self,
        later: &'a Self,
        color: ColorId,
    ) -> impl Iterator<Item = ChainId> + 'a {
        let payees = self.payees.get(&color).zip(later.payees.get(&color));
        payees.into_iter().flat_map(|(was, is)| {
            is.entries.iter().filter_map(|entry| {
                let last = was.entry(&self.payouts, entry.chain, 0);
                let is_new = entry.point.per_token != last.point.per_token;
                (is_new && (entry.meter != last.meter || last.mean > 0)).then_some(entry.chain)
            })
        })
    }
}

/// The first debtors that bring `cover` up to `due`, and how much of that is then covered.
fn gather(debtors: &[(ColorId, u64)], mut cover: u64, due: u64) -> (Vec<ColorId>, u64) {
    let needed = debtors.iter().map_while(|&(color, excess)| {
        let before = cover;
        cover = cover.saturating_add(excess);
        (before < due).then_some(color)
    });
    (needed.collect(), cover.min(due))
}
