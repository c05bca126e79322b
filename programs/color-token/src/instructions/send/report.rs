use anchor_lang::prelude::*;
use colortrace_core::packet::Body;
use colortrace_core::synchronization::report;
use colortrace_core::ColorId;

use super::departure::*;
use crate::errors::{refusal, ColorTraceError};
use crate::state::Deltas;

#[derive(Accounts)]
pub struct SendReport<'info> {
    pub departure: Departure<'info>,
}

impl SendReport<'_> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo],
        colors: &[ColorId],
        max_delivery_fee: u64,
    ) -> Result<()> {
        let (deployment, clock) = (self.departure.deployment.load()?, Clock::get()?);
        let destination = self.departure.route.load()?.chain;
        require_eq!(destination, deployment.primary_chain, ColorTraceError::NotPrimary);
        let postage = Postage::of(&deployment, self.departure.payer.key(), max_delivery_fee);
        let mut ledgers = Deltas::new(deployment.mint, color_accounts);
        let report = report(&mut ledgers, deployment.moment_at(&clock), postage.caller, colors);
        let body = Body::Report(report.map_err(refusal)?);
        self.departure.send((body, String::new()), postage, &clock)
    }
}
