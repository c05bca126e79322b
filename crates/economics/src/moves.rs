//! The language in which an attacker's strategies are written, and bred.

use colortrace_core::ColorId;

use crate::Chain;

/// The attacker has one pinned wallet on each chain. A move takes what it can, and one that can
/// do nothing is skipped. Amounts are in tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// From a lender whose wallet is pinned to an honest color. It is free.
    Borrow(Chain, u64),
    /// On any chain, wherever the loan was taken.
    Repay(Chain),
    Pin(Chain, ColorId),
    /// Sends the balance, up to the route's limit, and waits for it to land.
    Send(Chain, Chain),
    /// With the attacker's own capital.
    Mint(ColorId, u64),
    Redeem,
    /// Against the deepest deficits, at the attacker's cost.
    Remint(Chain, ColorId),
    /// Syncs up to this much of the deepest deficits to the primary chain.
    Sync(Chain, u64),
    /// Releases the newest held packet, to take the room from older ones.
    Release,
    /// In slots.
    Wait(u64),
    /// Waits for the slot that is one interval after the keeper's last look.
    AwaitKeeper,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    pub times: u64,
    pub moves: Vec<Move>,
}

/// Its phases run in turn, and then start again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub name: String,
    pub phases: Vec<Phase>,
}

impl Strategy {
    pub fn new(name: &str, phases: &[(u64, &[Move])]) -> Self {
        let phase = |&(times, moves): &(u64, &[Move])| Phase { times, moves: moves.to_vec() };
        Self { name: name.into(), phases: phases.iter().map(phase).collect() }
    }
}
