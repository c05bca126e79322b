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
        4 => (1..15u64).prop_map(Event::Gain),
        3 => (1..15u64).prop_map(Event::Lose),
        5 => (1..4u64).prop_map(Event::Wait),
        1 => (1..40u64).prop_map(Event::Wait),
        1 => (1..9u64).prop_map(Event::Remint),
        1 => (1..9u64).prop_map(Event::Slash),
        1 => (1..9u64).prop_map(Event::SyncArrives),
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
    fn the_low_lies_between_the_true_lows_of_the_timelock_and_of_an_eighth_more(
        timelock_slots in 1..40u64, events in prop::collection::vec(event(), 1..100),
    ) {
        let mut colors = ledgers([10_000, 0, 0, -10_000]);
        let (mut window, mut ends) = (Window { timelock_slots, ..NOW }, vec![0; 50]);
        for event in &events {
            apply(&mut colors, &mut window, &mut ends, event);
            let low = |slots| Delta(*ends.iter().rev().take(usize::try_from(slots).unwrap()).min().unwrap());
            let (exact, widest) = (low(timelock_slots), low(timelock_slots + timelock_slots / 8));
            let ledger = colors[&A];
            let remintable = widest.min(ledger.delta).surplus()..=exact.min(ledger.delta).surplus();
            let slashable = exact.max(ledger.delta).deficit()..=widest.max(ledger.delta).deficit();
            prop_assert!(remintable.contains(&ledger.remintable(window)));
            prop_assert!(slashable.contains(&ledger.slashable(window)));
            prop_assert!((exact.deficit()..=widest.deficit()).contains(&ledger.recent_deficit(window)));
        }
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
        assert!(window.slot >= start + 80);
    }
}
