use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::RingGrown;
use crate::pda::Funder;
use crate::state::{Deployment, OpenRing, Ring, Route, ACCOUNT_VERSION};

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
    #[cfg(not(feature = "idl-build"))]
    #[account(mut)]
    pub ring: UncheckedAccount<'info>,
    /// Created here, if the route has none.
    // The IDL describes only the account types that some instruction names.
    #[cfg(feature = "idl-build")]
    #[account(mut)]
    pub ring: AccountLoader<'info, Ring>,
    pub system_program: Program<'info, System>,
}

impl GrowRing<'_> {
    pub(crate) fn run(&self, wanted: u32) -> Result<()> {
        require!((1..=Ring::MAX_PLACES).contains(&wanted), ColorTraceError::InvalidSetting);
        let (account, mut route) = (self.ring.as_ref(), self.route.load_mut()?);
        let (mint, chain, was) = (route.mint, route.chain, route.ring_places);
        if was == 0 {
            let seeds = [Ring::SEED, mint.as_ref(), &chain.0.to_le_bytes()];
            let mut ring = Funder(&self.payer).create_zeroed::<Ring>(account, &seeds)?;
            ring.version = ACCOUNT_VERSION;
            (ring.source_chain, ring.destination_chain) = (self.deployment.load()?.chain, chain);
            (ring.mint, ring.remote_mint) = (mint, route.remote_mint);
        }
        require!(OpenRing::of(account, &mut route)?.is_some(), ColorTraceError::WrongAddress);
        let places = wanted.clamp(was, was.saturating_add(Ring::PLACES_PER_GROWTH));
        account.resize(Ring::space(places))?;
        Funder(&self.payer).top_up(account, account.data_len())?;
        OpenRing::of(account, &mut route)?.map_or(Ok(()), |mut ring| ring.extend_to(places))?;
        emit!(RingGrown { mint, chain, places });
        Ok(())
    }
}
