use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, Packet};

use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::PacketSent;
use crate::pda::Funder;
use crate::state::{Deployment, Outbox, Route, ACCOUNT_VERSION};

/// What every send needs: an open route, and a new outbox account.
#[derive(Accounts)]
pub struct Departure<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(constraint = !deployment.load()?.paused.is_set() @ ColorTraceError::Paused)]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = !route.load()?.paused.is_set() @ ColorTraceError::RoutePaused,
    )]
    pub route: AccountLoader<'info, Route>,
    /// CHECK: created here, at the address of the route's next packet.
    #[cfg(not(feature = "idl-build"))]
    #[account(mut)]
    pub outbox: UncheckedAccount<'info>,
    /// Created here, at the address of the route's next packet.
    // The IDL describes only the account types that some instruction names.
    #[cfg(feature = "idl-build")]
    #[account(mut)]
    pub outbox: Account<'info, Outbox>,
    pub system_program: Program<'info, System>,
}

impl Departure<'_> {
    pub(crate) fn send(&self, body: Body, clock: &Clock) -> Result<()> {
        let mut route = self.route.load_mut()?;
        let (mint, chain, sequence) = (route.mint, route.chain, route.sent.packets);
        route.sent.packets = sum(sequence, 1)?;
        route.sent.add_contents(&body).map_err(refusal)?;
        let outbox = Outbox {
            version: ACCOUNT_VERSION,
            payer: self.payer.key(),
            sent_slot: clock.slot,
            sent_at: clock.unix_timestamp,
            packet: Packet::new(route.outbound_path(&*self.deployment.load()?), sequence, body),
        };
        let seeds = [Outbox::SEED, mint.as_ref(), &chain.0.to_le_bytes(), &sequence.to_le_bytes()];
        let stale = ColorTraceError::StaleSequence;
        Funder(&self.payer).create_with(self.outbox.as_ref(), &seeds, &outbox, stale)?;
        emit!(PacketSent { mint, destination_chain: chain, sequence, body: outbox.packet.body });
        Ok(())
    }
}
