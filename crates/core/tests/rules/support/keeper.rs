//! A keeper that follows the real planner, and panics if a rule refuses one of its actions.

use std::collections::BTreeSet;

use colortrace_core::planner::{plan, Action, ChainSnapshot, Options, Plan, Snapshot};
use colortrace_core::synchronization::{Caller, Fill};
use colortrace_core::{ChainId, Deficit, Delta};

use super::network::{Network, Step};

#[derive(Clone, Debug)]
pub struct Keeper {
    pub caller: Caller,
    pub sync_minimum: u64,
    pub routes: BTreeSet<(usize, usize)>,
    pub options: Options,
}

pub fn chain_id(index: usize) -> ChainId {
    ChainId(index.try_into().unwrap())
}

impl Keeper {
    /// The keeper role, with a route between any two chains.
    pub fn new(chains: usize) -> Self {
        let pairs = (0..chains).flat_map(|from| (0..chains).map(move |to| (from, to)));
        let routes = pairs.filter(|(from, to)| from != to).collect();
        Self { caller: Caller::Keeper, sync_minimum: 0, routes, options: Options::default() }
    }

    /// Keeps only the routes to and from the primary.
    pub fn through_primary(mut self) -> Self {
        self.routes.retain(|&(from, to)| from == 0 || to == 0);
        self
    }

    pub fn snapshot(&self, network: &Network) -> Snapshot {
        let chains = network.chains.iter().enumerate().map(|(index, chain)| {
            let incoming = network.packets.iter().filter(|(to, _)| *to == index);
            let routes = self.routes.iter().filter(|(from, _)| *from == index);
            let snapshot = ChainSnapshot {
                moment: network.moment,
                theta: chain.theta,
                incoming_theta: Delta(incoming.map(|(_, body)| body.theta().unwrap().get()).sum()),
                can_remint: true,
                can_report: true,
                delivery_fees: Default::default(),
                remint_fee_bps: 100,
                remint_fee_minimum: 2,
                sync_minimum: self.sync_minimum,
                caller: self.caller,
                sync_routes: routes.map(|&(_, to)| chain_id(to)).collect(),
                colors: chain.colors.clone(),
            };
            (chain_id(index), snapshot)
        });
        Snapshot { chains: chains.collect(), vault: network.vault.clone(), primary: chain_id(0) }
    }

    pub fn plan(&self, network: &Network) -> Plan {
        plan(&self.snapshot(network), self.options).unwrap()
    }

    pub fn step(&self, action: &Action) -> Step {
        match action.clone() {
            Action::Sync { chain, to_chain, deficits } => {
                let (chain, to_chain) = (chain.0.into(), to_chain.0.into());
                assert!(self.routes.contains(&(chain, to_chain)), "no route for {action:?}");
                let is_large = Deficit::total(&deficits).unwrap() >= self.sync_minimum;
                assert!(is_large || self.caller == Caller::Keeper, "too small: {action:?}");
                Step::Sync { chain, to_chain, deficits }
            }
            Action::Remint { chain, color, deficits, .. } => {
                Step::Remint { chain: chain.0.into(), color, fill: Fill::Partial, deficits }
            }
            Action::Settle { color } => Step::Settle { color },
            Action::Report { .. } => unreachable!("no yield streams here"),
        }
    }

    pub fn execute(&self, network: &mut Network, actions: &[Action]) {
        for action in actions {
            let step = self.step(action);
            let surplus = |network: &Network| match step {
                Step::Remint { chain, color, .. } => {
                    network.chains[chain].colors[&color].delta.get()
                }
                _ => 0,
            };
            let before = surplus(network);
            network.apply(&step).unwrap_or_else(|error| panic!("{action:?}: {error}"));
            if let Action::Remint { amount, .. } = *action {
                assert_eq!(before - surplus(network), amount.into(), "{action:?}");
            }
        }
    }

    /// Plans, executes, delivers and waits until the planner is done. Returns every action.
    pub fn run(&self, network: &mut Network) -> Vec<Action> {
        let mut done = Vec::new();
        for _ in 0..100 {
            let plan = self.plan(network);
            if plan == Plan::default() && network.packets.is_empty() {
                return done;
            }
            self.execute(network, &plan.actions);
            network.deliver_all();
            if plan.actions.is_empty() {
                network.wait();
            }
            done.extend(plan.actions);
        }
        panic!("the planner is not done after 100 rounds");
    }
}
