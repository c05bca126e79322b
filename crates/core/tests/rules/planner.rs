//! The plan as a whole: settles, waiting, rest, and the number of packets.

use colortrace_core::planner::{Action, Plan};
use colortrace_core::{ColorId, Delta};

use crate::support::invariants::at_rest;
use crate::support::keeper::{chain_id, Keeper};
use crate::support::lower_bound::{lower_bound, packets};
use crate::support::network::Network;
use crate::support::workloads::{with_deltas, workloads, CHAINS};
use crate::{list, A, B, C};

/// Colors 1 to 4 with these mints and pools.
fn pooled(entries: [(u64, i128); 4]) -> Network {
    let mut network = Network::new(1, 4, 1);
    for (attribution, (mint, pool)) in network.vault.colors.values_mut().zip(entries) {
        (attribution.mint, attribution.pool) = (mint, Delta(pool));
        network.vault.ledger.total_mint += mint;
        network.vault.ledger.pool_sum = network.vault.ledger.pool_sum.plus(pool).unwrap();
    }
    network
}

fn settles(network: &Network, only: Option<ColorId>) -> Vec<u32> {
    let mut keeper = Keeper::new(1);
    keeper.options.color = only;
    let color = |action| match action {
        Action::Settle { color } => color.0,
        other => panic!("{other:?}"),
    };
    keeper.plan(network).actions.into_iter().map(color).collect()
}

#[test]
fn each_kind_of_action_has_its_name() {
    let actions = [
        Action::Sync { chain: chain_id(0), to_chain: chain_id(1), deficits: vec![] },
        Action::Remint { chain: chain_id(0), color: A, deficits: vec![], amount: 0, max_fee: 0 },
        Action::Settle { color: A },
    ];
    assert_eq!(actions.map(|action| action.name()), ["sync", "remint", "settle"]);
}

#[test]
fn debits_are_settled_before_credits_and_only_if_something_moves() {
    assert_eq!(settles(&pooled([(0, 9), (5, -5), (0, -1), (3, -3)]), None), [2, 4, 1]);
    assert_eq!(settles(&pooled([(0, 9), (0, -9), (0, 0), (3, 0)]), None), [0u32; 0]);
}

#[test]
fn one_color_settles_only_the_debits_that_pay_its_credit() {
    let network = pooled([(0, 5), (5, -5), (0, 3), (3, -3)]);
    assert_eq!(settles(&network, Some(A)), [2, 1]);
    assert_eq!(settles(&network, Some(B)), [2]);
    let underpaid = pooled([(0, 5), (4, -4), (0, 3), (0, -4)]);
    assert_eq!(settles(&underpaid, Some(A)), [2, 1]);
}

#[test]
fn a_network_is_at_rest_only_when_every_delta_theta_and_pool_is_zero() {
    let rest = Keeper::new(2).snapshot(&Network::new(2, 3, 1));
    assert!(rest.is_at_rest());
    let mut restless = [(); 5].map(|()| rest.clone());
    let [delta, theta, incoming, pool, redeemed] = &mut restless;
    delta.chains.get_mut(&chain_id(1)).unwrap().colors.get_mut(&C).unwrap().delta = Delta(1);
    theta.chains.get_mut(&chain_id(1)).unwrap().theta = Delta(1);
    incoming.chains.get_mut(&chain_id(1)).unwrap().incoming_theta = Delta(1);
    pool.vault.colors.get_mut(&C).unwrap().pool = Delta(1);
    redeemed.vault.ledger.pool_redeemed = Delta(-1);
    assert!(restless.iter().all(|snapshot| !snapshot.is_at_rest()));
}

#[test]
fn a_plan_waits_for_the_end_of_a_slot() {
    let (mut network, keeper) = (with_deltas(1, 3, &[(0, 1, 10), (0, 2, -10)]), Keeper::new(1));
    assert!(!keeper.plan(&network).waiting);
    crate::recolor(&mut network.chains[0].colors, network.moment, A, C, 4);
    let plan = keeper.plan(&network);
    let deficits = list(&[(B, 6)]);
    let standing = Action::Remint { chain: chain_id(0), color: A, deficits, amount: 6, max_fee: 2 };
    assert_eq!(plan, Plan { actions: vec![standing], waiting: true });
    keeper.execute(&mut network, &plan.actions);
    assert_eq!(keeper.plan(&network), Plan { actions: vec![], waiting: true });
}

#[test]
fn the_largest_amounts_are_planned_without_overflow() {
    let mut network = with_deltas(
        2,
        3,
        &[(0, 1, -i64::MAX), (0, 2, -i64::MAX), (1, 3, i64::MAX), (1, 3, i64::MAX)],
    );
    assert_eq!(packets(&Keeper::new(2).run(&mut network)), 2);
    assert_eq!(network.vault.colors[&C].mint, u64::MAX - 1);
}

#[test]
fn the_lower_bound_is_met_where_the_best_schedule_is_plain() {
    let deficits = (2..=17).map(|color| (0, color, -1));
    let local = deficits.clone().chain([(0, 1, 16)]).collect::<Vec<_>>();
    let remote = deficits.clone().chain([(1, 1, 16)]).collect::<Vec<_>>();
    let cancelling = deficits.chain((2..=17).map(|color| (1, color, 1))).collect::<Vec<_>>();
    for (deltas, fewest) in [(local, 2), (remote, 4), (cancelling, 2)] {
        let mut network = with_deltas(2, 17, &deltas);
        assert_eq!(lower_bound(&network), fewest);
        assert_eq!(packets(&Keeper::new(2).run(&mut network)), fewest);
    }
}

#[test]
fn slow_a_thousand_colors_on_ten_chains_need_at_most_twice_the_lower_bound() {
    for (name, mut network) in workloads(2) {
        let bound = lower_bound(&network);
        let sent = packets(&Keeper::new(CHAINS).run(&mut network));
        assert!(at_rest(&network), "{name}");
        assert!((bound..=2 * bound).contains(&sent), "{name}: {sent} packets, bound {bound}");
    }
}
