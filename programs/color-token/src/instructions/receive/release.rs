use anchor_lang::prelude::*;

use crate::errors::{difference, ColorTraceError};
use crate::events::PacketReleased;
use crate::pda::close;
use crate::state::{Deployment, Held, InboxPage, Pending, Route};

/// A held packet, with what is needed to close it.
#[derive(Accounts)]
pub struct Hold<'info> {
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
    #[account(
        mut,
        constraint = held.mint == route.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = held.source_chain == route.load()?.chain @ ColorTraceError::WrongHeldPacket,
    )]
    pub held: Box<Account<'info, Held>>,
    #[account(
        mut,
        constraint = inbox.load()?.covers(&held.mint, held.source_chain, held.sequence)
            @ ColorTraceError::WrongAddress,
    )]
    pub inbox: AccountLoader<'info, InboxPage>,
    /// CHECK: the held packet names it.
    #[account(mut, address = held.payer @ ColorTraceError::WrongAddress)]
    pub held_payer: UncheckedAccount<'info>,
}

impl Hold<'_> {
    /// Lets `apply` do what it can of the packet, and closes the account once nothing is left.
    pub(crate) fn release<R>(
        &mut self,
        apply: impl FnOnce(&Self, &mut Pending) -> Result<R>,
    ) -> Result<R> {
        require!(!self.deployment.load()?.paused.is_set(), ColorTraceError::Paused);
        require!(!self.route.load()?.paused.is_set(), ColorTraceError::RoutePaused);
        let mut pending = self.held.pending.clone();
        let result = apply(self, &mut pending)?;
        require!(pending != self.held.pending, ColorTraceError::NothingToRelease);
        let (throttled, unpaid) = pending.amounts()?;
        self.held.pending = pending;
        let Held { mint, source_chain, sequence, .. } = **self.held;
        emit!(PacketReleased { mint, source_chain, sequence, throttled, unpaid });
        if (throttled, unpaid) == (0, 0) {
            self.close()?;
        }
        Ok(result)
    }

    /// The packet's delivered bit stays set, so it cannot land and be held again.
    pub(crate) fn close(&self) -> Result<()> {
        self.inbox.load_mut()?.set_held(self.held.sequence, false);
        let mut route = self.route.load_mut()?;
        route.held_packets = difference(route.held_packets, 1)?;
        close(&self.held.to_account_info(), &self.held_payer)
    }
}
