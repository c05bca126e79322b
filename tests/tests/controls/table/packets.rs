//! What relayers do.

use colortrace_client::{signature_instruction, Pubkey};
use colortrace_core::packet::Packet;
use colortrace_core::Receipt;
use colortrace_tests::{attest, attester, Now, Tx, EAST};

use super::Guard::{Anyone, Attesters};
use super::{only, row, Row, Stage};
use crate::support::reclaim;

fn deliver(stage: &Stage, packet: &Packet, signer: Pubkey) -> Tx {
    stage.net.deliver_signed_by(packet, &[attester(0), signer])
}

fn release(stage: &Stage, packet: &Packet, payer: Pubkey) -> Tx {
    let chain = &stage.net[packet.path.destination_chain];
    chain.tx(chain.client.release(payer, &stage.net.held(packet).unwrap()).now())
}

pub fn rows() -> Vec<Row> {
    const CHANGED: &str = "AttributionChanged";
    vec![
        row("receive_transfer", Attesters, &["PacketReceived", "Credited"], |s, who| {
            deliver(s, &s.in_flight.transfer, who)
        }),
        row("receive_transfer", Attesters, &["PacketReceived", "PacketHeld"], |s, who| {
            deliver(s, &s.for_frozen_wallet, who)
        }),
        row("receive_sync", Attesters, &["PacketReceived"], |s, who| {
            deliver(s, &s.in_flight.sync, who)
        }),
        row("receive_remint", Attesters, &["PacketReceived", CHANGED, CHANGED], |s, who| {
            deliver(s, &s.in_flight.remint, who)
        }),
        row("receive_report", Attesters, &["PacketReceived", "Reported"], |s, who| {
            deliver(s, &s.report, who)
        }),
        row("receive_announcement", Attesters, &["PacketReceived"], |s, who| {
            deliver(s, &s.announcement, who)
        }),
        row("reclaim_outbox", Attesters, &["PacketsReclaimed"], |s, who| {
            let receipt = Receipt::of(&[s.held.sync.sequence]).unwrap().digest(&s.held.sync.path);
            let digest = s.primary().attested(EAST, [receipt.unwrap()]).message;
            let signatures = signature_instruction(&digest, &attest(&digest, &[attester(0), who]));
            let mut tx = reclaim(&s.net, &s.held.sync);
            tx.draft.instructions[0] = signatures.unwrap();
            tx
        }),
        row("post_batch", Attesters, &["BatchPosted"], |s, who| {
            let mut batch = s.primary().attested(EAST, [s.report.digest().unwrap()]);
            batch.attestations = attest(&batch.message, &[attester(0), who]);
            s.primary().posts(&batch, 0).remove(0)
        }),
        row("close_batch", only(&["owner"]), &["BatchClosed"], |s, who| {
            s.call(|at| at.close_batch(s.who("owner"), 0)).swap(s.who("owner"), who)
        }),
        row("release_transfer", Anyone, &["Credited", "PacketReleased"], |s, who| {
            release(s, &s.held.transfer, who)
        }),
        row("release_sync", Anyone, &["PacketReleased"], |s, who| release(s, &s.held.sync, who)),
        row("release_remint", Anyone, &["PacketReleased", CHANGED, CHANGED], |s, who| {
            release(s, &s.held.remint, who)
        }),
    ]
}
