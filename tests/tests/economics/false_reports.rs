//! What a stolen quorum can do with reports, and how the admin undoes it.

use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::{Body, Opening, Reading, ReportBody};
use colortrace_core::{ColorId, Wide};
use colortrace_tests::{minter, Network, BLUE, EAST, GREEN, PER_COLOR, PRIMARY, RED};

use crate::{earning, pass, shown, LEDGERS};

const TWO_HOURS: u64 = 7_200;

/// Lands a report from the east that gives each color the largest meter, `lead` seconds from now.
fn lie(net: &Network, colors: &[ColorId], lead: u64) {
    let reading = |&color| Reading { color, meter: Wide(u128::MAX), opening: Opening::Tokens(0) };
    let time = net.bank.clock().unix_timestamp.checked_add_unsigned(lead).unwrap();
    let report = ReportBody { time, readings: colors.iter().map(reading).collect() };
    // Above the number of any true packet.
    let sequence = 500 + net[PRIMARY].route(EAST).received.packets;
    net.deliver(&net.forge(EAST, PRIMARY, sequence, Body::Report(report))).ok();
}

/// Every meter is reported after 200 seconds, and 200 more pass.
fn report_and_wait(net: &Network) {
    pass(net, 200);
    net.report_meters();
    pass(net, 200);
}

#[test]
fn a_huge_meter_shows_what_streamed_since_the_last_report_and_the_next_true_one_is_the_base() {
    for net in LEDGERS.map(earning) {
        report_and_wait(&net);
        lie(&net, &[GREEN], 0);
        assert_eq!(shown(&net), [120_000, 80_000, 200_000]);
        // Every color keeps its own cover, so there is nothing to take.
        net[PRIMARY].report("eve", &[RED, BLUE]).ok();
        net[PRIMARY].claim(GREEN).refused(NothingToClaim);
        pass(&net, 200);
        assert_eq!(net.pay_out(), [360_000, 240_000, 0]);
        assert_eq!(shown(&net)[2], 200_000);

        net[PRIMARY].lower_earned(GREEN, 200_001).refused(AlreadyClaimed);
        net[PRIMARY].lower_earned(GREEN, 200_000).ok();
        net[EAST].pin("ben", GREEN).ok();
        pass(&net, 200);
        assert_eq!(net.pay_out(), [480_000, 240_000, 80_000]);
        net.audit_payouts();
    }
}

#[test]
fn a_false_report_can_take_the_arrears_and_what_was_claimed_cannot_be_lowered() {
    let net = earning(PER_COLOR);
    let chain = &net[PRIMARY];
    chain.send("ann", EAST, "ann", 100).ok();
    report_and_wait(&net);
    lie(&net, &[GREEN], 0);
    assert_eq!(net.pay_out(), [200_000, 160_000, 40_000]);
    chain.lower_earned(GREEN, 160_001).refused(AlreadyClaimed);
    chain.lower_earned(GREEN, 160_000).ok();
    chain.lower_earned(GREEN, 1).refused(AlreadyClaimed);

    pass(&net, 200);
    assert_eq!(net.pay_out(), [300_000, 240_000, 40_000]);
    assert_eq!(chain.vault().payouts.arrears, 20_000);
    net.audit_payouts();
}

#[test]
fn what_a_false_report_drew_and_was_not_paid_goes_back_to_the_color_that_is_owed_it() {
    let net = earning(PER_COLOR);
    let chain = &net[PRIMARY];
    pass(&net, 200);
    net.report_meters();
    chain.pin("ann", RED).ok();
    pass(&net, 200);
    chain.report("eve", &[BLUE]).ok();
    lie(&net, &[GREEN], 0);
    net.report_meters();
    chain.claim_yield(RED).ok();
    assert_eq!(net.usdc.balance(minter(RED)), 160_000);

    chain.lower_earned(GREEN, 200_000).then(chain.report("admin", &[GREEN])).ok();
    chain.claim_yield(RED).ok();
    assert_eq!(net.usdc.balance(minter(RED)), 280_000);
    net.audit_payouts();
}

#[test]
fn a_report_from_the_future_is_passed_over_or_blocks_true_ones_for_two_hours_at_most() {
    let net = earning(PER_COLOR);
    report_and_wait(&net);
    let payee = net[PRIMARY].payee(GREEN);
    for lead in [TWO_HOURS + 1, 1 << 62] {
        lie(&net, &[GREEN], lead);
        assert_eq!(net[PRIMARY].payee(GREEN), payee);
    }

    lie(&net, &[GREEN], TWO_HOURS);
    assert_eq!(shown(&net)[2], 1_000 * (200 + TWO_HOURS));
    let is_believed_after = |seconds| {
        pass(&net, seconds);
        net.report_meters();
        net[PRIMARY].payee(GREEN).entries.iter().all(|entry| entry.meter == Wide(0))
    };
    assert_eq!([TWO_HOURS, 1].map(is_believed_after), [false, true]);
    assert_eq!(net.pay_out(), [600, 400, 0].map(|held| held * (TWO_HOURS + 401)));
    net.audit_payouts();
}

#[test]
fn an_unregistered_color_is_passed_over_and_starts_from_nothing_once_it_is_registered() {
    let net = earning(PER_COLOR);
    report_and_wait(&net);
    lie(&net, &[ColorId(4), GREEN, ColorId(u32::MAX)], 0);
    assert_eq!(shown(&net), [120_000, 80_000, 200_000]);
    net.register_color().ok();
    let payee = net[PRIMARY].payee(ColorId(4));
    assert_eq!((payee.dues.earned(), payee.entries), (0, vec![]));
}
