use colortrace_core::payouts::VaultBooks;
use colortrace_core::planner::{plan, Action, Options, Snapshot};
use colortrace_core::synchronization::{report, Caller};
use colortrace_core::{ColorId, Wide};

use crate::support::keeper::{chain_id, Keeper};
use crate::support::network::{Network, Step};
use crate::{A, B};

const DAY: i64 = 86_400;
const SUPPLY: u64 = 1_000_000_000_000;
const YEAR: u32 = 365 * 86_400;

/// Half of A's tokens are on each of two chains, and `colors` − 1 others are idle. All earn 5%.
fn network(colors: u32) -> Network {
    let mut network = Network::new(2, colors, 1);
    network.vault.accrue(network.moment.now).unwrap();
    (1..=colors).try_for_each(|id| network.vault.register(ColorId(id))).unwrap();
    network.apply(&Step::Mint { wallet: 0, color: A, amount: SUPPLY }).unwrap();
    network.apply(&Step::Send { chain: 0, wallet: 0, to_chain: 1, amount: SUPPLY / 2 }).unwrap();
    network.deliver_all();
    pass(&mut network, 1);
    (0..2).for_each(|chain| land(&mut network, chain));
    fund(&mut network, SUPPLY / 20);
    network
}

fn land(network: &mut Network, chain: usize) {
    network.vault.accrue(network.moment.now).unwrap();
    for color in network.vault.colors.clone().into_keys() {
        let body =
            report(&mut network.chains[chain].colors, network.moment, Caller::Keeper, &[color]);
        network.vault.receive(chain_id(chain), &body.unwrap()).unwrap();
    }
}

fn fund(network: &mut Network, amount: u64) {
    network.vault.accrue(network.moment.now).unwrap();
    let VaultBooks { payouts, ledger, .. } = &mut network.vault;
    payouts.fund(ledger, amount, YEAR).unwrap();
}

fn pass(network: &mut Network, seconds: i64) {
    network.wait();
    network.moment.now += seconds;
}

/// Each report as its chain and its colors' ids.
fn reports(snapshot: &Snapshot, options: Options) -> Vec<(u16, Vec<u32>)> {
    let listed = |action| match action {
        Action::Report { chain, colors } => (chain.0, colors.iter().map(|it| it.0).collect()),
        _ => panic!("{action:?}"),
    };
    plan(snapshot, options).unwrap().actions.into_iter().map(listed).collect()
}

fn due(network: &Network) -> Vec<(u16, Vec<u32>)> {
    reports(&Keeper::new(2).snapshot(network), Options::default())
}

fn overdue(network: &Network) -> usize {
    Keeper::new(2).snapshot(network).overdue_reports().unwrap().len()
}

#[test]
fn a_meter_that_earns_is_due_after_a_day_and_overdue_an_hour_later() {
    let mut network = network(2);
    pass(&mut network, DAY - 1);
    assert_eq!(due(&network), []);
    pass(&mut network, 1);
    assert_eq!(due(&network), [(0, vec![1]), (1, vec![1])]);
    pass(&mut network, 3_600);
    assert_eq!(overdue(&network), 0);
    pass(&mut network, 1);
    assert_eq!(overdue(&network), 2);

    // Tokens that have only just come to a color are due, and not overdue.
    network.apply(&Step::Pin { chain: 1, wallet: 0, color: B }).unwrap();
    pass(&mut network, 3_600);
    assert_eq!(overdue(&network), 2);
    pass(&mut network, 1);
    assert_eq!(overdue(&network), 3);
}

#[test]
fn a_change_of_the_rate_is_due_at_once_and_a_large_one_for_idle_meters_too() {
    let after = |part: u64| {
        let mut network = network(10);
        pass(&mut network, 7_200);
        fund(&mut network, SUPPLY / 20 / part);
        network
    };
    assert_eq!(due(&after(128)), []);
    for part in [126, 4] {
        assert_eq!(due(&after(part)), [(0, vec![1]), (1, vec![1])]);
    }
    let sizes: Vec<_> = due(&after(2)).iter().map(|(chain, it)| (*chain, it.len())).collect();
    assert_eq!(sizes, [(0, 8), (0, 2), (1, 3), (1, 3), (1, 3), (1, 1)]);

    let mut missed = after(2);
    pass(&mut missed, 3_600);
    assert_eq!(overdue(&missed), 0);
    pass(&mut missed, 1);
    assert_eq!(overdue(&missed), 2);
}

#[test]
fn before_a_funding_all_on_the_primary_is_reported_and_elsewhere_what_has_risen() {
    let mut network = network(2);
    pass(&mut network, 1);
    let (mut snapshot, options) =
        (Keeper::new(2).snapshot(&network), Options { is_funding: true, ..Options::default() });
    assert_eq!(reports(&snapshot, options), [(0, vec![1, 2]), (1, vec![1])]);
    assert_eq!(reports(&snapshot, Options { color: Some(B), ..options }), [(0, vec![2])]);
    snapshot.chains.get_mut(&chain_id(1)).unwrap().can_report = false;
    assert_eq!(reports(&snapshot, options), [(0, vec![1, 2])]);
}

#[test]
fn the_role_waits_an_hour_for_its_own_report_to_land_and_not_at_all_for_a_strangers() {
    let mut network = network(1);
    pass(&mut network, DAY);
    let is_due_in_the_east = |network: &Network, caller| {
        let snapshot = Keeper { caller, ..Keeper::new(2) }.snapshot(network);
        reports(&snapshot, Options::default()).contains(&(1, vec![1]))
    };
    report(&mut network.chains[1].colors, network.moment, Caller::Anyone, &[A]).unwrap();
    assert!(is_due_in_the_east(&network, Caller::Keeper));
    assert!(!is_due_in_the_east(&network, Caller::Anyone));
    report(&mut network.chains[1].colors, network.moment, Caller::Keeper, &[A]).unwrap();
    pass(&mut network, 3_599);
    assert!(!is_due_in_the_east(&network, Caller::Keeper));
    pass(&mut network, 1);
    assert!(is_due_in_the_east(&network, Caller::Keeper));
}

#[test]
fn a_vault_that_has_not_started_and_a_meter_with_no_entry_are_due_at_once() {
    let mut network = network(2);
    pass(&mut network, 3_600);
    network.vault.payees.get_mut(&B).unwrap().entries.pop();
    assert_eq!(due(&network), [(1, vec![2])]);
    network.vault.payouts = Default::default();
    network.vault.payees.values_mut().for_each(|payee| *payee = Default::default());
    assert_eq!(due(&network), [(0, vec![1, 2])]);
}

/// That is all that a false report, or a newcomer who dwarfs the supply, can then take.
#[test]
fn no_entry_trails_by_more_than_a_256th_of_a_token() {
    let mut network = network(2);
    let is_idle_due = |network: &Network| due(network).contains(&(1, vec![1, 2]));
    pass(&mut network, 28 * DAY);
    assert!(!is_idle_due(&network));
    pass(&mut network, DAY);
    assert!(is_idle_due(&network));
}

#[test]
fn an_entry_that_cannot_be_true_or_has_an_old_share_is_due_at_once() {
    let mut network = network(1);
    pass(&mut network, 600);
    land(&mut network, 1);
    pass(&mut network, 30);
    assert_eq!(due(&network), []);
    for meter in [0, u128::MAX] {
        let mut forged = network.clone();
        forged.vault.payees.get_mut(&A).unwrap().entries[1].meter = Wide(meter);
        assert_eq!(due(&forged), [(1, vec![1])]);
    }
    network.vault.default_share_bps = 1;
    assert_eq!(due(&network), [(0, vec![1]), (1, vec![1])]);
}

#[test]
fn a_chain_whose_clock_lags_is_not_reported_again_until_it_has_caught_up() {
    let mut network = network(1);
    pass(&mut network, 1_000);
    fund(&mut network, SUPPLY / 20);
    let is_due = |lag| {
        let mut snapshot = Keeper::new(2).snapshot(&network);
        snapshot.chains.get_mut(&chain_id(1)).unwrap().moment.now -= lag;
        reports(&snapshot, Options::default()).contains(&(1, vec![1]))
    };
    assert_eq!([500, 501].map(is_due), [true, false]);
}
