//! Runs the model checker to a bound: `model_check [TOKENS [PACKETS]]`.

#[allow(dead_code)]
#[path = "../tests/rules/support/mod.rs"]
mod support;

use std::process::ExitCode;

use support::model::Bound;

fn main() -> ExitCode {
    let numbers: Result<Vec<u8>, _> = std::env::args().skip(1).map(|text| text.parse()).collect();
    let (tokens, packets) = match numbers.as_deref() {
        Ok([]) => (2, 2),
        Ok(&[tokens @ 1..=255]) => (tokens, 2),
        Ok(&[tokens @ 1..=255, packets @ 1..=255]) => (tokens, packets),
        _ => {
            eprintln!("usage: model_check [TOKENS [PACKETS]], each from 1 to 255");
            return ExitCode::from(2);
        }
    };
    println!("3 chains, 3 colors, up to {tokens} tokens minted and {packets} packets on their way");
    let states = Bound { tokens, packets: packets.into() }.check();
    println!("{states} states: the invariants hold in each, and the keeper brings each to rest");
    ExitCode::SUCCESS
}
