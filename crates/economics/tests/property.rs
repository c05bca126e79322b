//! The property of docs/design/economics.md over a few days. `make economics` checks thirty.

use colortrace_core::planner::Budget;
use colortrace_economics::prices::{Asset, Trade};
use colortrace_economics::{honest, play, search, strategies, KeeperKind, Trial, CONSTANT, DAY};

#[test]
fn no_known_strategy_earns_much_more_than_its_fair_share() {
    for strategy in strategies::all() {
        let outcome = play(&strategy, Trial::new(2 * DAY)).unwrap();
        assert!(outcome.excess() <= CONSTANT, "{}: {}", strategy.name, outcome.excess());
    }
}

/// It earns little in two days, but would go on for ever.
#[test]
fn a_small_deficit_cannot_shelter_behind_a_large_loan() {
    let outcome = play(&strategies::sheltered_deficit(), Trial::new(2 * DAY)).unwrap();
    assert!(outcome.earned < 2.0 * outcome.fair_share, "{}", outcome.earned);
}

#[test]
fn no_strategy_that_the_search_breeds_earns_much_more_than_its_fair_share() {
    let trial = Trial::new(DAY / 2);
    for strategy in search(&strategies::all(), trial, 150, 7).unwrap().values() {
        let outcome = play(strategy, Trial { slots: 3 * DAY, seed: 2, ..trial }).unwrap();
        assert!(outcome.excess() <= CONSTANT, "{strategy:?}: {}", outcome.excess());
    }
}

#[test]
fn a_keeper_spends_no_more_than_its_budget() {
    let worst_day = |keeper| {
        let trial = Trial { keeper, ..Trial::new(3 * DAY) };
        play(&strategies::drained_keeper(), trial).unwrap().world.keeper_spending().1
    };
    assert_eq!(worst_day(KeeperKind::Role).fees, 0);
    let budget = Budget::default().daily_fees;
    assert!((budget / 2..=budget).contains(&worst_day(KeeperKind::Minter).fees));
}

#[test]
fn honest_traffic_pays_the_right_colors_and_no_fees() {
    let it = honest::generated(Trial::new(3 * DAY)).unwrap();
    assert!(it.daily_turnover > 0.3 && it.misplaced < 0.02 && it.remint_fees == 0.0, "{it:?}");
}

#[test]
fn a_scenario_is_spread_over_the_trial_and_a_bad_one_is_named() {
    let file = |last: &str| {
        let mint = r#"{"op": "mint", "wallet": "ann", "color": "blue", "amount": 1000000000000}"#;
        let pin = r#"{"op": "pin", "chain": "main", "wallet": "ann", "color": "red"}"#;
        format!(
            r#"{{"chains": ["main"], "colors": ["blue", "red"], "steps": [{mint}, {pin}, {last}]}}"#
        )
    };
    let shares = |last| honest::from_scenario(&file(last), Trial::new(6 * DAY));
    // Half an hour of red's yield goes to blue, out of the three days or so that are funded.
    let misplaced = shares(r#"{"op": "converge"}"#).unwrap().misplaced;
    assert!((0.004..0.009).contains(&misplaced), "{misplaced}");
    let overdrawn = shares(r#"{"op": "redeem", "wallet": "ben", "amount": 1000}"#).unwrap_err();
    assert!(format!("{overdrawn:#}").contains("the wallet holds too little"), "{overdrawn:#}");
}

#[test]
fn minting_before_a_rise_and_redeeming_after_it_does_not_pay() {
    for trade in Trade::all().filter(|trade| trade.redeems_after_seconds >= 0) {
        for rise_bps in [1, 4, 10, 50, 2_000] {
            let takings = trade.play(rise_bps, 10).unwrap();
            assert!(takings.profit < 0.0, "{trade:?}, {rise_bps}: {takings:?}");
            // With no fee at all, it still gets only what any minter would for that time.
            let takings = trade.play(rise_bps, 0).unwrap();
            assert!(
                takings.profit <= takings.fair_yield + 1e-5,
                "{trade:?}, {rise_bps}: {takings:?}"
            );
        }
    }
}

#[test]
fn buying_the_fund_from_the_vault_before_a_rise_pays_only_if_the_rise_is_above_the_fee() {
    let trade = Trade { pays: Asset::Dollars, takes: Asset::Fund, redeems_after_seconds: -1 };
    assert!(trade.play(10, 10).unwrap().profit < 0.0);
    assert!(trade.play(11, 10).unwrap().profit > 0.0);
}
