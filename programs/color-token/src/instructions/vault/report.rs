//! The chain's side of each report that reaches the vault.

use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, ReportBody};
use colortrace_core::synchronization::{report, Caller};
use colortrace_core::{ChainId, ColorId};

use super::LandForVault;
use crate::errors::{refusal, ColorTraceError};
use crate::state::{Deltas, Deployment};

#[derive(Accounts)]
pub struct ReadMeters<'info> {
    pub vault: Signer<'info>,
    #[account(has_one = vault @ ColorTraceError::Unauthorized)]
    pub deployment: AccountLoader<'info, Deployment>,
}

impl ReadMeters<'_> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo],
        colors: &[ColorId],
    ) -> Result<ReportBody> {
        let deployment = self.deployment.load()?;
        let mut ledgers = Deltas::new(deployment.mint, color_accounts);
        report(&mut ledgers, deployment.moment()?, Caller::Anyone, colors).map_err(refusal)
    }
}

impl LandForVault<'_> {
    pub(crate) fn report(&self, sequence: u64, report: ReportBody) -> Result<ChainId> {
        self.landing
            .land(sequence, (Body::Report(report), ""), |_| Ok(self.landing.route.load()?.chain))
    }
}
