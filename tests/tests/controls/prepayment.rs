//! Every packet prepays its delivery, but the keeper role's syncs, remints, reports and announcements.

use colortrace_client::ColorTraceError::FeeAboveCap;
use colortrace_core::ChainId;
use colortrace_tests::*;

use crate::support::{send_east, with_surplus};

const FEE: u64 = 7_000;

/// Every kind of packet can leave the primary chain or the east.
fn network() -> Network {
    let net = with_surplus();
    net.deliver(&send_east(&net, 400)).ok();
    net.advance_slots(1);
    net.deliver(&net[PRIMARY].sync("keeper", EAST, &[(RED, 100)]).ok().packet()).ok();
    net[PRIMARY].mint("keeper", BLUE, 10).ok();
    net.advance_slots(1);
    net
}

/// What the send adds to its route. If it pays, it is refused once the fee is above what it saw.
#[track_caller]
fn prepaid(net: &Network, (source, far): (ChainId, ChainId), build: impl Fn(&Chain) -> Tx) -> u64 {
    let (chain, route) = (&net[source], net[source].at.route(far));
    let set_fee = |fee| chain.configure_route(far, |route| route.delivery_fee = fee);
    set_fee(FEE).ok();
    let (send, before) = (build(chain), net.bank.lamports(route));
    send.ok();
    let paid = net.bank.lamports(route) - before;
    set_fee(FEE + 1).ok();
    if paid == 0 {
        send.ok();
    } else {
        send.refused(FeeAboveCap);
    }
    paid
}

#[test]
fn anyone_but_the_keeper_prepays_a_sync_a_remint_a_report_and_an_announcement() {
    let (net, out, back) = (network(), (PRIMARY, EAST), (EAST, PRIMARY));
    for (caller, fee) in [("keeper", 0), ("admin", FEE), ("eve", FEE)] {
        let paid = [
            prepaid(&net, out, |chain| chain.sync(caller, EAST, &[(RED, 10)])),
            prepaid(&net, back, |chain| chain.remint(caller, BLUE, &[(RED, 10)])),
            prepaid(&net, back, |chain| chain.report(caller, &[BLUE])),
        ];
        assert_eq!(paid, [fee; 3], "{caller}");
    }
    let announce = |by| prepaid(&net, out, |chain| chain.announce(EAST, BLUE).swap("admin", by));
    assert_eq!(["keeper", "admin"].map(announce), [0, FEE]);
}

#[test]
fn the_keeper_prepays_a_transfer_as_any_holder_does() {
    let net = network();
    for holder in ["keeper", "ann"] {
        assert_eq!(prepaid(&net, (PRIMARY, EAST), |it| it.send(holder, EAST, "ben", 1)), FEE);
    }
}
