use std::collections::BTreeMap;

use colortrace_core::packet::RemintBody;
use colortrace_core::{Backlog, Bucket, Delta, Drift, Limit, Place};

use crate::{list, A, B, C, REDEEMED};

const DAY: i64 = 86_400;

fn route() -> (Backlog, Bucket) {
    (Backlog::default(), Bucket { limit: Limit::per_day(100), used: 0, carry: 0, updated_at: 0 })
}

#[test]
fn room_is_kept_for_older_packets_and_what_release_1_held_goes_first() {
    let (mut backlog, mut bucket) = route();
    let [old, new] = [150, 40].map(|size| backlog.join(size).unwrap());
    let mut admit = |place, size, now| backlog.admit_remint(&mut bucket, place, size, now).unwrap();
    assert_eq!([admit(new, 40, 0), admit(old, 150, 0)], [0, 100]);
    assert_eq!(admit(Place::default(), 10, DAY / 10), 10);
    assert_eq!([admit(new, 40, DAY * 7 / 10), admit(old, 50, DAY * 7 / 10)], [10, 50]);
}

#[test]
fn syncs_use_the_limit_for_as_long_as_their_theta_stays() {
    let (mut backlog, mut bucket) = route();
    let mut sync = |theta, size| {
        let place = backlog.join(size).unwrap();
        let taken = backlog.admit_sync(&mut bucket, Delta(theta), place, size, 0).unwrap();
        backlog.leave(place, size - taken).unwrap();
        taken
    };
    assert_eq!([sync(0, 80), sync(80, 80), sync(100, 80)], [80, 20, 0]);
    assert_eq!([sync(70, 80), sync(-5, 500)], [30, 100]);
}

#[test]
fn a_sync_that_time_has_paid_for_does_not_give_back_a_remints_room() {
    let (mut backlog, mut bucket) = route();
    let first = Place::default();
    assert_eq!(backlog.admit_sync(&mut bucket, Delta(0), first, 100, 0), Ok(100));
    assert_eq!(backlog.admit_remint(&mut bucket, first, 100, DAY), Ok(100));
    assert_eq!(backlog.admit_sync(&mut bucket, Delta(0), first, 100, DAY), Ok(0));
}

#[test]
fn midnight_gives_no_room_back() {
    let (mut backlog, mut bucket) = route();
    assert_eq!(backlog.admit_remint(&mut bucket, Place::default(), 99, DAY - 1), Ok(99));
    assert_eq!(backlog.admit_remint(&mut bucket, Place::default(), 1, DAY), Ok(1));
    backlog.net_remints(&mut bucket, 0);
    assert_eq!(bucket.available(DAY), Ok(1));
}

#[test]
fn drift_is_what_the_days_remints_have_moved_net() {
    let mut colors = BTreeMap::from([A, B, C].map(|color| (color, Drift::default())));
    let mut vault = Drift::default();
    let mut remint = |color, from, amount, now| {
        let remint = RemintBody { color, deficits: list(&[(from, amount)]) };
        vault.record(&mut colors, &remint, now).unwrap()
    };
    assert_eq!([remint(B, A, 10, DAY), remint(C, B, 10, DAY), remint(A, C, 7, DAY)], [10, 10, 3]);
    assert_eq!([remint(REDEEMED, B, 4, DAY), remint(A, C, 1, 2 * DAY)], [7, 1]);
}
