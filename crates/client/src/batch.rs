//! What a quorum has signed, and the transactions that show it to a chain.

use color_token::instructions::BatchPart;
use color_token::state::{Deployment, Route};
use colortrace_core::attestation::{batch_of, Attestation, Audience, Digest, Quorum};
use colortrace_core::{ChainId, RuleError};
use solana_sdk_ids::sysvar;

use crate::{
    signature_instruction, AddressLookupTableAccount, Addresses, Client, Draft, Error, Pubkey,
    Result,
};

/// The `proof` of a batch of one, whose signatures are in the instruction before.
pub const SIGNED_BEFORE: Pubkey = sysvar::instructions::ID;

/// One end of a route, as it checks signatures now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Verifier {
    /// The route's far end.
    pub far: ChainId,
    /// Who must sign.
    pub quorum: Quorum,
    /// What they must sign for.
    pub audience: Audience,
}

/// Packets or receipts of one route, under one set of signatures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attested {
    /// The route's far end.
    pub far: ChainId,
    /// In rising order.
    pub digests: Vec<Digest>,
    /// What attesters sign.
    pub message: Digest,
    /// Their signatures, which only the chain checks.
    pub attestations: Vec<Attestation>,
}

impl Verifier {
    /// Fails until the deployment is converted, and its route bound.
    pub fn new(deployment: &Deployment, route: &Route) -> Result<Self> {
        let audience = route.audience(deployment).map_err(Error::invalid)?;
        Ok(Self { far: route.chain, quorum: deployment.quorum, audience })
    }

    /// A batch of 1 to 256 packets' or receipts' digests, with no signature yet.
    pub fn batch(&self, digests: impl IntoIterator<Item = Digest>) -> Result<Attested> {
        let digests = batch_of(digests)?;
        let message = self.audience.message(&digests);
        Ok(Attested { far: self.far, digests, message, attestations: Vec::new() })
    }
}

impl Attested {
    /// The transactions that put it at `payer`'s address `place`. They can land in any order.
    pub fn posts(
        &self,
        at: &Addresses,
        (payer, place): (Pubkey, u8),
        table: Option<&AddressLookupTableAccount>,
    ) -> Result<Vec<Draft>> {
        let narrow = |count: usize| u16::try_from(count).map_err(|_| RuleError::InvalidBatch);
        let (count, message) = (narrow(self.digests.len())?, self.message);
        let (mut attestations, mut digests) = (&self.attestations[..], &self.digests[..]);
        let mut drafts = Vec::new();
        while !(attestations.is_empty() && digests.is_empty()) {
            let offset = count - narrow(digests.len())?;
            let draft = |signatures: usize, listed: usize| {
                let digests = digests[..listed].to_vec();
                let part = BatchPart { place, message, count, offset, digests };
                let signed = signature_instruction(&message, &attestations[..signatures]);
                let signed = signed.ok().filter(|_| signatures > 0);
                let post = at.post_batch(payer, self.far, part, signed.is_some());
                Draft::new(payer, signed.into_iter().chain([post]))
                    .with_lookup_table(table.cloned())
            };
            let signatures = Draft::room_for(attestations.len(), |it| draft(it, 0));
            let listed = Draft::room_for(digests.len(), |it| draft(signatures, it));
            drafts.push(draft(signatures, listed));
            (attestations, digests) = (&attestations[signatures..], &digests[listed..]);
        }
        Ok(drafts)
    }
}

impl Client {
    /// How this chain checks the packets from `far`, and the receipts for those to it.
    pub async fn verifier(&self, far: ChainId) -> Result<Verifier> {
        let (deployment, route) = futures::try_join!(self.deployment(), self.route(far))?;
        Verifier::new(&deployment, &route)
    }
}
