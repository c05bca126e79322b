//! The attesters' quorum, what they sign, and reading their signatures from the ed25519 precompile.
//!
//! The precompile has already checked each signature against the key and message that its offsets
//! point to. What is left to check is that they point at our message and at our attesters.

use alloc::vec::Vec;

use bytemuck::{Pod, Zeroable};
use solana_sha256_hasher::hashv;

use crate::error::ensure;
use crate::{Decode, Encode, Result, RuleError, WireAddress};

/// The places for keys in a [`Quorum`].
pub const MAX_ATTESTERS: usize = 16;
/// The most packets under one set of signatures.
pub const MAX_BATCH: usize = 256;

/// The SHA-256 of a domain and a packet or receipt.
pub type Digest = [u8; 32];
/// What an inbox keeps of a packet: the start of its digest. Matching a given one takes 2⁹⁶ hashes,
/// and making two packets that share one 2⁴⁸.
pub type Fingerprint = [u8; 12];

const BATCH_DOMAIN: &[u8] = b"colortrace:batch";

const HEADER_LEN: usize = 2;
const OFFSETS_LEN: usize = 14;
/// As an instruction index, this means the precompile's own instruction.
const THIS_INSTRUCTION: u16 = u16::MAX;

/// Whose signatures a deployment accepts, and how many it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Encode, Decode)]
#[repr(C)]
pub struct Quorum {
    /// How many distinct attesters must sign.
    pub threshold: u8,
    /// How many of `keys` are in use.
    pub count: u8,
    /// Zeros, for alignment.
    pub padding: [u8; 6],
    /// The attesters' ed25519 keys, then zeros.
    pub keys: [WireAddress; 16],
}

/// Where, and until when, signatures are good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audience {
    /// The network id of the deployment that checks them.
    pub checker: [u8; 32],
    /// That of the deployment which the attesters have read.
    pub witnessed: [u8; 32],
    /// The checker's. It changes with each rotation and each recovery.
    pub epoch: u32,
}

/// A bit for each of a [`Quorum`]'s keys that has signed.
pub type Signers = u16;

/// One attester's signature over a batch's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attestation {
    /// The ed25519 key that signed.
    pub attester: WireAddress,
    /// Not checked here: the precompile does that.
    pub signature: [u8; 64],
}

impl Quorum {
    /// Takes up to 16 distinct keys, none zero, and a threshold above zero that they can reach.
    pub fn new(attesters: &[WireAddress], threshold: u8) -> Result<Self> {
        ensure(attesters.len() <= MAX_ATTESTERS, RuleError::InvalidAttesters)?;
        let reachable = usize::from(threshold) <= attesters.len();
        ensure(reachable && threshold > 0, RuleError::InvalidThreshold)?;
        let mut quorum = Self { threshold, ..Self::zeroed() };
        for (index, attester) in attesters.iter().enumerate() {
            // Unused places are zero, so this refuses the zero key too.
            ensure(!quorum.keys.contains(attester), RuleError::InvalidAttesters)?;
            *quorum.keys.get_mut(index).ok_or(RuleError::InvalidAttesters)? = *attester;
            quorum.count = quorum.count.saturating_add(1);
        }
        Ok(quorum)
    }

    /// The keys in use, in the order that they were given.
    pub fn attesters(&self) -> &[WireAddress] {
        self.keys.get(..self.count.into()).unwrap_or_default()
    }

    /// Who has signed `message`, by `data`, the precompile's instruction.
    pub fn signers(&self, data: &[u8], message: &Digest) -> Result<Signers> {
        let count = *data.first().ok_or(RuleError::MalformedSignatures)?;
        let table = slice(data, HEADER_LEN, usize::from(count).saturating_mul(OFFSETS_LEN))?;
        let mut signers = 0;
        for offsets in table.chunks_exact(OFFSETS_LEN) {
            let (signer, signed) = signer_and_message(data, offsets)?;
            ensure(signed == message, RuleError::WrongMessage)?;
            let place = self.attesters().iter().position(|attester| attester.0 == signer);
            let bit: Signers = 1 << place.ok_or(RuleError::UnknownAttester)?;
            ensure(signers & bit == 0, RuleError::RepeatedAttester)?;
            signers |= bit;
        }
        Ok(signers)
    }

    /// Checks that `signers` are enough.
    pub fn ensure_met(&self, signers: Signers) -> Result<()> {
        // A quorum that was never set is all zeros, and must accept nothing.
        ensure(signers.count_ones() >= self.threshold.max(1).into(), RuleError::TooFewSignatures)
    }
}

impl Audience {
    /// What attesters sign for a batch, whose `digests` are in rising order.
    pub fn message(&self, digests: &[Digest]) -> Digest {
        let (epoch, digests) = (self.epoch.to_le_bytes(), digests.as_flattened());
        hashv(&[BATCH_DOMAIN, &self.checker, &self.witnessed, &epoch, digests]).to_bytes()
    }
}

/// 1 to 256 digests in the order that a batch has them, which lets a program search it by halves.
pub fn batch_of(digests: impl IntoIterator<Item = Digest>) -> Result<Vec<Digest>> {
    let mut digests = Vec::from_iter(digests);
    digests.sort_unstable();
    digests.dedup();
    ensure((1..=MAX_BATCH).contains(&digests.len()), RuleError::InvalidBatch).map(|()| digests)
}

/// The fingerprint of the packet that has this digest.
pub fn fingerprint(digest: &Digest) -> Fingerprint {
    digest.first_chunk().copied().unwrap_or_default()
}

fn slice(data: &[u8], start: usize, len: usize) -> Result<&[u8]> {
    data.get(start..).and_then(|rest| rest.get(..len)).ok_or(RuleError::MalformedSignatures)
}

fn signer_and_message<'a>(data: &'a [u8], offsets: &[u8]) -> Result<(&'a [u8], &'a [u8])> {
    let fields: [u16; 7] =
        bytemuck::try_pod_read_unaligned(offsets).map_err(|_| RuleError::MalformedSignatures)?;
    let [_, signature_in, signer_at, signer_in, message_at, message_len, message_in] =
        fields.map(u16::from_le);
    // An index to another instruction would have the precompile check bytes that we never see.
    let own = [signature_in, signer_in, message_in].iter().all(|&at| at == THIS_INSTRUCTION);
    ensure(own, RuleError::MalformedSignatures)?;
    Ok((slice(data, signer_at.into(), 32)?, slice(data, message_at.into(), message_len.into())?))
}

/// The precompile's instruction data for signatures that share one copy of `digest`.
pub fn signature_data(digest: &Digest, attestations: &[Attestation]) -> Result<Vec<u8>> {
    let count = u8::try_from(attestations.len()).map_err(|_| RuleError::Overflow)?;
    let digest_at = HEADER_LEN.saturating_add(OFFSETS_LEN.saturating_mul(count.into()));
    let at = |offset: usize| {
        u16::try_from(digest_at.saturating_add(offset)).map_err(|_| RuleError::Overflow)
    };
    let mut data = alloc::vec![count, 0];
    let mut payload = digest.to_vec();
    for attestation in attestations {
        let signer_at = at(payload.len())?;
        payload.extend(attestation.attester.0);
        let signature_at = at(payload.len())?;
        payload.extend(attestation.signature);
        let own = THIS_INSTRUCTION;
        let fields = [signature_at, own, signer_at, own, at(0)?, 32, own];
        data.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
    }
    data.extend(payload);
    Ok(data)
}
