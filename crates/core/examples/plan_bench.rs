//! Times the planner on 1,000 colors and 10 chains, and counts its packets beside the lower bound.

#[allow(dead_code)]
#[path = "../tests/rules/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use colortrace_core::planner::plan;
use support::keeper::Keeper;
use support::lower_bound::{lower_bound, packets};
use support::workloads::{workloads, CHAINS};

const RUNS: usize = 5;

fn main() {
    println!(
        "{:<26}{:>9}{:>9}{:>13}{:>7}",
        "workload", "plan ms", "packets", "lower bound", "ratio"
    );
    let keeper = Keeper::new(CHAINS);
    for (name, mut network) in workloads(1) {
        let snapshot = keeper.snapshot(&network);
        let mut times: [Duration; RUNS] = std::array::from_fn(|_| {
            let start = Instant::now();
            std::hint::black_box(plan(&snapshot, keeper.options).expect("the amounts are small"));
            start.elapsed()
        });
        times.sort();
        let median_ms = times[RUNS / 2].as_secs_f64() * 1e3;
        let bound = lower_bound(&network);
        let sent = packets(&keeper.run(&mut network));
        assert!(support::invariants::at_rest(&network), "{name} did not come to rest");
        let ratio = sent as f64 / bound as f64;
        println!("{name:<26}{median_ms:>9.1}{sent:>9}{bound:>13}{ratio:>7.2}");
    }
}
