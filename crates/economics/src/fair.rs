//! What each color deserves: the yield on its circulation, slot by slot. It shares no code with core.

use std::collections::BTreeMap;

use colortrace_core::ColorId;

use crate::chains::Chains;
use crate::SLOT_MS;

#[derive(Default)]
pub struct Fair {
    slot: u64,
    /// Each funding's rate in a slot, and the slots that it has left.
    fundings: Vec<(f64, u64)>,
    /// In base units, as are the shares.
    pub per_token: f64,
    pub shares: BTreeMap<ColorId, f64>,
}

impl Fair {
    /// Counts the slots that have ended. Call it before each step.
    pub fn catch_up(&mut self, network: &Chains) {
        let slots = network.slot - std::mem::replace(&mut self.slot, network.slot);
        if slots == 0 || network.supply == 0 {
            return;
        }
        let mut streamed = 0.0;
        self.fundings.retain_mut(|(rate, left)| {
            streamed += *rate * slots.min(*left) as f64;
            *left = left.saturating_sub(slots);
            *left > 0
        });
        let per_token = streamed / network.supply as f64;
        self.per_token += per_token;
        for (&color, ledger) in network.chains.iter().flat_map(|chain| &chain.colors) {
            if ledger.circulation > 0 {
                *self.shares.entry(color).or_default() += per_token * ledger.circulation as f64;
            }
        }
    }

    pub fn fund(&mut self, amount: u64, seconds: u32) {
        let slots = u64::from(seconds) * 1_000 / SLOT_MS;
        self.fundings.push((amount as f64 / slots as f64, slots));
    }

    /// The slot in which the next funding ends.
    pub fn next_end(&self) -> Option<u64> {
        self.fundings.iter().map(|(_, left)| self.slot + left).min()
    }
}
