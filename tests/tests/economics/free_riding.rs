//! Eve tries to be paid without keeping capital in the system.

use colortrace_core::ColorId;
use colortrace_tests::{key, Network, BLUE, EAST, GREEN, PRIMARY, RED};

use crate::{mints, pass, production, remint_up_to, DAY, TOKEN, WEEK};

const HONEST: u64 = 1_000_000 * TOKEN;
/// A week of 5% a year on the honest mint.
const WEEKLY_YIELD: u64 = HONEST * 5 * 7 / (100 * 365);

fn with_honest_minter() -> Network {
    let net = production();
    net[PRIMARY].mint("ann", BLUE, HONEST).ok();
    net
}

#[test]
fn minting_just_before_a_funding_earns_only_for_the_time_held() {
    for seconds in [0, 60] {
        let net = with_honest_minter();
        let (chain, before) = (&net[PRIMARY], net.usdc.balance("eve"));
        chain.mint("eve", RED, 3 * HONEST).ok();
        chain.fund(WEEKLY_YIELD).ok();
        pass(&net, seconds);
        chain.redeem("eve", 3 * HONEST).ok();
        net.report_meters();
        pass(&net, WEEK);

        let share = WEEKLY_YIELD * seconds * 3 / (4 * WEEK);
        let [blue, red, _] = net.pay_out();
        assert_eq!(red, share);
        assert!(net.usdc.balance("eve") + share < before + 3 * HONEST, "Eve made a profit");
        assert_eq!(blue + red, WEEKLY_YIELD - 1);
    }
}

#[test]
fn minting_recoloring_and_redeeming_in_a_loop_earns_nothing() {
    let net = with_honest_minter();
    let (chain, capital) = (&net[PRIMARY], 100_000 * TOKEN);
    net.usdc.give("eve", capital);
    let before = net.usdc.balance("eve");
    chain.fund(WEEKLY_YIELD).ok();
    for (minted, other) in [(RED, GREEN), (GREEN, RED)].into_iter().cycle().take(10) {
        chain.pin("eve", other).ok();
        chain.mint_against(&net.usdc, "eve", minted, capital).ok();
        chain.redeem("eve", capital).ok();
        net.bank.advance(1, 1);
    }
    let [_, red, green] = mints(&net);
    assert!(red + green >= capital, "the loop should leave a mint with no capital behind it");

    // The keeper takes a whole day to notice.
    pass(&net, DAY);
    let everything = [(RED, 10 * capital), (GREEN, 10 * capital)];
    remint_up_to(chain, "keeper", ColorId::REDEEMED, &everything).ok();
    net.converge();
    assert_eq!(mints(&net), [HONEST, 0, 0]);
    pass(&net, WEEK);
    // The cover is rounded down for each mint that it was set aside on.
    assert_eq!(net.pay_out(), [WEEKLY_YIELD - 2, 0, 0]);
    assert_eq!(before - net.usdc.balance("eve"), 10 * capital / 1_000);
    net.audit();
}

#[test]
fn dust_to_new_addresses_costs_the_sender_more_than_the_relayer() {
    let net = production();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("eve", RED, TOKEN).ok();
    for account in ["eve", "relayer", "treasury"] {
        net.bank.airdrop(account, 1_000_000_000);
    }
    // The admin's announcements have prepaid too.
    let collect = primary.tx([primary.at.collect_delivery_fees(EAST, key("treasury"))]);
    collect.ok();
    let treasury = net.bank.lamports("treasury");
    let (mut prepaid, mut pocketed) = (0, 0);
    for index in 0..5 {
        let (puppet, route) = (key(&format!("puppet-{index}")), primary.at.route(EAST));
        let fees = net.bank.lamports(route);
        let packet = primary.send("eve", EAST, puppet, 1).paid_by("eve").ok().packet();
        prepaid += net.bank.lamports(route) - fees;
        net.deliver(&packet).paid_by("relayer").ok();
        // Closing the wallet would give Eve its rent. The tag's rent goes back to the relayer.
        pocketed += net.bank.lamports(east.at.wallet(puppet));
        assert_eq!(east.wallet(puppet).tag.unwrap().payer, key("relayer"));
    }
    let spent = 1_000_000_000 - net.bank.lamports("relayer");
    assert!(pocketed < spent && spent < prepaid, "{pocketed} < {spent} < {prepaid}");
    collect.ok();
    assert_eq!(net.bank.lamports("treasury"), treasury + prepaid);
}
