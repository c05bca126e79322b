use colortrace_core::synchronization::{sync_receive, sync_send, trim_sync};
use colortrace_core::RuleError::*;
use colortrace_core::{ColorId, Delta, Moment, Result};

use crate::{deltas, later, ledgers, list, recolor, Ledgers, A, B, C, NOW, REDEEMED};

fn send(colors: &mut Ledgers, moment: Moment, amount: u64) -> Result<u64> {
    sync_send(colors, &mut Delta(1_000), moment, &list(&[(A, amount)]))
}

#[test]
fn a_sync_moves_deficits_and_theta_between_chains() {
    let deficits = list(&[(B, 4), (A, 5)]);
    let (mut source, mut theta) = (ledgers([0, -5, -7, 3]), Delta(9));
    assert_eq!(sync_send(&mut source, &mut theta, NOW, &deficits), Ok(9));
    assert_eq!((deltas(&source), theta), ([0, 0, -3, 3], Delta(0)));

    let (mut destination, mut theta) = (ledgers([0, 2, 0, 0]), Delta(-2));
    sync_receive(&mut destination, &mut theta, &deficits).unwrap();
    assert_eq!((deltas(&destination), theta), ([0, -3, -4, 0], Delta(7)));
}

#[test]
fn refusals() {
    let nine: Vec<_> = (1..=9).map(|id| (ColorId(id), 1)).collect();
    let cases: [(&[_], _); 9] = [
        (&[], DeficitCount),
        (&nine, DeficitCount),
        (&[(A, 0)], ZeroAmount),
        (&[(REDEEMED, 1)], ReservedColor),
        (&[(A, 1), (B, 1), (A, 1)], RepeatedColor),
        (&[(A, u64::MAX), (B, 1)], Overflow),
        (&[(A, 5), (B, 5)], ThetaTooSmall),
        (&[(A, 6)], DeficitTooSmall),
        (&[(C, 1)], DeficitTooSmall),
    ];
    for (entries, error) in cases {
        let colors = &mut ledgers([0, -5, -7, 3]);
        assert_eq!(sync_send(colors, &mut Delta(9), NOW, &list(entries)), Err(error));
    }
}

#[test]
fn a_flash_deficit_cannot_be_synced_until_its_slot_has_ended() {
    let mut colors = ledgers([0, -2, 0, 0]);
    recolor(&mut colors, NOW, A, B, 10);
    assert_eq!(send(&mut colors.clone(), NOW, 3), Err(DeficitTooRecent));
    assert_eq!(send(&mut colors.clone(), NOW, 2), Ok(2));
    assert_eq!(send(&mut colors, later(1), 12), Ok(12));
}

#[test]
fn what_arrives_can_go_onward_at_once() {
    let mut colors = ledgers([0, -3, 0, 0]);
    recolor(&mut colors, NOW, A, B, 1);
    sync_receive(&mut colors, &mut Delta(0), &list(&[(A, 10)])).unwrap();
    assert_eq!(send(&mut colors, NOW, 13), Ok(13));
}

#[test]
fn a_partial_sync_takes_what_has_lasted_up_to_theta() {
    let mut colors = ledgers([0, -3, 0, -9]);
    recolor(&mut colors, NOW, A, B, 10);
    let listed = list(&[(A, 20), (B, 5), (C, 8)]);
    let mut trim = |theta| trim_sync(&mut colors, Delta(theta), NOW, &listed);
    assert_eq!(trim(100), Ok(list(&[(A, 3), (C, 8)])));
    assert_eq!(trim(5), Ok(list(&[(A, 3), (C, 2)])));
    assert_eq!(trim(0), Err(NothingToSync));
}
