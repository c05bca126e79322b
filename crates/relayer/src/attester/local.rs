//! An attester whose key is in this process.

use std::sync::Arc;

use async_trait::async_trait;
use colortrace_client::token::state::Deployment;
use colortrace_client::{Inbox, Keypair, Signer};
use colortrace_core::attestation::{batch_of, Attestation, Audience, Digest, MAX_BATCH};
use colortrace_core::packet::Packet;
use colortrace_core::{Receipt, WireAddress};
use colortrace_network::Chains;

use super::{Answer, Attester, Subject};
use crate::metrics::Metrics;
use crate::reads::{ensure_converted, Reads, Sending};
use crate::{Error, Lane, Result};

/// It is told only which packets to look at. What it signs, it reads from the chain itself.
pub struct LocalAttester {
    pub(crate) network: Chains,
    pub(crate) metrics: Metrics,
    key: Arc<Keypair>,
}

impl LocalAttester {
    pub fn new(network: Chains, key: Arc<Keypair>) -> Self {
        Self { network, metrics: Metrics::default(), key }
    }

    /// Both ids are read from the deployments themselves, and not from what a route says of its far
    /// end. So an endpoint on a rehearsal gives signatures that the real network refuses.
    fn sign(
        &self,
        kind: &str,
        (checker, witnessed): (&Deployment, &Deployment),
        digests: Vec<Digest>,
    ) -> Result<Answer> {
        let (epoch, checker, witnessed) = (checker.epoch, checker.network_id, witnessed.network_id);
        let message = Audience { checker, witnessed, epoch }.message(&batch_of(digests)?);
        self.metrics.signed(kind);
        Ok(Answer::Signed(Attestation {
            attester: WireAddress(self.key.pubkey().to_bytes()),
            signature: self.key.sign_message(&message).into(),
        }))
    }

    /// Those of `packets` that have landed for good. A false packet sets the same bit as the true
    /// one, so each is compared with its fingerprint.
    async fn landed(&self, lane: Lane, packets: &[Packet]) -> Result<Vec<Packet>> {
        let far = self.network.chain(lane.destination)?.client.finalized();
        let mut landed = Vec::new();
        for run in packets.chunk_by(|a, b| Inbox::page_of(a.sequence).contains(&b.sequence)) {
            let inbox = far.inbox(lane.source, run[0].sequence).await?;
            landed.extend(run.iter().filter(|packet| inbox.has(packet)).cloned());
        }
        Ok(landed)
    }
}

#[async_trait]
impl Attester for LocalAttester {
    fn name(&self) -> String {
        self.key.pubkey().to_string()
    }

    async fn attest(&self, subject: Subject, lane: Lane, sequences: &[u64]) -> Result<Answer> {
        check(subject, sequences)?;
        let source = self.network.chain(lane.source)?;
        let destination = self.network.chain(lane.destination)?;
        // The epoch comes first, so that nothing read before a recovery is signed for after it.
        // Confirmed will do for it, since all that is signed is final.
        let (near, far) =
            tokio::try_join!(source.client.deployment(), destination.client.deployment())?;
        ensure_converted(source, &near)?;
        ensure_converted(destination, &far)?;
        if !near.route_chains().contains(&lane.destination) {
            return Err(Error::NoRoute(lane));
        }
        let sendings = source.final_packets(lane.destination, sequences).await?.into_iter();
        let mut packets = Vec::from_iter(sendings.filter_map(|sending| match sending {
            Sending::Final(packet) => Some(packet),
            Sending::Early | Sending::Absent => None,
        }));
        if packets.iter().any(|it| it.path.destination_mint.0 != far.mint.to_bytes()) {
            return Err(Error::NoRoute(lane));
        }
        if subject == Subject::Receipt {
            packets = self.landed(lane, &packets).await?;
        }
        let is_missing =
            |number: &u64| packets.binary_search_by_key(number, |it| it.sequence).is_err();
        let missing = Vec::from_iter(sequences.iter().copied().filter(is_missing));
        match (subject, packets.first().filter(|_| missing.is_empty())) {
            (_, None) => Ok(Answer::Lacks(missing)),
            (Subject::Packets, Some(_)) => {
                let digests = packets.iter().map(Packet::digest).collect::<Result<_, _>>()?;
                self.sign("packet", (&far, &near), digests)
            }
            (Subject::Receipt, Some(Packet { path, .. })) => {
                self.sign("receipt", (&near, &far), vec![Receipt::of(sequences)?.digest(path)?])
            }
        }
    }
}

fn check(subject: Subject, sequences: &[u64]) -> Result<()> {
    let rule = match subject {
        Subject::Receipt if Receipt::of(sequences).is_err() => {
            format!("a receipt is for rising numbers, within {} of the first", Receipt::SPAN)
        }
        Subject::Packets
            if !(1..=MAX_BATCH).contains(&sequences.len())
                || !sequences.is_sorted_by(|a, b| a < b) =>
        {
            format!("ask for 1 to {MAX_BATCH} packets at once, by rising numbers")
        }
        _ => return Ok(()),
    };
    Err(Error::BadRequest(rule))
}
