use anchor_lang::prelude::*;
use colortrace_core::packet::Receipt;

use crate::attestation::verify;
use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::OutboxReclaimed;
use crate::pda::close;
use crate::state::{Deployment, OpenRing, Outbox, Route};

#[derive(Accounts)]
pub struct ReclaimOutbox<'info> {
    #[account(constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = !route.load()?.paused.is_set() @ ColorTraceError::RoutePaused,
    )]
    pub route: AccountLoader<'info, Route>,
    /// CHECK: its address.
    #[account(address = solana_sdk_ids::sysvar::instructions::ID)]
    pub instructions: UncheckedAccount<'info>,
}

impl<'info> ReclaimOutbox<'info> {
    pub(crate) fn run(
        &self,
        outboxes: &'info [AccountInfo<'info>],
        first: u64,
        end: u64,
    ) -> Result<()> {
        let (deployment, mut route) = (self.deployment.load()?, self.route.load_mut()?);
        let path = route.outbound_path(&deployment);
        let digest = Receipt::new(path, first, end).digest().map_err(refusal)?;
        verify(&self.instructions, &deployment, digest)?;
        let (mint, destination_chain, mut count) = (route.mint, route.chain, 0u64);
        let mut reclaimed = |sequence| {
            count = count.saturating_add(1);
            emit!(OutboxReclaimed { mint, destination_chain, sequence });
        };
        let mut pairs = outboxes;
        if let [ring, rest @ ..] = outboxes {
            if let Some(mut ring) = OpenRing::of(ring, &mut route)? {
                ring.free(first..end, &mut reclaimed)?;
                pairs = rest;
            }
        }
        for pair in pairs.chunks(2) {
            let [outbox, payer] = pair else { return err!(ErrorCode::AccountNotEnoughKeys) };
            let outbox = Account::<Outbox>::try_from(outbox)?;
            let sequence = outbox.packet.sequence;
            let covered = outbox.packet.path == path && (first..end).contains(&sequence);
            require!(covered, ColorTraceError::NotInReceipt);
            require_keys_eq!(payer.key(), outbox.payer, ColorTraceError::WrongAddress);
            close(outbox.as_ref(), payer)?;
            reclaimed(sequence);
        }
        // A relayer that another has overtaken learns so from its simulation, and pays no fee.
        require!(count > 0 || outboxes.is_empty(), ColorTraceError::NotInReceipt);
        route.reclaimed_packets = sum(route.reclaimed_packets, count)?;
        Ok(())
    }
}
