//! Stories that are played, to the end or to the step that does not hold.

use serde_json::{json, Value};

use crate::{assert_says, colortrace, play, run, scenario, story};

const MINT: &str = r#"{"op": "mint", "wallet": "ann", "color": "blue", "amount": 100}"#;

#[test]
fn every_scenario_holds() {
    let files: Vec<_> = std::fs::read_dir(scenario("")).unwrap().map(Result::unwrap).collect();
    assert!(files.len() >= 10);
    for file in files {
        let played = run(colortrace().arg("play").arg(file.path()));
        assert_eq!(played.code, 0, "{:?}: {}", file.file_name(), played.stderr);
        assert_says(&played.stdout, &["steps held", "Color", "Chain", "Median CU"]);
    }
}

#[test]
fn a_story_ends_the_same_on_both_layouts() {
    let [mut per_color, mut shared] =
        [&[][..], &["--ledger", "shared", "--holder-burn"]].map(|flags| {
            let played =
                run(colortrace().args(["play", "--json"]).args(flags).arg(scenario("demo.json")));
            serde_json::from_str::<Value>(&played.stdout).expect(&played.stderr)
        });
    assert_ne!(per_color["compute"].take(), shared["compute"].take());
    assert_eq!(per_color, shared);
}

#[test]
fn the_demo_tells_its_story_and_ends_with_the_earnings() {
    let demo = run(colortrace().arg("demo").current_dir(std::env::temp_dir()));
    assert_eq!(demo.code, 0, "{}", demo.stderr);
    assert_says(&demo.stdout, &["Recolor.", "Sync.", "waits in the pool", "The invariants hold"]);
    let last = demo.stdout.lines().last().unwrap();
    assert_says(last, &["the reserves earned 51.23"]);
    for color in ["blue", "red", "green"] {
        let row = demo.stdout.lines().rfind(|line| line.trim_start().starts_with(color)).unwrap();
        let earned = row.split_whitespace().last().unwrap();
        assert_says(last, &[&format!("{color} {earned}")]);
    }
}

#[test]
fn a_color_that_is_not_reminted_earns_and_has_nothing_set_aside() {
    let steps = [
        r#"{"op": "mint", "wallet": "ann", "color": "blue", "amount": 128}"#,
        r#"{"op": "pin", "chain": "east", "wallet": "ben", "color": "red"}"#,
        r#"{"op": "send", "chain": "primary", "wallet": "ann", "to_chain": "east", "to": "ben", "amount": 32}"#,
        r#"{"op": "fund", "amount": 240}"#,
        r#"{"op": "expect", "vault": {"earned": {"blue": 240}}}"#,
    ];
    let found: Value = serde_json::from_str(&play(story(&steps[..4]), &["--json"]).stdout).unwrap();
    assert_eq!(found["vault"]["yield"], json!({"blue": 240}));
    assert_eq!(found["vault"]["earned"], json!({"blue": 180, "red": 60}));
    for kind in ["report", "send_report", "receive_report"] {
        assert_eq!(found["compute"][kind]["count"], 2, "{kind}");
    }
    let wrong = play(story(&steps), &[]);
    assert_eq!(wrong.code, 1);
    assert_says(&wrong.stderr, &["earned of \"red\": expected 0, found 60"]);
}

#[test]
fn json_has_the_final_state_and_the_same_compute_on_every_run() {
    let file = story(&[
        MINT,
        r#"{"op": "pin", "chain": "east", "wallet": "ben", "color": "red"}"#,
        r#"{"op": "send", "chain": "primary", "wallet": "ann", "to_chain": "east", "to": "ben", "amount": 60}"#,
        r#"{"op": "transfer", "chain": "east", "wallet": "ben", "to": "cy", "amount": 10}"#,
    ]);
    let [first, second] = [(); 2].map(|()| play(&file, &["--json"]).stdout);
    assert_eq!(first, second);
    let found: Value = serde_json::from_str(&first).unwrap();
    assert_eq!(found["vault"], json!({"mint": {"blue": 100}, "pool": {}}));
    let wallets = json!({"ben": ["red", 50], "cy": ["red", 10]});
    let east = json!({"theta": 0, "delta": {"blue": -60, "red": 60}, "wallets": wallets});
    assert_eq!(found["chains"]["east"], east);
    for (kind, count) in [("open", 3), ("mint", 1), ("send", 1), ("receive", 1), ("transfer", 1)] {
        assert_eq!(found["compute"][kind]["count"], count, "{kind}");
        assert!(found["compute"][kind]["median"].as_u64().unwrap() > 2_000, "{kind}");
    }
}

/// Hundreds of packets and of steps at the vault, so that no race is lost by luck.
#[test]
fn a_long_story_costs_the_same_on_every_run() {
    let played = || run(colortrace().args(["play", "--json"]).arg(scenario("busy.json")));
    let [first, second] = [played(), played()];
    assert_eq!(first.code, 0, "{}", first.stderr);
    assert_eq!(first.stdout, second.stdout);
}

#[test]
fn a_wrong_number_names_the_step_and_both_values() {
    let wrong = r#"{"op": "expect", "vault": {"mint": {"blue": 101}}}"#;
    let played = play(story(&[MINT, wrong]), &[]);
    assert_eq!(played.code, 1);
    assert_says(&played.stderr, &["step 2 (line 3", "\"blue\"", "expected 101, found 100"]);
}

#[test]
fn a_step_must_be_refused_exactly_when_it_says_so() {
    let redeem = |amount, refused| {
        let step = json!({"op": "redeem", "wallet": "ann", "amount": amount, "refused": refused});
        play(story(&[MINT, &step.to_string()]), &[])
    };
    let (refused, accepted) = (redeem(101, false), redeem(100, true));
    assert_eq!((refused.code, accepted.code), (1, 1));
    assert_says(&refused.stderr, &["step 2", "was refused"]);
    assert_says(&accepted.stderr, &["step 2", "should have been refused"]);
}

#[test]
fn the_largest_amount_and_the_oddest_names_go_through() {
    let (most, color) = (u64::MAX, "<b>青</b>");
    let file = json!({"chains": ["2", "1"], "colors": [color, "7"], "steps": [
        {"op": "mint", "wallet": "\u{1b}[2J", "color": color, "amount": most},
        {"op": "mint", "wallet": "ben", "color": "7", "amount": 1, "refused": true},
        {"op": "pin", "chain": "1", "wallet": "ben", "color": "7"},
        {"op": "send", "chain": "2", "wallet": "\u{1b}[2J", "to_chain": "1", "to": "ben", "amount": most},
        {"op": "converge"},
        {"op": "expect", "vault": {"mint": {"7": most}}},
    ]});
    let played = play(file.to_string(), &[]);
    assert_eq!(played.code, 0, "{}", played.stderr);
    assert_says(&played.stdout, &[color, "18446744073709.551615"]);
    assert!(!played.stdout.contains('\u{1b}'));
}
