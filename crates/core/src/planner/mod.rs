//! The keeper's planner: from a snapshot of the network, the steps that bring it closer to rest.
//!
//! A plan holds only what is valid now. Repeat plan, execute, deliver and wait until a plan has no
//! actions and is not `waiting`. The network is then at rest, or what is left is barred by a pause,
//! a missing route or a minimum.

mod draft;
mod remints;
mod reports;
mod routes;
mod settles;
mod snapshot;
mod spending;
mod syncs;
mod tally;
mod transport;

use alloc::vec::Vec;

pub use snapshot::{ChainSnapshot, Snapshot};
pub use spending::{Budget, Choice, Purse};

use crate::{ChainId, ColorId, Deficit, Delta, Moment, Result};

/// What to leave out of a plan. The default leaves out nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Act for this color alone, instead of the whole network.
    pub color: Option<ColorId>,
    /// Skip a remint that would move less. `redeemed` is exempt, as its remints are free.
    pub minimum_remint: u64,
    /// A funding or a sweep comes next, so report every meter that has risen, and all on the primary.
    pub is_funding: bool,
}

impl Options {
    fn covers(self, color: ColorId) -> bool {
        self.color.is_none_or(|only| only == color)
    }

    fn smallest_remint(self, color: ColorId) -> u64 {
        match color {
            ColorId::REDEEMED => 1,
            _ => self.minimum_remint.max(1),
        }
    }
}

/// One instruction for the keeper to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Moves deficits toward a chain that has a surplus for them.
    Sync {
        /// Where the deficits are now, and the transaction goes.
        chain: ChainId,
        /// The far end of the route that they take.
        to_chain: ChainId,
        /// What to move: a list that fits one packet.
        deficits: Vec<Deficit>,
    },
    /// Send it with `Fill::Partial`, in case a deficit moves before it lands.
    Remint {
        /// Where the surplus and the deficits are, and the transaction goes.
        chain: ChainId,
        /// The color with the surplus, which gains mint.
        color: ColorId,
        /// The colors that lose mint, and the most that each may lose.
        deficits: Vec<Deficit>,
        /// What it takes if nothing changes first.
        amount: u64,
        /// The fee on that, in our units.
        max_fee: u64,
    },
    /// Moves a pool into its mint, at the vault.
    Settle {
        /// A color whose pool can move once the plan's earlier settles have run.
        color: ColorId,
    },
    /// Tells the vault what some meters show.
    Report {
        /// Where the meters are, and the transaction goes.
        chain: ChainId,
        /// A list that fits one instruction there.
        colors: Vec<ColorId>,
    },
}

impl Action {
    /// The word for this kind of action in logs, metrics and reports.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sync { .. } => "sync",
            Self::Remint { .. } => "remint",
            Self::Settle { .. } => "settle",
            Self::Report { .. } => "report",
        }
    }
}

/// What can be done now, and whether to look again later.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Reports, then settles, then syncs, then remints. Keep each chain's actions in this order.
    pub actions: Vec<Action>,
    /// More can be done in the next slot, or once `incoming_theta` has landed.
    pub waiting: bool,
}

/// The actions that are valid in `snapshot`, for the caller that each chain names.
pub fn plan(snapshot: &Snapshot, options: Options) -> Result<Plan> {
    let now = sends(snapshot, options, |moment| moment)?;
    let after_waits = sends(snapshot, options, |moment| Moment { slot: u64::MAX, ..moment })?;
    let in_flight = snapshot.chains.values().any(|chain| chain.incoming_theta != Delta::ZERO);
    let waiting = in_flight || volume(&after_waits) > volume(&now);
    let mut actions = reports::plan(snapshot, options)?;
    actions.extend(settles::plan(&snapshot.vault, options.color)?);
    actions.extend(now);
    Ok(Plan { actions, waiting })
}

/// The syncs and remints that are valid at the time that `clock` gives each chain.
fn sends(
    snapshot: &Snapshot,
    options: Options,
    clock: fn(Moment) -> Moment,
) -> Result<Vec<Action>> {
    let syncs = syncs::plan(snapshot, options, clock)?;
    let mut actions = syncs.actions;
    for (&id, chain) in snapshot.chains.iter().filter(|(_, chain)| chain.can_remint) {
        actions.extend(remints::plan(id, chain, clock(chain.moment), options, &syncs.claimed)?);
    }
    Ok(actions)
}

fn volume(actions: &[Action]) -> u128 {
    let moved = |action: &Action| match action {
        Action::Sync { deficits, .. } => deficits.iter().map(|part| u128::from(part.amount)).sum(),
        Action::Remint { amount, .. } => u128::from(*amount),
        Action::Settle { .. } | Action::Report { .. } => 0,
    };
    actions.iter().map(moved).sum()
}

/// The non-zero amounts, largest first, so that each packet carries as much as it can.
fn largest_first(amounts: impl Iterator<Item = (ColorId, u64)>) -> Vec<Deficit> {
    let listed = amounts.map(|(color, amount)| Deficit { color, amount });
    let mut list: Vec<Deficit> = listed.filter(|deficit| deficit.amount > 0).collect();
    list.sort_by_key(|deficit| core::cmp::Reverse(deficit.amount));
    list
}
