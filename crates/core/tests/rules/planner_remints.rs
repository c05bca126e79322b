use colortrace_core::planner::{plan, Action, Plan};
use colortrace_core::ColorId;

use crate::support::keeper::{chain_id, Keeper};
use crate::support::workloads::with_deltas;
use crate::{list, A, B, C, REDEEMED};

const D: ColorId = ColorId(4);

fn remint(color: ColorId, entries: &[(ColorId, u64)], amount: u64, max_fee: u64) -> Action {
    Action::Remint { chain: chain_id(0), color, deficits: list(entries), amount, max_fee }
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
fn a_long_list_is_cut_into_remints_from_the_deepest() {
    let owed = (2..12).map(|color| (0, color, -i64::from(color)));
    let network = with_deltas(1, 11, &owed.chain([(0, 1, 65)]).collect::<Vec<_>>());
    let deepest: Vec<_> = (4..12).rev().map(|id| (ColorId(id), id.into())).collect();
    let actions = [remint(A, &deepest, 60, 2), remint(A, &[(C, 3), (B, 2)], 5, 2)];
    assert_eq!(Keeper::new(1).plan(&network).actions, actions);
}
