//! What a packet leaves locked once it is delivered.

use colortrace_client::token::events::DeliveryFeesCollected;
use colortrace_client::token::state::InboxPage;
use colortrace_client::ColorTraceError::*;
use colortrace_core::packet::Packet;
use colortrace_tests::{key, Network, Now, Setup, Tx, BLUE, EAST, PRIMARY};
use solana_sdk_ids::ed25519_program;

use crate::support::{limit, send_east, with_surplus, PERIOD, SOL};

#[test]
fn a_held_packets_rent_goes_back_to_its_relayer_when_it_is_released_or_voided() {
    let net = with_surplus();
    let east = &net[EAST];
    east.open("ben").then(east.configure_route(PRIMARY, |route| route.inbound = limit(10))).ok();
    net.bank.airdrop("relayer", SOL);
    let page = || net.bank.lamports(east.at.inbox(PRIMARY, 0));
    // A trim leaves the page no rent to spare.
    net.trims(PRIMARY, EAST).remove(0).ok();
    let before = page();
    let [released, voided] = [20, 20].map(|amount| send_east(&net, amount));
    for packet in [&released, &voided] {
        net.deliver(packet).swap("payer", "relayer").ok();
    }
    assert!(net.bank.lamports("relayer") < SOL);
    net.advance_seconds(PERIOD);
    net.release(&released).swap("relayer", "eve").refused(WrongAddress);
    net.release(&released).ok();
    east.set_route_paused(PRIMARY, true).then(net.void(&voided)).ok();
    let notes = page() - before;
    assert_eq!((net.bank.lamports("relayer"), notes), (SOL - notes, 3 * 16 * 6_960));
}

#[test]
fn prepaid_delivery_fees_go_to_the_treasury_and_nowhere_else() {
    let net = with_surplus();
    let chain = &net[PRIMARY];
    chain.configure_route(EAST, |route| route.delivery_fee = 5_000_000).ok();
    let rent = net.bank.lamports(chain.at.route(EAST));
    for _ in 0..2 {
        send_east(&net, 1);
    }
    let collect = |to| chain.tx([chain.at.collect_delivery_fees(EAST, key(to))]);
    collect("eve").refused(WrongAddress);
    for lamports in [10_000_000, 0] {
        assert_eq!(collect("treasury").ok().event::<DeliveryFeesCollected>().lamports, lamports);
    }
    assert_eq!(net.bank.lamports("treasury"), 10_000_000);
    assert_eq!(net.bank.lamports(chain.at.route(EAST)), rent);
}

/// Runs a transaction, and returns what it cost the payer beyond its signatures' fees.
fn deposit(net: &Network, tx: &Tx) -> (i128, Vec<Packet>) {
    let calls = &tx.draft.instructions;
    let mut accounts = calls.iter().flat_map(|call| &call.accounts);
    let cosigned = accounts.any(|meta| meta.is_signer && meta.pubkey != tx.draft.payer);
    let attested = calls.iter().filter(|call| call.program_id == ed25519_program::ID).count();
    let fee = 5_000 * (1 + i128::from(cosigned) + i128::try_from(attested).unwrap());
    let before = net.bank.lamports("payer");
    let packets = tx.ok().packets;
    (i128::from(before) - i128::from(net.bank.lamports("payer")) - fee, packets)
}

/// Sends, delivers, reclaims and trims every packet of one inbox page, several to a transaction.
#[test]
fn slow_a_full_bitmap_leaves_at_most_2000_lamports_locked_for_each_packet() {
    let setup = Setup { chains: 2, colors: 1, attesters: 1, threshold: 1, ..Setup::default() };
    let net = Network::with(setup);
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("ann", BLUE, InboxPage::PACKETS).ok();
    // The way back is measured, as no announcement has used it.
    net.deliver(&send_east(&net, InboxPage::PACKETS)).ok();

    let (wallet, mut route, mut locked) = (east.wallet("ben"), east.route(PRIMARY), 0);
    let collect = primary.tx([primary.at.collect_delivery_fees(EAST, key("treasury"))]);
    net.bank.airdrop("treasury", SOL);
    while route.sent.packets < InboxPage::PACKETS {
        let sends = [(); 4].map(|()| {
            let (payer, ben, ann) = (key("payer"), key("ben"), key("ann"));
            let send = east.at.send_transfer(payer, ben, &wallet, &route, ann, 1);
            route.sent.packets += 1;
            send
        });
        let (rent, packets) = deposit(&net, &east.with_lookup_table(east.tx(sends)));
        locked += rent;
        for pair in packets.chunks(2) {
            locked += deposit(&net, &net.deliver(&pair[0]).then(net.deliver(&pair[1]))).0;
        }
        locked += deposit(&net, &net.reclaim(&packets)).0;
    }

    net.trims(EAST, PRIMARY).iter().for_each(|trim| drop(trim.ok()));
    locked -= i128::from(collect.ok().event::<DeliveryFeesCollected>().lamports);
    assert_eq!(primary.route(EAST).fingerprints, 0);

    let page = primary.at.inbox(EAST, 0);
    assert_eq!(primary.client.read::<InboxPage>(page).now().delivered, [0xff; 1024]);
    assert_eq!(primary.balance("ann"), InboxPage::PACKETS);
    assert_eq!(locked, net.bank.lamports(page).into(), "only the page stays");
    println!("{locked} lamports stay locked: {:.1} a packet", locked as f64 / 8_192.0);
    assert!(locked <= 2_000 * i128::from(InboxPage::PACKETS));
    net.audit();
}
