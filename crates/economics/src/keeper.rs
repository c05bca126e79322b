//! The stock keeper: the real planner and budget, without the RPC.

use std::collections::VecDeque;

use anyhow::Result;
use colortrace_core::planner::{plan, Action, Budget, ChainSnapshot, Options, Purse, Snapshot};
use colortrace_core::synchronization::Caller;
use colortrace_core::{defaults, ChainId, Delta};

use crate::chains::{id_of, Chains};
use crate::{Chain, Repair, Step, Trial, CHAINS, DAY, FIRST_SLOT, PRIMARY, SLOT_MS};

/// One signature, and no priority fee.
pub const TRANSACTION_LAMPORTS: u64 = 5_000;
pub const INTERVAL: u64 = defaults::KEEPER_INTERVAL_MS / SLOT_MS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeeperKind {
    /// The key that holds the keeper role.
    Role,
    /// Any other key, which pays remint fees. Nobody holds the role.
    Minter,
    Absent,
}

/// What a keeper has paid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spending {
    pub transactions: u64,
    pub fees: u64,
    pub lamports: u64,
}

pub struct Keeper {
    caller: Caller,
    purse: Purse,
    reports_only_daily: bool,
    pub next_look: u64,
    pub total: Spending,
    /// The most of each in any 24 hours.
    pub worst_day: Spending,
    /// The total before each payment of the last 24 hours.
    recent: VecDeque<(u64, Spending)>,
}

impl Keeper {
    pub fn new(Trial { keeper, without, .. }: Trial) -> Self {
        Self {
            caller: if keeper == KeeperKind::Role { Caller::Keeper } else { Caller::Anyone },
            purse: Purse::new(Budget::default()),
            reports_only_daily: without == Some(Repair::RateReports),
            next_look: if keeper == KeeperKind::Absent { u64::MAX } else { FIRST_SLOT + INTERVAL },
            total: Spending::default(),
            worst_day: Spending::default(),
            recent: VecDeque::new(),
        }
    }

    /// Returns the steps to take now, each with the most that it costs in lamports.
    pub fn look(&mut self, network: &Chains, is_funding: bool) -> Result<Vec<(Step, u64)>> {
        if self.next_look == u64::MAX {
            return Ok(Vec::new());
        }
        self.next_look = network.slot + INTERVAL;
        let snapshot = self.snapshot(network)?;
        let mut actions = plan(&snapshot, Options { is_funding, ..Options::default() })?.actions;
        if self.reports_only_daily && !is_funding {
            actions.retain(|action| !matches!(action, Action::Report { .. }));
        }
        if actions.is_empty() {
            return Ok(Vec::new());
        }
        let chosen = self.purse.choose(&snapshot, actions, |_| TRANSACTION_LAMPORTS)?.actions;
        let mut steps = Vec::new();
        for action in chosen {
            let lamports = TRANSACTION_LAMPORTS + action.delivery_fee(&snapshot);
            self.purse.spend(action.fee(&snapshot), lamports, snapshot.now())?;
            steps.push((self.step(action), lamports));
        }
        Ok(steps)
    }

    pub fn paid(&mut self, fee: u64, lamports: u64, slot: u64) {
        self.recent.push_back((slot, self.total));
        self.total.transactions += 1;
        self.total.fees += fee;
        self.total.lamports += lamports;
        while self.recent.pop_front_if(|(paid_at, _)| *paid_at + DAY <= slot).is_some() {}
        let before = self.recent.front().map_or(self.total, |payment| payment.1);
        let worst = &mut self.worst_day;
        worst.transactions = worst.transactions.max(self.total.transactions - before.transactions);
        worst.fees = worst.fees.max(self.total.fees - before.fees);
        worst.lamports = worst.lamports.max(self.total.lamports - before.lamports);
    }

    fn step(&self, action: Action) -> Step {
        let (caller, index) = (self.caller, |id: ChainId| usize::from(id.0) - 1);
        match action {
            Action::Sync { chain, to_chain, deficits } => {
                Step::Sync { chain: index(chain), to_chain: index(to_chain), caller, deficits }
            }
            Action::Remint { chain, color, deficits, .. } => {
                Step::Remint { chain: index(chain), color, caller, deficits }
            }
            Action::Settle { color } => Step::Settle { color },
            Action::Report { chain, colors } => {
                Step::Report { chain: index(chain), caller, colors }
            }
        }
    }

    fn snapshot(&self, network: &Chains) -> Result<Snapshot> {
        let (vault, primary) = (network.vault.clone(), id_of(PRIMARY));
        let mut snapshot = Snapshot { vault, primary, ..Snapshot::default() };
        for (index, chain) in network.chains.iter().enumerate() {
            let packets = network.in_flight.iter().chain(&network.held);
            let mut incoming = packets.filter(|packet| packet.id.destination == index);
            let is_clear = |to: Chain| {
                !network.chains[to].routes[index].attribution.is_choked(network.moment(to).now)
            };
            let may_sync = |&to: &Chain| {
                to != index && is_clear(to) && (to == PRIMARY || self.caller == Caller::Keeper)
            };
            let prepaid = (1..)
                .map(ChainId)
                .zip(0..CHAINS)
                .filter(|&(_, to)| to != index && self.caller == Caller::Anyone);
            let seen = ChainSnapshot {
                moment: network.moment(index),
                theta: chain.theta,
                incoming_theta: incoming
                    .try_fold(Delta::ZERO, |sum, it| sum.plus(it.body.theta()?))?,
                can_remint: is_clear(PRIMARY),
                can_report: true,
                delivery_fees: prepaid.map(|(id, _)| (id, defaults::DELIVERY_FEE)).collect(),
                remint_fee_bps: defaults::REMINT_FEE_BPS,
                remint_fee_minimum: defaults::REMINT_FEE_MINIMUM,
                sync_minimum: defaults::SYNC_MINIMUM,
                caller: self.caller,
                sync_routes: (0..CHAINS).filter(may_sync).map(id_of).collect(),
                colors: chain.colors.clone(),
            };
            snapshot.chains.insert(id_of(index), seen);
        }
        Ok(snapshot)
    }
}
