//! What a packet costs on its way, alone and in a batch, and that no step grows with the ring.

use std::slice;

use colortrace_client::token::state::{InboxPage, Ring, Route};
use colortrace_client::{token, ColorTraceError, Pubkey};
use colortrace_core::attestation::MAX_BATCH;
use colortrace_core::defaults::DELIVERY_FEE;
use colortrace_core::packet::Packet;
use colortrace_core::Commitment;
use colortrace_tests::{key, Network, Setup, BLUE, EAST, PRIMARY, RED};

use crate::workload::{network, Costs};

const WALLETS: usize = 21;
const MEMO: &str = "0123456789abcdef0123456789abcdef";

/// Ann holds blue.
fn sender(setup: Setup) -> Network {
    let net = network(Setup { chains: 2, ..setup });
    net[PRIMARY].mint("ann", BLUE, 1 << 40).ok();
    net
}

/// A wallet in the east that holds blue.
fn recipient(net: &Network, index: usize) -> Pubkey {
    let owner = key(&format!("cho-{index}"));
    net.deliver(&send(net, owner)).ok();
    owner
}

fn send(net: &Network, to: Pubkey) -> Packet {
    net[PRIMARY].send("ann", EAST, to, 100).ok().packet()
}

#[test]
fn a_send_stays_under_its_ceiling_with_a_fee_a_memo_or_a_place_of_its_own() {
    let (net, mut costs) =
        (sender(Setup { ring_places: 66, ..Setup::default() }), Costs::default());
    let primary = &net[PRIMARY];
    for (kind, fee, memo) in [
        ("no fee", 0, ""),
        ("fee", DELIVERY_FEE, ""),
        ("fee and memo", DELIVERY_FEE, MEMO),
        ("fee and growth", DELIVERY_FEE, ""),
    ] {
        primary.configure_route(EAST, |route| route.delivery_fee = fee).ok();
        for _ in 0..WALLETS {
            assert_eq!(primary.route(EAST).ring_has_room(), kind != "fee and growth");
            net.bank.advance(1, 1);
            costs.run(kind, primary.send_with_memo("ann", EAST, ("cho", memo), 100));
        }
    }
    let ceilings =
        [("no fee", 14_500), ("fee", 14_500), ("fee and memo", 15_600), ("fee and growth", 15_300)];
    costs.hold("a send", &ceilings);
}

fn lone_deliveries(threshold: u8) -> Costs {
    let net = sender(Setup { attesters: 5, threshold, ..Setup::default() });
    let (east, mut costs) = (&net[EAST], Costs::default());
    for index in 0..WALLETS {
        let [cho, dev] = ["cho", "dev"].map(|name| key(&format!("{name}-{index}")));
        east.pin(dev, RED).ok();
        for (kind, to, memo) in [
            ("new recipient", cho, ""),
            ("same color", cho, ""),
            ("other color", dev, ""),
            ("memo", cho, MEMO),
        ] {
            net.bank.advance(1, 1);
            let sent = net[PRIMARY].send_with_memo("ann", EAST, (to, memo), 100).ok();
            costs.run(kind, net.deliver(&sent.packet()));
        }
    }
    costs
}

/// The target is 25,000 units. The memo program, and opening a wallet, each take it past that.
#[test]
fn a_lone_packet_lands_in_one_transaction_with_up_to_5_signatures() {
    for threshold in [2, 5] {
        let ceilings = [
            ("same color", 13_500),
            ("other color", 14_300),
            ("memo", 28_800),
            ("new recipient", 46_350),
        ];
        lone_deliveries(threshold).hold(&format!("{threshold} signatures"), &ceilings);
    }
}

/// With every transaction of the relayer, on both chains.
#[test]
fn a_packet_of_a_full_batch_takes_at_most_15_000_units_from_post_to_reclaim() {
    let (net, mut costs) =
        (sender(Setup { ring_places: 300, ..Setup::default() }), Costs::default());
    let (east, owners) = (&net[EAST], Vec::from_iter((0..WALLETS).map(|it| recipient(&net, it))));
    net.trims(PRIMARY, EAST).remove(0).ok();
    let packets = Vec::from_iter(owners.iter().cycle().take(MAX_BATCH).map(|&to| send(&net, to)));
    let batch = east.attested(PRIMARY, packets.iter().map(|packet| packet.digest().unwrap()));
    for part in east.posts(&batch, 0) {
        costs.run("post a part", part);
    }
    for packet in &packets {
        let proof = east.at.batch(key("payer"), 0);
        costs.run("deliver", east.deliver_from(proof, slice::from_ref(packet)));
    }
    costs.run("close", east.close_batch(0));
    costs.run("reclaim 256", net.reclaim(&packets));
    let each = costs.0.values().flatten().sum::<u64>() / packets.len() as u64;
    costs.run("trim 256", net.trims(PRIMARY, EAST).remove(0));

    println!("{each} units for each packet, with {} parts", costs.0["post a part"].len());
    let ceilings = [
        ("post a part", 8_000),
        ("deliver", 12_800),
        ("close", 1_300),
        ("reclaim 256", 45_500),
        ("trim 256", 65_000),
    ];
    costs.hold("a batch", &ceilings);
    assert!(each <= 15_000);
}

#[test]
fn sending_and_reclaiming_cost_the_same_in_the_largest_ring_as_in_a_small_one() {
    let [small, large] = [32, Ring::MAX_PLACES - 32].map(|places| {
        let (net, mut costs) = (sender(Setup::default()), Costs::default());
        net.fill_ring(&send(&net, key("cho")), places);
        let send = net[PRIMARY].send("ann", EAST, "cho", 100);
        for _ in 0..WALLETS {
            let packet = costs.run("send, growing", send.clone()).packet();
            costs.run("reclaim 1", net.reclaim(&[packet]));
            costs.run("send", send.clone());
        }
        costs.hold(&format!("{places} places"), &[("reclaim 1", 3_750)]);
        costs
    });
    for kind in small.0.keys() {
        // A bucket may have one packet more or less.
        assert!(large.0[kind].iter().all(|&units| units <= small.median(kind) + 200), "{kind}");
    }
}

#[test]
fn a_full_page_is_trimmed_1_024_packets_at_a_time() {
    let (net, mut costs) = (sender(Setup::default()), Costs::default());
    let (east, page) = (&net[EAST], net[EAST].at.inbox(PRIMARY, 0));
    let numbers = 0..u16::try_from(InboxPage::PACKETS).unwrap();
    let fingerprint = |number: u16| bytemuck::cast([number; 6]);
    let mut data = net.bank.account(page).unwrap().data;
    data.truncate(8 + size_of::<InboxPage>());
    for number in numbers.clone().rev() {
        let contents: [u8; 12] = fingerprint(number);
        data.extend([&number.to_le_bytes()[..], &[0; 2], &contents].concat());
    }
    net.bank.store(page, token::ID, data);
    net.bank.rewrite(east.at.route(PRIMARY), |route: &mut Route| route.fingerprints = 8_192);

    let trim = |to| east.tx([east.at.trim_inbox(key("keeper"), PRIMARY, (0, to))]);
    let mut commitment = Commitment::default();
    for run in Vec::from_iter(numbers).chunks(1_024) {
        run.iter().for_each(|&number| commitment.push(&fingerprint(number)).unwrap());
        let mut too_many = commitment;
        too_many.push(&fingerprint(run[1_023] + 1)).unwrap();
        trim(too_many).refused(ColorTraceError::WrongCommitment);
        costs.run("trim 1,024", trim(commitment));
    }
    costs.hold("a full page", &[("trim 1,024", 395_000)]);
    assert_eq!(east.route(PRIMARY).fingerprints, 0);
}
