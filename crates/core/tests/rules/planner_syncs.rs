use colortrace_core::planner::{plan, Action, Options, Plan};
use colortrace_core::synchronization::Caller;
use colortrace_core::ColorId;

use crate::support::keeper::{chain_id, Keeper};
use crate::support::network::Network;
use crate::support::workloads::with_deltas;
use crate::{list, A, B, C};

fn sync(chain: usize, to_chain: usize, entries: &[(ColorId, u64)]) -> Action {
    Action::Sync { chain: chain_id(chain), to_chain: chain_id(to_chain), deficits: list(entries) }
}

fn syncs(keeper: &Keeper, network: &Network) -> Vec<Action> {
    let mut actions = keeper.plan(network).actions;
    actions.retain(|action| matches!(action, Action::Sync { .. }));
    actions
}

fn with_routes(chains: usize, routes: &[(usize, usize)]) -> Keeper {
    Keeper { routes: routes.iter().copied().collect(), ..Keeper::new(chains) }
}

#[test]
fn a_deficit_goes_to_a_surplus_of_its_own_color() {
    let network = with_deltas(4, 2, &[(0, 1, -5), (1, 2, -5), (2, 2, 5), (3, 1, 5)]);
    let actions = [sync(0, 3, &[(A, 5)]), sync(1, 2, &[(B, 5)])];
    assert_eq!(Keeper::new(4).plan(&network).actions, actions);
}

#[test]
fn a_surplus_that_a_sync_will_cancel_is_not_reminted() {
    let network = with_deltas(2, 3, &[(0, 1, -9), (1, 1, 9), (1, 2, 4), (1, 3, -4)]);
    let actions = Keeper::new(2).plan(&network).actions;
    assert_eq!(actions[0], sync(0, 1, &[(A, 9)]));
    assert!(matches!(actions[1..], [Action::Remint { color: B, amount: 4, .. }]));
}

#[test]
fn whole_cancellations_come_before_partial_ones_and_those_before_the_largest_deficit() {
    let source = [(0, 1, -3), (0, 2, -6), (0, 3, -50), (0, 4, 51)];
    let network = with_deltas(2, 4, &[&source[..], &[(1, 1, 4), (1, 2, 6), (1, 3, -2)]].concat());
    assert_eq!(syncs(&Keeper::new(2), &network), [sync(0, 1, &[(B, 6), (A, 2)])]);
}

#[test]
fn a_surplus_is_cancelled_from_the_closest_fit() {
    let network = with_deltas(4, 2, &[(0, 1, -9), (1, 1, -5), (2, 1, 5), (3, 1, 9)]);
    let actions = [sync(0, 3, &[(A, 9)]), sync(1, 2, &[(A, 5)])];
    assert_eq!(syncs(&Keeper::new(4), &network), actions);
}

#[test]
fn one_imbalance_is_synced_once_and_passed_on_only_when_it_has_landed() {
    let keeper = Keeper::new(3).through_primary();
    let mut network = with_deltas(3, 2, &[(1, 1, -5), (2, 2, 5)]);
    for hop in [sync(1, 0, &[(A, 5)]), sync(0, 2, &[(A, 5)])] {
        let actions = keeper.plan(&network).actions;
        assert_eq!(actions, [hop]);
        keeper.execute(&mut network, &actions);
        assert_eq!(keeper.plan(&network), Plan { actions: vec![], waiting: true });
        network.deliver_all();
    }
}

#[test]
fn a_matching_color_never_strands_another_chain_or_goes_the_long_way() {
    let network = with_deltas(4, 3, &[(0, 1, -5), (1, 2, -5), (2, 1, 5), (3, 3, 5)]);
    let actions = [sync(0, 3, &[(A, 5)]), sync(1, 2, &[(B, 5)])];
    assert_eq!(syncs(&with_routes(4, &[(0, 2), (0, 3), (1, 2)]), &network), actions);
    assert_eq!(syncs(&with_routes(4, &[(0, 2), (0, 3), (1, 2), (2, 3)]), &network), actions);
}

#[test]
fn colors_still_match_within_the_cheapest_routing() {
    let sources = [(0, 1, -5), (0, 3, -2), (0, 4, -9), (0, 2, 11), (1, 2, -5)];
    let network = with_deltas(4, 4, &[&sources[..], &[(2, 1, 5), (3, 3, 2), (3, 2, 3)]].concat());
    let actions = [sync(0, 3, &[(ColorId(4), 3), (C, 2)]), sync(1, 2, &[(B, 5)])];
    assert_eq!(syncs(&with_routes(4, &[(0, 2), (0, 3), (1, 2)]), &network), actions);
}

#[test]
fn nothing_is_sent_without_a_way_or_to_a_chain_that_is_not_in_the_snapshot() {
    let network = with_deltas(3, 2, &[(1, 1, -5), (2, 1, 5)]);
    assert_eq!(with_routes(3, &[(1, 0), (2, 0)]).plan(&network), Plan::default());
    let keeper = with_routes(3, &[(1, 0), (0, 2)]);
    let mut snapshot = keeper.snapshot(&network);
    snapshot.chains.remove(&chain_id(0));
    assert_eq!(plan(&snapshot, keeper.options), Ok(Plan::default()));
}

#[test]
fn anyone_but_the_keeper_keeps_to_the_minimum() {
    let mut network = with_deltas(3, 2, &[(1, 1, -5), (2, 2, 5)]);
    let keeper = Keeper { sync_minimum: 6, ..Keeper::new(3).through_primary() };
    let mut anyone = Keeper { caller: Caller::Anyone, ..keeper.clone() };
    assert_eq!(anyone.plan(&network), Plan::default());
    anyone.sync_minimum = 5;
    let first_hop = anyone.plan(&network).actions;
    anyone.execute(&mut network, &first_hop);
    network.deliver_all();
    assert_eq!(anyone.plan(&network).actions, [sync(0, 2, &[(A, 5)])]);
}

#[test]
fn cancelling_dust_does_not_make_a_sync_too_small() {
    let dust = (2..=10).flat_map(|color| [(0, color, -1), (1, color, 1)]);
    let deltas: Vec<_> = dust.chain([(0, 1, -20), (0, 11, 20)]).collect();
    let anyone = Keeper { caller: Caller::Anyone, sync_minimum: 9, ..Keeper::new(2) };
    assert_eq!(syncs(&anyone, &with_deltas(2, 11, &deltas)), [sync(0, 1, &[(A, 9)])]);
}

#[test]
fn one_color_pulls_only_what_its_own_surplus_lacks() {
    let mut network =
        with_deltas(3, 3, &[(0, 3, -50), (1, 1, 10), (1, 2, 20), (1, 3, -4), (2, 2, 24)]);
    let mut keeper = Keeper::new(3);
    keeper.options.color = Some(A);
    keeper.options.minimum_remint = 11;
    assert_eq!(keeper.plan(&network), Plan::default());

    keeper.options.minimum_remint = 10;
    let mut paused = keeper.snapshot(&network);
    paused.chains.get_mut(&chain_id(1)).unwrap().can_remint = false;
    assert_eq!(plan(&paused, keeper.options), Ok(Plan::default()));

    let actions = keeper.plan(&network).actions;
    assert_eq!(actions, [sync(0, 1, &[(C, 6)])]);
    keeper.execute(&mut network, &actions);
    assert_eq!(keeper.plan(&network).actions, []);
    keeper.run(&mut network);
    assert_eq!((network.vault.colors[&A].mint, network.vault.colors[&B].mint), (10, 0));
}

fn for_color_a(keeper: Keeper) -> Keeper {
    Keeper { options: Options { color: Some(A), ..Options::default() }, ..keeper }
}

#[test]
fn one_color_fills_a_chain_on_the_way_at_once() {
    let network = with_deltas(3, 3, &[(1, 3, -1_001), (0, 2, 1_000), (2, 1, 1)]);
    let keeper = for_color_a(Keeper::new(3).through_primary());
    assert_eq!(syncs(&keeper, &network), [sync(1, 0, &[(C, 1_001)])]);
}

#[test]
fn one_color_avoids_deficits_that_another_surplus_would_absorb_or_else_sends_enough() {
    let keeper = for_color_a(Keeper::new(2));
    let avoidable = with_deltas(2, 3, &[(0, 2, -1_000), (0, 3, -1), (1, 2, 1_000), (1, 1, 1)]);
    assert_eq!(syncs(&keeper, &avoidable), [sync(0, 1, &[(C, 1)])]);
    let unavoidable = with_deltas(2, 3, &[(0, 2, -1_001), (1, 2, 1_000), (1, 1, 1)]);
    assert_eq!(syncs(&keeper, &unavoidable), [sync(0, 1, &[(B, 1_001)])]);
}
