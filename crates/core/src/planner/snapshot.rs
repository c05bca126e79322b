//! What the planner needs to know about the network.

use alloc::collections::{BTreeMap, BTreeSet};

use crate::payouts::VaultBooks;
use crate::synchronization::Caller;
use crate::{ChainId, ColorId, ColorLedger, Delta, Moment};

/// The deltas of every chain, and the vault's pool.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    /// A chain that cannot be read may be left out. Nothing is then sent to it.
    pub chains: BTreeMap<ChainId, ChainSnapshot>,
    /// Read from the primary chain.
    pub vault: VaultBooks,
    /// The chain with the vault.
    pub primary: ChainId,
}

/// One chain's deltas, and the settings that limit what may be sent from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainSnapshot {
    /// The earliest slot in which an action can land, and the chain's clock.
    pub moment: Moment,
    /// The chain's Δθ. A sync from here moves no more than its positive part.
    pub theta: Delta,
    /// The sum of `Body::theta` over packets that were sent here and are not yet applied.
    pub incoming_theta: Delta,
    /// Remints are not paused, and the route to the primary is usable and not choked.
    pub can_remint: bool,
    /// A report from here can reach the vault now.
    pub can_report: bool,
    /// What the caller's packets to each chain prepay, in lamports. One that is left out is free.
    pub delivery_fees: BTreeMap<ChainId, u64>,
    /// The remint fee, in basis points of the amount.
    pub remint_fee_bps: u16,
    /// The least that a remint costs, in base units.
    pub remint_fee_minimum: u64,
    /// The smallest sync that anyone but the keeper may send.
    pub sync_minimum: u64,
    /// The standing here of whoever will send the plan.
    pub caller: Caller,
    /// The chains that this caller may sync to from here, over a route that is not choked.
    pub sync_routes: BTreeSet<ChainId>,
    /// The colors that the chain has heard of, `redeemed` included.
    pub colors: BTreeMap<ColorId, ColorLedger>,
}

impl Snapshot {
    /// The vault's clock, in Unix seconds.
    pub fn now(&self) -> i64 {
        let primary = self.chains.get(&self.primary);
        primary.map_or(self.vault.ledger.stream.updated_at, |chain| chain.moment.now)
    }

    /// Every Δ, θ and pool is zero. Packets that carry no θ may still be on their way.
    pub fn is_at_rest(&self) -> bool {
        let chain_deltas = self.chains.values().flat_map(|chain| {
            let colors = chain.colors.values().map(|ledger| ledger.delta);
            colors.chain([chain.theta, chain.incoming_theta])
        });
        let pools = self.vault.colors.values().map(|color| color.pool);
        let mut deltas = chain_deltas.chain(pools).chain([self.vault.ledger.pool_redeemed]);
        deltas.all(|delta| delta == Delta::ZERO)
    }
}

impl ChainSnapshot {
    pub(super) fn smallest_sync(&self) -> u64 {
        match self.caller {
            Caller::Keeper => 1,
            Caller::Anyone => self.sync_minimum.max(1),
        }
    }
}
