use colortrace_core::coloring::mint;
use colortrace_core::packet::Opening;
use colortrace_core::synchronization::{remint_send, report, Caller, Fill};
use colortrace_core::{ColorId, ColorLedger, Delta, Moment, RuleError};
use proptest::prelude::*;

use crate::{ledgers, list, recolor, seeded, Ledgers, A, B, C, NOW, REDEEMED};

fn at(slots: u64, now: i64) -> Moment {
    Moment { slot: NOW.slot + slots, now, ..NOW }
}

fn read(colors: &mut Ledgers, moment: Moment, color: ColorId) -> u128 {
    report(colors, moment, Caller::Anyone, &[color]).unwrap().readings[0].meter.get()
}

/// A, B and C, with 1,000 tokens each, and meters that started at zero.
fn started() -> Ledgers {
    let mut colors = ledgers([0; 4]);
    report(&mut colors, NOW, Caller::Anyone, &[A, B, C]).unwrap();
    colors
}

#[test]
fn a_span_shares_its_seconds_among_its_slots() {
    let mut colors = started();
    recolor(&mut colors, at(10, 1), A, B, 600);
    recolor(&mut colors, at(35, 59), B, A, 600);
    // A quarter of the slots, whatever the clock said in between.
    assert_eq!([A, B].map(|it| read(&mut colors, at(100, 60), it)), [850 * 60, 1_150 * 60]);
    assert_eq!(read(&mut colors, at(101, 160), B), 1_150 * 60 + 1_000 * 100);
}

#[test]
fn nothing_within_a_slot_changes_a_meter() {
    let (mut colors, moment) = (started(), at(10, 4));
    recolor(&mut colors, at(5, 2), A, B, 100);
    let mut quiet = colors.clone();
    recolor(&mut colors, moment, C, B, 1_000);
    remint_send(&mut colors, moment, B, &list(&[(A, 100)]), Fill::Exact).unwrap();
    recolor(&mut colors, moment, B, C, 1_000);
    for color in [A, B, C] {
        assert_eq!(read(&mut colors, at(150, 60), color), read(&mut quiet, at(150, 60), color));
    }
}

#[test]
fn a_report_counts_the_open_span_and_never_falls_or_keeps_too_much() {
    let mut colors = started();
    recolor(&mut colors, at(1, 1), A, B, 1_000);
    assert_eq!(read(&mut colors, at(1, 1), A), 1_000);
    assert_eq!(read(&mut colors, at(2, 1), A), 1_000);
    recolor(&mut colors, at(100, 40), B, A, 1_000);
    assert_eq!(read(&mut colors, at(150, 60), A), 340 * 60);
}

#[test]
fn a_ledger_of_an_earlier_release_starts_as_if_its_tokens_had_stood_since_1970() {
    let mut old: ColorLedger = bytemuck::pod_read_unaligned(&[7; 264]);
    (old.delta, old.circulation) = (Delta(5), 20);
    assert_eq!(old.remintable(NOW), 5);
    let mut colors = Ledgers::from([(A, old)]);
    mint(&mut colors, at(0, 1_000), A, 1).unwrap();
    assert_eq!((colors[&A].remintable(NOW), colors[&A].reserved), (5, [0; 13]));
    let reading = colors[&A].reading(A, at(25, 1_010));
    assert_eq!((reading.opening, reading.meter.get()), (Opening::Tokens(20), 20 * 1_000 + 21 * 10));
}

#[test]
fn a_report_notes_who_made_it_and_refuses_a_bad_list() {
    let mut colors = started();
    report(&mut colors, at(1, 3), Caller::Keeper, &[A]).unwrap();
    report(&mut colors, at(2, 5), Caller::Anyone, &[A]).unwrap();
    assert_eq!((colors[&A].meter.keeper_reported_at, colors[&A].meter.reported_at), (3, 5));

    use RuleError::*;
    let nine: Vec<_> = (1..=9).map(ColorId).collect();
    let lists = [&[][..], &nine, &[A, A], &[REDEEMED], &nine[..8]];
    let refused = lists.map(|listed| report(&mut colors, NOW, Caller::Anyone, listed));
    let errors = [ReadingCount, ReadingCount, RepeatedColor, ReservedColor, MissingColor];
    assert_eq!(refused, errors.map(Err));
}

proptest! {
    #![proptest_config(seeded(256))]

    /// A span of 60 s is counted as at most a second more or less than it lasted.
    #[test]
    fn a_meter_is_within_a_sixtieth_of_the_sum_over_slots(
        holdings in prop::collection::vec((0..1_000_000u64, 1..200u64), 1..60),
    ) {
        let mut colors = ledgers([0; 4]);
        colors.get_mut(&A).unwrap().circulation = 1_000_000;
        colors.get_mut(&B).unwrap().circulation = 0;
        let clock = |slots: u64| at(slots, (slots * 2 / 5).try_into().unwrap());
        let (mut slots, mut token_slots, mut last) = (0, 0, 0);
        for (amount, held) in holdings {
            recolor(&mut colors, clock(slots), A, B, amount);
            (slots, token_slots) = (slots + held, token_slots + amount * held);
            recolor(&mut colors, clock(slots), B, A, amount);
            let reading = read(&mut colors, clock(slots), B);
            prop_assert!(reading >= std::mem::replace(&mut last, reading));
        }
        // The first slack is for the open span.
        let exact = u128::from(token_slots) * 2 / 5;
        prop_assert!(last.abs_diff(exact) <= 1_000_000 + exact / 59, "{last}, {exact}");
    }
}

#[test]
fn the_largest_circulation_is_metered_exactly_for_centuries() {
    let ledger = ColorLedger { circulation: u64::MAX, ..ColorLedger::default() };
    let mut colors = Ledgers::from([(A, ledger)]);
    for (slots, now) in [(0, 0), (9, 3), (1 << 33, 1 << 32)] {
        let exact = u128::from(u64::MAX) * u128::try_from(now).unwrap();
        assert_eq!(read(&mut colors, at(slots, now), A), exact);
    }
}
