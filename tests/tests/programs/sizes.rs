//! Every transaction fits 1,232 bytes, with a compute limit and a priority fee. The bank does not
//! enforce that, so the harness asserts it of every transaction in every suite. These are the largest.

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{Layout, Settings};
use colortrace_client::ColorTraceError::ReadingCount;
use colortrace_core::attestation::{MAX_ATTESTERS, MAX_BATCH};
use colortrace_core::packet::{Packet, MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::{ColorId, MAX_DEFICITS};
use colortrace_tests::*;

use crate::transfer_body;

const WINNER: ColorId = ColorId(9);
/// The most signatures that fit beside a transfer.
const LONE_THRESHOLD: u8 = 5;

fn five_signatures(colors: u32) -> Network {
    five_signatures_on(PER_COLOR, colors)
}

fn five_signatures_on(layout: Layout, colors: u32) -> Network {
    let settings = Settings { remint_fee_minimum: 1, ..Setup::default().settings };
    let (attesters, threshold) = (LONE_THRESHOLD.into(), LONE_THRESHOLD);
    let net = Network::with(Setup {
        chains: 2,
        colors,
        attesters,
        threshold,
        settings,
        ..Setup::default().on(layout)
    });
    for chain in &net.chains {
        let attesters = (0..MAX_ATTESTERS).map(attester).collect();
        fits(
            "16 attesters",
            chain.tx([chain.at.set_attesters(key("admin"), attesters, threshold)]),
        );
    }
    net
}

#[track_caller]
fn fits(what: &str, tx: Tx) -> Outcome {
    let outcome = tx.ok();
    println!("{:>5} bytes: {what}", outcome.bytes);
    assert!(outcome.bytes <= 1_232, "{what} takes {} bytes", outcome.bytes);
    outcome
}

/// Alone if that fits, and else from a batch.
fn land(what: &str, net: &Network, packet: &Packet) {
    let (chain, packets) = (&net[packet.path.destination_chain], std::slice::from_ref(packet));
    if net.deliver(packet).draft.fits() {
        fits(what, net.deliver(packet));
    } else {
        fits(&format!("{what}, posted"), chain.deliver_from(chain.post(packets, 0), packets));
        chain.close_batch(0).ok();
    }
    assert_eq!(net.held(packet), None);
}

/// That is why a batch of one can do without an account.
#[test]
fn neither_a_sixth_signature_nor_a_batchs_account_fits_beside_five_and_a_transfer() {
    let net = five_signatures(1);
    let east = &net[EAST];
    net[PRIMARY].mint("ann", BLUE, 1).ok();
    let packet = net[PRIMARY].send("ann", EAST, "cho", 1).ok().packet();
    let six: Vec<_> = (0..6).map(attester).collect();
    assert!(
        net.deliver(&packet).draft.fits() && !net.deliver_signed_by(&packet, &six).draft.fits()
    );

    let [post] = &east.posts(&east.attested(PRIMARY, [packet.digest().unwrap()]), 0)[..] else {
        panic!("five signatures and a digest take one transaction")
    };
    let delivery = east.deliver_from(east.at.batch(key("payer"), 0), &[packet]);
    assert!(!post.clone().then(delivery).draft.fits());
}

#[test]
fn the_largest_batch_is_posted_with_every_attesters_signature() {
    let net = five_signatures(1);
    let (east, all) = (&net[EAST], Vec::from_iter((0..MAX_ATTESTERS).map(attester)));
    east.tx([east.at.set_attesters(key("admin"), all, 16)]).ok();
    let body = transfer_body("cho", BLUE, 1, 0);
    let packets =
        (1..).take(MAX_BATCH).map(|number| net.forge(PRIMARY, EAST, number, body.clone()));
    let packets = Vec::from_iter(packets);
    let batch = east.attested(PRIMARY, packets.iter().map(|packet| packet.digest().unwrap()));
    for part in east.posts(&batch, 0) {
        fits("a part of 256 digests and 16 signatures", part);
    }
    fits("five deliveries", east.deliver_from(east.at.batch(key("payer"), 0), &packets[..5]));
    assert_eq!(east.balance("cho"), 5);
}

#[test]
fn a_transfer_with_five_signatures_fits_with_a_new_recipient_a_recoloring_or_a_memo() {
    [PER_COLOR, SHARED].map(|layout| five_signatures_on(layout, 1)).iter().for_each(fit_transfers);
}

fn fit_transfers(net: &Network) {
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.register_color(RED, &"n".repeat(32)).ok();
    fits("a mint to a new wallet", primary.mint("ann", RED, 100));
    fits("a transfer to a new wallet", primary.transfer("ann", "ben", 1));
    let packet = fits("a send", primary.send("ann", EAST, "cho", 10)).packet();
    fits("a delivery to a new recipient, in a new color", net.deliver(&packet));
    east.pin("dev", BLUE).ok();
    fits(
        "a delivery that recolors",
        net.deliver(&primary.send("ann", EAST, "dev", 10).ok().packet()),
    );
    let memo = "m".repeat(32);
    for (what, to) in
        [("a memo", "cho"), ("a memo, to a new recipient", "eve"), ("a memo that recolors", "dev")]
    {
        let send = fits("a send with a memo", primary.send_with_memo("ann", EAST, (to, &memo), 1));
        fits(what, net.deliver(&send.packet()));
    }
    fits("an announcement", net.deliver(&primary.announce(EAST, RED).ok().packet()));
    assert_eq!([east.holding("cho"), east.holding("dev")], [(RED, 11), (BLUE, 11)]);
}

#[test]
fn the_longest_lists_fit_with_five_signatures() {
    for layout in [PER_COLOR, SHARED] {
        fit_lists(five_signatures_on(layout, WINNER.0));
    }
}

fn fit_lists(net: Network) {
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let list: Vec<_> = (1..WINNER.0).map(|color| (ColorId(color), 1)).collect();
    assert_eq!(list.len(), MAX_DEFICITS);
    primary.pin("ann", WINNER).ok();
    for &(color, _) in &list {
        primary.mint("ann", color, 3).ok();
    }
    land("a transfer", &net, &primary.send("ann", EAST, "ann", 8).ok().packet());
    net.advance_slots(1);
    net.usdc.give("ben", 2);
    net.usdc.give("payer", 1);
    // Opening the treasury's account as well leaves no room for a second signer, so `apply` does.
    fits("a remint of 8 that opens the treasury", primary.remint("payer", WINNER, &list));
    fits("a remint of 8 with a fee and two signers", primary.remint("ben", WINNER, &list));
    let sync = fits("a sync of 8", primary.sync("keeper", EAST, &list)).packet();
    land("its delivery", &net, &sync);
    let remint = fits("a remint of 8, with a fee", east.remint("ben", WINNER, &list)).packet();
    land("its delivery", &net, &remint);
    assert_eq!(primary.attribution(WINNER).mint, 24);
    assert!(net.snapshot().is_at_rest());
}

#[test]
fn the_longest_reports_fit_with_five_signatures_and_in_a_ring() {
    for layout in [PER_COLOR, SHARED] {
        let net = five_signatures_on(layout, WINNER.0);
        let (primary, east) = (&net[PRIMARY], &net[EAST]);
        let colors: Vec<_> = net.colors().collect();
        net.bank.advance(1, 1);
        let packet = fits("a report of 3", east.report("ann", &colors[..MAX_READINGS])).packet();
        land("its delivery", &net, &packet);
        fits("a local report of 8", primary.report("ann", &colors[..MAX_LOCAL_READINGS]));
        assert_eq!(primary.payee(GREEN).entries.len(), 2);
        east.report("ann", &colors[..=MAX_READINGS]).refused(ReadingCount);
        primary.report("ann", &colors).refused(ReadingCount);
    }
}

#[test]
fn the_longest_metadata_fits() {
    let net = five_signatures(1);
    let (primary, next, payer) = (&net[PRIMARY], net.next_chain(), key("payer"));
    let metadata = Metadata { name: "n".repeat(32), symbol: "s".repeat(10), uri: "u".repeat(200) };
    fits(
        "the longest metadata",
        primary.tx([primary.at.set_metadata(payer, key("admin"), metadata.clone())]),
    );
    let mut args = net.setup.initialize_args(PRIMARY);
    args.metadata = Metadata { uri: "".into(), ..metadata };
    fits("a deployment with its name and 5 attesters", next.tx([next.at.initialize(payer, args)]));
}
