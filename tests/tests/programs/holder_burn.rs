//! A mint with no permissioned burn.

use colortrace_client::token::state::Layout;
use colortrace_tests::*;

#[test]
fn what_a_holder_burns_keeps_its_color_and_its_collateral() {
    for layout in [STOCK, Layout { holder_burn: true, ..PER_COLOR }] {
        let net = Network::with(Setup::default().on(layout));
        let (primary, east) = (&net[PRIMARY], &net[EAST]);
        primary.mint("ann", RED, 100).ok();
        primary.mint("ben", GREEN, 100).ok();
        primary.burn("ann", 30).ok();
        net.deliver(&primary.send("ann", EAST, "ann", 20).ok().packet()).ok();
        east.burn("ann", 5).ok();
        primary.pin("ann", GREEN).ok();
        primary.redeem("ann", 50).ok();
        net.converge();

        let report = net.audit();
        assert_eq!((report.burned_tokens(), report.supply, report.collateral), (35, 150, 150));
        assert_eq!([RED, GREEN].map(|color| primary.attribution(color).mint), [50, 100]);
        assert_eq!(net.usdc.balance("ann"), 50);
    }
}

#[test]
fn the_audit_excuses_missing_tokens_only_there_and_extra_ones_nowhere() {
    for (layout, change, holds) in [(STOCK, -1, true), (STOCK, 1, false), (SHARED, -1, false)] {
        let net = Network::with(Setup::default().on(layout));
        net[PRIMARY].mint("ann", RED, 100).ok();
        let mut mint = net.bank.account(net[PRIMARY].at.mint).unwrap();
        mint.data[36..44].copy_from_slice(&(100i64 + change).to_le_bytes());
        net.bank.set_account(net[PRIMARY].at.mint, mint);
        assert_eq!(net.report().holds(), holds, "{layout:?} {change}");
    }
}
