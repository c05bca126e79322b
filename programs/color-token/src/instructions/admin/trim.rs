use anchor_lang::prelude::*;

use crate::errors::ColorTraceError;
use crate::events::InboxTrimmed;
use crate::state::{Deployment, InboxPage, Note, Route};

/// Attesters cannot do this, so a stolen quorum cannot remove the traces of its false packets.
#[derive(Accounts)]
#[instruction(first: u64)]
pub struct TrimInbox<'info> {
    /// The admin or the keeper.
    pub authority: Signer<'info>,
    #[account(
        constraint = deployment.load()?.is_admin_or_keeper(&authority) @ ColorTraceError::Unauthorized,
        constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = !route.load()?.paused.is_set() @ ColorTraceError::RoutePaused,
    )]
    pub route: AccountLoader<'info, Route>,
    #[account(
        mut,
        constraint = inbox.load()?.covers(&route.load()?.mint, route.load()?.chain, first)
            @ ColorTraceError::WrongAddress,
    )]
    pub inbox: AccountLoader<'info, InboxPage>,
}

impl TrimInbox<'_> {
    pub(crate) fn run(&self, first: u64, end: u64) -> Result<()> {
        let page = InboxPage::page_of(first);
        let removed = Note::remove(self.inbox.as_ref(), self.route.as_ref(), |note| {
            note.fingerprint().is_some() && (first..end).contains(&note.sequence(page))
        })?;
        let mut route = self.route.load_mut()?;
        route.fingerprints = route.fingerprints.saturating_sub(removed);
        emit!(InboxTrimmed { mint: route.mint, source_chain: route.chain, first, end });
        Ok(())
    }
}
