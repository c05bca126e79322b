//! The chain's side of each remint that reaches the vault. Each returns what the vault must apply.

use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, RemintBody};
use colortrace_core::{Delta, Place};

use crate::errors::{refusal, ColorTraceError};
use crate::instructions::receive::*;
use crate::instructions::remint::*;
use crate::state::{Deployment, Pending, Route};

#[derive(Accounts)]
pub struct RemintLocal<'info> {
    pub vault: Signer<'info>,
    #[account(
        has_one = vault @ ColorTraceError::Unauthorized,
        constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    pub reminter: Reminter<'info>,
}

#[derive(Accounts)]
pub struct AdmitRemint<'info> {
    #[account(address = landing.deployment.load()?.vault @ ColorTraceError::Unauthorized)]
    pub vault: Signer<'info>,
    pub landing: Landing<'info>,
}

impl AdmitRemint<'_> {
    pub(crate) fn run(&self, sequence: u64, remint: RemintBody, defer: bool) -> Result<RemintBody> {
        let nothing = RemintBody { color: remint.color, deficits: Vec::new() };
        self.landing.land(sequence, Body::Remint(remint), |pending, place| {
            if defer {
                return Ok(nothing);
            }
            admit(&self.landing.route, pending, place)
        })
    }
}

#[derive(Accounts)]
pub struct AdmitHeldRemint<'info> {
    #[account(address = hold.deployment.load()?.vault @ ColorTraceError::Unauthorized)]
    pub vault: Signer<'info>,
    pub hold: Hold<'info>,
}

impl AdmitHeldRemint<'_> {
    pub(crate) fn run(&mut self) -> Result<RemintBody> {
        self.hold.release(|hold, pending, place| admit(&hold.route, pending, place))
    }
}

#[derive(Accounts)]
pub struct NetRemint<'info> {
    pub vault: Signer<'info>,
    #[account(has_one = vault @ ColorTraceError::Unauthorized)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
}

impl NetRemint<'_> {
    pub(crate) fn run(&self, moved: u64) -> Result<()> {
        let Route { backlog, attribution, .. } = &mut *self.route.load_mut()?;
        backlog.net_remints(attribution, moved);
        Ok(())
    }
}

fn admit(route: &AccountLoader<Route>, pending: &mut Pending, place: Place) -> Result<RemintBody> {
    let now = Clock::get()?.unix_timestamp;
    match route
        .load_mut()?
        .admit(&mut pending.throttled, place, Delta::ZERO, now)
        .map_err(refusal)?
    {
        Body::Remint(admitted) => Ok(admitted),
        _ => err!(ColorTraceError::WrongHeldPacket),
    }
}
