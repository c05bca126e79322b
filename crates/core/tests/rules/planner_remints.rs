use colortrace_core::planner::{plan, Action, Plan};
use colortrace_core::{ColorId, Deficit, MAX_DEFICITS};

use crate::support::keeper::{chain_id, Keeper};
use crate::support::network::{Network, Step};
use crate::support::workloads::with_deltas;
use crate::{list, A, B, C, REDEEMED};

const D: ColorId = ColorId(4);

fn remint(color: ColorId, entries: &[(ColorId, u64)], amount: u64, max_fee: u64) -> Action {
    Action::Remint { chain: chain_id(0), color, deficits: list(entries), amount, max_fee }
}

/// Recolors, and lets the slot end.
fn swing(network: &mut Network, moves: &[(ColorId, ColorId, u64)]) {
    for &(from, to, amount) in moves {
        network.chains[0].colors.get_mut(&from).unwrap().circulation += amount;
        crate::recolor(&mut network.chains[0].colors, network.moment, from, to, amount);
    }
    network.moment.slot += 1;
}

#[test]
fn redeemed_goes_first_for_free_and_is_exempt_from_the_minimum() {
    let network = with_deltas(1, 4, &[(0, 0, 3), (0, 1, 900), (0, 2, 10), (0, 3, 9), (0, 4, -922)]);
    let mut keeper = Keeper::new(1);
    keeper.options.minimum_remint = 10;
    let actions = vec![
        remint(REDEEMED, &[(D, 3)], 3, 0),
        remint(A, &[(D, 900)], 900, 9),
        remint(B, &[(D, 10)], 10, 2),
    ];
    assert_eq!(keeper.plan(&network), Plan { actions, waiting: false });
}

#[test]
fn a_chain_that_cannot_remint_gets_no_remint() {
    let keeper = Keeper::new(1);
    let mut snapshot = keeper.snapshot(&with_deltas(1, 2, &[(0, 1, 5), (0, 2, -5)]));
    snapshot.chains.get_mut(&chain_id(0)).unwrap().can_remint = false;
    assert_eq!(plan(&snapshot, keeper.options), Ok(Plan::default()));
}

#[test]
fn a_deficit_that_has_moved_is_listed_at_its_recent_depth() {
    let mut network = with_deltas(1, 4, &[(0, 1, 600), (0, 4, 400), (0, 2, -1_000)]);
    network.moment.timelock_slots = 10;
    swing(&mut network, &[(C, B, 700)]);
    // C's is the larger, and B's the older.
    let first = remint(A, &[(B, 1_000), (C, 300)], 600, 6);
    let second = remint(D, &[(C, 400), (B, 700)], 400, 4);
    assert_eq!(Keeper::new(1).plan(&network).actions, [first, second]);
}

#[test]
fn a_deficit_that_one_remint_uses_up_stands_by_for_the_next() {
    let mut network = with_deltas(1, 4, &[(0, 1, 700), (0, 4, 300), (0, 2, -1_000)]);
    network.moment.timelock_slots = 10;
    swing(&mut network, &[(C, B, 300)]);
    let first = remint(A, &[(B, 1_000)], 700, 7);
    let second = remint(D, &[(C, 300), (B, 300)], 300, 3);
    assert_eq!(Keeper::new(1).plan(&network).actions, [first, second]);
}

/// The owner of `2 × width` colors moves all its deficits to the other half in every slot. Each
/// remint lands one slot after its snapshot, when every deficit that it saw is gone.
fn slashed_despite_swinging(width: u32) -> u64 {
    let owed = (2..2 + width).map(|color| (0, color, -100));
    let deltas: Vec<_> = owed.chain([(0, 1, 100 * i64::from(width))]).collect();
    let (mut network, keeper) = (with_deltas(1, 1 + 2 * width, &deltas), Keeper::new(1));
    network.moment.timelock_slots = 10;
    let evade = |network: &mut Network| {
        let pairs = (2..2 + width).map(|id| (ColorId(id), ColorId(id + width)));
        let moves = pairs
            .flat_map(|(left, right)| [(left, right), (right, left)])
            .map(|(from, to)| (from, to, network.chains[0].colors[&to].delta.deficit()));
        swing(network, &moves.collect::<Vec<_>>());
    };
    evade(&mut network);
    for _ in 0..width {
        let actions = keeper.plan(&network).actions;
        evade(&mut network);
        for step in actions.iter().map(|action| keeper.step(action)) {
            let Step::Remint { deficits, .. } = &step else { continue };
            assert!(deficits.len() <= MAX_DEFICITS && Deficit::total(deficits).is_ok());
            network.apply(&step).ok();
        }
    }
    100 * u64::from(width) - network.chains[0].colors[&A].delta.surplus()
}

#[test]
fn an_owner_who_swings_deficits_every_slot_is_slashed() {
    assert_eq!(slashed_despite_swinging(1), 100);
    assert_eq!(slashed_despite_swinging(8), 800);
}
