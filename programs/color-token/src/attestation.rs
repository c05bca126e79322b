//! Checking that attesters signed.

use anchor_lang::prelude::*;
use colortrace_core::attestation::{Digest, Signers};
use solana_instructions_sysvar::get_instruction_relative;
use solana_sdk_ids::{ed25519_program, sysvar};

use crate::errors::{refusal, ColorTraceError};
use crate::state::{Batch, Deployment, Route};

/// Checks that a quorum has signed a batch with `digest`. `proof` is the batch's account. Five
/// signatures leave a transaction no room for that, so a batch of one can do without: `proof` is
/// then the instructions sysvar, and the signatures come right before.
pub(crate) fn verify(
    proof: &AccountInfo,
    deployment: &Deployment,
    route: &Route,
    digest: Digest,
) -> Result<()> {
    let audience = route.audience(deployment)?;
    let signers = if *proof.key == sysvar::instructions::ID {
        signers(proof, deployment, &audience.message(&[digest]))?
    } else {
        let data = proof.try_borrow_data()?;
        let found = Batch::split(&data).filter(|_| *proof.owner == crate::ID);
        let (batch, digests) = found.ok_or(ColorTraceError::WrongAddress)?;
        let is_ours = batch.mint == route.mint && batch.chain == route.chain;
        require!(is_ours, ColorTraceError::WrongAddress);
        require!(batch.epoch == audience.epoch, ColorTraceError::OldEpoch);
        let is_listed = batch.is_whole.is_set() && digests.binary_search(&digest).is_ok();
        require!(is_listed, ColorTraceError::NotInBatch);
        batch.signers
    };
    deployment.quorum.ensure_met(signers).map_err(refusal)
}

/// The attesters whose signatures of `message` the transaction's previous instruction has checked.
pub(crate) fn signers(
    instructions: &AccountInfo,
    deployment: &Deployment,
    message: &Digest,
) -> Result<Signers> {
    let previous = get_instruction_relative(-1, instructions)
        .map_err(|_| ColorTraceError::MalformedSignatures)?;
    require_keys_eq!(
        previous.program_id,
        ed25519_program::ID,
        ColorTraceError::MalformedSignatures
    );
    deployment.quorum.signers(&previous.data, message).map_err(refusal)
}
