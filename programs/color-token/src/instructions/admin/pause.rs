use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::PauseChanged;
use crate::state::{Deployment, Route};

#[derive(Accounts)]
#[instruction(paused: bool)]
pub struct SetPaused<'info> {
    pub authority: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.may_set_paused(&authority, paused)
            @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
}

impl SetPaused<'_> {
    pub(crate) fn run(&self, paused: bool) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        deployment.paused = paused.into();
        emit!(PauseChanged { mint: deployment.mint, route: None, paused });
        Ok(())
    }
}

#[derive(Accounts)]
#[instruction(paused: bool)]
pub struct SetRoutePaused<'info> {
    pub authority: Signer<'info>,
    #[account(
        constraint = deployment.load()?.roles.may_set_paused(&authority, paused)
            @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
}

impl SetRoutePaused<'_> {
    pub(crate) fn run(&self, paused: bool) -> Result<()> {
        let mut route = self.route.load_mut()?;
        route.paused = paused.into();
        emit!(PauseChanged { mint: route.mint, route: Some(route.chain), paused });
        Ok(())
    }
}
