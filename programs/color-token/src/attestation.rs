//! What attesters sign, and checking that they did.

use anchor_lang::prelude::*;
use colortrace_core::attestation::Digest;
use colortrace_core::packet::{Packet, Receipt, NETWORK_DOMAIN, PACKET_DOMAIN, RECEIPT_DOMAIN};
use solana_instructions_sysvar::get_instruction_relative;
use solana_sdk_ids::ed25519_program;
use solana_sha256_hasher::hashv;

use crate::errors::{refusal, ColorTraceError};
use crate::state::Deployment;

/// The same on every network. What attesters sign is [`bound_digest`] of it.
pub fn packet_digest(packet: &Packet) -> colortrace_core::Result<Digest> {
    Ok(hashv(&[PACKET_DOMAIN, &packet.encode()?]).to_bytes())
}

/// The same on every network. What attesters sign is [`bound_digest`] of it.
pub fn receipt_digest(receipt: &Receipt) -> colortrace_core::Result<Digest> {
    Ok(hashv(&[RECEIPT_DOMAIN, &receipt.encode()?]).to_bytes())
}

/// What `verifier` wants signed for a packet that it receives, or a receipt for one that it sent.
/// Until it is bound, that is the digest itself, as in release 1.
pub fn bound_digest(verifier: &Deployment, digest: Digest) -> Digest {
    if !verifier.is_bound() {
        return digest;
    }
    hashv(&[NETWORK_DOMAIN, &verifier.network_id, &digest]).to_bytes()
}

/// Checks that the transaction's previous instruction shows a quorum signing `digest` for us.
pub(crate) fn verify(
    instructions: &AccountInfo,
    deployment: &Deployment,
    digest: Digest,
) -> Result<()> {
    let previous = get_instruction_relative(-1, instructions)
        .map_err(|_| ColorTraceError::MalformedSignatures)?;
    require_keys_eq!(
        previous.program_id,
        ed25519_program::ID,
        ColorTraceError::MalformedSignatures
    );
    deployment.quorum.verify(&previous.data, &bound_digest(deployment, digest)).map_err(refusal)
}
