//! Every transaction fits 1,232 bytes, with a compute limit and a priority fee. The bank does not
//! enforce that, so the harness asserts it of every transaction in every suite. These are the largest.

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{Layout, Settings};
use colortrace_client::ColorTraceError::ReadingCount;
use colortrace_core::attestation::{MAX_ATTESTERS, MAX_THRESHOLD};
use colortrace_core::packet::{Packet, MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::{ColorId, MAX_DEFICITS};
use colortrace_tests::*;

const WINNER: ColorId = ColorId(9);

fn largest_quorum(colors: u32) -> Network {
    largest_quorum_on(PER_COLOR, colors)
}

fn largest_quorum_on(layout: Layout, colors: u32) -> Network {
    let settings = Settings { remint_fee_minimum: 1, ..Setup::default().settings };
    let (attesters, threshold) = (MAX_THRESHOLD.into(), MAX_THRESHOLD);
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

fn land(what: &str, net: &Network, packet: &Packet) {
    fits(what, net.deliver(packet));
    if net.held(packet).is_some() {
        fits("and its release", net.release(packet));
    }
    assert_eq!(net.held(packet), None);
}

#[test]
fn the_limits_are_5_signatures_of_16_attesters_and_8_deficits() {
    assert_eq!((MAX_THRESHOLD, MAX_ATTESTERS, MAX_DEFICITS), (5, 16, 8));
    let net = largest_quorum(1);
    net[PRIMARY].mint("ann", BLUE, 1).ok();
    let packet = net[PRIMARY].send("ann", EAST, "cho", 1).ok().packet();
    let six: Vec<_> = (0..6).map(attester).collect();
    let too_large =
        net[EAST].deliver_with(&packet, &attest(&net[EAST].bound(packet.digest()), &six));
    assert!(!too_large.draft.fits() && net.deliver(&packet).draft.fits());
}

#[test]
fn a_transfer_with_the_largest_quorum_fits_with_a_new_recipient_or_a_recoloring() {
    [PER_COLOR, SHARED].map(|layout| largest_quorum_on(layout, 1)).iter().for_each(fit_transfers);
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
    fits("an announcement", net.deliver(&primary.announce(EAST, RED).ok().packet()));
    assert_eq!([east.holding("cho"), east.holding("dev")], [(RED, 10), (BLUE, 10)]);
}

#[test]
fn the_longest_lists_fit_with_the_largest_quorum() {
    for layout in [PER_COLOR, SHARED] {
        fit_lists(largest_quorum_on(layout, WINNER.0));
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
fn the_longest_reports_fit_with_the_largest_quorum_and_in_a_ring() {
    for layout in [PER_COLOR, SHARED] {
        let net = largest_quorum_on(layout, WINNER.0);
        let (primary, east) = (&net[PRIMARY], &net[EAST]);
        let colors: Vec<_> = net.colors().collect();
        net.bank.advance(1, 1);
        let packet = fits("a report of 3", east.report("ann", &colors[..MAX_READINGS])).packet();
        assert_eq!(net.bank.account(east.at.outbox(PRIMARY, packet.sequence)), None);
        land("its delivery", &net, &packet);
        fits("a local report of 8", primary.report("ann", &colors[..MAX_LOCAL_READINGS]));
        assert_eq!(primary.payee(GREEN).entries.len(), 2);
        east.report("ann", &colors[..=MAX_READINGS]).refused(ReadingCount);
        primary.report("ann", &colors).refused(ReadingCount);
    }
}

#[test]
fn the_longest_metadata_fits() {
    let net = largest_quorum(1);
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
