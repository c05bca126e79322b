//! The lists of syncs and remints, and the accounts that follow them.

use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::{Body, SyncBody};
use colortrace_core::ColorId;
use colortrace_tests::*;

use crate::deltas;
use crate::world::World;

fn world() -> World {
    World::new(Bank::start(), "network")
}

#[test]
fn a_bad_list_is_refused() {
    let World { net, .. } = world();
    for (list, error) in [
        (&[][..], DeficitCount),
        (&[(BLUE, 1), (BLUE, 1)], RepeatedColor),
        (&[(BLUE, 1), (GREEN, 0)], ZeroAmount),
        (&[(ColorId::REDEEMED, 1)], ReservedColor),
        (&[(BLUE, u64::MAX), (GREEN, 1)], Overflow),
        (&[(BLUE, 1), (GREEN, 1)], DeficitTooSmall),
        (&[(ColorId(9), 1)], MissingColor),
    ] {
        net[PRIMARY].sync("keeper", EAST, list).refused(error);
        for chain in [PRIMARY, EAST] {
            net[chain].remint("keeper", RED, list).refused(error);
        }
    }
    let nine: Vec<_> = (11..20).map(|color| (ColorId(color), 1)).collect();
    net[PRIMARY].sync("keeper", EAST, &nine).refused(DeficitCount);
    // Nine leave no room for a second signer.
    net.usdc.give("payer", 1_000);
    for chain in [PRIMARY, EAST] {
        net[chain].remint("payer", RED, &nine).refused(DeficitCount);
        net[chain].remint("keeper", RED, &[(RED, 1)]).refused(RepeatedColor);
    }
}

#[test]
fn a_colors_account_given_twice_is_changed_once() {
    let World { net, in_flight, .. } = world();
    let chain = &net[PRIMARY];
    let repeat_last = |tx: Tx, count: usize| {
        tx.edit(|call| call.accounts.extend_from_within(call.accounts.len() - count..))
    };
    let ([blue, red], mint) = (deltas(chain), chain.attribution(RED).mint);
    repeat_last(chain.sync("keeper", EAST, &[(BLUE, 1)]), 1).ok();
    repeat_last(chain.remint("keeper", RED, &[(BLUE, 10)]), 4).ok();
    repeat_last(net.deliver(&in_flight[1]), 1).ok();
    repeat_last(net.deliver(&in_flight[2]), 2).ok();
    assert_eq!(deltas(chain), [blue + 1 + 10 - 100, red - 10]);
    assert_eq!(chain.attribution(RED).mint, mint + 10 + 100);
    net.audit();
}

#[test]
fn a_colors_account_left_out_or_read_only_is_refused() {
    let World { net, in_flight, held, report, .. } = world();
    let list = [(BLUE, 1)];
    for tx in [
        net[PRIMARY].report("keeper", &[RED]),
        net[EAST].report("keeper", &[RED]),
        net.deliver(&report),
        net[PRIMARY].sync("keeper", EAST, &list),
        net[PRIMARY].remint("keeper", RED, &list),
        net[EAST].remint("keeper", RED, &list),
        net.deliver(&in_flight[2]),
        net.release(&held[2]),
    ] {
        tx.clone()
            .edit(|call| call.accounts.truncate(call.accounts.len() - 1))
            .refused(MissingColor);
        tx.edit(|call| call.accounts.last_mut().unwrap().is_writable = false).refused(MissingColor);
    }
    net.release(&held[1])
        .edit(|call| call.accounts.truncate(call.accounts.len() - 1))
        .refused(MissingColor);
}

#[test]
fn a_partial_sync_takes_what_it_can_and_its_packet_says_so() {
    let World { net, .. } = world();
    let chain = &net[PRIMARY];
    let sync_up_to = |list: &[_]| {
        let args = SyncArgs { deficits: deficits(list), allow_partial: true };
        chain.tx(chain.client.sync(key("payer"), key("eve"), EAST, args).now())
    };
    let theta = u64::try_from(chain.theta()).unwrap();
    chain.sync("eve", EAST, &[(BLUE, theta + 1)]).refused(ThetaTooSmall);
    sync_up_to(&[(GREEN, 1)]).refused(NothingToSync);
    let packet = sync_up_to(&[(GREEN, 1), (BLUE, theta + 1)]).ok().packet();
    assert_eq!(packet.body, Body::Sync(SyncBody { deficits: deficits(&[(BLUE, theta)]) }));
    assert_eq!(chain.theta(), 0);
    net.audit();
}

#[test]
fn a_remint_cannot_skip_the_vault() {
    let World { net, .. } = world();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let args = RemintArgs {
        color: RED,
        deficits: deficits(&[(BLUE, 1)]),
        allow_partial: false,
        max_fee: 9,
    };
    for (chain, to) in [(primary, EAST), (east, WEST)] {
        let send = chain.at.send_remint(
            key("payer"),
            key("keeper"),
            &chain.deployment(),
            &chain.route(to),
            args.clone(),
            None,
        );
        chain.tx([send]).refused(NotPrimary);
    }
}

#[test]
fn a_report_lists_distinct_colors_that_exist_and_goes_only_to_the_primary_chain() {
    let World { net, .. } = world();
    for chain in [PRIMARY, EAST].map(|id| &net[id]) {
        chain.report("eve", &[]).refused(ReadingCount);
        chain.report("eve", &[BLUE, RED, BLUE]).refused(RepeatedColor);
        chain.report("eve", &[ColorId::REDEEMED]).refused(ReservedColor);
        chain.report("eve", &[ColorId(9)]).refused(MissingColor);
        let (deployment, route) = (chain.deployment(), chain.route(WEST));
        chain
            .tx([chain.at.send_report(key("eve"), &deployment, &route, &[BLUE])])
            .refused(NotPrimary);
    }
}
