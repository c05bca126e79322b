//! Checking that attesters signed.

use anchor_lang::prelude::*;
use colortrace_core::attestation::{bind, Digest};
use solana_instructions_sysvar::get_instruction_relative;
use solana_sdk_ids::ed25519_program;

use crate::errors::{refusal, ColorTraceError};
use crate::state::Deployment;

/// What `verifier` wants signed for a packet that it receives, or a receipt for one that it sent.
pub fn bound_digest(verifier: &Deployment, digest: Digest) -> Digest {
    bind(&verifier.network_id, &digest)
}

/// Checks that the transaction's previous instruction shows a quorum signing `digest` for us.
pub(crate) fn verify(
    instructions: &AccountInfo,
    deployment: &Deployment,
    digest: Digest,
) -> Result<()> {
    // Until then it may have no network id, and would take another network's signatures.
    require!(deployment.is_converted(), ColorTraceError::NotConverted);
    let previous = get_instruction_relative(-1, instructions)
        .map_err(|_| ColorTraceError::MalformedSignatures)?;
    require_keys_eq!(
        previous.program_id,
        ed25519_program::ID,
        ColorTraceError::MalformedSignatures
    );
    deployment.quorum.verify(&previous.data, &bound_digest(deployment, digest)).map_err(refusal)
}
