//! Ceilings on compute and rent. `make bench` shows what these tests print.

use anchor_spl::token_2022;
use colortrace_core::defaults::DELIVERY_FEE;
use colortrace_core::DECIMALS;
use colortrace_tests::{Network, Setup, Token, BLUE, EAST, PRIMARY, RED};

use crate::workload::{measure, network, Costs};

const CEILINGS: [(&str, u64); 14] = [
    ("transfer, same", 24_450),
    ("hook, same", 3_050),
    ("transfer", 24_400),
    ("hook", 4_350),
    ("open", 27_800),
    ("send", 14_500),
    ("receive", 14_550),
    ("mint", 24_000),
    ("redeem", 28_400),
    ("sync", 6_650),
    ("receive sync", 6_450),
    ("remint", 8_350),
    ("remint, primary", 20_400),
    ("receive remint", 16_200),
];

#[test]
fn no_kind_of_transaction_costs_more_than_it_did() {
    let net = network(Setup::default());
    net[PRIMARY].configure_route(EAST, |route| route.delivery_fee = DELIVERY_FEE).ok();
    let mut costs = measure(&net, 101, [BLUE, RED]);
    baseline(&net, &mut costs);
    costs.hold("compute units", &CEILINGS);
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
