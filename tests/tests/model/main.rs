//! Random steps on the bytecode, each compared with a plain model that shares no code with core,
//! and held to four properties that are read from the chains alone.
//!
//! `COLORTRACE_MODEL_STEPS` sets the number of steps, and `COLORTRACE_MODEL_SEED` the first seed.
//! `COLORTRACE_MODEL_ONLY` names one property to check without the rest, as on other bytecode.

mod administration;
mod cases;
mod collateral;
mod draw;
mod driver;
mod finality;
mod findings;
mod history;
mod lanes;
mod lies;
mod limits;
mod manner;
mod meters;
mod ownership;
mod payouts;
mod plain;
mod quorum_driver;
mod reader;
mod rehearsal;
mod reserves;
mod rest;
mod rounding;
mod signed_driver;
mod signed_step;
mod solvency;
mod steady;
mod step;
mod worth;

use cases::{Case, Cases};
use colortrace_client::token::state::Layout;
use colortrace_tests::{PER_COLOR, SEIZABLE, SHARED, STOCK};
use draw::Focus;
use findings::Findings;
use history::{History, Outcomes};
use lies::Bound;
use manner::Manner;
use ownership::Ownership;
use plain::{Trust, COLORS};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use solvency::Solvency;
use step::Step;
use worth::Worth;

const STEPS: u64 = 6_000;
/// Each history starts on a new network, so that a long run does not grow without bound.
const HISTORY: u64 = 1_000;
const AUDIT_EVERY: u64 = 50;
const REFOCUS_EVERY: u64 = 25;
/// Of each chain, for each history in turn.
const LAYOUTS: [[Layout; 3]; 3] = [
    [SEIZABLE, PER_COLOR, SEIZABLE],
    [PER_COLOR, Layout { seizable: true, ..STOCK }, Layout { holder_burn: true, ..PER_COLOR }],
    [STOCK, SHARED, Layout { seizable: true, ..STOCK }],
];
/// For each history in turn.
const TRUST: [Trust; 4] = [Trust::Kept, Trust::QuorumLies, Trust::Kept, Trust::AdminVoids];
const PROPERTIES: [&str; 4] = ["rest", "worth", "ownership", "solvency"];
/// The kinds of step that decide who is paid.
const YIELD_KINDS: [&str; 11] = [
    "Report",
    "SendReport",
    "DeliverReport",
    "ForgeReport",
    "ClaimYield",
    "SetDefaultShare",
    "SetOwnShare",
    "LowerEarned",
    "StreamArrears",
    "SetSpan",
    "SetStream",
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
fn the_bytecode_agrees_with_the_model_and_keeps_the_properties() {
    let (steps, first) =
        (setting("COLORTRACE_MODEL_STEPS", STEPS), setting("COLORTRACE_MODEL_SEED", 0));
    let only = std::env::var("COLORTRACE_MODEL_ONLY").ok();
    assert!(only.as_deref().is_none_or(|it| PROPERTIES.contains(&it)), "not one of {PROPERTIES:?}");
    let (mut outcomes, mut cases) = (Outcomes::new(), Cases::default());
    for seed in (first..).take(steps.div_ceil(HISTORY).try_into().unwrap()) {
        history(seed, only.as_deref(), &mut outcomes, &mut cases);
    }
    println!("accepted and refused: {outcomes:?}\n{cases:?}");
    if only.is_none() {
        assert_eq!(outcomes.len(), step::KINDS, "some kind of step was never tried");
        assert!(outcomes.values().all(|[accepted, _]| *accepted > 0), "some kind never succeeded");
        let is_refused = |kind: &str| outcomes[kind][1] > 0;
        assert!(YIELD_KINDS.into_iter().all(is_refused), "some kind was never refused");
        assert!(cases.has_all(), "some case was never met");
    }
}

fn history(seed: u64, only: Option<&str>, outcomes: &mut Outcomes, cases: &mut Cases) {
    let (checks, compares) = (|property| only.is_none_or(|it| it == property), only.is_none());
    let (mut random, turn) = (ChaCha8Rng::seed_from_u64(seed), usize::try_from(seed).unwrap());
    let (layouts, trust) = (LAYOUTS[turn % LAYOUTS.len()], TRUST[turn % TRUST.len()]);
    let mut history = History::new(layouts);
    let History { driver, reader, .. } = &history;
    let (mut worth, mut ownership) = (Worth::measure(driver, reader), Ownership::new(reader));
    let (mut solvency, mut bound) = (Solvency::new(reader), Bound::default());
    let (mut focus, mut burned, mut findings) =
        (Focus::Everything, [0; COLORS], Findings::default());
    for index in 0.. {
        let History { model, driver, .. } = &mut history;
        model.trust = if index < HISTORY / 10 { Trust::Kept } else { trust };
        if index % REFOCUS_EVERY == 0 {
            focus = Focus::random(&mut random, model.trust);
        }
        // A history that has gone wrong ends with the admin's repairs, and all delivered.
        let step = match index {
            ..HISTORY => Some(focus.step(&mut random, model)),
            _ => model.next_towards_rest().filter(|_| compares && trust != Trust::Kept),
        };
        // On other bytecode the model only suggests steps, which it cannot once its packets differ.
        let Some(step) = step.filter(|_| model.packets.len() == driver.packets.len()) else {
            println!("seed {seed} ends before step {index}");
            break;
        };
        let manner =
            if index < HISTORY { Manner::random(&mut random, &step) } else { Manner::default() };
        let place = format!("seed {seed}, step {index}, {step:?}, {manner:?}");
        let memos = history.driver.memos.len();
        let taken = history.take(&step, manner);
        let (History { model, driver, reader }, result) = (&history, &taken.result);
        outcomes.entry(step.kind(model)).or_default()[usize::from(result.is_err())] += 1;

        if let (&Step::Burn { chain, wallet, amount }, Ok(())) = (&step, result) {
            burned[reader.wallets()[chain][wallet].color] += amount;
        }
        if checks("ownership") && result.is_ok() {
            ownership.check(driver, reader, &step, &place);
        }
        if checks("worth") && model.trust != Trust::QuorumLies {
            worth.check(driver, reader, &step, &place);
        }
        if checks("solvency") {
            solvency.check(reader, &step, &place);
        }
        if !compares {
            continue;
        }
        history.compare(&taken, &place);
        assert!(result.is_ok() || index < HISTORY, "{place}: {result:?}");
        let is_release = matches!(step, Step::Release { .. });
        let case = if is_release { Case::MemoShownOnRelease } else { Case::MemoShownOnDelivery };
        cases.note(case, driver.memos.len() > memos);
        if result.is_ok() {
            finality::check_ended_batches(driver, model, &step, cases);
        }
        if trust == Trust::QuorumLies {
            bound.check(driver, &step, model);
            findings.check(driver, model, index % AUDIT_EVERY == 0, cases, &place);
        }
        if index % AUDIT_EVERY == 0 {
            bound.check_backing(&driver.net);
            if model.trust != Trust::QuorumLies {
                driver.audit(reader, &place);
            }
        }
    }
    let History { model, driver, reader } = &history;
    if checks("rest") && trust == Trust::Kept {
        rest::check(driver, reader, burned);
    }
    if compares {
        bound.check_backing(&driver.net);
        finality::check_commitments(driver, seed);
        if trust != Trust::Kept {
            finality::check_landings(driver, model, seed);
        }
    }
}
