//! Gathering a quorum from attesters that may be slow, down or lying.

use std::future::Future;
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::token::attestation::bound_digest;
use colortrace_client::token::state::Deployment;
use colortrace_client::Signature;
use colortrace_core::attestation::{Attestation, Digest, Quorum};
use colortrace_core::packet::{Packet, Receipt};
use futures::stream::{FuturesUnordered, StreamExt};
use tokio::time::{timeout_at, Instant};

use super::Attester;
use crate::metrics::Metrics;
use crate::{Error, Lane, Result};

/// Once one packet of a batch has its quorum, the rest may hold it up for this long.
const GRACE: Duration = Duration::from_secs(1);

pub struct Attesters {
    pub all: Vec<Arc<dyn Attester>>,
    pub metrics: Metrics,
}

/// The valid signatures over each thing asked about, up to as many as the quorum needs.
pub struct Gathered {
    needed: u8,
    lists: Vec<Vec<Attestation>>,
}

impl Gathered {
    pub fn of(&self, index: usize) -> Result<Vec<Attestation>> {
        let list = self.lists.get(index).cloned().unwrap_or_default();
        if list.len() < self.needed.into() {
            return Err(Error::NoQuorum { found: list.len(), needed: self.needed });
        }
        Ok(list)
    }
}

impl Attesters {
    pub async fn sign_packets(
        &self,
        lane: Lane,
        destination: &Deployment,
        packets: &[Packet],
    ) -> Gathered {
        // Encoding into memory cannot fail. If it did, no signature would match.
        let digests: Vec<Digest> =
            packets.iter().map(|packet| packet.digest().unwrap_or_default()).collect();
        let sequences: Vec<u64> = packets.iter().map(|packet| packet.sequence).collect();
        self.gather(destination, &digests, |attester| attester.packets(lane, &sequences)).await
    }

    pub async fn sign_receipt(
        &self,
        lane: Lane,
        source: &Deployment,
        receipt: &Receipt,
    ) -> Result<Vec<Attestation>> {
        let digests = [receipt.digest()?];
        let gathered = self.gather(source, &digests, |attester| async move {
            Ok(vec![attester.receipt(lane, receipt.first..receipt.end).await?])
        });
        gathered.await.of(0)
    }

    async fn gather<'a, Answer: Future<Output = Result<Vec<Option<Attestation>>>>>(
        &'a self,
        verifier: &Deployment,
        digests: &[Digest],
        ask: impl Fn(&'a dyn Attester) -> Answer,
    ) -> Gathered {
        let digests: Vec<_> =
            digests.iter().map(|&digest| bound_digest(verifier, digest)).collect();
        let (quorum, digests) = (&verifier.quorum, &digests[..]);
        let mut answers = FuturesUnordered::new();
        for attester in &self.all {
            let answer = ask(attester.as_ref());
            answers.push(async move { (attester, answer.await) });
        }
        let is_full = |list: &Vec<Attestation>| list.len() >= quorum.threshold.into();
        let mut lists = vec![Vec::new(); digests.len()];
        let mut deadline = None;
        while !lists.iter().all(is_full) {
            let next = match deadline {
                Some(deadline) => timeout_at(deadline, answers.next()).await.ok().flatten(),
                None => answers.next().await,
            };
            let Some((attester, answer)) = next else { break };
            let added = answer.and_then(|offers| add_valid(quorum, digests, &mut lists, offers));
            if let Err(error) = added {
                self.metrics.attester_failed(attester.name());
                tracing::warn!(attester = attester.name(), %error, "an attester failed");
            }
            if deadline.is_none() && lists.iter().any(is_full) {
                deadline = Some(Instant::now() + GRACE);
            }
        }
        Gathered { needed: quorum.threshold, lists }
    }
}

/// Adds one attester's offers to the lists that need them. Its first bad one ends its turn.
fn add_valid(
    quorum: &Quorum,
    digests: &[Digest],
    lists: &mut [Vec<Attestation>],
    offers: Vec<Option<Attestation>>,
) -> Result<()> {
    for ((digest, list), offer) in digests.iter().zip(lists).zip(offers) {
        let Some(offer) = offer.filter(|_| list.len() < quorum.threshold.into()) else { continue };
        if !quorum.attesters().contains(&offer.attester) {
            return Err(Error::Attester("its key is not in the chain's quorum".into()));
        }
        if !Signature::from(offer.signature).verify(&offer.attester.0, digest) {
            return Err(Error::Attester(
                "its signature is not valid: it may watch another network, or be of another release"
                    .into(),
            ));
        }
        if list.iter().all(|earlier| earlier.attester != offer.attester) {
            list.push(offer);
        }
    }
    Ok(())
}
