use colortrace_core::synchronization::Caller::{self, Anyone, Keeper};
use colortrace_core::synchronization::{remint_send, sync_receive, sync_send, trim_sync, Fill};
use colortrace_core::RuleError::*;
use colortrace_core::{ColorId, Delta, Moment, Result};

use crate::{deltas, later, ledgers, list, recolor, Ledgers, A, B, C, NOW, REDEEMED};

const COOLDOWN: u64 = 50;

fn send(colors: &mut Ledgers, moment: Moment, caller: Caller, amount: u64) -> Result<u64> {
    sync_send(colors, &mut Delta(1_000), moment, caller, &list(&[(A, amount)]))
}

fn receive(colors: &mut Ledgers, moment: Moment, amount: u64) {
    sync_receive(colors, &mut Delta(0), moment, COOLDOWN, &list(&[(A, amount)])).unwrap();
}

#[test]
fn a_sync_moves_deficits_and_theta_between_chains() {
    let deficits = list(&[(B, 4), (A, 5)]);
    let (mut source, mut theta) = (ledgers([0, -5, -7, 3]), Delta(9));
    assert_eq!(sync_send(&mut source, &mut theta, NOW, Anyone, &deficits), Ok(9));
    assert_eq!((deltas(&source), theta), ([0, 0, -3, 3], Delta(0)));

    let (mut destination, mut theta) = (ledgers([0, 2, 0, 0]), Delta(-2));
    sync_receive(&mut destination, &mut theta, NOW, COOLDOWN, &deficits).unwrap();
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
        for caller in [Anyone, Keeper] {
            let colors = &mut ledgers([0, -5, -7, 3]);
            assert_eq!(sync_send(colors, &mut Delta(9), NOW, caller, &list(entries)), Err(error));
        }
    }
}

#[test]
fn a_flash_deficit_cannot_be_synced_until_its_slot_has_ended() {
    let mut colors = ledgers([0, -2, 0, 0]);
    recolor(&mut colors, NOW, A, B, 10);
    assert_eq!(send(&mut colors.clone(), NOW, Keeper, 3), Err(DeficitTooRecent));
    assert_eq!(send(&mut colors.clone(), NOW, Keeper, 2), Ok(2));
    assert_eq!(send(&mut colors, later(1), Anyone, 12), Ok(12));
}

#[test]
fn only_the_keeper_moves_what_arrived_until_the_cooldown_ends() {
    let mut colors = ledgers([0, -3, 0, 0]);
    receive(&mut colors, NOW, 10);
    let last_slot = later(COOLDOWN - 1);
    assert_eq!(send(&mut colors.clone(), last_slot, Anyone, 4), Err(DeficitCoolingDown));
    assert_eq!(send(&mut colors.clone(), last_slot, Anyone, 3), Ok(3));
    assert_eq!(send(&mut colors.clone(), NOW, Keeper, 13), Ok(13));
    assert_eq!(send(&mut colors, later(COOLDOWN), Anyone, 13), Ok(13));
}

#[test]
fn cooling_amounts_add_up_and_an_ended_cooldown_does_not_come_back() {
    let mut colors = ledgers([0; 4]);
    receive(&mut colors, NOW, 10);
    receive(&mut colors, later(1), 5);
    assert_eq!(colors[&A].syncable(later(1)), 0);
    receive(&mut colors, later(1 + COOLDOWN), 1);
    assert_eq!(colors[&A].syncable(later(1 + COOLDOWN)), 15);
}

#[test]
fn a_slash_or_the_keeper_takes_the_cooling_part_first_and_anyone_else_never() {
    let mut colors = ledgers([0, -3, 20, 0]);
    receive(&mut colors, NOW, 10);
    remint_send(&mut colors, NOW, B, &list(&[(A, 4)]), Fill::Exact).unwrap();
    send(&mut colors, NOW, Keeper, 4).unwrap();
    assert_eq!(colors[&A].syncable(NOW), 3);
    send(&mut colors, NOW, Anyone, 3).unwrap();
    assert_eq!((colors[&A].syncable(NOW), colors[&A].slashable(NOW)), (0, 2));
}

#[test]
fn a_partial_sync_takes_what_its_caller_can_move_up_to_theta() {
    let mut colors = ledgers([0, -3, 0, -9]);
    receive(&mut colors, NOW, 10);
    let listed = list(&[(A, 20), (B, 5), (C, 8)]);
    let mut trim = |theta, caller| trim_sync(&mut colors, Delta(theta), NOW, caller, &listed);
    assert_eq!(trim(100, Keeper), Ok(list(&[(A, 13), (C, 8)])));
    assert_eq!(trim(100, Anyone), Ok(list(&[(A, 3), (C, 8)])));
    assert_eq!(trim(5, Anyone), Ok(list(&[(A, 3), (C, 2)])));
    assert_eq!(trim(0, Keeper), Err(NothingToSync));
}
