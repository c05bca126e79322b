use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::RoleAccepted;
use crate::state::{Deployment, Role, Seat};

#[derive(Accounts)]
#[instruction(role: Role)]
pub struct AcceptRole<'info> {
    pub successor: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.seat(role).successor == successor.key()
            @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
}

impl AcceptRole<'_> {
    pub(crate) fn run(&self, role: Role) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        let holder = self.successor.key();
        *deployment.roles.seat_mut(role) = Seat::held_by(holder);
        if role == Role::Admin {
            // Offers that the old admin made must not outlive it.
            deployment.roles.pauser.successor = Pubkey::default();
            deployment.roles.compliance.successor = Pubkey::default();
        }
        emit!(RoleAccepted { mint: deployment.mint, role, holder });
        Ok(())
    }
}
