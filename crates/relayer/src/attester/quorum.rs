//! Gathering a quorum from attesters that may be slow, down or lying.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::{Attested, Signature, Verifier};
use colortrace_core::attestation::{Attestation, Digest, Quorum};
use futures::stream::{FuturesUnordered, StreamExt};
use tokio::time::{timeout_at, Instant};

use super::{Answer, Attester, Subject};
use crate::metrics::Metrics;
use crate::{Error, Lane, Result};

/// Once a quorum would sign for some of a batch, the rest may hold it up for this long.
const GRACE: Duration = Duration::from_secs(1);

pub struct Attesters {
    pub all: Vec<Arc<dyn Attester>>,
    pub metrics: Metrics,
}

impl Attesters {
    /// A quorum's signatures for `sequences`. Those that it will not sign for yet are taken out of
    /// the list, so that they hold up no other. `digests` gives the batch for a list.
    pub async fn gather(
        &self,
        (subject, lane): (Subject, Lane),
        verifier: &Verifier,
        sequences: &mut Vec<u64>,
        digests: impl Fn(&[u64]) -> colortrace_core::Result<Vec<Digest>>,
    ) -> Result<Attested> {
        let (needed, mut is_narrowed) = (verifier.quorum.threshold, false);
        loop {
            let mut batch = verifier.batch(digests(sequences)?)?;
            let signable = self.ask((subject, lane), &verifier.quorum, sequences, &mut batch).await;
            let found = batch.attestations.len();
            if found >= needed.into() {
                return Ok(batch);
            }
            if signable.is_empty() || std::mem::replace(&mut is_narrowed, true) {
                return Err(Error::NoQuorum { found, needed });
            }
            *sequences = signable;
        }
    }

    /// Adds signatures to `batch` until it has enough. Failing that, returns the part of `sequences`
    /// that a quorum would sign for.
    async fn ask(
        &self,
        (subject, lane): (Subject, Lane),
        quorum: &Quorum,
        sequences: &[u64],
        batch: &mut Attested,
    ) -> Vec<u64> {
        let mut answers = FuturesUnordered::new();
        for attester in &self.all {
            answers
                .push(async move { (attester, attester.attest(subject, lane, sequences).await) });
        }
        let (mut gaps, mut signable, mut deadline) = (Vec::new(), Vec::new(), None);
        while batch.attestations.len() < quorum.threshold.into() {
            let next = match deadline {
                Some(deadline) => timeout_at(deadline, answers.next()).await.ok().flatten(),
                None => answers.next().await,
            };
            let Some((attester, answer)) = next else { break };
            let taken = answer.and_then(|answer| match answer {
                Answer::Signed(offer) => add_valid(quorum, batch, offer),
                Answer::Lacks(missing) => {
                    gaps.push(missing);
                    Ok(())
                }
            });
            if let Err(error) = taken {
                self.metrics.attester_failed(attester.name());
                tracing::warn!(attester = attester.name(), %error, "an attester failed");
            }
            let lacking = usize::from(quorum.threshold).saturating_sub(batch.attestations.len());
            signable = without_smallest(sequences, &mut gaps, lacking);
            if deadline.is_none() && !signable.is_empty() {
                deadline = Some(Instant::now() + GRACE);
            }
        }
        signable
    }
}

/// `sequences` without the `count` smallest of `gaps`. Empty unless that leaves some out.
fn without_smallest(sequences: &[u64], gaps: &mut [Vec<u64>], count: usize) -> Vec<u64> {
    gaps.sort_by_key(Vec::len);
    let missing: BTreeSet<&u64> = gaps.get(..count).unwrap_or_default().iter().flatten().collect();
    let rest = Vec::from_iter(sequences.iter().copied().filter(|it| !missing.contains(it)));
    if rest.len() < sequences.len() {
        rest
    } else {
        Vec::new()
    }
}

fn add_valid(quorum: &Quorum, batch: &mut Attested, offer: Attestation) -> Result<()> {
    if !quorum.attesters().contains(&offer.attester) {
        return Err(Error::Attester("its key is not in the chain's quorum".into()));
    }
    if !Signature::from(offer.signature).verify(&offer.attester.0, &batch.message) {
        return Err(Error::Attester(
            "its signature is not valid: it may watch another network, or be of another release"
                .into(),
        ));
    }
    if batch.attestations.iter().all(|earlier| earlier.attester != offer.attester) {
        batch.attestations.push(offer);
    }
    Ok(())
}
