//! What a keeper pays for, and when it looks.

use colortrace_core::planner::{pause, plan, Action, Budget, Choice, Options, Purse, Snapshot};
use colortrace_core::synchronization::Caller;
use colortrace_core::{ColorId, RuleError};

use crate::support::keeper::Keeper;
use crate::support::network::{Network, Step};
use crate::{list, A, B, C};

const DAY: i64 = 86_400;

/// B and C took 10,000 and 1,000 of A, `slots` ago. The timelock is 160, and the fee 1%, or 2.
fn snapshot(caller: Caller, slots: u64, weekly_yield: u64) -> Snapshot {
    let mut network = Network::new(1, 3, 2);
    network.moment.timelock_slots = 160;
    for (wallet, color, amount) in [(0, B, 10_000), (1, C, 1_000)] {
        network.apply(&Step::Mint { wallet, color: A, amount }).unwrap();
        network.apply(&Step::Pin { chain: 0, wallet, color }).unwrap();
    }
    network.apply(&Step::Wait { slots }).unwrap();
    network.vault.ledger.stream.fund(weekly_yield, 7 * 86_400).unwrap();
    Keeper { caller, ..Keeper::new(1) }.snapshot(&network)
}

fn choose(snapshot: &Snapshot, change: impl FnOnce(&mut Budget)) -> Choice {
    let mut budget = Budget::default();
    change(&mut budget);
    let actions = plan(snapshot, Options::default()).unwrap().actions;
    Purse::new(budget).choose(snapshot, actions, |_| 5_000, 0).unwrap()
}

fn amounts(actions: &[Action]) -> Vec<(ColorId, u64)> {
    let amount = |action: &Action| match *action {
        Action::Remint { color, amount, .. } => (color, amount),
        _ => panic!("{action:?}"),
    };
    actions.iter().map(amount).collect()
}

#[test]
fn a_surplus_is_reminted_a_sixteenth_at_a_time() {
    assert_eq!(choose(&snapshot(Caller::Keeper, 9, 1), |_| {}), Choice::default());
    assert_eq!(
        amounts(&choose(&snapshot(Caller::Keeper, 10, 1), |_| {}).actions),
        [(B, 625), (C, 62)]
    );
    // C's part would cost a minter the minimum, which is more than the rate.
    assert_eq!(amounts(&choose(&snapshot(Caller::Anyone, 10, 900), |_| {}).actions), [(B, 625)]);
}

#[test]
fn a_fee_is_paid_only_if_the_yield_will_repay_it() {
    let (poor, rich) = (snapshot(Caller::Anyone, 160, 100), snapshot(Caller::Anyone, 160, 125));
    let all = [(B, 10_000), (C, 1_000)];
    assert_eq!(amounts(&choose(&poor, |_| {}).too_costly), all);
    assert_eq!(amounts(&choose(&rich, |_| {}).actions), all);
    assert_eq!(amounts(&choose(&poor, |budget| budget.payback_seconds = None).actions), all);
    let free = choose(&snapshot(Caller::Keeper, 160, 1), |it| (it.daily_fees, it.max_fee) = (0, 0));
    assert_eq!(amounts(&free.actions), all);
}

#[test]
fn a_remint_is_trimmed_to_the_cap_and_to_the_purse() {
    let snapshot = snapshot(Caller::Anyone, 160, 900);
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
    let choice = choose(&snapshot(Caller::Keeper, 160, 1), |it| it.daily_lamports = 4 * 9_999);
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
fn the_time_since_a_look_says_nothing_about_the_next() {
    let pauses =
        |hurry| (0..4_096u32).map(move |draw| pause(30_000, hurry, (draw << 20) + (1 << 19)));
    let beyond = |time| pauses(false).filter(|&pause| pause > time).count() as f64;
    for waited in [0, 15_000, 60_000] {
        let survives = beyond(waited + 30_000) / beyond(waited);
        assert!((survives - (-1f64).exp()).abs() < 0.005, "{waited}: {survives}");
    }
    assert!((pauses(true).sum::<u64>() / 4_096).abs_diff(7_500) < 20);
    assert_eq!([pause(30_000, false, 0), pause(30_000, false, u32::MAX)], [240_000, 0]);
}

#[test]
fn a_loan_that_covers_a_lasting_deficit_is_noticed() {
    let mut network = Network::new(1, 2, 1);
    network.moment.timelock_slots = 160;
    let mut hides_after = |step| {
        network.apply(&step).unwrap();
        network.apply(&Step::Wait { slots: 40 }).unwrap();
        Keeper::new(1).snapshot(&network).hides_a_deficit()
    };
    assert!(!hides_after(Step::Mint { wallet: 0, color: A, amount: 1_000 }));
    assert!(!hides_after(Step::Pin { chain: 0, wallet: 0, color: B }));
    assert!(hides_after(Step::Pin { chain: 0, wallet: 0, color: A }));
}
