//! Takes the steps that attesters sign, honestly or not, on the bytecode.

use colortrace_client::{signature_instruction, Instruction, Pubkey, SIGNED_BEFORE};
use colortrace_core::attestation::Digest;
use colortrace_core::packet::{Body, Opening, Packet, Reading, ReportBody, TransferBody};
use colortrace_core::{ChainId, Receipt, Wide, WireAddress};
use colortrace_tests::{key, Chain, Now, Tx};

use crate::driver::{color_id, to, Driver};
use crate::payouts::{self, Report};
use crate::step::Step;

/// For a batch of one whose signatures do not fit beside it. The model has no such place.
const SPARE_PLACE: u8 = u8::MAX;

impl Driver {
    pub fn deliver(&self, packet: &Packet) -> Tx {
        let here = &self.net[packet.path.destination_chain];
        let receive = |proof| here.client.receive(key("payer"), packet, proof).now();
        proven(here, packet.path.source_chain, packet.digest().unwrap(), receive)
    }

    /// Sends the parts that come before the last, and returns that or the first that is refused.
    pub fn post(&self, packets: &[usize], place: usize) -> Tx {
        let path = self.packets[packets[0]].path;
        let digests = packets.iter().map(|&it| self.packets[it].digest().unwrap());
        let here = &self.net[path.destination_chain];
        let mut parts = here.posts(&here.attested(path.source_chain, digests), to(place));
        // They may land in any order, so the first is kept for the end.
        let last = parts.remove(0);
        parts.into_iter().find(|part| part.run().is_err()).unwrap_or(last)
    }

    pub fn deliver_from(&self, place: usize, packet: usize) -> Tx {
        let here = &self.net[self.packets[packet].path.destination_chain];
        here.deliver_from(here.at.batch(key("payer"), to(place)), &self.packets[packet..=packet])
    }

    /// None if one of them has left the outbox.
    pub fn reclaim(&self, packets: &[usize]) -> Option<Tx> {
        let path = self.packets[packets[0]].path;
        let (here, far) = (&self.net[path.source_chain], path.destination_chain);
        let numbers = Vec::from_iter(packets.iter().map(|&it| self.packets[it].sequence));
        let sent = numbers.iter().map(|&number| here.client.outbox(far, number).now());
        let (sent, receipt) = (sent.collect::<Option<Vec<_>>>()?, Receipt::of(&numbers).unwrap());
        let reclaim = |proof| here.at.reclaim_outbox(far, &receipt, &sent, proof);
        Some(proven(here, far, receipt.digest(&path).unwrap(), reclaim))
    }

    /// The packet that a lie lands. None for any other step, and where it would be the true one.
    pub fn forgery(&self, step: &Step) -> Option<Packet> {
        let address = |wallet: usize| WireAddress(self.owners[wallet].to_bytes());
        let (victim, body) = match *step {
            Step::Forge { victim, to: wallet, color, amount, surplus } => {
                let (recipient, color) = (address(wallet), color_id(color));
                let (amount, surplus) = (to(amount), to(surplus));
                (victim, Body::Transfer(TransferBody { recipient, color, amount, surplus }))
            }
            Step::Redirect { victim, to } => {
                let Body::Transfer(transfer) = self.packets[victim].body else { return None };
                (victim, Body::Transfer(TransferBody { recipient: address(to), ..transfer }))
            }
            Step::ForgeReport { victim, ref report } => (victim, report_body(report)),
            _ => return None,
        };
        let true_one = &self.packets[victim];
        let memo = if body.tokens() > 0 { true_one.memo.clone() } else { String::new() };
        Some(Packet { body, memo, ..*true_one }).filter(|it| it != true_one)
    }
}

/// A call that needs `digest` signed: behind the signatures, or else from a batch that is posted now.
fn proven(here: &Chain, far: ChainId, digest: Digest, call: impl Fn(Pubkey) -> Instruction) -> Tx {
    let batch = here.attested(far, [digest]);
    let signatures = signature_instruction(&batch.message, &batch.attestations).unwrap();
    let alone = here.with_lookup_table(here.tx([signatures, call(SIGNED_BEFORE)]));
    if alone.draft.fits() {
        return alone;
    }
    let address = here.at.batch(key("payer"), SPARE_PLACE);
    let closing = (here.bank.lamports(address) > 0).then(|| here.close_batch(SPARE_PLACE));
    for tx in closing.into_iter().chain(here.posts(&batch, SPARE_PLACE)) {
        tx.ok();
    }
    here.with_lookup_table(here.tx([call(address)]))
}

fn report_body(report: &Report) -> Body {
    let readings = report.readings.iter().map(|it| Reading {
        color: color_id(it.color),
        meter: Wide(it.meter),
        opening: match it.opening {
            payouts::Opening::EmptyUntil(time) => Opening::EmptyUntil(time),
            payouts::Opening::Tokens(tokens) => Opening::Tokens(tokens),
        },
    });
    Body::Report(ReportBody { time: report.time, readings: readings.collect() })
}
