//! A color is paid for its circulation × time, whatever became of its mint.

use colortrace_client::ColorTraceError::*;
use colortrace_core::planner::{plan, Action, Options};
use colortrace_core::{ChainId, ColorId};
use colortrace_tests::{minter, Network, BLUE, EAST, GREEN, PER_COLOR, PRIMARY, RED};

use crate::{earning, mints, pass, production_on, shown, DAY, LEDGERS, TOKEN, WEEK};

/// Blue's, red's and green's token-seconds on a chain.
fn meters(net: &Network, chain: ChainId) -> [u128; 3] {
    let moment = net[chain].deployment().moment_at(&net.bank.clock());
    let read = |color: ColorId| net[chain].ledger(color).reading(color, moment).meter.get();
    [BLUE, RED, GREEN].map(read)
}

/// A token earns 0.01 a day. That has no exact binary form, so each sum falls short by a base unit.
#[test]
fn a_color_that_nobody_remints_is_paid_from_the_arrears() {
    for net in LEDGERS.map(production_on) {
        let chain = &net[PRIMARY];
        chain.mint("ann", BLUE, 1_000 * TOKEN).then(chain.fund(70 * TOKEN)).ok();
        pass(&net, DAY);
        chain.pin("ben", RED).ok();
        chain.transfer("ann", "ben", 400 * TOKEN).ok();
        pass(&net, DAY);
        // Set aside, shown, moved, paid, and the arrears.
        let row = |color| {
            let (dues, paid) = (chain.payee(color).dues, net.usdc.balance(minter(color)));
            (
                chain.set_aside(color),
                dues.earned(),
                dues.moved.get(),
                paid,
                chain.vault().payouts.arrears,
            )
        };

        chain.report("ben", &[RED]).ok();
        chain.claim_yield(RED).refused(NothingToClaim);
        assert_eq!(row(RED), (0, 3_999_999, 0, 0, 0));
        chain.claim(BLUE).ok();
        assert_eq!(row(BLUE), (19_999_999, 15_999_999, -4_000_000, 15_999_999, 4_000_000));
        chain.claim_yield(RED).ok();
        assert_eq!(row(RED), (0, 3_999_999, 3_999_999, 3_999_999, 1));
        net.audit();
    }
}

/// Eve's red and green have all of the mint, and she has half of the tokens. They are in the color
/// with the deficit whenever the keeper would slash it.
#[test]
fn two_pins_around_each_of_the_keepers_transactions_keep_a_mint_and_earn_nothing() {
    for net in LEDGERS.map(production_on) {
        let (chain, mut foiled) = (&net[PRIMARY], 0);
        chain.pin("eve", GREEN).then(chain.pin("ann", BLUE)).ok();
        chain.mint("eve", GREEN, 500 * TOKEN).ok();
        chain.mint("ann", RED, 500 * TOKEN).ok();
        chain.fund(1_000 * TOKEN).ok();
        for _ in 0..14 {
            pass(&net, DAY / 2);
            for action in plan(&net.snapshot(), Options::default()).unwrap().actions {
                chain.pin("eve", RED).ok();
                if matches!(action, Action::Remint { .. }) {
                    net.act(&action).refused(NothingToRemint);
                    foiled += 1;
                } else {
                    net.act(&action).ok();
                }
                chain.pin("eve", GREEN).ok();
            }
            net.deliver_all();
        }
        assert_eq!((foiled, mints(&net)), (14, [0, 500 * TOKEN, 500 * TOKEN]));
        assert_eq!(net.pay_out(), [500 * TOKEN - 1, 0, 500 * TOKEN - 1]);
        net.audit();
    }
}

#[test]
fn no_loan_round_trip_sync_or_remint_within_a_slot_changes_a_meter() {
    for net in LEDGERS.map(earning) {
        let (primary, east) = (&net[PRIMARY], &net[EAST]);
        primary.pin("ann", BLUE).then(primary.pin("eve", GREEN)).ok();
        east.pin("eve", RED).ok();
        // Inside a span, and as one ends.
        for seconds in [2, 50, 68, 880] {
            pass(&net, seconds);
            let loan = primary.transfer("ann", "eve", 600);
            primary.with_lookup_table(loan).then(primary.transfer("eve", "ann", 600)).ok();
            east.pin("ben", GREEN).ok();
            east.pin("ben", RED).ok();
            primary.mint("eve", GREEN, 1_000 * TOKEN).ok();
            net.deliver(&primary.send("eve", EAST, "eve", 1_000 * TOKEN).ok().packet()).ok();
            net.deliver(&east.send("eve", PRIMARY, "eve", 1_000 * TOKEN).ok().packet()).ok();
            primary.redeem("eve", 1_000 * TOKEN).ok();
        }
        let expected = ([600_000, 0, 0], [0, 400_000, 0]);
        assert_eq!((meters(&net, PRIMARY), meters(&net, EAST)), expected);

        // The round trips have left deficits, which the keeper now syncs and remints.
        assert!(!net.snapshot().is_at_rest());
        net.converge();
        assert_eq!((meters(&net, PRIMARY), meters(&net, EAST)), expected);
        net.report_meters();
        assert_eq!(shown(&net), [600_000, 400_000, 0]);
    }
}

/// Lends Ann's 600 to Eve's green wallet for one slot, in which the clock moves by `seconds`.
fn lend_for_a_slot(net: &Network, seconds: i64) {
    net[PRIMARY].transfer("ann", "eve", 600).ok();
    net.bank.advance(1, seconds);
    net[PRIMARY].transfer("eve", "ann", 600).ok();
}

#[test]
fn a_loan_counts_for_its_slot_and_not_for_the_clocks_tick_or_a_halt_before_it() {
    for halt in [0, 18 * 3_600] {
        let net = earning(PER_COLOR);
        net[PRIMARY].pin("ann", BLUE).then(net[PRIMARY].pin("eve", GREEN)).ok();
        net.report_meters();
        net.advance_seconds(halt);
        lend_for_a_slot(&net, 1);
        net.bank.advance(299, 119);
        // A slot is 0.4 s.
        let seconds = halt.unsigned_abs() + 120;
        assert_eq!(net.pay_out(), [600 * seconds - 240, 400 * seconds, 240]);
        net.audit();
    }
}

#[test]
fn a_claim_needs_no_keeper_and_waits_only_for_another_chains_reports() {
    for net in LEDGERS.map(earning) {
        let (primary, east) = (&net[PRIMARY], &net[EAST]);
        primary.pin("cho", GREEN).then(east.pin("cho", GREEN)).ok();
        primary.transfer("ann", "cho", 100).ok();
        east.transfer("ben", "cho", 300).ok();
        pass(&net, 1_000);
        let outlook = net.outlook(GREEN);
        assert_eq!(
            (outlook.earned, outlook.claimable, outlook.waiting()),
            (400_000, 100_000, 300_000)
        );
        primary.report("cho", &[&[GREEN], &outlook.debtors[..]].concat()).ok();
        primary.claim_yield(GREEN).ok();
        assert_eq!(net.usdc.balance(minter(GREEN)), 100_000);

        for (chain, colors) in net.outlook(GREEN).awaited {
            net.deliver(&net[chain].report("cho", &colors).ok().packet()).ok();
        }
        primary.report("cho", &[&[GREEN], &net.outlook(GREEN).debtors[..]].concat()).ok();
        primary.claim_yield(GREEN).ok();
        assert_eq!((net.usdc.balance(minter(GREEN)), mints(&net)[2]), (400_000, 0));
        assert_eq!(net.pay_out(), [500_000, 100_000, 400_000]);
        net.audit();
    }
}

#[test]
fn the_admin_streams_again_what_tokens_in_packets_left_and_never_what_a_color_is_owed() {
    for net in LEDGERS.map(earning) {
        let chain = &net[PRIMARY];
        let packet = chain.send("ann", EAST, "ann", 100).ok().packet();
        chain.pin("cho", GREEN).ok();
        chain.transfer("ann", "cho", 200).ok();
        pass(&net, WEEK);
        net.deliver(&packet).ok();
        // Green is reported before blue gives up its excess, so its part still waits.
        chain.report("keeper", &[GREEN, BLUE]).ok();
        assert_eq!(chain.vault().payouts.arrears, 300 * WEEK);
        chain.stream_arrears(100 * WEEK + 1).refused(ArrearsOwed);
        chain.stream_arrears(100 * WEEK).ok();
        chain.stream_arrears(1).refused(ArrearsOwed);
        assert_eq!(net.pay_out(), [300 * WEEK, 400 * WEEK, 200 * WEEK]);
        net.audit();

        pass(&net, WEEK);
        assert_eq!(net.pay_out(), [340 * WEEK, 440 * WEEK, 220 * WEEK]);
        assert_eq!(net.usdc.balance_at(chain.at.reserve(net.usdc.mint)), 1_000);
        net.audit();
    }
}

#[test]
fn the_stream_stands_still_with_no_supply_even_if_a_mint_is_left() {
    let net = production_on(PER_COLOR);
    let chain = &net[PRIMARY];
    chain.pin("eve", GREEN).ok();
    chain.mint("eve", RED, 1_000).ok();
    chain.redeem("eve", 1_000).ok();
    chain.fund(10 * WEEK).ok();
    pass(&net, 3 * WEEK);
    net.report_meters();
    assert_eq!((mints(&net), chain.set_aside(RED), shown(&net)), ([0, 1_000, 0], 0, [0; 3]));

    chain.mint("ann", BLUE, 24).ok();
    pass(&net, 2);
    assert_eq!(net.outlook(BLUE).earned, 19);
    pass(&net, WEEK);
    assert_eq!(net.pay_out(), [10 * WEEK, 0, 0]);
    net.audit();
}

#[test]
fn a_span_is_from_a_second_to_an_hour() {
    let net = production_on(PER_COLOR);
    let set = |seconds| net[PRIMARY].configure(|settings| settings.span_seconds = seconds);
    for (valid, invalid) in [(1, 0), (3_600, 3_601)] {
        set(valid).ok();
        set(invalid).refused(InvalidSetting);
    }
}
