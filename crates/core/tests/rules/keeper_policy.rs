//! What a keeper pays for.

use colortrace_core::planner::{plan, Action, Budget, Choice, Options, Purse, Snapshot};
use colortrace_core::synchronization::Caller;
use colortrace_core::{ColorId, RuleError};

use crate::support::keeper::{chain_id, Keeper};
use crate::support::network::{Network, Step};
use crate::{list, A, B, C};

const DAY: i64 = 86_400;
const LATE: i64 = 2 * DAY;

/// B and C took 10,000 and 1,000 of A, and nobody has reported for `seconds`. The fee is 1%, or 2.
fn snapshot(caller: Caller, seconds: i64, weekly_yield: u64) -> Snapshot {
    let mut network = Network::new(1, 3, 2);
    network.vault.accrue(network.moment.now).unwrap();
    network.vault.payees = [A, B, C].map(|color| (color, Default::default())).into();
    for (wallet, color, amount) in [(0, B, 10_000), (1, C, 1_000)] {
        network.apply(&Step::Mint { wallet, color: A, amount }).unwrap();
        network.apply(&Step::Pin { chain: 0, wallet, color }).unwrap();
    }
    network.vault.ledger.stream.fund(weekly_yield, 7 * 86_400).unwrap();
    network.wait();
    network.moment.now += seconds;
    Keeper { caller, ..Keeper::new(1) }.snapshot(&network)
}

fn choose(snapshot: &Snapshot, change: impl FnOnce(&mut Budget)) -> Choice {
    let mut budget = Budget::default();
    change(&mut budget);
    let mut actions = plan(snapshot, Options::default()).unwrap().actions;
    actions.retain(|action| action.name() == "remint");
    Purse::new(budget).choose(snapshot, actions, |_| 5_000).unwrap()
}

fn amounts(actions: &[Action]) -> Vec<(ColorId, u64)> {
    let amount = |action: &Action| match *action {
        Action::Remint { color, amount, .. } => (color, amount),
        _ => panic!("{action:?}"),
    };
    actions.iter().map(amount).collect()
}

#[test]
fn a_keeper_without_the_role_acts_only_once_the_role_is_overdue() {
    let (all, last_second) = ([(B, 10_000), (C, 1_000)], DAY + 3_600);
    let early = choose(&snapshot(Caller::Anyone, last_second, 900), |_| {});
    assert_eq!((amounts(&early.left_to_role), early.actions), (all.into(), vec![]));
    assert_eq!(
        amounts(&choose(&snapshot(Caller::Anyone, last_second + 1, 900), |_| {}).actions),
        all
    );
    assert_eq!(amounts(&choose(&snapshot(Caller::Keeper, 0, 900), |_| {}).actions), all);
}

#[test]
fn a_report_goes_before_any_remint_and_its_delivery_counts() {
    let mut snapshot = snapshot(Caller::Anyone, LATE, 900);
    let fees = [(snapshot.primary, 4_000)];
    snapshot.chains.values_mut().for_each(|chain| chain.delivery_fees = fees.into());
    let chosen = |lamports: u64| {
        let mut budget = Budget::default();
        budget.daily_lamports = 4 * lamports;
        let actions = plan(&snapshot, Options::default()).unwrap().actions;
        let choice = Purse::new(budget).choose(&snapshot, actions, |_| 5_000).unwrap();
        choice.actions.iter().map(Action::name).collect::<Vec<_>>()
    };
    assert_eq!([8_999, 9_000, 17_999].map(chosen), [vec![], vec!["report"], vec!["report"]]);
    assert_eq!(chosen(18_000).len(), 2);
}

#[test]
fn a_keeper_without_the_role_budgets_each_packet_at_its_own_routes_fee() {
    let (mut snapshot, [primary, here, far]) =
        (snapshot(Caller::Anyone, LATE, 900), [0, 1, 2].map(chain_id));
    let mut chain = snapshot.chains[&primary].clone();
    chain.delivery_fees = [(primary, 4_000), (far, 700)].into();
    snapshot.chains.insert(here, chain);
    let deficits = || list(&[(A, 1_000)]);
    let sync = |chain, to_chain| Action::Sync { chain, to_chain, deficits: deficits() };
    let remint = |chain| Action::Remint {
        chain,
        color: B,
        deficits: deficits(),
        amount: 1_000,
        max_fee: 10,
    };
    let cases = [
        (sync(here, far), 700),
        (sync(here, primary), 4_000),
        (remint(here), 4_000),
        (Action::Report { chain: here, colors: vec![A] }, 4_000),
        (sync(primary, far), 0),
        (remint(primary), 0),
        (Action::Settle { color: A }, 0),
    ];
    for (action, fee) in cases {
        assert_eq!(action.delivery_fee(&snapshot), fee, "{action:?}");
        let is_chosen = |lamports: u64| {
            let mut budget = Budget::default();
            (budget.daily_lamports, budget.payback_seconds) = (4 * lamports, None);
            let choice = Purse::new(budget).choose(&snapshot, vec![action.clone()], |_| 5_000);
            choice.unwrap().too_costly.is_empty()
        };
        assert_eq!([5_000 + fee, 4_999 + fee].map(is_chosen), [true, false], "{action:?}");
    }
}

#[test]
fn a_fee_is_paid_only_if_the_yield_will_repay_it() {
    let (poor, rich) = (snapshot(Caller::Anyone, LATE, 100), snapshot(Caller::Anyone, LATE, 125));
    let all = [(B, 10_000), (C, 1_000)];
    assert_eq!(amounts(&choose(&poor, |_| {}).too_costly), all);
    assert_eq!(amounts(&choose(&rich, |_| {}).actions), all);
    assert_eq!(amounts(&choose(&poor, |budget| budget.payback_seconds = None).actions), all);
    let free =
        choose(&snapshot(Caller::Keeper, LATE, 1), |it| (it.daily_fees, it.max_fee) = (0, 0));
    assert_eq!(amounts(&free.actions), all);
}

#[test]
fn a_remint_is_trimmed_to_the_cap_and_to_the_purse() {
    let snapshot = snapshot(Caller::Anyone, LATE, 900);
    let capped = choose(&snapshot, |budget| budget.max_fee = 30).actions;
    assert_eq!(amounts(&capped), [(B, 3_000), (C, 1_000)]);
    let Action::Remint { deficits, max_fee, .. } = &capped[0] else { panic!() };
    assert_eq!((deficits, *max_fee), (&list(&[(A, 3_000)]), 30));
    let tight = choose(&snapshot, |budget| budget.daily_fees = 4 * 104);
    assert_eq!(amounts(&tight.actions), [(B, 10_000), (C, 400)]);
    assert_eq!(choose(&snapshot, |budget| budget.max_fee = 1).actions, []);
}

#[test]
fn with_sol_for_one_transaction_the_largest_goes() {
    let choice = choose(&snapshot(Caller::Keeper, LATE, 1), |it| it.daily_lamports = 4 * 9_999);
    assert_eq!(
        (amounts(&choice.actions), amounts(&choice.too_costly)),
        (vec![(B, 10_000)], vec![(C, 1_000)])
    );
}

#[test]
fn a_purse_gives_no_more_than_its_budget_in_a_day_and_a_refusal_takes_nothing() {
    let mut budget = Budget::default();
    (budget.daily_fees, budget.daily_lamports) = (1_000, 40_000);
    let mut purse = Purse::new(budget);
    assert_eq!(purse.spend(250, 10_001, 1), Err(RuleError::RateLimited { available: 10_000 }));
    let spent = (1..=DAY + 1).filter(|&now| purse.spend(1, 0, now).is_ok()).count();
    assert_eq!(spent, 1_000);
}

#[test]
fn what_was_spent_before_a_restart_is_charged_as_far_as_the_purse_goes() {
    let mut budget = Budget::default();
    (budget.daily_fees, budget.daily_lamports) = (1_000, 40_000);
    let mut purse = Purse::new(budget);
    purse.charge(200, u64::MAX, 1).unwrap();
    assert_eq!(purse.spend(51, 0, 1), Err(RuleError::RateLimited { available: 50 }));
    assert_eq!(purse.spend(0, 1, 1), Err(RuleError::RateLimited { available: 0 }));
}
