use anchor_lang::prelude::*;
use colortrace_core::Receipt;

use crate::attestation::verify;
use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::PacketsReclaimed;
use crate::pda::close;
use crate::state::{Deployment, OpenRing, Outbox, Ring, Route};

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
    /// CHECK: by `verify`.
    pub proof: UncheckedAccount<'info>,
    /// A route of release 1 may have none.
    #[account(mut)]
    pub ring: Option<AccountLoader<'info, Ring>>,
}

impl<'info> ReclaimOutbox<'info> {
    pub(crate) fn run(
        &self,
        numbered: &'info [AccountInfo<'info>],
        receipt: Receipt,
    ) -> Result<()> {
        let (deployment, mut route) = (self.deployment.load()?, self.route.load_mut()?);
        let (path, mut count) = (route.outbound_path(&deployment), 0);
        verify(&self.proof, &deployment, &route, receipt.digest(&path).map_err(refusal)?)?;
        if let Some(ring) = &self.ring {
            let mut ring = OpenRing::of(ring.as_ref(), &mut route)?;
            for sequence in receipt.numbers() {
                count = sum(count, ring.free(sequence)?.into())?;
            }
        }
        for pair in numbered.chunks(2) {
            let [outbox, payer] = pair else { return err!(ErrorCode::AccountNotEnoughKeys) };
            let outbox = Account::<Outbox>::try_from(outbox)?;
            let covered = outbox.path == path && receipt.covers(outbox.sequence);
            require!(covered, ColorTraceError::NotInReceipt);
            require_keys_eq!(payer.key(), outbox.payer, ColorTraceError::WrongAddress);
            close(outbox.as_ref(), payer)?;
            count = sum(count, 1)?;
        }
        // A relayer that another has overtaken learns so from its simulation, and pays no fee.
        require!(count > 0, ColorTraceError::NotInReceipt);
        route.reclaimed_packets = sum(route.reclaimed_packets, count)?;
        emit!(PacketsReclaimed {
            mint: route.mint,
            destination_chain: route.chain,
            receipt,
            count
        });
        Ok(())
    }
}
