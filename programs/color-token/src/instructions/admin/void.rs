use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, TransferBody};
use colortrace_core::{coloring, Wide};

use crate::errors::{difference, refusal, sum, ColorTraceError};
use crate::events::PacketVoided;
use crate::instructions::receive::*;
use crate::state::{Deltas, Held, Note, Pending, Theta};

#[derive(Accounts)]
pub struct VoidHeld<'info> {
    #[account(
        constraint = hold.deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
        constraint = hold.route.load()?.paused.is_set() @ ColorTraceError::RouteNotPaused,
    )]
    pub admin: Signer<'info>,
    pub hold: Hold<'info>,
    #[account(mut, constraint = theta.load()?.mint == hold.held.mint @ ColorTraceError::WrongDeployment)]
    pub theta: AccountLoader<'info, Theta>,
}

impl VoidHeld<'_> {
    pub(crate) fn run(&self, color_accounts: &[AccountInfo]) -> Result<()> {
        let Held { mint, source_chain, sequence, .. } = **self.hold.held;
        let Pending { throttled, unpaid } = self.hold.held.pending.clone();
        self.note(&throttled)?;
        if let (Body::Transfer(transfer), 1..) = (&throttled, unpaid) {
            self.take_back(TransferBody { amount: unpaid, ..*transfer }, color_accounts)?;
        }
        let mut route = self.hold.route.load_mut()?;
        route.voided.packets = sum(route.voided.packets, 1)?;
        route.voided.add_contents(&throttled).map_err(refusal)?;
        drop(route);
        emit!(PacketVoided { mint, source_chain, sequence, throttled, unpaid });
        self.hold.close()
    }

    /// Tokens that wait for a frozen wallet circulate already, so they leave as a send would.
    fn take_back(&self, tokens: TransferBody, color_accounts: &[AccountInfo]) -> Result<()> {
        let (mut theta, mut route) = (self.theta.load_mut()?, self.hold.route.load_mut()?);
        let mut colors = Deltas::new(route.mint, color_accounts);
        let moment = self.hold.deployment.load()?.moment()?;
        let TransferBody { color, amount, .. } = tokens;
        let surplus = coloring::transfer_send(&mut colors, &mut theta.delta, moment, color, amount)
            .map_err(refusal)?;
        theta.unpaid = difference(theta.unpaid, amount)?;
        let kept = route.received.tokens.get().checked_sub(amount.into());
        route.received.tokens = Wide(kept.ok_or(ColorTraceError::Overflow)?);
        route.received.theta = route.received.theta.plus(surplus).map_err(refusal)?;
        let destroyed = Body::Transfer(TransferBody { surplus, ..tokens });
        route.voided.add_contents(&destroyed).map_err(refusal)?;
        self.note(&destroyed)
    }

    /// Records what is destroyed, so that the audit can go on checking each color. The held
    /// account, which is about to close, pays the rent.
    fn note(&self, destroyed: &Body) -> Result<()> {
        let (held, inbox) = (&self.hold.held, self.hold.inbox.as_ref());
        let parts = destroyed.attribution().map_err(refusal)?.into_iter();
        let notes: Vec<_> =
            parts.map(|(color, amount)| Note::voided(held.sequence, color, amount)).collect();
        Note::append(inbox, &notes)?;
        let rent = Rent::get()?.minimum_balance(inbox.data_len()).saturating_sub(inbox.lamports());
        held.sub_lamports(rent)?;
        inbox.add_lamports(rent)?;
        Ok(())
    }
}
