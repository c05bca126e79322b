use colortrace_core::payouts::VaultBooks;
use colortrace_core::{ColorId, Delta, RuleError};
use proptest::prelude::*;

use crate::{list, seeded, A, B, C, REDEEMED};

const D: ColorId = ColorId(4);

/// The color that gains, the color that is slashed, and the amount.
type Remint = (ColorId, ColorId, u64);

fn vault(mints: [u64; 4]) -> VaultBooks {
    let mut vault = VaultBooks::default();
    for (color, amount) in [A, B, C, D].into_iter().zip(mints) {
        let attribution = vault.colors.entry(color).or_default();
        if amount > 0 {
            vault.ledger.mint(attribution, amount).unwrap();
        }
    }
    vault
}

fn receive(vault: &mut VaultBooks, remints: &[Remint]) {
    for &(color, slashed, amount) in remints {
        vault.ledger.remint_receive(&mut vault.colors, color, &list(&[(slashed, amount)])).unwrap();
    }
}

fn settle(vault: &mut VaultBooks, color: ColorId) -> i128 {
    vault.ledger.settle(vault.colors.get_mut(&color).unwrap()).unwrap().get()
}

fn settle_all(vault: &mut VaultBooks) {
    while [A, B, C, D].into_iter().any(|color| settle(vault, color) != 0) {}
}

fn mints_and_pools(vault: &VaultBooks) -> [(u64, i128); 4] {
    [A, B, C, D].map(|color| (vault.colors[&color].mint, vault.colors[&color].pool.get()))
}

#[test]
fn a_remint_that_is_covered_applies_at_once() {
    let mut vault = vault([10, 5, 0, 0]);
    vault.ledger.remint_receive(&mut vault.colors, C, &list(&[(A, 4), (B, 5)])).unwrap();
    assert_eq!(mints_and_pools(&vault), [(6, 0), (0, 0), (9, 0), (0, 0)]);
}

#[test]
fn a_remint_that_overtakes_another_waits_in_the_pool() {
    let mut vault = vault([10, 3, 0, 0]);
    receive(&mut vault, &[(C, B, 10)]);
    assert_eq!(mints_and_pools(&vault), [(10, 0), (0, -7), (3, 7), (0, 0)]);
    assert_eq!(settle(&mut vault, C), 0);
    receive(&mut vault, &[(B, A, 7)]);
    assert_eq!(settle(&mut vault, C), 7);
    assert_eq!(mints_and_pools(&vault), [(3, 0), (0, 0), (10, 0), (0, 0)]);
}

#[test]
fn a_redeemed_surplus_is_charged_to_the_color_that_lost_the_tokens() {
    let mut vault = vault([10, 2, 0, 0]);
    vault.ledger.redeem(vault.colors.get_mut(&B).unwrap(), 9, 7).unwrap();
    assert_eq!((vault.ledger.pool_redeemed, vault.ledger.supply()), (Delta(-7), Ok(Delta(3))));
    receive(&mut vault, &[(REDEEMED, A, 7)]);
    assert_eq!(mints_and_pools(&vault), [(3, 0), (0, 0), (0, 0), (0, 0)]);
    assert_eq!((vault.ledger.pool_redeemed, vault.ledger.supply()), (Delta(0), Ok(Delta(3))));
}

#[test]
fn a_mint_leaves_room_for_the_credits_in_the_pool() {
    let mut vault = vault([10, 0, 0, 0]);
    receive(&mut vault, &[(C, B, 10), (B, A, 10)]);
    let mut mint = |amount| vault.ledger.mint(vault.colors.get_mut(&D).unwrap(), amount);
    assert_eq!(mint(0), Err(RuleError::ZeroAmount));
    assert_eq!(mint(u64::MAX - 9), Err(RuleError::Overflow));
    assert_eq!(mint(u64::MAX - 10), Ok(()));
    assert_eq!(settle(&mut vault, C), 10);
}

/// B took 2 tokens from A in two remints, and lost one each to C and D. One of B's is still on its
/// way, so only one of the two credits is paid for. Which one depends on the order.
#[test]
fn while_a_debit_still_waits_the_order_decides_which_credit_is_paid_first() {
    let outcomes = [[C, D], [D, C]].map(|[first, last]| {
        let mut vault = vault([2, 0, 0, 0]);
        receive(&mut vault, &[(first, B, 1), (B, A, 1), (last, B, 1)]);
        settle_all(&mut vault);
        let early = mints_and_pools(&vault);
        receive(&mut vault, &[(B, A, 1)]);
        settle_all(&mut vault);
        (early, mints_and_pools(&vault))
    });
    assert_eq!(outcomes[0].0, [(1, 0), (0, -1), (0, 1), (1, 0)]);
    assert_eq!(outcomes[1].0, [(1, 0), (0, -1), (1, 0), (0, 1)]);
    assert_eq!(outcomes[0].1, outcomes[1].1);
}

/// Remints that are each covered if they land in order, and the mints that they end in.
fn covered_remints(mut mints: [u64; 4], picks: &[(u8, u8, u64)]) -> (Vec<Remint>, [u64; 4]) {
    let mut remints = Vec::new();
    for &(to, from, wanted) in picks {
        let amount = wanted.min(mints[usize::from(from)]);
        if amount > 0 && to != from {
            mints[usize::from(from)] -= amount;
            mints[usize::from(to)] += amount;
            remints.push((ColorId(u32::from(to) + 1), ColorId(u32::from(from) + 1), amount));
        }
    }
    (remints, mints)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn once_every_remint_has_landed_their_order_does_not_matter(
        start in [1..9u64, 0..3, 0..2, 0..1],
        picks in prop::collection::vec((0..4u8, 0..4u8, 1..9u64), 1..25),
        order in Just((0..25).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let (remints, end) = covered_remints(start, &picks);
        let mut vault = vault(start);
        let supply = vault.ledger.supply();
        for &remint in order.iter().filter_map(|&index| remints.get(index)) {
            receive(&mut vault, &[remint]);
            prop_assert_eq!(vault.ledger.supply(), supply);
            prop_assert!(vault.ledger.total_mint <= start.iter().sum());
        }
        settle_all(&mut vault);
        prop_assert_eq!(mints_and_pools(&vault), end.map(|mint| (mint, 0)));
    }
}
