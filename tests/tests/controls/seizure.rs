//! Seizing a frozen wallet.

use colortrace_client::token::events::Seized;
use colortrace_client::token::state::Layout;
use colortrace_client::ColorTraceError::*;
use colortrace_tests::*;

/// On the east, Ann holds 100 red and the treasury 500 blue.
fn network(layout: Layout) -> Network {
    let net = Network::with(Setup { chains: 2, ..Setup::default().on(layout) });
    for (owner, color, amount) in [("ann", RED, 100), ("treasury", BLUE, 500)] {
        net[PRIMARY].mint(owner, color, 1_000).ok();
        net.deliver(&net[PRIMARY].send(owner, EAST, owner, amount).ok().packet()).ok();
    }
    net
}

#[test]
fn a_frozen_wallet_is_seized_with_what_is_held_for_it_on_every_layout() {
    for layout in [SEIZABLE, Layout { seizable: true, ..STOCK }] {
        let net = network(layout);
        let east = &net[EAST];
        east.set_frozen("ann", true).ok();
        net.deliver(&net[PRIMARY].send("ann", EAST, "ann", 40).ok().packet()).ok();
        let wallet = east.wallet("ann").address;
        let [held] = &east.client.held_transfers().now()[&wallet][..] else {
            panic!("one is held")
        };
        east.tx(east.client.release_frozen(key("payer"), key("compliance"), wallet, held).now())
            .ok();

        let event: Seized = east.seize("ann", "treasury", 140, "Case 24-cv-7").ok().event();
        assert_eq!(
            (event.wallet, event.color, event.amount, event.order.as_str()),
            (wallet, RED, 140, "Case 24-cv-7")
        );
        assert_eq!((east.holding("treasury"), east.balance("ann")), ((BLUE, 640), 0));
        assert_eq!((east.delta(RED), east.delta(BLUE)), (-140, 140));
        east.transfer("treasury", "ann", 1).refused("AccountFrozen");
        let report = net.audit();
        assert_eq!(
            (report.supply, report.unpaid_tokens, report.checked_each_color),
            (2_000, 0, true)
        );

        // To burn them, the issuer redeems.
        net.deliver(&east.send("treasury", PRIMARY, "treasury", 140).ok().packet()).ok();
        net[PRIMARY].redeem("treasury", 140).ok();
        net.converge();
    }
}

#[test]
fn a_batch_outlasts_a_pause_and_its_held_memo_is_seized_on_every_layout() {
    for layout in [SEIZABLE, Layout { seizable: true, ..STOCK }] {
        let net = network(layout);
        let east = &net[EAST];
        east.set_frozen("ann", true).ok();
        let packets = [(("ann", "Order 7"), 40), (("treasury", ""), 5)]
            .map(|(to, amount)| net[PRIMARY].send_with_memo("ann", EAST, to, amount).ok().packet());
        let delivery = east.deliver_from(east.post(&packets, 0), &packets);
        east.set_paused(true).ok();
        delivery.refused(Paused);
        east.set_paused(false).then(east.set_route_paused(PRIMARY, true)).ok();
        delivery.refused(RoutePaused);
        east.set_route_paused(PRIMARY, false).ok();
        delivery.ok();
        assert_eq!((east.balance("ann"), east.balance("treasury")), (100, 505));

        let (wallet, held) = (east.wallet("ann").address, net.held(&packets[0]).unwrap());
        let release = east.client.release_frozen(key("payer"), key("compliance"), wallet, &held);
        let logs = east.tx(release.now()).ok().logs;
        assert!(logs.iter().any(|line| line.contains("Order 7")), "{logs:?}");
        east.seize("ann", "treasury", 140, "Case 1").ok();
        assert_eq!((east.balance("ann"), east.balance("treasury")), (0, 645));
        assert_eq!(net.audit().unpaid_tokens, 0);
    }
}

#[test]
fn nothing_else_can_be_seized() {
    let net = network(SEIZABLE);
    let east = &net[EAST];
    let seize = |amount, order| east.seize("ann", "treasury", amount, order);
    seize(1, "1").refused(NotFrozen);
    east.set_frozen("ann", true).ok();
    seize(101, "1").refused(InsufficientBalance);
    seize(0, "1").refused(ZeroAmount);
    let long = "x".repeat(65);
    for order in ["", "a\nb", &long] {
        seize(1, order).refused(InvalidOrder);
    }
    seize(1, "1").swap("admin", "compliance").refused(Unauthorized);
    seize(1, "1").swap("compliance", "admin").refused(Unauthorized);
    east.set_frozen("treasury", true).ok();
    seize(1, "1").refused(WalletFrozen);
    east.set_frozen("treasury", false).ok();
    east.set_frozen("ann", false).ok();
    seize(1, "1").refused(NotFrozen);
}

#[test]
fn it_is_off_by_default() {
    let net = network(PER_COLOR);
    net[EAST].set_frozen("ann", true).ok();
    net[EAST].seize("ann", "treasury", 1, "1").refused(NotSeizable);
}
