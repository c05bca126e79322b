use anchor_lang::prelude::*;
use colortrace_core::packet::{AnnounceBody, Body};

use super::landing::*;
use crate::errors::ColorTraceError;
use crate::pda::Funder;
use crate::state::ColorDelta;

#[derive(Accounts)]
pub struct ReceiveAnnouncement<'info> {
    pub landing: Landing<'info>,
    /// CHECK: checked, or created at its derived address, by `ColorDelta::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
}

impl ReceiveAnnouncement<'_> {
    pub(crate) fn run(&self, sequence: u64, announcement: AnnounceBody) -> Result<()> {
        let Landing { payer, deployment, route, .. } = &self.landing;
        let deployment = deployment.load()?;
        require_eq!(route.load()?.chain, deployment.primary_chain, ColorTraceError::NotPrimary);
        let AnnounceBody { color, name } = announcement;
        self.landing.land(sequence, Body::Announce(announcement), |_, _| {
            ColorDelta::ensure_named(&self.color_delta, Funder(payer), deployment.mint, color, name)
        })
    }
}
