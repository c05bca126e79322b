//! Undoing what a stolen quorum did to true packets. Neither step pays anyone: the packet is then
//! attested and delivered as any other is, within its route's limits.

use anchor_lang::prelude::*;
use colortrace_core::attestation::Fingerprint;
use colortrace_core::packet::{Body, Packet};

use crate::errors::{difference, refusal, ColorTraceError};
use crate::events::{NumberReopened, PacketRestored};
use crate::pda::Funder;
use crate::state::{Deployment, InboxPage, Note, OpenRing, Outbox, Route, ACCOUNT_VERSION};

#[derive(Accounts)]
pub struct Recovery<'info> {
    pub admin: Signer<'info>,
    #[account(
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = route.load()?.paused.is_set() @ ColorTraceError::RouteNotPaused,
    )]
    pub route: AccountLoader<'info, Route>,
}

#[derive(Accounts)]
pub struct ReopenNumber<'info> {
    pub recovery: Recovery<'info>,
    #[account(mut)]
    pub inbox: AccountLoader<'info, InboxPage>,
}

impl ReopenNumber<'_> {
    /// Naming the false packet makes this safe to repeat: once the true one has landed, it fails.
    pub(crate) fn run(&self, sequence: u64, fingerprint: Fingerprint) -> Result<()> {
        let (account, refund) = (self.inbox.as_ref(), self.recovery.route.as_ref());
        let (mut route, mut inbox) = (self.recovery.route.load_mut()?, self.inbox.load_mut()?);
        require!(inbox.covers(&route.mint, route.chain, sequence), ColorTraceError::WrongAddress);
        require!(!inbox.is_held(sequence), ColorTraceError::StillHeld);
        inbox.set_delivered(sequence, false);
        drop(inbox);

        let is_its = |note: &Note| note.sequence(InboxPage::page_of(sequence)) == sequence;
        let is_named = |note: &Note| is_its(note) && note.fingerprint() == Some(fingerprint);
        let is_found = Note::all(&account.try_borrow_data()?).iter().any(is_named);
        require!(is_found, ColorTraceError::WrongFingerprint);
        let was_voided = Note::remove(account, refund, is_its)? > 1;
        route.voided.packets = difference(route.voided.packets, was_voided.into())?;
        route.received.packets = difference(route.received.packets, 1)?;
        route.fingerprints = route.fingerprints.saturating_sub(1);
        route.recoveries = route.recoveries.wrapping_add(1);
        emit!(NumberReopened { mint: route.mint, source_chain: route.chain, sequence });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct RestorePacket<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub recovery: Recovery<'info>,
    /// CHECK: checked by its contents, if the route has a ring.
    pub ring: UncheckedAccount<'info>,
    /// CHECK: created at its derived address.
    #[account(mut)]
    pub outbox: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl RestorePacket<'_> {
    pub(crate) fn run(&self, sequence: u64, body: Body) -> Result<()> {
        body.validate().map_err(refusal)?;
        let mut route = self.recovery.route.load_mut()?;
        let in_ring = OpenRing::of(&self.ring, &mut route)?.map(|ring| ring.holds(sequence));
        require!(in_ring.is_some() || route.ring_places == 0, ColorTraceError::WrongAddress);
        let is_gone = in_ring != Some(true) && self.outbox.data_is_empty();
        require!(is_gone && sequence < route.sent.packets, ColorTraceError::NotErased);
        route.reclaimed_packets = difference(route.reclaimed_packets, 1)?;
        route.recoveries = route.recoveries.wrapping_add(1);

        let (path, clock) =
            (route.outbound_path(&*self.recovery.deployment.load()?), Clock::get()?);
        let outbox = Outbox {
            version: ACCOUNT_VERSION,
            payer: self.payer.key(),
            sent_slot: clock.slot,
            sent_at: clock.unix_timestamp,
            packet: Packet::new(path, sequence, body),
        };
        outbox.create(&self.outbox, Funder(&self.payer), ColorTraceError::WrongAddress)?;
        let (mint, body) = (route.mint, outbox.packet.body);
        emit!(PacketRestored { mint, destination_chain: route.chain, sequence, body });
        Ok(())
    }
}
