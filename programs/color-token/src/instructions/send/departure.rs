use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, Packet};

use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::PacketSent;
use crate::pda::Funder;
use crate::state::{Deployment, OpenRing, Outbox, Route, ACCOUNT_VERSION};

/// What every send needs: an open route, and somewhere to keep the packet.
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
    /// CHECK: the route's ring, or created here at the address of the route's next packet.
    #[cfg(not(feature = "idl-build"))]
    #[account(mut)]
    pub outbox: UncheckedAccount<'info>,
    /// The route's ring, or else the address of its next packet, which is created here.
    // The IDL describes only the account types that some instruction names.
    #[cfg(feature = "idl-build")]
    #[account(mut)]
    pub outbox: Account<'info, Outbox>,
    pub system_program: Program<'info, System>,
}

impl Departure<'_> {
    pub(crate) fn prepay(&self, max_delivery_fee: u64) -> Result<()> {
        let delivery_fee = self.route.load()?.delivery_fee;
        require_gte!(max_delivery_fee, delivery_fee, ColorTraceError::FeeAboveCap);
        Funder(&self.payer).pay(self.route.as_ref(), delivery_fee)
    }

    pub(crate) fn send(&self, body: Body, clock: &Clock) -> Result<()> {
        let mut route = self.route.load_mut()?;
        let (mint, chain, sequence) = (route.mint, route.chain, route.sent.packets);
        route.sent.packets = sum(sequence, 1)?;
        route.sent.add_contents(&body).map_err(refusal)?;
        let (payer, account) = (self.payer.key(), self.outbox.as_ref());
        let kept = OpenRing::of(account, &mut route)?
            .map(|mut ring| ring.put(sequence, payer, &body, clock))
            .transpose()?;
        if kept.is_none() {
            let path = route.outbound_path(&*self.deployment.load()?);
            let (sent_slot, sent_at) = (clock.slot, clock.unix_timestamp);
            let packet = Packet::new(path, sequence, body.clone());
            Outbox { version: ACCOUNT_VERSION, payer, sent_slot, sent_at, packet }.create(
                account,
                Funder(&self.payer),
                ColorTraceError::StaleSequence,
            )?;
        }
        emit!(PacketSent { mint, destination_chain: chain, sequence, body });
        Ok(())
    }
}
