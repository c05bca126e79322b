//! Sequences that break simpler rules, with 20,000,000 tokens at 5% and loans of 16,000,000.

use colortrace_core::payouts::Meters;
use colortrace_core::synchronization::Caller;
use colortrace_core::{ChainId, ColorId};
use colortrace_economics::{
    play, strategies, KeeperKind, Repair, Schedule, Step, Trial, World, DAY, EAST, HOUR, PRIMARY,
    TOKEN, WEST,
};

const BLUE: ColorId = ColorId(1);
const RED: ColorId = ColorId(2);
const PINK: ColorId = ColorId(3);
const LENDER: usize = 0;
const CHEAT: usize = 1;
const MILLION: u64 = 1_000_000 * TOKEN;
const LOAN: u64 = 16 * MILLION;

/// The lender has 20,000,000 blue on `chain`, and the cheat's wallets are pinned to red.
fn world(chain: usize, trial: Trial) -> World {
    let mut world = World::new(3, trial).unwrap();
    for chain in [PRIMARY, EAST, WEST] {
        world.apply(Step::Pin { chain, owner: LENDER, color: BLUE }).unwrap();
        world.apply(Step::Pin { chain, owner: CHEAT, color: RED }).unwrap();
    }
    world.apply(Step::Mint { owner: LENDER, color: BLUE, amount: 20 * MILLION }).unwrap();
    if chain != PRIMARY {
        send(&mut world, LENDER, (PRIMARY, chain), 20 * MILLION);
    }
    world.report(chain).unwrap();
    world.start_yield();
    world
}

fn send(world: &mut World, owner: usize, (chain, to_chain): (usize, usize), amount: u64) {
    world.apply(Step::Send { chain, from: owner, to_chain, to: owner, amount }).unwrap();
    world.run(35).unwrap();
}

fn lend(world: &mut World, chain: usize, slots: u64) {
    world.apply(Step::Transfer { chain, from: LENDER, to: CHEAT, amount: LOAN }).unwrap();
    world.run(slots).unwrap();
    world.apply(Step::Transfer { chain, from: CHEAT, to: LENDER, amount: LOAN }).unwrap();
}

fn unkept(slots: u64) -> Trial {
    Trial { keeper: KeeperKind::Absent, ..Trial::new(slots) }
}

/// In tokens.
fn overpaid(world: &World, color: ColorId) -> f64 {
    (world.paid(color) as f64 - world.fair_share(color)) / TOKEN as f64
}

#[test]
fn a_million_after_one_token_is_paid_no_more_than_has_streamed() {
    let mut world = World::new(3, unkept(DAY).on(Schedule::None)).unwrap();
    world.apply(Step::Mint { owner: CHEAT, color: RED, amount: TOKEN }).unwrap();
    world.apply(Step::Fund { amount: 1_000 * TOKEN }).unwrap();
    world.run(HOUR).unwrap();
    world.apply(Step::Mint { owner: CHEAT, color: RED, amount: MILLION }).unwrap();
    world.run(HOUR).unwrap();
    world.pay_out().unwrap();
    let shown = world.vault().payees[&RED].dues.earned();
    assert_eq!((shown, world.paid(RED)), (1_000 * TOKEN * 2 / (7 * 24), shown));
}

#[test]
fn a_mint_whose_tokens_were_redeemed_takes_nothing_from_rivals() {
    let outcome = play(&strategies::hidden_redemption(), Trial::new(3 * DAY)).unwrap();
    assert_eq!(outcome.world.vault().colors[&ColorId(3)].mint, 5 * MILLION);
    assert!(outcome.paid < 0.01 && outcome.rival_ratio > 0.9999, "{}", outcome.rival_ratio);
}

#[test]
fn a_hidden_deficit_frees_its_cover_although_a_chain_with_no_tokens_never_reports() {
    let mut world = world(PRIMARY, unkept(DAY));
    // Blue keeps its mint, and pink gets the tokens.
    world.apply(Step::Pin { chain: PRIMARY, owner: LENDER, color: PINK }).unwrap();
    world.run(DAY).unwrap();
    world.report(PRIMARY).unwrap();
    world.apply(Step::Claim { color: PINK }).unwrap();
    assert!(world.paid(PINK) > 2_700 * TOKEN && overpaid(&world, PINK).abs() < 0.001);

    let meters = Meters { primary: ChainId(1), chains: [(ChainId(2), None)].into() };
    assert_eq!(world.vault().outlooks(&meters, 0).unwrap()[&BLUE].claimable, 0);
}

#[test]
fn a_loan_just_after_a_halt_is_not_paid_for_the_halt() {
    let mut world = world(EAST, unkept(DAY));
    world.run(HOUR).unwrap();
    world.report(EAST).unwrap();
    world.halt(EAST, 18 * HOUR);
    lend(&mut world, EAST, HOUR / 3);
    world.pay_out().unwrap();
    assert!(world.paid(RED) > 30 * TOKEN && overpaid(&world, RED).abs() < 0.05);
    assert!(overpaid(&world, BLUE).abs() < 0.05);
}

#[test]
fn a_loan_in_the_slot_of_a_tick_counts_for_a_slot() {
    let ratio = |without| {
        let trial = Trial { without, ..Trial::new(DAY) };
        play(&strategies::loans_on_ticks(), trial).unwrap().ratio()
    };
    assert!((0.99..1.01).contains(&ratio(None)), "{}", ratio(None));
    assert!(ratio(Some(Repair::Spans)) > 1.2, "{}", ratio(Some(Repair::Spans)));
}

#[test]
fn sending_round_between_skewed_clocks_gains_nothing() {
    for skew in [-3_600, 3_600] {
        let mut world = world(PRIMARY, Trial::new(DAY));
        world.skew(EAST, skew);
        world.run(2 * HOUR).unwrap();
        world
            .apply(Step::Transfer { chain: PRIMARY, from: LENDER, to: CHEAT, amount: LOAN })
            .unwrap();
        for _ in 0..200 {
            for route in [(PRIMARY, EAST), (EAST, PRIMARY)] {
                send(&mut world, CHEAT, route, LOAN);
                world.run(150).unwrap();
            }
        }
        world
            .apply(Step::Transfer { chain: PRIMARY, from: CHEAT, to: LENDER, amount: LOAN })
            .unwrap();
        world.run(2 * HOUR).unwrap();
        world.pay_out().unwrap();
        let ratio = world.paid(RED) as f64 / world.fair_share(RED);
        assert!((0.995..1.005).contains(&ratio), "{skew}: {ratio}");
    }
}

/// Priced by when they land, these two would be paid for two hours at the funding's rate.
#[test]
fn reports_that_are_held_for_a_funding_are_priced_as_of_when_they_were_made() {
    let mut world = world(EAST, unkept(DAY).on(Schedule::None));
    let report = Step::Report { chain: EAST, caller: Caller::Anyone, colors: vec![RED] };
    world.run(HOUR).unwrap();
    let first = world.withhold(report.clone()).unwrap();
    lend(&mut world, EAST, 2 * HOUR - 9);
    let second = world.withhold(report).unwrap();
    world.apply(Step::Fund { amount: 548_000 * TOKEN }).unwrap();
    for packet in [first, second] {
        world.apply(Step::Deliver(packet)).unwrap();
        world.run(5).unwrap();
    }
    world.run(HOUR).unwrap();
    world.pay_out().unwrap();
    assert_eq!(world.paid(RED), 0);
}

/// The bound that docs/design/economics.md states: one look of the keeper's, at the old rate.
#[test]
fn a_loan_as_an_hours_funding_ends_takes_at_most_a_look_of_it() {
    let mut world =
        world(EAST, Trial { stream_seconds: 3_600, ..Trial::new(DAY).on(Schedule::None) });
    world.run(1).unwrap();
    world.apply(Step::Fund { amount: 548_000 * TOKEN }).unwrap();
    world.run(HOUR).unwrap();
    lend(&mut world, EAST, HOUR);
    world.pay_out().unwrap();
    let a_look = 548_000.0 * 0.8 * 30.0 / 3_600.0;
    assert!((0.0..a_look).contains(&overpaid(&world, RED)), "{}", overpaid(&world, RED));
}

#[test]
fn a_balance_that_never_moves_is_paid_exactly_however_it_is_reported() {
    let mut world = world(EAST, unkept(20 * DAY).on(Schedule::Large));
    for hours in [1, 200, 3, 50, 170] {
        let report = Step::Report { chain: EAST, caller: Caller::Anyone, colors: vec![BLUE] };
        let packet = world.withhold(report).unwrap();
        world.run(hours * HOUR).unwrap();
        world.apply(Step::Deliver(packet)).unwrap();
    }
    world.pay_out().unwrap();
    let streamed = world.vault().colors[&BLUE].earnings.total();
    assert!(streamed > 548_000 * TOKEN && streamed - world.paid(BLUE) <= 1);
}

#[test]
fn a_billion_tokens_unreported_for_45_days_are_paid_in_full() {
    let mut world = World::new(3, unkept(45 * DAY)).unwrap();
    world.apply(Step::Mint { owner: LENDER, color: BLUE, amount: 1_000 * MILLION }).unwrap();
    world.start_yield();
    world.run(45 * DAY).unwrap();
    world.pay_out().unwrap();
    assert!(world.paid(BLUE) > 6 * MILLION && overpaid(&world, BLUE).abs() < 0.001);
}
