use anchor_lang::prelude::*;
use colortrace_core::attestation::fingerprint;
use colortrace_core::packet::{Body, Packet};
use colortrace_core::synchronization::Caller;

use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::PacketSent;
use crate::pda::Funder;
use crate::state::{Deployment, OpenRing, Ring, Route};

/// What every send needs: an open route, and its ring.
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
    /// CHECK: the route's ring, checked by its contents or created at its derived address.
    #[account(mut)]
    pub outbox: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

/// Who sends a packet, and on what terms.
pub(crate) struct Postage {
    pub sender: Pubkey,
    /// The keeper role prepays nothing.
    pub caller: Caller,
    pub max_delivery_fee: u64,
}

impl Postage {
    pub fn of(deployment: &Deployment, sender: Pubkey, max_delivery_fee: u64) -> Self {
        Self { sender, caller: deployment.settings.caller(&sender), max_delivery_fee }
    }
}

impl Departure<'_> {
    pub(crate) fn send(
        &self,
        (body, memo): (Body, String),
        postage: Postage,
        clock: &Clock,
    ) -> Result<()> {
        let (deployment, mut route) = (self.deployment.load()?, self.route.load_mut()?);
        let fee = if postage.caller == Caller::Keeper { 0 } else { route.delivery_fee };
        require_gte!(postage.max_delivery_fee, fee, ColorTraceError::FeeAboveCap);
        let (mint, destination_chain, sequence) = (route.mint, route.chain, route.sent.packets);
        let packet =
            Packet { memo, ..Packet::new(route.outbound_path(&deployment), sequence, body) };
        let bytes = packet.validate().and_then(|()| packet.encode()).map_err(refusal)?;
        route.sent.packets = sum(sequence, 1)?;
        route.sent.add_contents(&packet.body).map_err(refusal)?;
        route.commitment = route.commitment.or_from(sequence);
        route.commitment.push(&fingerprint(&Packet::digest_of(&bytes))).map_err(refusal)?;

        // A full ring grows by one place, so that no send depends on the room that others leave.
        Ring::ensure(&self.outbox, Funder(&self.payer), &deployment, &route)?;
        let (is_full, places) = (!route.ring_has_room(), route.ring_used.saturating_add(1));
        OpenRing::grown(&self.outbox, &mut route, places)?.put(&packet, postage.sender, clock)?;
        drop(route);
        let rent = if is_full { self.missing_rent()? } else { 0 };
        // Nodes keep inner instructions whole, and not logs, so the payment carries the send's record.
        let record = [postage.sender.as_ref(), &bytes];
        Funder(&self.payer).pay_noting(self.route.as_ref(), sum(fee, rent)?, record)?;
        self.route.sub_lamports(rent)?;
        self.outbox.add_lamports(rent)?;
        emit!(PacketSent { mint, destination_chain, sequence, body: packet.body });
        Ok(())
    }

    fn missing_rent(&self) -> Result<u64> {
        let needed = Rent::get()?.minimum_balance(self.outbox.data_len());
        Ok(needed.saturating_sub(self.outbox.lamports()))
    }
}
