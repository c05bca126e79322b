use anchor_lang::prelude::*;
use colortrace_core::Commitment;

use crate::errors::{refusal, ColorTraceError};
use crate::events::InboxTrimmed;
use crate::state::{Deployment, InboxPage, Note, Route};
use crate::versions::Versioned;

/// Attesters cannot do this, so a stolen quorum cannot remove the traces of its false packets.
#[derive(Accounts)]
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
        constraint = inbox.load()?.mint == route.load()?.mint @ ColorTraceError::WrongAddress,
        constraint = inbox.load()?.source_chain == route.load()?.chain @ ColorTraceError::WrongAddress,
    )]
    pub inbox: AccountLoader<'info, InboxPage>,
}

impl TrimInbox<'_> {
    /// As many fingerprints as the heap and one transaction's compute allow, with room to spare.
    pub const MOST_PACKETS: u16 = 1_024;

    pub(crate) fn run(&self, commitment: Commitment) -> Result<()> {
        let (page, account) = (self.inbox.load()?.page, self.route.as_ref());
        let mut data = account.try_borrow_mut_data()?;
        let landed = &mut Route::tail_mut(&mut data)?.landed;
        *landed = self.fold(landed.or_from(commitment.first), page, commitment.end)?;
        require!(*landed == commitment && !landed.is_empty(), ColorTraceError::WrongCommitment);
        drop(data);
        let removed = Note::remove(self.inbox.as_ref(), account, |note| {
            note.fingerprint().is_some() && commitment.covers(note.sequence(page))
        })?;
        let mut route = self.route.load_mut()?;
        route.fingerprints = route.fingerprints.saturating_sub(removed);
        emit!(InboxTrimmed { mint: route.mint, source_chain: route.chain, commitment });
        Ok(())
    }

    /// Takes in the page's fingerprints up to number `end`, of which none may be missing.
    fn fold(&self, mut landed: Commitment, page: u64, end: u64) -> Result<Commitment> {
        let count = end.checked_sub(landed.end).and_then(|count| u16::try_from(count).ok());
        let count = count.filter(|&count| count <= Self::MOST_PACKETS);
        let mut in_order = vec![None; count.ok_or(ColorTraceError::WrongCommitment)?.into()];
        for note in Note::all(&self.inbox.as_ref().try_borrow_data()?) {
            let offset = note.sequence(page).checked_sub(landed.end);
            let place = offset.and_then(|it| in_order.get_mut(usize::try_from(it).ok()?));
            if let Some((place, fingerprint)) = place.zip(note.fingerprint()) {
                *place = Some(fingerprint);
            }
        }
        for fingerprint in in_order {
            landed.push(&fingerprint.ok_or(ColorTraceError::WrongCommitment)?).map_err(refusal)?;
        }
        Ok(landed)
    }
}
