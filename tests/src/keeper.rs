//! The keeper: the planner's actions, sent by the key named `keeper`.

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::state::Route;
use colortrace_client::ChainState;
use colortrace_core::planner::{plan, Action, Budget, ChainSnapshot, Options, Purse, Snapshot};
use colortrace_core::synchronization::Caller;
use colortrace_core::Delta;

use crate::{key, Network, Now, Tx, PRIMARY};

const MAX_ROUNDS: usize = 200;

impl Network {
    /// What the planner sees now.
    pub fn snapshot(&self) -> Snapshot {
        let states = self.states();
        let vault = states[0].vault.as_ref().unwrap();
        let chains = states.iter().map(|state| (state.deployment.chain, chain(state, &states)));
        Snapshot { chains: chains.collect(), vault: vault.books(), primary: PRIMARY }
    }

    /// The transaction for one action.
    pub fn act(&self, action: &Action) -> Tx {
        match action.clone() {
            Action::Settle { color } => self[PRIMARY].settle(color),
            Action::Report { chain, colors } => self[chain].report("keeper", &colors),
            Action::Sync { chain, to_chain, deficits } => {
                let (payer, keeper, chain) = (key("payer"), key("keeper"), &self[chain]);
                chain.tx(chain.client.sync(payer, keeper, to_chain, deficits).now())
            }
            Action::Remint { chain, color, deficits, max_fee, .. } => {
                let args = RemintArgs { color, deficits, allow_partial: true, max_fee };
                self[chain].remint_with("keeper", args)
            }
        }
    }

    /// Brings the network to rest, where every invariant must hold.
    #[track_caller]
    pub fn converge(&self) {
        self.come_to_rest();
        self.audit();
    }

    /// Delivers, plans and waits until nothing is left to do. Slots pass, and time does not.
    #[track_caller]
    pub fn come_to_rest(&self) {
        for _ in 0..MAX_ROUNDS {
            self.deliver_all();
            self.advance_slots(1);
            let snapshot = self.snapshot();
            let plan = plan(&snapshot, Options::default()).unwrap();
            let purse = Purse::new(Budget::default());
            let chosen = purse.choose(&snapshot, plan.actions.clone(), |_| 0).unwrap().actions;
            for action in &chosen {
                self.act(action).ok();
            }
            if plan.actions.is_empty() && !plan.waiting {
                assert!(snapshot.is_at_rest(), "the keeper is stuck at {snapshot:?}");
                return;
            }
        }
        panic!("the network is not at rest after {MAX_ROUNDS} rounds");
    }
}

fn chain(state: &ChainState, all: &[ChainState]) -> ChainSnapshot {
    let (id, settings) = (state.deployment.chain, state.deployment.settings);
    let usable = |route: &Route| !state.deployment.paused.is_set() && !route.paused.is_set();
    let sent = all.iter().filter_map(|far| far.routes.get(&id)).map(|far| far.sent.theta.get());
    let landed = |route: &Route| route.received.theta.get() + route.voided.theta.get();
    let syncing = |route: &&Route| usable(route) && route.sync_policy().allows(Caller::Keeper);
    ChainSnapshot {
        moment: state.moment(),
        theta: state.theta.delta,
        incoming_theta: Delta(sent.sum::<i128>() - state.routes.values().map(landed).sum::<i128>()),
        can_remint: state.routes.get(&PRIMARY).map_or(!state.deployment.paused.is_set(), usable),
        can_report: state.routes.get(&PRIMARY).is_none_or(usable),
        delivery_fees: Default::default(),
        remint_fee_bps: settings.remint_fee_bps.try_into().unwrap(),
        remint_fee_minimum: settings.remint_fee_minimum,
        sync_minimum: settings.sync_minimum,
        caller: Caller::Keeper,
        sync_routes: state.routes.values().filter(syncing).map(|route| route.chain).collect(),
        colors: state.colors.iter().map(|(&color, account)| (color, account.ledger)).collect(),
    }
}
