//! Ceilings on compute and rent. `make bench` shows what these tests print.

use anchor_spl::token_2022;
use colortrace_core::defaults::DELIVERY_FEE;
use colortrace_core::DECIMALS;
use colortrace_tests::{Network, Setup, Token, BLUE, EAST, PRIMARY, RED};

use crate::workload::{measure, network, Costs};

/// The median of each kind may not pass its ceiling.
const CEILINGS: [(&str, u64); 14] = [
    ("transfer, same", 24_800),
    ("hook, same", 3_350),
    ("transfer", 24_550),
    ("hook", 4_500),
    ("open", 27_800),
    ("send", 13_400),
    ("receive", 15_700),
    ("mint", 24_000),
    ("redeem", 28_800),
    ("sync", 4_450),
    ("receive sync", 8_150),
    ("remint", 9_300),
    ("remint, primary", 23_700),
    ("receive remint", 18_100),
];

#[test]
fn no_kind_of_transaction_costs_more_than_it_did() {
    let net = network(Setup::default());
    net[PRIMARY].configure_route(EAST, |route| route.delivery_fee = DELIVERY_FEE).ok();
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
fn a_wallet_locks_no_more_rent_than_it_did() {
    let net = Network::new();
    net[PRIMARY].open("ann").ok();
    let plain = Token::create(&net.bank, "plain", token_2022::ID, DECIMALS, Vec::new());
    plain.give("ann", 0);
    let wallet = net[PRIMARY].wallet("ann");
    let [account, tag, plain] =
        [wallet.address, wallet.tag_address, plain.account("ann")].map(|it| net.bank.lamports(it));
    println!(
        "rent in lamports: token account {account}, tag {tag}; a plain token's account {plain}"
    );
    assert!(account + tag <= 4_614_480);
}
