//! The chain's side of each remint that reaches the vault. Each returns what the vault must apply.
//!
//! A vault from before the meters calls these by other names, and is refused. It would pay for a
//! loan that was reminted after one slot.

use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, RemintBody};

use crate::errors::{refusal, ColorTraceError};
use crate::instructions::receive::*;
use crate::instructions::remint::*;
use crate::state::{Deployment, Pending, Route};

#[derive(Accounts)]
pub struct TakeRemint<'info> {
    pub vault: Signer<'info>,
    #[account(
        has_one = vault @ ColorTraceError::Unauthorized,
        constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    pub reminter: Reminter<'info>,
}

#[derive(Accounts)]
pub struct LandForVault<'info> {
    #[account(address = landing.deployment.load()?.vault @ ColorTraceError::Unauthorized)]
    pub vault: Signer<'info>,
    pub landing: Landing<'info>,
}

impl LandForVault<'_> {
    pub(crate) fn remint(&self, sequence: u64, remint: RemintBody) -> Result<RemintBody> {
        let body = Body::Remint(remint);
        self.landing.land(sequence, (body, ""), |pending| admit(&self.landing.route, pending))
    }
}

#[derive(Accounts)]
pub struct TakeHeldRemint<'info> {
    #[account(address = hold.deployment.load()?.vault @ ColorTraceError::Unauthorized)]
    pub vault: Signer<'info>,
    pub hold: Hold<'info>,
}

impl TakeHeldRemint<'_> {
    pub(crate) fn run(&mut self) -> Result<RemintBody> {
        self.hold.release(|hold, pending| admit(&hold.route, pending))
    }
}

fn admit(route: &AccountLoader<Route>, pending: &mut Pending) -> Result<RemintBody> {
    let now = Clock::get()?.unix_timestamp;
    match route.load_mut()?.admit(&mut pending.throttled, now).map_err(refusal)? {
        Body::Remint(admitted) => Ok(admitted),
        _ => err!(ColorTraceError::WrongHeldPacket),
    }
}
