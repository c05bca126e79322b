//! Every file in `scenarios/`. Their expectations come from a separate model of the protocol.

mod format;
mod player;

use colortrace_tests::{Setup, PER_COLOR, SHARED, STOCK};

use crate::repository;
use format::Scenario;
use player::Player;

fn read(file: &str) -> Scenario {
    serde_json::from_slice(&std::fs::read(repository("scenarios").join(file)).unwrap()).unwrap()
}

macro_rules! scenarios {
    ($($test:ident: $file:literal,)*) => {
        $(
            #[test]
            fn $test() {
                for layouts in [[PER_COLOR; 3], [STOCK, SHARED, STOCK]] {
                    Player::play(&read($file), Setup { layouts, ..Setup::default() }, 1);
                }
            }
        )*

        #[test]
        fn no_file_is_left_out() {
            let entries = std::fs::read_dir(repository("scenarios")).unwrap();
            for file in entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
                assert!([$($file),*].contains(&file.as_str()) || !file.ends_with(".json"), "{file}");
            }
        }
    };
}

scenarios! {
    busy: "busy.json",
    demo: "demo.json",
    paper_remint_pool: "paper-remint-pool.json",
    paper_theta: "paper-theta.json",
    recolor: "recolor.json",
    redeem: "redeem.json",
    refusals: "refusals.json",
    send_past_surplus: "send-past-surplus.json",
    yield_follows_mint: "yield.json",
}

/// Amounts are whole tokens here, since one base unit would not cover a redeem fee.
#[test]
fn busy_comes_to_rest_with_every_countermeasure_on() {
    let layouts = [PER_COLOR, SHARED, PER_COLOR];
    Player::play(&read("busy.json"), Setup { layouts, ..Setup::production() }, 1_000_000);
}

#[test]
#[should_panic(expected = "step 2")]
fn a_wrong_expectation_fails() {
    let scenario = r#"{"chains": ["primary"], "colors": ["blue"], "steps": [
        {"op": "mint", "wallet": "ann", "color": "blue", "amount": 5},
        {"op": "expect", "vault": {"mint": {"blue": 6}, "pool": {}}, "chains": {}}
    ]}"#;
    Player::play(&serde_json::from_str(scenario).unwrap(), Setup::default(), 1);
}
