//! Random steps on the bytecode, each compared with a plain model that shares no code with core,
//! and held to three properties that are read from the chains alone.
//!
//! `COLORTRACE_MODEL_STEPS` sets the number of steps, and `COLORTRACE_MODEL_SEED` the first seed.
//! `COLORTRACE_MODEL_ONLY` names one property to check without the rest, as on other bytecode.

mod administration;
mod collateral;
mod draw;
mod driver;
mod lies;
mod limits;
mod manner;
mod ownership;
mod plain;
mod reader;
mod rehearsal;
mod reserves;
mod rest;
mod signed_driver;
mod signed_step;
mod step;
mod worth;

use std::collections::BTreeMap;

use colortrace_client::token::state::Layout;
use colortrace_tests::{Now, PER_COLOR, SEIZABLE, SHARED, STOCK};
use draw::Focus;
use driver::Driver;
use lies::Bound;
use manner::{Manner, Omitted};
use ownership::Ownership;
use plain::{Model, Trust, COLORS};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use reader::Reader;
use step::Step;
use worth::Worth;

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
const PROPERTIES: [&str; 3] = ["rest", "worth", "ownership"];

/// How often each kind of step was accepted, and refused.
type Outcomes = BTreeMap<String, [u64; 2]>;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
fn the_bytecode_agrees_with_the_model_and_keeps_the_properties() {
    let (steps, first) =
        (setting("COLORTRACE_MODEL_STEPS", 6_000), setting("COLORTRACE_MODEL_SEED", 0));
    let only = std::env::var("COLORTRACE_MODEL_ONLY").ok();
    assert!(only.as_deref().is_none_or(|it| PROPERTIES.contains(&it)), "not one of {PROPERTIES:?}");
    let mut outcomes = Outcomes::new();
    for seed in (first..).take(steps.div_ceil(HISTORY).try_into().unwrap()) {
        history(seed, only.as_deref(), &mut outcomes);
    }
    println!("accepted and refused: {outcomes:?}");
    if only.is_none() {
        assert_eq!(outcomes.len(), step::KINDS, "some kind of step was never tried");
        assert!(outcomes.values().all(|[accepted, _]| *accepted > 0), "some kind never succeeded");
    }
}

fn history(seed: u64, only: Option<&str>, outcomes: &mut Outcomes) {
    let (checks, compares) = (|property| only.is_none_or(|it| it == property), only.is_none());
    let (mut random, turn) = (ChaCha8Rng::seed_from_u64(seed), usize::try_from(seed).unwrap());
    let (layouts, trust) = (LAYOUTS[turn % LAYOUTS.len()], TRUST[turn % TRUST.len()]);
    let (mut model, mut driver) = (Model::new(layouts), Driver::new(layouts));
    let (reader, mut bound) = (Reader::new(&driver), Bound::default());
    let (mut worth, mut ownership) = (Worth::measure(&driver, &reader), Ownership::new(&reader));
    let (mut focus, mut burned) = (Focus::Everything, [0; COLORS]);
    for index in 0.. {
        model.trust = if index < HISTORY / 10 { Trust::Kept } else { trust };
        if index % REFOCUS_EVERY == 0 {
            focus = Focus::random(&mut random);
        }
        // A history that has gone wrong ends with the admin's repairs, and all delivered.
        let step = match index {
            ..HISTORY => Some(focus.step(&mut random, &model)),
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
        let (result, omitted) = driver.run(&step, manner);
        let mut next = model.clone();
        let allowed = next.apply_without(&step, omitted).is_some();
        if allowed && result.is_ok() {
            model = next;
        }
        outcomes.entry(step.kind()).or_default()[usize::from(result.is_err())] += 1;

        if let (&Step::Burn { chain, wallet, amount }, Ok(())) = (&step, &result) {
            burned[reader.wallets()[chain][wallet].color] += amount;
        }
        if checks("ownership") && result.is_ok() {
            ownership.check(&driver, &reader, &step, &place);
        }
        if checks("worth") && model.trust != Trust::QuorumLies {
            worth.check(&driver, &reader, &step, &place);
        }
        let earned_agrees = model.earnings.agree_with(reader.earned());
        if !compares {
            continue;
        }
        // A call that lacks an account may be refused. If it is not, it must do all that it should.
        let may_refuse = !allowed || omitted != Omitted::Nothing;
        assert!(if result.is_ok() { allowed } else { may_refuse }, "{place}: {result:?}");
        assert!(allowed || index < HISTORY, "{place}: {result:?}");
        assert_eq!(model.packets.len(), driver.packets.len(), "{place}");
        assert_eq!(reader.view(), model.view(), "{place}");
        assert_eq!(reader.books(), model.books, "{place}");
        assert_eq!(reader.administration(), model.administration, "{place}");
        assert!(earned_agrees, "{place}: {:?}", reader.earned());
        if trust == Trust::QuorumLies {
            bound.check(&driver, &step, &model);
        }
        if index % AUDIT_EVERY == 0 {
            bound.check_backing(&driver.net);
            if model.trust != Trust::QuorumLies {
                driver.audit(&reader, &place);
            }
        }
    }
    if checks("rest") && trust == Trust::Kept {
        rest::check(&driver, &reader, burned);
    }
    if compares {
        bound.check_backing(&driver.net);
        for (packet, _) in driver.packets.iter().zip(&model.packets).filter(|(_, it)| !it.is_false)
        {
            let (path, net) = (packet.path, &driver.net);
            let inbox =
                net[path.destination_chain].client.inbox(path.source_chain, packet.sequence);
            assert!(inbox.now().has(packet), "seed {seed}: {packet:?} is lost");
        }
    }
}
