use colortrace_core::coloring::redeem;
use colortrace_core::synchronization::remint_send;
use colortrace_core::synchronization::Fill::{Exact, Partial};
use colortrace_core::RuleError::*;
use proptest::prelude::*;

use crate::{deltas, later, ledgers, list, recolor, seeded, A, B, C, NOW, REDEEMED};

#[test]
fn a_remint_pairs_a_surplus_with_deficits() {
    let (mut colors, listed) = (ledgers([0, 9, -5, -7]), list(&[(C, 4), (B, 5)]));
    assert_eq!(remint_send(&mut colors, NOW, A, &listed, Exact), Ok(listed));
    assert_eq!(deltas(&colors), [0, 0, 0, -3]);
}

#[test]
fn refusals() {
    let cases: [(_, &[_], _, _); 8] = [
        (A, &[], Exact, DeficitCount),
        (A, &[(A, 1)], Partial, RepeatedColor),
        (A, &[(REDEEMED, 1)], Exact, ReservedColor),
        (A, &[(B, 5), (C, 5)], Exact, SurplusTooSmall),
        (A, &[(B, 6)], Exact, DeficitTooSmall),
        (B, &[(C, 1)], Exact, SurplusTooSmall),
        (B, &[(C, 1)], Partial, NothingToRemint),
        (REDEEMED, &[(B, 1)], Exact, SurplusTooSmall),
    ];
    for (color, entries, fill, error) in cases {
        let colors = &mut ledgers([0, 9, -5, -7]);
        assert_eq!(
            remint_send(colors, NOW, color, &list(entries), fill),
            Err(error),
            "{entries:?}"
        );
    }
}

#[test]
fn a_surplus_must_reach_the_end_of_a_slot() {
    let (mut colors, listed) = (ledgers([0; 4]), list(&[(B, 10)]));
    recolor(&mut colors, NOW, B, A, 10);
    assert_eq!(remint_send(&mut colors, NOW, A, &listed, Exact), Err(SurplusTooRecent));
    assert!(remint_send(&mut colors, later(1), A, &listed, Exact).is_ok());
}

#[test]
fn what_was_reminted_does_not_vouch_for_a_loan() {
    let mut colors = ledgers([0, 10, -30, 0]);
    recolor(&mut colors, NOW, C, A, 10);
    remint_send(&mut colors, NOW, A, &list(&[(B, 10)]), Exact).unwrap();
    assert_eq!(remint_send(&mut colors, NOW, A, &list(&[(B, 1)]), Exact), Err(SurplusTooRecent));
}

#[test]
fn a_rival_cannot_be_slashed_for_a_flash_deficit_or_twice_for_a_real_one() {
    let mut colors = ledgers([0, 30, -5, 0]);
    recolor(&mut colors, NOW, B, C, 20);
    assert_eq!(remint_send(&mut colors, NOW, A, &list(&[(B, 25)]), Partial), Ok(list(&[(B, 5)])));
    assert_eq!(remint_send(&mut colors, NOW, A, &list(&[(B, 1)]), Exact), Err(DeficitTooRecent));
}

#[test]
fn redeemed_needs_no_wait() {
    let mut colors = ledgers([0, 10, -10, 0]);
    redeem(&mut colors, NOW, A, 10).unwrap();
    remint_send(&mut colors, NOW, REDEEMED, &list(&[(B, 10)]), Exact).unwrap();
    assert_eq!(deltas(&colors), [0; 4]);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_partial_remint_takes_what_it_can_in_list_order(
        surplus in 1..20u64, owed in [1..10u64, 0..10], listed in [1..12u64, 1..12],
    ) {
        let before = [0, surplus.into(), -i128::from(owed[0]), -i128::from(owed[1])];
        let mut colors = ledgers(before);
        let listed_entries = list(&[(B, listed[0]), (C, listed[1])]);
        let taken = remint_send(&mut colors, NOW, A, &listed_entries, Partial).unwrap();
        let first = listed[0].min(owed[0]).min(surplus);
        let second = listed[1].min(owed[1]).min(surplus - first);
        let mut expected = list(&[(B, first), (C, second)]);
        expected.retain(|deficit| deficit.amount > 0);
        prop_assert_eq!(&taken, &expected);

        let mut exact = ledgers(before);
        remint_send(&mut exact, NOW, A, &taken, Exact).unwrap();
        prop_assert_eq!(colors, exact);
    }
}
