use colortrace_core::coloring::*;
use colortrace_core::{ColorId, Delta, RuleError};
use proptest::prelude::*;

use crate::{deltas, ledgers, seeded, A, B, C, NOW, REDEEMED};

fn wallet(color: ColorId, pinned: bool) -> Wallet {
    Wallet { color, pinned: pinned.into(), ..Default::default() }
}

fn program_wallet(color: ColorId) -> Wallet {
    Wallet { color, pins_on_credit: true.into(), ..Default::default() }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn the_larger_side_keeps_its_color_unless_the_wallet_is_pinned(
        balance in 1..12u64, amount in 1..12u64, pinned: bool,
    ) {
        let (mut colors, mut tag) = (ledgers([0; 4]), wallet(A, pinned));
        let change = tag.credit(&mut colors, NOW, balance, B, amount).unwrap();
        let (from, to, moved) = if amount > balance && !pinned { (A, B, balance) } else { (B, A, amount) };
        prop_assert_eq!(change, Recolor { from, to, amount: moved });
        prop_assert_eq!(tag, wallet(to, pinned));
        prop_assert_eq!((colors[&from].delta, colors[&to].delta), (Delta(-i128::from(moved)), Delta(moved.into())));
        prop_assert_eq!((colors[&from].circulation, colors[&to].circulation), (1_000 - moved, 1_000 + moved));
    }

    #[test]
    fn a_wallet_knows_exactly_which_credits_change_nothing(
        own in 0..3u32, color in 0..3u32, state in 0..3u8, balance in 1..12u64, amount in 1..12u64,
    ) {
        let (own, color) = (ColorId(own), ColorId(color));
        let before = if state == 0 { program_wallet(own) } else { wallet(own, state == 1) };
        let (mut colors, mut after) = (ledgers([0; 4]), before);
        let credited = after.credit(&mut colors, NOW, balance, color, amount);
        let changed_nothing = credited.is_ok() && after == before && colors == ledgers([0; 4]);
        prop_assert_eq!(before.is_unchanged_by(color), changed_nothing);
    }

    #[test]
    fn a_send_carries_as_much_surplus_as_it_can(delta in -10..10i128, amount in 1..12u64) {
        let (mut source, mut theta) = (ledgers([0, delta, 0, 0]), Delta(-delta));
        let surplus = transfer_send(&mut source, &mut theta, NOW, A, amount).unwrap();
        let carried = delta.clamp(0, amount.into());
        prop_assert_eq!(i128::from(surplus), carried);
        prop_assert_eq!((deltas(&source), theta.get()), ([0, delta - carried, 0, 0], carried - delta));
        prop_assert_eq!(source[&A].circulation, 1_000 - amount);

        let (mut destination, mut theta) = (ledgers([0, -3, 3, 0]), Delta::ZERO);
        transfer_receive(&mut destination, &mut theta, NOW, A, amount, surplus).unwrap();
        prop_assert_eq!((deltas(&destination), theta.get()), ([0, carried - 3, 3, 0], -carried));
        prop_assert_eq!(destination[&A].circulation, 1_000 + amount);
    }

    #[test]
    fn redeemed_takes_over_the_surplus_of_a_redemption(delta in -10..10i128, amount in 1..12u64) {
        let mut colors = ledgers([2, delta, 0, 0]);
        let taken = delta.clamp(0, amount.into());
        prop_assert_eq!(redeem(&mut colors, NOW, A, amount).map(i128::from), Ok(taken));
        prop_assert_eq!(deltas(&colors), [2 + taken, delta - taken, 0, 0]);
        prop_assert_eq!((colors[&A].circulation, colors[&REDEEMED].circulation), (1_000 - amount, 0));
    }
}

#[test]
fn a_credit_of_zero_or_of_the_same_color_changes_nothing() {
    let (mut colors, mut tag) = (ledgers([0; 4]), wallet(A, false));
    assert_eq!(tag.credit(&mut colors, NOW, 0, B, 0), Ok(Recolor::default()));
    assert_eq!(tag.credit(&mut colors, NOW, 5, A, 9), Ok(Recolor::default()));
    assert_eq!((tag, colors), (wallet(A, false), ledgers([0; 4])));
}

#[test]
fn an_empty_wallet_takes_the_color_without_touching_any_ledger() {
    let (mut no_colors, mut tag) = (crate::Ledgers::new(), Wallet::default());
    assert_eq!(tag.credit(&mut no_colors, NOW, 0, B, 1), Ok(Recolor::default()));
    assert_eq!(tag, wallet(B, false));
}

#[test]
fn a_pin_recolors_the_balance_and_holds_until_it_is_lifted() {
    let (mut colors, mut tag) = (ledgers([0; 4]), wallet(A, false));
    assert_eq!(tag.pin(&mut colors, NOW, 7, C), Ok(Recolor { from: A, to: C, amount: 7 }));
    assert_eq!((tag, deltas(&colors)), (wallet(C, true), [0, -7, 0, 7]));
    tag.unpin();
    assert_eq!(tag, wallet(C, false));
}

#[test]
fn a_programs_wallet_is_pinned_by_its_first_credit() {
    let mut colors = ledgers([0; 4]);
    let mut empty = program_wallet(REDEEMED);
    empty.credit(&mut colors, NOW, 0, B, 5).unwrap();
    assert_eq!(empty, wallet(B, true));

    let mut handed_over = program_wallet(A);
    handed_over.credit(&mut colors, NOW, 1, B, 5).unwrap();
    assert_eq!((handed_over, deltas(&colors)), (wallet(A, true), [0, 5, -5, 0]));

    let mut opted_out = program_wallet(A);
    opted_out.unpin();
    assert_eq!(opted_out, wallet(A, false));
}

#[test]
fn a_mint_adds_circulation_and_no_delta() {
    let mut colors = ledgers([0; 4]);
    mint(&mut colors, NOW, A, 5).unwrap();
    assert_eq!((colors[&A].circulation, deltas(&colors)), (1_005, [0; 4]));
}

#[test]
fn refusals() {
    use RuleError::*;
    let (colors, theta) = (&mut ledgers([0; 4]), &mut Delta(0));
    assert_eq!(mint(colors, NOW, A, 0), Err(ZeroAmount));
    assert_eq!(transfer_send(colors, theta, NOW, A, 0), Err(ZeroAmount));
    assert_eq!(redeem(colors, NOW, A, 0), Err(ZeroAmount));
    assert_eq!(mint(colors, NOW, REDEEMED, 1), Err(ReservedColor));
    assert_eq!(wallet(A, false).pin(colors, NOW, 1, REDEEMED), Err(ReservedColor));
    assert_eq!(wallet(A, false).credit(colors, NOW, 1, REDEEMED, 1), Err(ReservedColor));
    assert_eq!(mint(colors, NOW, ColorId(9), 1), Err(MissingColor));
    assert_eq!(mint(colors, NOW, A, u64::MAX), Err(Overflow));
    assert_eq!((deltas(colors), colors[&A].circulation, *theta), ([0; 4], 1_000, Delta::ZERO));
    assert_eq!(transfer_send(colors, theta, NOW, A, 1_001), Err(Overflow));
}

#[test]
fn tokens_of_a_color_with_no_place_are_paid_in_the_house_color() {
    let mut colors = ledgers([0; 4]);
    assert_eq!(payable_color(&mut colors, NOW, (B, true), A, 5), Ok(B));
    assert_eq!(deltas(&colors), [0; 4]);
    assert_eq!(payable_color(&mut colors, NOW, (B, false), A, 5), Ok(A));
    assert_eq!(deltas(&colors), [0, 5, -5, 0]);
}
