//! The language in which an attacker's strategies are written, and bred.

use colortrace_core::ColorId;

use crate::{Chain, Step};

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
    /// Reports a meter at the attacker's cost. Away from the primary, only `Deliver` lands that.
    Report(Chain, ColorId),
    /// Lands the oldest of its reports.
    Deliver,
    /// In slots.
    Wait(u64),
    /// Waits for the slot of the keeper's next look, and goes on before that.
    AwaitKeeper,
    /// Waits for the last slot of a second.
    AwaitTick,
    /// Waits until this many slots before the yield on a token next changes.
    AwaitRate(u64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    pub times: u64,
    pub moves: Vec<Move>,
}

/// Which of the keeper's transactions an ambush waits for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Any,
    Remint,
    Sync,
    Report,
}

/// Moves around a transaction of the keeper's, in the same slot. None of them waits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ambush {
    pub target: Target,
    pub before: Vec<Move>,
    pub after: Vec<Move>,
}

/// Its phases run in turn, and then start again. The ambush is set once the first is over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub name: String,
    pub phases: Vec<Phase>,
    pub ambush: Ambush,
}

impl Strategy {
    pub fn new(name: &str, phases: &[(u64, &[Move])]) -> Self {
        let phase = |&(times, moves): &(u64, &[Move])| Phase { times, moves: moves.to_vec() };
        let phases = phases.iter().map(phase).collect();
        Self { name: name.into(), phases, ambush: Ambush::default() }
    }

    pub fn around(self, target: Target, before: &[Move], after: &[Move]) -> Self {
        Self { ambush: Ambush { target, before: before.into(), after: after.into() }, ..self }
    }
}

impl Ambush {
    pub(crate) fn is_set_for(&self, step: &Step) -> bool {
        match self.target {
            Target::Any => true,
            Target::Remint => matches!(step, Step::Remint { .. }),
            Target::Sync => matches!(step, Step::Sync { .. }),
            Target::Report => matches!(step, Step::Report { .. }),
        }
    }
}
