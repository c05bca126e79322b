//! The stock keeper: the real planner, budget and timing, without the RPC.

use std::collections::VecDeque;

use anyhow::Result;
use colortrace_core::planner::{
    pause, plan, Action, Budget, ChainSnapshot, Options, Purse, Snapshot,
};
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ChainId, Delta};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::chains::Chains;
use crate::{Chain, Step, CHAINS, DAY, PRIMARY};

/// One signature, and no priority fee.
pub const TRANSACTION_LAMPORTS: u64 = 5_000;
pub const INTERVAL: u64 = defaults::KEEPER_INTERVAL_MS / defaults::SLOT_MS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeeperKind {
    /// The key that holds the keeper role.
    Role,
    /// Any other key, which pays remint fees.
    Minter,
}

/// What a keeper has paid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spending {
    pub fees: u64,
    pub lamports: u64,
}

pub struct Keeper {
    caller: Caller,
    purse: Purse,
    random: ChaCha8Rng,
    pub last_look: u64,
    pub next_look: u64,
    pub total: Spending,
    /// The most of each in any 24 hours.
    pub worst_day: Spending,
    /// The total before each payment of the last 24 hours.
    recent: VecDeque<(u64, Spending)>,
}

impl Keeper {
    pub fn new(kind: KeeperKind, seed: u64, slot: u64) -> Self {
        Self {
            caller: if kind == KeeperKind::Role { Caller::Keeper } else { Caller::Anyone },
            purse: Purse::new(Budget::default()),
            random: ChaCha8Rng::seed_from_u64(seed),
            last_look: slot,
            next_look: slot + INTERVAL,
            total: Spending::default(),
            worst_day: Spending::default(),
            recent: VecDeque::new(),
        }
    }

    /// Returns the steps to take now, and chooses the time of the next look.
    pub fn look(&mut self, network: &Chains) -> Result<Vec<Step>> {
        let snapshot = self.snapshot(network)?;
        let (mut actions, now) = (Vec::new(), network.now());
        if !snapshot.is_at_rest() {
            actions = plan(&snapshot, Options::default())?.actions;
        }
        actions = self.purse.choose(&snapshot, actions, |_| TRANSACTION_LAMPORTS, now)?.actions;
        for action in &actions {
            self.purse.spend(action.fee(&snapshot), TRANSACTION_LAMPORTS, now)?;
        }
        let wait = pause(INTERVAL, snapshot.hides_a_deficit(), self.random.next_u32());
        (self.last_look, self.next_look) = (network.window.slot, network.window.slot + wait.max(1));
        Ok(actions.into_iter().map(|action| self.step(action)).collect())
    }

    pub fn paid(&mut self, fee: u64, slot: u64) {
        self.recent.push_back((slot, self.total));
        self.total.fees += fee;
        self.total.lamports += TRANSACTION_LAMPORTS;
        while self.recent.pop_front_if(|(paid_at, _)| *paid_at + DAY <= slot).is_some() {}
        let before = self.recent.front().map_or(self.total, |payment| payment.1);
        let worst = &mut self.worst_day;
        worst.fees = worst.fees.max(self.total.fees - before.fees);
        worst.lamports = worst.lamports.max(self.total.lamports - before.lamports);
    }

    fn step(&self, action: Action) -> Step {
        let caller = self.caller;
        match action {
            Action::Sync { chain, to_chain, deficits } => {
                Step::Sync { chain: chain.0.into(), to_chain: to_chain.0.into(), caller, deficits }
            }
            Action::Remint { chain, color, deficits, .. } => {
                Step::Remint { chain: chain.0.into(), color, caller, deficits }
            }
            Action::Settle { color } => Step::Settle { color },
        }
    }

    fn snapshot(&self, network: &Chains) -> Result<Snapshot> {
        let id = |chain: Chain| ChainId(chain.try_into().unwrap_or(u16::MAX));
        let mut snapshot = Snapshot { vault: network.vault.clone(), ..Snapshot::default() };
        for (index, chain) in network.chains.iter().enumerate() {
            let packets = network.in_flight.iter().chain(&network.held);
            let mut incoming = packets.filter(|packet| packet.id.destination == index);
            let may_sync =
                |&to: &Chain| to != index && (to == PRIMARY || self.caller == Caller::Keeper);
            let seen = ChainSnapshot {
                window: network.window,
                theta: chain.theta,
                incoming_theta: incoming
                    .try_fold(Delta::ZERO, |sum, it| sum.plus(it.body.theta()?))?,
                can_remint: true,
                remint_fee_bps: defaults::REMINT_FEE_BPS,
                remint_fee_minimum: defaults::REMINT_FEE_MINIMUM,
                sync_minimum: defaults::SYNC_MINIMUM,
                caller: self.caller,
                sync_routes: (0..CHAINS).filter(may_sync).map(id).collect(),
                colors: chain.colors.clone(),
            };
            snapshot.chains.insert(id(index), seen);
        }
        Ok(snapshot)
    }
}
