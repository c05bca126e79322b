use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::RingGrown;
use crate::pda::Funder;
use crate::state::{Deployment, OpenRing, Ring, Route};

#[derive(Accounts)]
pub struct GrowRing<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// The admin or the keeper. A multisig could add only 60 places with each proposal.
    pub authority: Signer<'info>,
    #[account(
        constraint = deployment.load()?.is_admin_or_keeper(&authority) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
    /// CHECK: checked by its contents, or created at its derived address.
    #[account(mut)]
    pub ring: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl GrowRing<'_> {
    pub(crate) fn run(&self, wanted: u32) -> Result<()> {
        require!((1..=Ring::MAX_PLACES).contains(&wanted), ColorTraceError::InvalidSetting);
        let (mut route, funder) = (self.route.load_mut()?, Funder(&self.payer));
        let (mint, chain, was) = (route.mint, route.chain, route.ring_places);
        Ring::ensure(&self.ring, funder, &*self.deployment.load()?, &route)?;
        let places = wanted.clamp(was, was.saturating_add(Ring::PLACES_PER_GROWTH));
        OpenRing::grown(&self.ring, &mut route, places)?;
        funder.top_up(&self.ring, self.ring.data_len())?;
        emit!(RingGrown { mint, chain, places });
        Ok(())
    }
}
