//! Gathering a quorum from attesters that may be slow, down or lying.

use std::collections::BTreeSet;
use std::sync::Arc;

use colortrace_client::{Attested, Signature, Verifier};
use colortrace_core::attestation::{Attestation, Digest, Quorum};
use futures::stream::{FuturesUnordered, StreamExt};

use super::{Answer, Attester, Subject};
use crate::metrics::Metrics;
use crate::{Error, Lane, Result};

pub struct Attesters {
    pub all: Vec<Arc<dyn Attester>>,
    pub metrics: Metrics,
}

/// What one round of asking has shown of the attesters, each by its index.
#[derive(Default)]
struct Round {
    signers: BTreeSet<usize>,
    /// What each says that it lacks, from the shortest list on.
    gaps: Vec<(usize, Vec<u64>)>,
}

impl Attesters {
    /// A quorum's signatures for `sequences`. Those that it will not sign for yet are taken out of
    /// the list, so that they hold up no other. `digests` gives the batch for a list.
    pub async fn gather(
        &self,
        asked: (Subject, Lane),
        verifier: &Verifier,
        sequences: &mut Vec<u64>,
        digests: impl Fn(&[u64]) -> colortrace_core::Result<Vec<Digest>>,
    ) -> Result<Attested> {
        let (quorum, all) = (&verifier.quorum, sequences.clone());
        let mut batch = verifier.batch(digests(&all)?)?;
        let mut first = self.ask(asked, quorum, &all, &mut batch, true).await;
        let lacking = first.lacking(quorum);
        while batch.attestations.len() < quorum.threshold.into() {
            let short =
                Error::NoQuorum { found: batch.attestations.len(), needed: quorum.threshold };
            let Some(signable) = first.signable(&all, quorum) else { return Err(short) };
            (batch, *sequences) = (verifier.batch(digests(&signable)?)?, signable);
            let round = self.ask(asked, quorum, sequences, &mut batch, false).await;
            // One that does not sign for what it claimed to have is no longer believed.
            let heeded = &first.gaps[..lacking];
            match heeded.iter().position(|(index, _)| !round.signers.contains(index)) {
                Some(position) => drop(first.gaps.remove(position)),
                None => first.gaps.clear(),
            }
        }
        Ok(batch)
    }

    /// Adds signatures to `batch` until it has enough. If it `may_narrow`, it also stops once those
    /// yet to answer cannot make a quorum, and one would sign for a part.
    async fn ask(
        &self,
        (subject, lane): (Subject, Lane),
        quorum: &Quorum,
        sequences: &[u64],
        batch: &mut Attested,
        may_narrow: bool,
    ) -> Round {
        let mut answers = FuturesUnordered::new();
        for (index, attester) in self.all.iter().enumerate() {
            answers.push(async move { (index, attester.attest(subject, lane, sequences).await) });
        }
        let mut round = Round::default();
        while round.lacking(quorum) > 0 {
            let Some((index, answer)) = answers.next().await else { break };
            if let Err(error) = answer.and_then(|it| round.add(index, it, quorum, batch)) {
                let attester = self.all[index].name();
                tracing::warn!(attester, %error, "an attester failed");
                self.metrics.attester_failed(attester);
            }
            let is_hopeless = answers.len() < round.lacking(quorum);
            if may_narrow && is_hopeless && round.signable(sequences, quorum).is_some() {
                break;
            }
        }
        round
    }
}

impl Round {
    fn add(
        &mut self,
        index: usize,
        answer: Answer,
        quorum: &Quorum,
        batch: &mut Attested,
    ) -> Result<()> {
        match answer {
            Answer::Signed(offer) => {
                check(quorum, &batch.message, &offer)?;
                if batch.attestations.iter().all(|earlier| earlier.attester != offer.attester) {
                    batch.attestations.push(offer);
                    self.signers.insert(index);
                }
            }
            Answer::Lacks(missing) => {
                self.gaps.push((index, missing));
                self.gaps.sort_by_key(|(_, missing)| missing.len());
            }
        }
        Ok(())
    }

    /// How many more signatures a quorum needs.
    fn lacking(&self, quorum: &Quorum) -> usize {
        usize::from(quorum.threshold).saturating_sub(self.signers.len())
    }

    /// The part of `sequences` that those who lack the least would make a quorum for, if any.
    fn signable(&self, sequences: &[u64], quorum: &Quorum) -> Option<Vec<u64>> {
        let heeded = self.gaps.get(..self.lacking(quorum))?;
        let missing: BTreeSet<&u64> = heeded.iter().flat_map(|(_, missing)| missing).collect();
        let rest = Vec::from_iter(sequences.iter().copied().filter(|it| !missing.contains(it)));
        Some(rest).filter(|rest| !rest.is_empty())
    }
}

fn check(quorum: &Quorum, message: &Digest, offer: &Attestation) -> Result<()> {
    if !quorum.attesters().contains(&offer.attester) {
        return Err(Error::Attester("its key is not in the chain's quorum".into()));
    }
    if !Signature::from(offer.signature).verify(&offer.attester.0, message) {
        return Err(Error::Attester(
            "its signature is not valid: it may watch another network, or be of another release"
                .into(),
        ));
    }
    Ok(())
}
