//! True reports: late, repeated and out of order, and who pays for them.

use colortrace_client::ColorTraceError::*;
use colortrace_core::defaults::DELIVERY_FEE;
use colortrace_core::packet::Packet;
use colortrace_tests::{Network, BLUE, EAST, GREEN, PER_COLOR, PRIMARY, RED};

use crate::{earning, pass, shown, LEDGERS, WEEK};

fn report_red(net: &Network) -> Packet {
    net[EAST].report("keeper", &[RED]).ok().packet()
}

#[test]
fn a_stale_repeated_or_overtaken_report_lands_and_adds_nothing() {
    for net in LEDGERS.map(earning) {
        let [first, second] = [100, 100].map(|seconds| {
            pass(&net, seconds);
            report_red(&net)
        });
        let again = report_red(&net);
        // Meters are totals, so the second needs no first.
        net.deliver(&second).ok();
        let entries = net[PRIMARY].payee(RED).entries;
        pass(&net, 100);
        net.deliver(&second).refused(AlreadyDelivered);
        for packet in [first, again] {
            net.deliver(&packet).ok();
            assert_eq!((shown(&net), &net[PRIMARY].payee(RED).entries), ([0, 80_000, 0], &entries));
        }
        assert_eq!(net.in_flight(), []);
        for _ in 0..2 {
            assert_eq!(net.pay_out(), [180_000, 120_000, 0]);
        }
        net.audit();
    }
}

#[test]
fn a_report_that_is_held_back_for_a_large_funding_is_priced_as_of_its_own_time() {
    let net = earning(PER_COLOR);
    net[EAST].pin("ben", GREEN).ok();
    pass(&net, 1_000);
    let held = net[EAST].report("eve", &[GREEN, RED]).ok().packet();
    net[EAST].pin("ben", RED).ok();
    net[PRIMARY].fund(99_000 * WEEK).ok();
    pass(&net, 1_000);
    net.deliver(&held).ok();
    assert_eq!(net.pay_out(), [600 * 101_000, 400 * 100_000, 400 * 1_000]);
    net.audit();
}

#[test]
fn a_color_keeps_the_cover_for_what_it_has_likely_earned_since_its_last_report() {
    let net = earning(PER_COLOR);
    pass(&net, 100);
    net.report_meters();
    pass(&net, 900);
    net[PRIMARY].report("eve", &[RED, BLUE]).ok();
    assert_eq!((shown(&net), net[PRIMARY].vault().payouts.arrears), ([600_000, 40_000, 0], 0));
}

#[test]
fn the_keeper_reports_for_free_and_anyone_else_prepays_no_more_than_it_saw() {
    let net = earning(PER_COLOR);
    let east = &net[EAST];
    let prepaid_by = |caller| {
        let (report, route) = (east.report(caller, &[BLUE, RED, GREEN]), east.at.route(PRIMARY));
        let (had, fees) = (net.bank.lamports(caller), net.bank.lamports(route));
        report.ok();
        [had - net.bank.lamports(caller), net.bank.lamports(route) - fees]
    };
    assert_eq!(["keeper", "eve"].map(prepaid_by), [[0; 2], [DELIVERY_FEE; 2]]);

    let [keepers, eves] = ["keeper", "eve"].map(|caller| east.report(caller, &[RED]));
    east.configure_route(PRIMARY, |route| route.delivery_fee += 1).ok();
    eves.refused(FeeAboveCap);
    keepers.ok();
    assert_eq!(prepaid_by("eve"), [DELIVERY_FEE + 1; 2]);
}

#[test]
fn a_colors_first_tokens_on_a_chain_are_priced_from_when_they_came() {
    let net = earning(PER_COLOR);
    pass(&net, 1_000);
    net[PRIMARY].report("keeper", &[BLUE]).then(net[PRIMARY].fund(9_000 * WEEK)).ok();
    pass(&net, 1_000);
    net.deliver(&report_red(&net)).ok();
    net[EAST].pin("ben", GREEN).ok();
    pass(&net, 1_000);
    assert_eq!(net.pay_out(), [600 * 21_000, 400 * 11_000, 400 * 10_000]);
    net.audit();
}

#[test]
fn a_color_that_is_registered_later_earns_from_then() {
    let net = earning(PER_COLOR);
    pass(&net, 1_000);
    net.register_color().ok();
    net[PRIMARY].pin("ann", net.colors().last().unwrap()).ok();
    pass(&net, 500);
    assert_eq!(net.pay_out(), [600_000, 600_000, 0, 300_000]);
    net.audit();
}
