use anchor_lang::prelude::*;
use colortrace_core::packet::{AnnounceBody, Body};

use super::landing::*;
use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::Registry;

#[derive(Accounts)]
pub struct ReceiveAnnouncement<'info> {
    pub landing: Landing<'info>,
    /// CHECK: checked, or created at its derived address, by `Registry::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
}

impl<'info> ReceiveAnnouncement<'info> {
    pub(crate) fn run(
        &self,
        rest: &[AccountInfo<'info>],
        sequence: u64,
        announcement: AnnounceBody,
    ) -> Result<()> {
        let Landing { payer, deployment, route, .. } = &self.landing;
        let deployment = deployment.load()?;
        require_eq!(route.load()?.chain, deployment.primary_chain, ColorTraceError::NotPrimary);
        let AnnounceBody { color, name } = announcement;
        self.landing.land(sequence, (Body::Announce(announcement), ""), |_| {
            Registry::new(&deployment, Funder(payer), rest)?
                .announce(&self.color_delta, color, name)
                .map(drop)
        })
    }
}
