//! Checking a quorum once, for many packets.

use anchor_lang::prelude::*;
use colortrace_core::attestation::MAX_BATCH;

use crate::attestation::signers;
use crate::errors::ColorTraceError;
use crate::events::{BatchClosed, BatchPosted};
use crate::pda::{borrow_as, close, space_of, Funder};
use crate::state::{Batch, Deployment, Route, ACCOUNT_VERSION};

/// Each part says which batch it is of, so the parts can land in any order.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct BatchPart {
    /// Which of the payer's 256 addresses the batch has.
    pub place: u8,
    /// What the attesters signed.
    pub message: [u8; 32],
    /// How many digests the whole batch has.
    pub count: u16,
    /// How many come before `digests`.
    pub offset: u16,
    pub digests: Vec<[u8; 32]>,
}

#[derive(Accounts)]
pub struct PostBatch<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment)]
    pub route: AccountLoader<'info, Route>,
    /// CHECK: checked by its contents, or created at its derived address.
    #[account(mut)]
    pub batch: UncheckedAccount<'info>,
    /// CHECK: its address. It is named if signatures come right before.
    #[account(address = solana_sdk_ids::sysvar::instructions::ID)]
    pub instructions: Option<UncheckedAccount<'info>>,
    pub system_program: Program<'info, System>,
}

impl PostBatch<'_> {
    pub(crate) fn run(&self, part: BatchPart) -> Result<()> {
        let (deployment, route) = (self.deployment.load()?, self.route.load()?);
        let (audience, mint, payer) = (route.audience(&deployment)?, route.mint, self.payer.key());
        let (count, offset) = (usize::from(part.count), usize::from(part.offset));
        let end = offset.saturating_add(part.digests.len());
        require!((1..=MAX_BATCH).contains(&count) && end <= count, ColorTraceError::InvalidBatch);
        if self.batch.data_is_empty() {
            let seeds = [Batch::SEED, mint.as_ref(), payer.as_ref(), &[part.place]];
            let funder = Funder(&self.payer);
            let mut new = funder.create_sized::<Batch>(&self.batch, &seeds, Batch::space(count))?;
            (new.version, new.chain, new.epoch) = (ACCOUNT_VERSION, route.chain, audience.epoch);
            (new.mint, new.payer, new.message) = (mint, payer, part.message);
        }
        let mut batch = *borrow_as::<Batch>(&self.batch).ok_or(ColorTraceError::WrongAddress)?;
        require!(batch.mint == mint && batch.payer == payer, ColorTraceError::WrongAddress);
        let is_same = batch.chain == route.chain && batch.message == part.message;
        let mut data = self.batch.try_borrow_mut_data()?;
        require!(is_same && data.len() == Batch::space(count), ColorTraceError::BatchInUse);
        require!(batch.epoch == audience.epoch, ColorTraceError::OldEpoch);

        if let Some(instructions) = &self.instructions {
            batch.signers |= signers(instructions, &deployment, &batch.message)?;
        }
        let (head, digests) = data.split_at_mut(space_of::<Batch>());
        let digests = digests.as_chunks_mut().0;
        digests[offset..end].copy_from_slice(&part.digests);
        batch.is_whole = (audience.message(digests) == batch.message).into();
        head[Batch::DISCRIMINATOR.len()..].copy_from_slice(bytemuck::bytes_of(&batch));
        emit!(BatchPosted { mint, batch: self.batch.key() });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct CloseBatch<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(mut, has_one = payer @ ColorTraceError::Unauthorized)]
    pub batch: AccountLoader<'info, Batch>,
}

impl CloseBatch<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        emit!(BatchClosed { mint: self.batch.load()?.mint, batch: self.batch.key() });
        close(self.batch.as_ref(), &self.payer)
    }
}
