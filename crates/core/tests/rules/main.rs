//! Tests of the core rules. Every random test has a fixed seed. Names that start with `slow_` are
//! left out of mutation testing.

mod attestation;
mod batch;
mod bucket;
mod coloring;
mod commitment;
mod fees;
mod histories;
mod keeper_policy;
mod meter;
mod model;
mod mutation;
mod packet;
mod payouts;
mod planner;
mod planner_remints;
mod planner_reports;
mod planner_syncs;
mod pool;
mod price;
mod receipt;
mod remint;
mod stream;
mod support;
mod sync;
mod units;

use std::collections::BTreeMap;

use colortrace_core::{ColorId, ColorLedger, Deficit, Delta, Moment};
use proptest::test_runner::{Config, RngSeed};

const A: ColorId = ColorId(1);
const B: ColorId = ColorId(2);
const C: ColorId = ColorId(3);
const REDEEMED: ColorId = ColorId::REDEEMED;
const NOW: Moment = Moment { slot: 1_000, now: 0, span_seconds: 60 };

type Ledgers = BTreeMap<ColorId, ColorLedger>;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2023), failure_persistence: None, ..Config::default() }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn later(slots: u64) -> Moment {
    Moment { slot: NOW.slot + slots, ..NOW }
}

fn list(entries: &[(ColorId, u64)]) -> Vec<Deficit> {
    entries.iter().map(|&(color, amount)| Deficit { color, amount }).collect()
}

/// `redeemed`, A, B and C, with Δs that have stood for long. Each real color has 1,000 tokens.
fn ledgers(deltas: [i128; 4]) -> Ledgers {
    let entries = [REDEEMED, A, B, C].into_iter().zip(deltas).map(|(color, delta)| {
        let circulation = if color == REDEEMED { 0 } else { 1_000 };
        (color, ColorLedger { delta: Delta(delta), circulation, ..Default::default() })
    });
    entries.collect()
}

fn deltas(colors: &Ledgers) -> [i128; 4] {
    [REDEEMED, A, B, C].map(|color| colors[&color].delta.get())
}

fn recolor(colors: &mut Ledgers, moment: Moment, from: ColorId, to: ColorId, amount: u64) {
    let mut wallet = colortrace_core::coloring::Wallet { color: from, ..Default::default() };
    wallet.pin(colors, moment, amount, to).unwrap();
}
