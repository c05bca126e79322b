use colortrace_core::packet::{Opening, Reading, ReportBody};
use colortrace_core::payouts::{Meters, Outlook, VaultBooks};
use colortrace_core::{ChainId, ColorId, Delta, RuleError, Wide};

use crate::{A, B, C};

const MAIN: ChainId = ChainId(1);
const EAST: ChainId = ChainId(2);
const START: i64 = 1_000_000;

/// A has a mint of 1,024, and each of those earns 1 a second for 1,000 s. Times count from `START`.
struct Vault(VaultBooks);

fn body(time: i64, readings: &[(ColorId, u128)]) -> ReportBody {
    let reading =
        |&(color, meter)| Reading { color, meter: Wide(meter), opening: Opening::EmptyUntil(0) };
    ReportBody { time: START + time, readings: readings.iter().map(reading).collect() }
}

impl Vault {
    fn idle(default_share_bps: u16) -> Self {
        let mut books = VaultBooks { default_share_bps, ..VaultBooks::default() };
        books.accrue(START).unwrap();
        [A, B, C].into_iter().try_for_each(|color| books.register(color)).unwrap();
        books.ledger.mint(books.colors.get_mut(&A).unwrap(), 1_024).unwrap();
        Self(books)
    }

    fn new() -> Self {
        let mut vault = Self::idle(0);
        vault.fund(0, 1, 1_000);
        vault
    }

    fn at(&mut self, time: i64) -> &mut VaultBooks {
        self.0.accrue(START + time).unwrap();
        &mut self.0
    }

    fn fund(&mut self, time: i64, rate: u64, seconds: u32) {
        let VaultBooks { payouts, ledger, .. } = self.at(time);
        payouts.fund(ledger, 1_024 * rate * u64::from(seconds), seconds).unwrap();
    }

    /// Returns what the color has then earned.
    fn land(&mut self, now: i64, chain: ChainId, made: i64, color: ColorId, meter: u128) -> u64 {
        self.at(now).receive(chain, &body(made, &[(color, meter)])).unwrap();
        self.0.payees[&color].dues.earned()
    }

    fn report(&mut self, now: i64, color: ColorId, meter: u128) -> u64 {
        self.land(now, MAIN, now, color, meter)
    }

    fn set_share(&mut self, time: i64, bps: Option<u16>) {
        let VaultBooks { payouts, payees, default_share_bps, .. } = self.at(time);
        payees.get_mut(&A).unwrap().set_share(payouts, *default_share_bps, bps).unwrap();
    }
}

#[test]
fn a_surplus_that_nobody_remints_is_paid_from_the_arrears() {
    // After 10 s, 400 of A's tokens turn B.
    let mut vault = Vault::new();
    assert_eq!((vault.report(20, B, 4_000), vault.0.claim(B)), (4_000, Ok(0)));
    assert_eq!((vault.report(20, A, 16_480), vault.0.claim(A)), (16_480, Ok(16_480)));
    assert_eq!((vault.0.payouts.arrears, vault.0.payouts.spare_arrears()), (4_000, 0));
    assert_eq!((vault.0.claim(B), vault.0.claim(B)), (Ok(4_000), Ok(0)));
    assert_eq!([A, B].map(|it| vault.0.payees[&it].dues.moved), [Delta(-4_000), Delta(4_000)]);
    assert_eq!(vault.0.payouts.arrears, 0);
}

#[test]
fn a_color_keeps_cover_for_its_mean_circulation_until_it_reports_again() {
    let mut vault = Vault::new();
    vault.land(10, EAST, 10, A, 6_000);
    assert_eq!((vault.at(30).true_up(A), vault.0.payouts.arrears), (Ok(6_000), 424 * 30));
}

#[test]
fn a_report_is_priced_as_of_its_own_time_on_both_sides_of_a_bend() {
    let mut vault = Vault::new();
    vault.fund(100, 4, 100);
    assert_eq!(vault.land(150, EAST, 90, B, 900), 900);
    assert_eq!(vault.land(160, EAST, 100, B, 1_000), 1_000);
    assert_eq!(vault.land(170, EAST, 110, B, 1_100), 1_500);
    assert_eq!(vault.land(300, EAST, 200, B, 2_000), 6_000);
    assert_eq!(vault.land(2_000, EAST, 1_500, B, 15_000), 14_000);
}

#[test]
fn a_rise_that_does_not_divide_by_its_seconds_loses_nothing() {
    assert_eq!(Vault::new().report(64, B, 100), 100);
}

#[test]
fn a_report_adds_nothing_unless_both_clocks_have_moved_on() {
    let mut vault = Vault::new();
    assert_eq!(vault.land(10, EAST, 20, B, 200), 200);
    let before = vault.0.payees[&B].entries.clone();
    for (now, made) in [(10, 21), (11, 20), (11, 5), (11, 11 + 7_201)] {
        assert_eq!(vault.land(now, EAST, made, B, 900), 200);
        assert_eq!(vault.0.payees[&B].entries, before);
    }
    assert_eq!(vault.land(11, EAST, 11 + 7_200, B, 900), 900);
}

#[test]
fn a_false_meter_takes_what_has_streamed_and_the_next_true_one_is_the_new_base() {
    let mut vault = Vault::new();
    assert_eq!(vault.land(10, EAST, 10, B, u128::MAX), 10_240);
    assert_eq!(vault.0.payees[&B].entries[0].mean, 1_024);
    assert_eq!(vault.land(20, EAST, 20, B, 200), 10_240);
    assert_eq!(vault.land(30, EAST, 30, B, 300), 10_340);

    vault.report(30, A, 1_014 * 30);
    assert_eq!(vault.0.claim(B), Ok(300));
    let dues = &mut vault.0.payees.get_mut(&B).unwrap().dues;
    let mut lower = |amount| dues.lower(300, amount);
    let results = [0, 10_041, 10_040].map(&mut lower);
    assert_eq!(results, [Err(RuleError::ZeroAmount), Err(RuleError::AlreadyClaimed), Ok(())]);
    assert_eq!(dues.earned(), 300);
    assert_eq!((vault.0.true_up(B), vault.0.payouts.lacking), (Ok(0), Wide(0)));
}

#[test]
fn a_report_of_a_color_that_the_vault_lacks_changes_nothing() {
    let mut vault = Vault::new();
    let before = vault.at(10).clone();
    vault.0.receive(EAST, &body(10, &[(ColorId(9), 5)])).unwrap();
    assert_eq!(vault.0, before);
}

#[test]
fn the_stream_stands_still_while_there_is_a_mint_and_no_supply() {
    let mut vault = Vault::new();
    let VaultBooks { ledger, colors, .. } = vault.at(10);
    ledger.redeem(colors.get_mut(&A).unwrap(), 1_024, 1_024).unwrap();
    let before = vault.0.ledger.stream.fundings;
    assert_eq!(vault.at(500).ledger.stream.fundings, before);
}

#[test]
fn a_change_of_the_share_never_touches_what_streamed_before_it() {
    let mut vault = Vault::idle(1_000);
    vault.fund(0, 1, 1_000);
    vault.set_share(10, Some(5_000));
    assert_eq!(vault.report(20, A, 20_000), 9_000 + 5_000);
    assert_eq!(vault.0.payouts.collected, 6_000);
    // This one was made before the change that it lands after.
    vault.set_share(40, Some(10_000));
    assert_eq!(vault.land(45, MAIN, 30, A, 30_000), 19_000);
    vault.set_share(50, None);
    assert_eq!(vault.report(60, A, 60_000), 19_000 + 5_000 + 9_000);

    vault.at(70).payouts.change_share();
    vault.0.default_share_bps = 0;
    assert_eq!(vault.report(80, A, 80_000), 33_000 + 9_000 + 10_000);
    let refused = vault.0.payees[&A].clone().set_share(&vault.0.payouts, 0, Some(10_001));
    assert_eq!(refused, Err(RuleError::InvalidSetting));
}

#[test]
fn the_minter_is_covered_before_the_issuer() {
    let mut vault = Vault::idle(5_000);
    vault.fund(0, 1, 1_000);
    vault.report(10, A, 9_640);
    assert_eq!((vault.report(10, B, 1_000), vault.0.claim(B)), (500, Ok(500)));
    let dues = vault.0.payees[&B].dues;
    assert_eq!((dues.collected, dues.share_due()), (100, 400));
}

#[test]
fn a_vault_of_an_earlier_release_keeps_its_earnings_and_takes_no_share_twice() {
    let mut books = VaultBooks { default_share_bps: 2_500, ..VaultBooks::default() };
    books.colors.insert(A, Default::default());
    books.payees.insert(A, Default::default());
    books.ledger.accrue(START - 10).unwrap();
    books.ledger.mint(books.colors.get_mut(&A).unwrap(), 1_024).unwrap();
    books.ledger.stream.fund(1_024 * 30, 30).unwrap();
    let mut vault = Vault(books);
    assert_eq!(vault.at(0).claim(A), Ok(10_240));

    vault.fund(20, 1, 10);
    let meter = Wide(1_024 * u128::try_from(START + 30).unwrap());
    let readings = vec![Reading { color: A, meter, opening: Opening::Tokens(1_024) }];
    vault.at(30).receive(MAIN, &ReportBody { time: START + 30, readings }).unwrap();
    assert_eq!((vault.0.claim(A), vault.0.payouts.collected), (Ok(20_480 + 7_680), 2_560));
}

#[test]
fn only_arrears_that_no_report_has_shown_a_claim_to_stream_again() {
    let mut vault = Vault::new();
    vault.report(10, B, 40);
    vault.report(10, A, 10_000);
    let VaultBooks { payouts, ledger, .. } = &mut vault.0;
    assert_eq!((payouts.arrears, payouts.spare_arrears()), (240, 200));
    assert_eq!(payouts.restream(ledger, 201, 1), Err(RuleError::ArrearsOwed));
    payouts.restream(ledger, 150, 1).unwrap();
    assert_eq!((payouts.arrears, payouts.spare_arrears(), payouts.restreamed), (90, 50, 150));
    assert_eq!(ledger.stream.funded, 1_024_150);
}

#[test]
fn an_outlook_says_what_a_claim_pays_and_what_the_rest_waits_for() {
    // A had 600 in the east at first. Then B took 100 of those, and 24 on the primary chain.
    let mut vault = Vault::new();
    vault.land(10, EAST, 10, A, 6_000);
    vault.report(10, A, 4_240);
    let (main, east) = (body(20, &[(A, 8_240), (B, 240)]), body(20, &[(A, 11_000), (B, 1_000)]));
    let outlook = |east| {
        let meters =
            Meters { primary: MAIN, chains: [(MAIN, Some(main.clone())), (EAST, east)].into() };
        vault.0.outlooks(&meters, START + 20).unwrap()
    };
    let (seen, unseen) = (outlook(Some(east)), outlook(None));
    let awaited = [(EAST, vec![B, A])].into();
    let near = Outlook {
        earned: 240,
        claimable: 240,
        debtors: vec![A],
        as_of: START,
        ..Outlook::default()
    };
    assert_eq!(seen[&B], Outlook { earned: 1_240, as_of: START + 20, awaited, ..near.clone() });
    assert_eq!((seen[&B].waiting(), &unseen[&B], unseen[&A].as_of), (1_000, &near, START + 10));
    assert_eq!(seen[&C], Outlook { as_of: START + 20, ..Outlook::default() });

    vault.at(20).receive(MAIN, &main).unwrap();
    assert_eq!([B, A].map(|it| vault.0.claim(it).unwrap()), [240, seen[&A].claimable]);
}

#[test]
fn a_colors_first_tokens_on_a_chain_are_priced_from_when_they_came() {
    // The supply grows a thousandfold, and all of that is B's.
    let mut vault = Vault::new();
    let VaultBooks { ledger, colors, .. } = vault.at(900);
    ledger.mint(colors.get_mut(&B).unwrap(), 1_024 * 1_023).unwrap();
    let mut report = body(901, &[(B, 1_024 * 1_023)]);
    report.readings[0].opening = Opening::EmptyUntil(START + 900);
    vault.at(901).receive(EAST, &report).unwrap();
    assert_eq!(vault.0.payees[&B].dues.earned(), 1_024);
}

#[test]
fn arrears_that_one_color_lacks_are_not_spare_although_another_has_not_reported() {
    let mut vault = Vault::new();
    let VaultBooks { ledger, colors, .. } = &mut vault.0;
    ledger.mint(colors.get_mut(&C).unwrap(), 1_024).unwrap();
    vault.report(10, B, 400);
    vault.report(10, A, 9_840);
    assert_eq!((vault.0.payouts.arrears, vault.0.payouts.spare_arrears()), (200, 0));
}

#[test]
fn a_change_of_the_default_leaves_a_color_with_its_own_share_alone() {
    let mut vault = Vault::idle(5_000);
    vault.fund(0, 1, 1_000);
    vault.set_share(0, Some(0));
    vault.at(10).payouts.change_share();
    assert_eq!(vault.report(20, A, 20_000), 20_000);
}

#[test]
fn a_funding_that_waits_long_for_the_first_mint_is_all_paid_to_it() {
    let mut vault = Vault::idle(0);
    let VaultBooks { ledger, colors, .. } = &mut vault.0;
    ledger.redeem(colors.get_mut(&A).unwrap(), 1_024, 0).unwrap();
    vault.fund(0, 1, 100);
    let VaultBooks { ledger, colors, .. } = vault.at(300);
    ledger.mint(colors.get_mut(&B).unwrap(), 1).unwrap();
    let mut report = body(428, &[(B, 128)]);
    report.readings[0].opening = Opening::EmptyUntil(START + 300);
    vault.at(428).receive(MAIN, &report).unwrap();
    assert_eq!(vault.0.claim(B), Ok(102_400));
}
