//! Random steps on the bytecode, each compared with a plain model that shares no code with core.
//!
//! `COLORTRACE_MODEL_STEPS` sets the number of steps, and `COLORTRACE_MODEL_SEED` the first seed.

mod administration;
mod driver;
mod lies;
mod limits;
mod plain;
mod reader;
mod reserves;
mod signed_driver;
mod signed_step;
mod step;

use std::collections::BTreeMap;

use colortrace_client::token::state::Layout;
use colortrace_tests::{Now, PER_COLOR, SHARED, STOCK};
use driver::Driver;
use lies::Bound;
use plain::Model;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use reader::Reader;
use step::Step;

/// Each history starts on a new network, so that a long run does not grow without bound.
const HISTORY: u64 = 1_000;
const AUDIT_EVERY: u64 = 50;
/// Of each chain, for each history in turn.
const LAYOUTS: [[Layout; 3]; 3] = [
    [PER_COLOR; 3],
    [PER_COLOR, STOCK, Layout { holder_burn: true, ..PER_COLOR }],
    [STOCK, SHARED, STOCK],
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
fn the_bytecode_agrees_with_the_model() {
    let (steps, first) =
        (setting("COLORTRACE_MODEL_STEPS", 4_000), setting("COLORTRACE_MODEL_SEED", 0));
    let mut outcomes = BTreeMap::<String, [u64; 2]>::new();
    for seed in (first..).take(steps.div_ceil(HISTORY).try_into().unwrap()) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let layouts = LAYOUTS[usize::try_from(seed % 3).unwrap()];
        let (mut model, mut driver) = (Model::new(layouts), Driver::new(layouts));
        let (reader, mut bound) = (Reader::new(&driver.net, driver.people), Bound::default());
        for index in 0.. {
            // Every other history has its quorum stolen early, and each ends with all delivered.
            model.quorum_lies = seed % 2 == 1 && index >= HISTORY / 10;
            let step = match index {
                ..HISTORY => Some(Step::random(&mut random, &model)),
                _ => model.next_towards_rest(),
            };
            let Some(step) = step else { break };
            let place = format!("seed {seed}, step {index}, {step:?}");
            let mut next = model.clone();
            let allowed = next.apply(&step).is_some();
            let result = driver.run(&step);
            assert_eq!(result.is_ok(), allowed, "{place}: {result:?}");
            if allowed {
                model = next;
            }
            assert_eq!(reader.view(), model.view(), "{place}");
            assert_eq!(reader.administration(), model.administration, "{place}");
            assert!(model.earnings.agree_with(reader.earned()), "{place}: {:?}", reader.earned());
            assert!(allowed || index < HISTORY, "{place}: {result:?}");
            if seed % 2 == 1 {
                bound.check(&driver, &step, &model);
            }
            if index % AUDIT_EVERY == 0 {
                bound.check_backing(&driver.net);
                assert!(model.quorum_lies || driver.net.audit().checked_each_color, "{place}");
            }
            outcomes.entry(step.kind()).or_default()[usize::from(!allowed)] += 1;
        }
        bound.check_backing(&driver.net);
        for (packet, _) in driver.packets.iter().zip(&model.packets).filter(|(_, it)| !it.is_false)
        {
            let (path, net) = (packet.path, &driver.net);
            let inbox =
                net[path.destination_chain].client.inbox(path.source_chain, packet.sequence);
            assert!(inbox.now().has(packet), "seed {seed}: {packet:?} is lost");
        }
    }
    println!("accepted and refused: {outcomes:?}");
    assert_eq!(outcomes.len(), step::KINDS, "some kind of step was never tried");
    assert!(outcomes.values().all(|[accepted, _]| *accepted > 0), "some kind never succeeded");
}
