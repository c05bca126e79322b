//! The property of docs/design/economics.md over a few days. `make economics` checks thirty.

mod prices;
mod sequences;

use colortrace_core::planner::Budget;
use colortrace_economics::{
    honest, play, search, strategies, KeeperKind, Repair, Schedule, Trial, DAY,
};

#[test]
fn no_known_strategy_breaks_the_property_however_yield_arrives() {
    for schedule in Schedule::ALL {
        for strategy in strategies::all() {
            let outcome = play(&strategy, Trial::new(2 * DAY).on(schedule)).unwrap();
            assert!(outcome.holds(), "{}, {schedule:?}: {}", strategy.name, outcome.strain());
        }
    }
}

#[test]
fn each_race_with_the_keeper_would_pay_if_yield_followed_the_mint() {
    let races = [
        strategies::loan_around_remints(),
        strategies::loan_around_syncs(),
        strategies::hidden_redemption(),
        strategies::parked_deficit(),
    ];
    for strategy in races {
        let trial = Trial { without: Some(Repair::Meters), ..Trial::new(2 * DAY) };
        let outcome = play(&strategy, trial).unwrap();
        assert!(outcome.ratio() > 5.0 && !outcome.holds(), "{}: {}", strategy.name, outcome.paid);
    }
}

#[test]
fn no_strategy_that_the_search_breeds_breaks_the_property() {
    let trial = Trial::new(DAY).on(Schedule::Large);
    for strategy in search(&strategies::all(), trial, 100, 7).unwrap().values() {
        let outcome = play(strategy, Trial { slots: 3 * DAY, ..trial }).unwrap();
        assert!(outcome.holds(), "{strategy:?}: {}", outcome.strain());
    }
}

/// It starts from strategies that do not pay, even without the repair.
#[test]
fn the_search_finds_an_attack_when_a_repair_is_taken_out() {
    for (repair, schedule) in Repair::ALL {
        let trial = Trial { without: Some(repair), ..Trial::new(DAY).on(schedule) };
        let found = search(&strategies::harmless(trial).unwrap(), trial, 800, 1).unwrap();
        assert!(found.values().any(|it| !play(it, trial).unwrap().holds()), "{repair:?}");
    }
}

#[test]
fn with_no_keeper_a_steady_rate_pays_every_strategy_its_share() {
    for strategy in strategies::all() {
        let trial = Trial { keeper: KeeperKind::Absent, ..Trial::new(2 * DAY) };
        let outcome = play(&strategy, trial).unwrap();
        // Its own mints change the rate, and nobody reports that.
        assert!(outcome.paid <= 1.02 * outcome.fair_share + outcome.allowance, "{}", strategy.name);
    }
}

#[test]
fn spans_of_a_minute_would_let_a_rival_lose_over_one_percent() {
    let rival = |span_seconds| {
        let trial = Trial { span_seconds, ..Trial::new(DAY) };
        play(&strategies::shaved_spans(span_seconds), trial).unwrap().rival_ratio
    };
    assert!(rival(60) < 0.99, "{}", rival(60));
    assert!(rival(Trial::new(DAY).span_seconds) > 0.99);
}

/// Each costs the relayer its rent, and honest remints would wait behind them all.
#[test]
fn a_loan_that_swings_does_not_make_the_keeper_pile_up_held_packets() {
    let swings = strategies::shaved_spans(120);
    let held = play(&swings, Trial::new(2 * DAY)).unwrap().world.held_packets();
    assert!(held <= 4, "{held}");
}

#[test]
fn a_keeper_spends_no_more_than_its_budget() {
    let worst_day = |keeper| {
        let trial = Trial { keeper, ..Trial::new(4 * DAY) };
        play(&strategies::drained_keeper(), trial).unwrap().world.keeper_spending().1
    };
    let (role, minter) = (worst_day(KeeperKind::Role), worst_day(KeeperKind::Minter));
    assert_eq!(role.fees, 0);
    assert!(role.lamports <= Budget::default().daily_lamports);
    assert!((1..=Budget::default().daily_fees).contains(&minter.fees), "{minter:?}");
}

#[test]
fn honest_traffic_pays_the_right_colors_with_a_keeper_and_without() {
    for (keeper, allowed) in [(KeeperKind::Role, 0.001), (KeeperKind::Absent, 0.005)] {
        let it = honest::generated(Trial { keeper, ..Trial::new(3 * DAY) }).unwrap();
        assert!(it.daily_turnover > 0.3 && it.misplaced < allowed, "{it:?}");
        // Release 2's keeper sent 4,360 a day.
        assert!(it.keeper_transactions < 3 * 4_360 / 2, "{it:?}");
    }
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
    let misplaced = shares(r#"{"op": "converge"}"#).unwrap().misplaced;
    assert!(misplaced < 0.001, "{misplaced}");
    let overdrawn = shares(r#"{"op": "redeem", "wallet": "ben", "amount": 1000}"#).unwrap_err();
    assert!(format!("{overdrawn:#}").contains("the wallet holds too little"), "{overdrawn:#}");
}
