//! What the meters cost: in a transfer, by the state that it finds them in, and in reports.

use colortrace_client::token::state::Layout;
use colortrace_core::ColorId;
use colortrace_tests::{Network, Setup, BLUE, EAST, GREEN, PER_COLOR, PRIMARY, RED, SHARED};

use crate::workload::{hook_units, network, Costs};

const AMOUNT: u64 = 123_456_789;
const LAYOUTS: [(&str, Layout); 2] = [("per color", PER_COLOR), ("shared", SHARED)];

/// With the default span. Ann holds blue, and Ben, Cho and Dev are pinned to red, blue and green.
fn holders(layout: Layout) -> Network {
    let net = network(Setup { chains: 2, colors: 8, ..Setup::production().on(layout) });
    net[PRIMARY].mint("ann", BLUE, 1 << 40).ok();
    for (owner, color) in [("ben", RED), ("cho", BLUE), ("dev", GREEN)] {
        net[PRIMARY].pin(owner, color).ok();
    }
    net
}

fn hooks(layout: Layout) -> Costs {
    let (net, mut costs) = (holders(layout), Costs::default());
    let span = net.setup.settings.span_seconds;
    let mut pay = |kind, to, seconds: u64| {
        net.bank.advance(seconds * 5 / 2, seconds.try_into().unwrap());
        let units = hook_units(&net[PRIMARY].transfer("ann", to, AMOUNT).ok());
        costs.0.entry(kind).or_default().push(units);
    };
    pay("first touch", "ben", span);
    for round in 0..21 {
        pay("within a color", "cho", round);
        pay("quiet span ends", "ben", span + round * round);
        pay("same slot", "ben", 0);
        pay("open span", "ben", 1 + round);
        pay("busy span ends", "ben", span);
    }
    costs
}

#[test]
fn the_hook_stays_under_its_ceiling_in_each_state_of_the_meters() {
    // With an account for each color, and on a shared ledger.
    let ceilings = [
        ("within a color", [3_050, 2_950]),
        ("first touch", [4_350, 4_250]),
        ("same slot", [4_200, 4_100]),
        ("open span", [4_300, 4_200]),
        ("quiet span ends", [4_350, 4_250]),
        ("busy span ends", [4_500, 4_400]),
    ];
    for (index, (name, layout)) in LAYOUTS.into_iter().enumerate() {
        hooks(layout).hold(&format!("hook, {name}"), &ceilings.map(|(kind, it)| (kind, it[index])));
    }
}

#[test]
fn a_transfer_within_a_color_touches_no_meter() {
    for (_, layout) in LAYOUTS {
        let net = holders(layout);
        let before = net[PRIMARY].ledger(BLUE);
        net.bank.advance(9_000, 3_600);
        net[PRIMARY].transfer("ann", "cho", AMOUNT).ok();
        assert_eq!((net[PRIMARY].ledger(BLUE), net[PRIMARY].balance("cho")), (before, AMOUNT));
    }
}

/// Every color has tokens on both chains, an issuer's share and a day's yield to show.
#[test]
fn reports_and_claims_stay_under_their_ceilings() {
    let (net, mut costs) = (holders(PER_COLOR), Costs::default());
    let (primary, colors): (_, Vec<ColorId>) = (&net[PRIMARY], net.colors().collect());
    primary.configure_vault(|vault| vault.issuer_share_bps = 1_000).ok();
    for &color in &colors {
        let owner = format!("holder-{color}");
        primary.mint(&*owner, color, 100 * AMOUNT).ok();
        net.deliver(&primary.send(&*owner, EAST, &*owner, AMOUNT).ok().packet()).ok();
    }
    let wait = || net.bank.advance(108_000, 43_200);
    for _ in 0..11 {
        costs.run("fund", primary.fund(AMOUNT));
        for (count, [send, receive, local]) in
            [(1, ["send 1", "receive 1", "report 1"]), (3, ["send 3", "receive 3", "report 3"])]
        {
            wait();
            let packet = costs.run(send, net[EAST].report("ann", &colors[..count])).packet();
            net.bank.advance(34, 14);
            costs.run(receive, net.deliver(&packet));
            costs.run(local, primary.report("ann", &colors[..count]));
        }
        wait();
        costs.run("report 8", primary.report("ann", &colors));
        costs.run("claim", primary.claim_yield(BLUE));
    }
    let ceilings = [
        ("fund", 7_400),
        ("report 1", 13_400),
        ("report 3", 29_400),
        ("report 8", 71_700),
        ("send 1", 6_150),
        ("send 3", 7_900),
        ("receive 1", 22_700),
        ("receive 3", 40_700),
        ("claim", 9_850),
    ];
    costs.hold("reports", &ceilings);
}
