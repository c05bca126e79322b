//! The constant-space history, against a record of every slot.

use colortrace_core::synchronization::{remint_send, sync_receive, Fill};
use colortrace_core::{Delta, Window};
use proptest::prelude::*;

use crate::{ledgers, list, recolor, seeded, Ledgers, A, B, C, NOW, REDEEMED};

#[derive(Clone, Debug)]
enum Event {
    Gain(u64),
    Lose(u64),
    Wait(u64),
    Remint(u64),
    Slash(u64),
    SyncArrives(u64),
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        4 => (1..15_000u64).prop_map(Event::Gain),
        3 => (1..15_000u64).prop_map(Event::Lose),
        5 => (1..4u64).prop_map(Event::Wait),
        1 => (1..40u64).prop_map(Event::Wait),
        1 => (1..9_000u64).prop_map(Event::Remint),
        1 => (1..9_000u64).prop_map(Event::Slash),
        1 => (1..9_000u64).prop_map(Event::SyncArrives),
    ]
}

/// Applies an event to A, and keeps `ends`, A's Δ at the end of each slot so far.
fn apply(colors: &mut Ledgers, window: &mut Window, ends: &mut Vec<i128>, event: &Event) {
    let before = colors[&A].delta.get();
    match *event {
        Event::Gain(amount) => return recolor(colors, *window, B, A, amount),
        Event::Lose(amount) => return recolor(colors, *window, A, B, amount),
        Event::Wait(slots) => {
            window.slot += slots;
            return ends.extend((0..slots).map(|_| before));
        }
        Event::Remint(amount) => {
            remint_send(colors, *window, A, &list(&[(C, amount)]), Fill::Partial).ok();
        }
        Event::Slash(amount) => {
            remint_send(colors, *window, REDEEMED, &list(&[(A, amount)]), Fill::Partial).ok();
        }
        Event::SyncArrives(amount) => {
            sync_receive(colors, &mut Delta(0), *window, 0, &list(&[(A, amount)])).unwrap();
        }
    }
    // A remint or sync restates the past.
    ends.iter_mut().for_each(|end| *end += colors[&A].delta.get() - before);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_mean_is_exact_but_for_the_span_that_is_leaving(
        timelock_slots in 1..40u64, events in prop::collection::vec(event(), 1..100),
    ) {
        let mut colors = ledgers([1 << 40, 0, 0, -1 << 40]);
        colors.values_mut().for_each(|ledger| ledger.circulation = 1 << 40);
        let (mut window, mut ends) = (Window { timelock_slots, ..NOW }, vec![0; 50]);
        let (slots, span) = (usize::try_from(timelock_slots).unwrap(), timelock_slots.div_ceil(8));
        for event in &events {
            apply(&mut colors, &mut window, &mut ends, event);
            let newest_first = || ends.iter().rev().copied();
            let first = window.slot - timelock_slots;
            let [outside, inside] = [first % span, span - first % span].map(|it| usize::try_from(it).unwrap());
            let leaving = newest_first().take(slots + outside).skip(slots.saturating_sub(inside));
            let spread = leaving.clone().max().unwrap() - leaving.min().unwrap();
            let (ledger, count) = (colors[&A], i128::from(timelock_slots));
            let error = ledger.mean(window).get() * count - newest_first().take(slots).sum::<i128>();
            // Each change within a span rounds its mark down, by less than a unit.
            let (smear, rounding) = (spread * i128::from(span) / 4, i128::from(span) * count);
            prop_assert!((-smear - rounding + 1..=smear).contains(&error), "{error}");
            prop_assert_eq!(ledger.remintable(window), ledger.mean(window).min(ledger.delta).surplus());

            let deepest = Delta(newest_first().take(slots + outside).min().unwrap());
            let slashable = ledger.mean(window).max(ledger.delta).deficit()..=deepest.max(ledger.delta).deficit();
            prop_assert!(slashable.contains(&ledger.slashable(window)));
            prop_assert!(ledger.recent_deficit(window) <= deepest.deficit());
        }
    }
}

/// Release 1 let one mark stand for a long quiet stretch and a short change, with their lowest Δ.
#[test]
fn a_mark_of_release_1_vouches_for_no_more_than_it_did() {
    let window = |slot| Window { slot, timelock_slots: 800 };
    let mut colors = ledgers([0, 1_000, -1_000, 0]);
    let history = &mut colors.get_mut(&A).unwrap().history;
    (history.changed_slot, history.marks[100 % 9].until_slot) = (10_001, 10_000);
    recolor(&mut colors, window(10_081), B, A, 1);
    assert!(colors[&A].remintable(window(10_082)) <= 1_000 * 81 / 800);
    assert_eq!(colors[&A].remintable(window(10_881)), 1_001);
}

#[test]
fn the_widest_swings_and_timelocks_overflow_nothing() {
    for timelock_slots in [16, 1 << 40, u64::MAX] {
        let (mut colors, most) = (ledgers([0; 4]), u64::MAX / 2);
        let window = |slot| Window { slot, timelock_slots };
        colors.values_mut().for_each(|ledger| ledger.circulation = most);
        colors.get_mut(&A).unwrap().delta = Delta(most.into());
        recolor(&mut colors, window(1_001), A, B, most);
        colors.get_mut(&A).unwrap().delta = Delta(-i128::from(u64::MAX));
        recolor(&mut colors, window(1_002), B, A, most);
        let mean = colors[&A].mean(window(1_003));
        assert!(-i128::from(u64::MAX) < mean.get() && mean.get() <= most.into(), "{mean:?}");
    }
}

#[test]
fn changes_that_cancel_within_a_slot_neither_create_nor_hide_anything() {
    let mut colors = ledgers([0, 10, -10, 0]);
    for slot in NOW.slot..NOW.slot + 30 {
        let window = Window { slot, ..NOW };
        recolor(&mut colors, window, B, A, 500);
        assert_eq!((colors[&A].remintable(window), colors[&B].slashable(window)), (10, 10));
        recolor(&mut colors, window, A, B, 1_000);
        assert_eq!((colors[&A].slashable(window), colors[&B].remintable(window)), (0, 0));
        recolor(&mut colors, window, B, A, 500);
    }
}

#[test]
fn dust_in_every_slot_delays_a_surplus_by_at_most_an_eighth() {
    for start in 1_000..1_010 {
        let (mut colors, mut window) =
            (ledgers([0; 4]), Window { slot: start, timelock_slots: 80 });
        recolor(&mut colors, window, B, A, 500);
        while colors[&A].remintable(window) < 500 {
            window.slot += 1;
            assert!(window.slot <= start + 90);
            recolor(&mut colors, window, C, A, 1);
        }
        // The dust is a surplus too, and has added 34 to the mean by then.
        assert!(window.slot >= start + 75);
    }
}
