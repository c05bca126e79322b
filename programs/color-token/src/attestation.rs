//! What attesters sign, and checking that they did.

use anchor_lang::prelude::*;
use colortrace_core::attestation::{Digest, Quorum};
use colortrace_core::packet::{Packet, Receipt, PACKET_DOMAIN, RECEIPT_DOMAIN};
use solana_instructions_sysvar::get_instruction_relative;
use solana_sdk_ids::ed25519_program;
use solana_sha256_hasher::hashv;

use crate::errors::{refusal, ColorTraceError};

pub fn packet_digest(packet: &Packet) -> colortrace_core::Result<Digest> {
    Ok(hashv(&[PACKET_DOMAIN, &packet.encode()?]).to_bytes())
}

pub fn receipt_digest(receipt: &Receipt) -> colortrace_core::Result<Digest> {
    Ok(hashv(&[RECEIPT_DOMAIN, &receipt.encode()?]).to_bytes())
}

/// Checks that the transaction's previous instruction shows a quorum signing `digest`.
pub(crate) fn verify(instructions: &AccountInfo, quorum: &Quorum, digest: &Digest) -> Result<()> {
    let previous = get_instruction_relative(-1, instructions)
        .map_err(|_| ColorTraceError::MalformedSignatures)?;
    require_keys_eq!(
        previous.program_id,
        ed25519_program::ID,
        ColorTraceError::MalformedSignatures
    );
    quorum.verify(&previous.data, digest).map_err(refusal)
}
