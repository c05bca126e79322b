//! Compute units, which repeat exactly because every key is fixed.

mod workload;

use anchor_spl::token_2022;
use colortrace_core::{ColorId, DECIMALS};
use colortrace_tests::{key, Network, Setup, Token, BLUE, GREEN, PRIMARY, RED};
use workload::{measure, network, Costs, BUMP_TRY};

/// The median of each kind may not pass its ceiling.
const CEILINGS: [(&str, u64); 12] = [
    ("transfer", 24_500),
    ("hook", 4_450),
    ("open", 27_800),
    ("send", 17_900),
    ("receive", 13_300),
    ("mint", 22_300),
    ("redeem", 28_700),
    ("sync", 8_700),
    ("receive sync", 5_800),
    ("remint", 10_700),
    ("remint, primary", 19_400),
    ("receive remint", 15_200),
];

/// `make bench` shows what this prints.
#[test]
fn no_kind_of_transaction_costs_more_than_it_did() {
    let net = network(Setup::default());
    let mut costs = measure(&net, 101, [BLUE, RED]);
    baseline(&net, &mut costs);
    let plain = costs.median("plain transfer");
    println!("{:<16}{:>8}{:>8}{:>8}{:>9}", "compute units", "min", "median", "max", "× plain");
    for (kind, units) in &costs.0 {
        let (min, median, max) =
            (units.iter().min().unwrap(), costs.median(kind), units.iter().max().unwrap());
        println!("{kind:<16}{min:>8}{median:>8}{max:>8}{:>9.1}", median as f64 / plain as f64);
    }
    for (kind, ceiling) in CEILINGS {
        assert!(costs.median(kind) <= ceiling, "{kind} takes {} units", costs.median(kind));
    }
}

/// A Token-2022 transfer with no hook.
fn baseline(net: &Network, costs: &mut Costs) {
    let token = Token::create(&net.bank, "plain", token_2022::ID, DECIMALS, Vec::new());
    token.give("ann", 1);
    token.give("ben", 0);
    costs.run("plain transfer", token.pay("ann", token.account("ben"), 1));
}

#[test]
fn a_thousand_colors_on_ten_chains_cost_the_same_as_two_on_two() {
    let small =
        measure(&network(Setup { chains: 2, colors: 2, ..Setup::default() }), 5, [BLUE, RED]);
    let net = network(Setup { chains: 10, colors: 2, ..Setup::default() });
    for color in (3..=1_000).map(ColorId) {
        net.register_color().ok();
        net[PRIMARY].mint("ann", color, 1).ok();
    }
    let large = measure(&net, 5, [BLUE, RED]);
    for (kind, units) in &small.0 {
        for (small, large) in units.iter().zip(&large.0[kind]) {
            // Larger sums take a few more rounds of a 128-bit division.
            assert!(small.abs_diff(*large) < BUMP_TRY / 100, "{kind}: {small} and {large} units");
        }
    }
}

#[test]
fn transfers_that_share_no_color_and_no_wallet_share_no_writable_account() {
    let net = Network::with(Setup { colors: 4, ..Setup::default() });
    let chain = &net[PRIMARY];
    for (owner, color) in [("ann", BLUE), ("ben", RED), ("cho", GREEN), ("dev", ColorId(4))] {
        chain.mint(owner, color, 10).ok();
    }
    for [first, second] in [["ben", "dev"], ["new-1", "new-2"]] {
        let transfers = [("ann", first), ("cho", second)].map(|(from, to)| {
            net.bank.airdrop(from, 1_000_000_000);
            let transfer = chain.transfer(from, to, 1);
            let pays_rent = transfer.addresses().contains(&key("payer"));
            if pays_rent {
                transfer.paid_by(from)
            } else {
                transfer
            }
        });
        let [one, other] = transfers.each_ref();
        assert!(one.writable_addresses().is_disjoint(&other.addresses()));
        assert!(other.writable_addresses().is_disjoint(&one.addresses()));
        one.ok();
        other.ok();
    }
}
