//! What transactions and wallets cost. Compute units repeat exactly, because every key is fixed.

mod figures;
mod meters;
mod packets;
mod workload;

use colortrace_client::token::state::SharedLedger;
use colortrace_client::ColorTraceError;
use colortrace_core::ColorId;
use colortrace_tests::{key, Network, Setup, BLUE, GREEN, PRIMARY, RED, SHARED};
use workload::{measure, network, BUMP_TRY};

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
fn a_full_shared_ledger_adds_at_most_5_percent_to_a_transfer() {
    let setup = Setup { chains: 2, colors: 2, ..Setup::default().on(SHARED) };
    let small = measure(&network(setup.clone()), 21, [BLUE, RED]);
    let net = network(setup);
    for _ in 3..=1_000 {
        net.register_color().ok();
    }
    let large = measure(&net, 21, [BLUE, RED]);
    for kind in ["transfer", "transfer, same"] {
        let (small, large) = (small.median(kind), large.median(kind));
        println!("On a shared ledger, {kind}: {small} units with 2 colors, and {large} with 1,000");
        assert!(large * 100 <= small * 105, "{kind}");
    }
    for _ in 1_001..=SharedLedger::MAX_COLORS {
        net.register_color().ok();
    }
    net.register_color().refused(ColorTraceError::TooManyColors);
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
