//! How yield arrives.

use crate::{DAY, TOKEN};

/// A month's interest several times over.
const LARGE_FUNDING: u64 = 548_000 * TOKEN;
const GROWTH_STEPS: u64 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Nothing arrives unless a step funds it.
    None,
    /// The stream is topped up each day to the yield on that day's supply.
    Steady,
    /// The keeper sweeps each day's interest, which streams for a week.
    Sweeps,
    /// Nothing for half of the time, then all the interest so far, and sweeps.
    Late,
    /// Sweeps, and one large funding.
    Large,
    /// Sweeps, while the supply grows tenfold.
    Growth,
}

/// Only a sweep has reports before it. A multisig's funding lands whenever its last signer likes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    TopUp,
    Sweep,
    /// The interest of so many slots.
    Interest(u64),
    Funding(u64),
    /// An honest holder mints as much as the first supply.
    Growth,
}

impl Schedule {
    pub const ALL: [Self; 5] = [Self::Steady, Self::Sweeps, Self::Late, Self::Large, Self::Growth];

    /// With their slots from the start, the last first. Odd offsets keep them off the keeper's looks.
    pub(crate) fn events(self, slots: u64) -> Vec<(u64, Event)> {
        let daily =
            |first: u64, event| (0..=slots / DAY).map(move |day| (first + day * DAY, event));
        let mut events: Vec<_> = match self {
            Self::None => Vec::new(),
            Self::Steady => daily(0, Event::TopUp).collect(),
            Self::Sweeps => daily(0, Event::Sweep).collect(),
            Self::Late => {
                let first = slots / 2 + 1;
                daily(first + DAY, Event::Sweep).chain([(first, Event::Interest(first))]).collect()
            }
            Self::Large => {
                let large = (slots / 3 + DAY / 5 + 1, Event::Funding(LARGE_FUNDING));
                daily(0, Event::Sweep).chain([large]).collect()
            }
            Self::Growth => {
                let mints = (1..=GROWTH_STEPS)
                    .map(|step| (slots * step / (GROWTH_STEPS + 1) + 1, Event::Growth));
                daily(0, Event::Sweep).chain(mints).collect()
            }
        };
        events.sort_by_key(|&(slot, _)| std::cmp::Reverse(slot));
        events
    }
}
