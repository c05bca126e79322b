//! The issuer's share of each color's yield.

use colortrace_client::ColorTraceError::*;
use colortrace_tests::{Network, Tx, BLUE, GREEN, PER_COLOR, PRIMARY, RED};

use crate::{earning, pass, LEDGERS};

fn set_default(net: &Network, bps: u16) -> Tx {
    net[PRIMARY].configure_vault(|vault| vault.issuer_share_bps = bps)
}

/// What blue and red are shown to have earned, with no report.
fn earned(net: &Network) -> [u64; 2] {
    [BLUE, RED].map(|color| net.outlook(color).earned)
}

#[test]
fn a_color_pays_its_own_share_or_else_the_default_and_the_issuer_claims_both() {
    for net in LEDGERS.map(earning) {
        let chain = &net[PRIMARY];
        assert_eq!(chain.vault().issuer_share_bps, 0);
        set_default(&net, 10_001).refused(InvalidSetting);
        chain.set_issuer_share(RED, Some(10_001)).refused(InvalidSetting);
        set_default(&net, 2_500).then(chain.set_issuer_share(RED, Some(1_000))).ok();
        pass(&net, 100);
        chain.claim_issuer("issuer").refused(NothingToClaim);
        assert_eq!(net.pay_out(), [45_000, 36_000, 0]);
        chain.claim_issuer("issuer").ok();
        chain.claim_issuer("issuer").refused(NothingToClaim);
        assert_eq!(net.usdc.balance("issuer"), 15_000 + 4_000);

        chain.set_issuer_share(BLUE, Some(10_000)).then(chain.set_issuer_share(RED, None)).ok();
        pass(&net, 100);
        assert_eq!(net.pay_out(), [45_000, 36_000 + 30_000, 0]);
        chain.claim_issuer("issuer").ok();
        assert_eq!(net.usdc.balance("issuer"), 19_000 + 60_000 + 10_000);
        net.audit();
    }
}

#[test]
fn the_share_follows_the_meter_and_not_the_mint() {
    let net = earning(PER_COLOR);
    let chain = &net[PRIMARY];
    set_default(&net, 5_000).then(chain.set_issuer_share(GREEN, Some(0))).ok();
    chain.pin("ann", GREEN).ok();
    pass(&net, 200);
    assert_eq!((net.pay_out(), chain.vault().issuer_owed), ([0, 40_000, 120_000], 40_000));
    net.audit();
}

#[test]
fn a_change_never_touches_what_was_earned_before_it_although_nobody_reported_that() {
    let net = earning(PER_COLOR);
    pass(&net, 100);
    set_default(&net, 5_000).then(net[PRIMARY].set_issuer_share(RED, Some(10_000))).ok();
    assert_eq!(earned(&net), [60_000, 40_000]);
    pass(&net, 100);
    assert_eq!(net.pay_out(), [90_000, 40_000, 0]);
    assert_eq!(net[PRIMARY].vault().issuer_owed, 70_000);
    net.audit();
}

#[test]
fn nor_do_two_changes_between_two_reports() {
    for [first, second, third] in [[5_000, 0, 5_000], [0, 5_000, 2_500]] {
        let net = earning(PER_COLOR);
        let mut kept = 0;
        for bps in [first, second, third] {
            set_default(&net, bps).then(net[PRIMARY].set_issuer_share(RED, Some(bps))).ok();
            assert_eq!(earned(&net), [600 * kept, 400 * kept], "on changing to {bps}");
            pass(&net, 100);
            kept += u64::from(10_000 - bps) / 100;
        }
        assert_eq!(net.pay_out(), [600 * kept, 400 * kept, 0]);
        net.audit();
    }
}

#[test]
fn the_keeper_reports_after_each_change() {
    let net = earning(PER_COLOR);
    for bps in [5_000, 0, 5_000] {
        set_default(&net, bps).ok();
        pass(&net, 100);
        net.converge();
    }
    assert_eq!(net.pay_out(), [120_000, 80_000, 0]);
}

#[test]
fn a_change_of_the_default_does_not_touch_a_color_with_its_own_share() {
    let net = earning(PER_COLOR);
    set_default(&net, 5_000).ok();
    pass(&net, 100);
    net.report_meters();
    net[PRIMARY].set_issuer_share(RED, Some(0)).ok();
    pass(&net, 100);
    set_default(&net, 6_000).ok();
    assert_eq!(net.pay_out(), [60_000, 60_000, 0]);
    net.audit();
}
