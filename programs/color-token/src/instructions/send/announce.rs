use anchor_lang::prelude::*;
use colortrace_core::packet::{AnnounceBody, Body};

use super::departure::*;
use crate::errors::ColorTraceError;
use crate::state::ColorDelta;

#[derive(Accounts)]
pub struct SendAnnouncement<'info> {
    pub departure: Departure<'info>,
    /// The admin or the keeper.
    pub authority: Signer<'info>,
    #[account(
        constraint = color.load()?.mint == departure.deployment.load()?.mint
            @ ColorTraceError::WrongDeployment,
    )]
    pub color: AccountLoader<'info, ColorDelta>,
}

impl SendAnnouncement<'_> {
    pub(crate) fn run(&self, max_delivery_fee: u64) -> Result<()> {
        let deployment = self.departure.deployment.load()?;
        require!(deployment.is_admin_or_keeper(&self.authority), ColorTraceError::Unauthorized);
        require!(deployment.is_primary(), ColorTraceError::NotPrimary);
        let ColorDelta { color, name, .. } = *self.color.load()?;
        let body = Body::Announce(AnnounceBody { color, name });
        let postage = Postage::of(&deployment, self.authority.key(), max_delivery_fee);
        self.departure.send((body, String::new()), postage, &Clock::get()?)
    }
}
