//! Undoing what a stolen quorum did to true packets. No step pays anyone: the packet is then
//! attested and delivered as any other is, within its route's limits. Reopening and restoring end the
//! epoch, or what was signed before could undo them.

use anchor_lang::prelude::*;
use colortrace_core::attestation::Fingerprint;
use colortrace_core::packet::{Body, Packet};
use colortrace_core::Commitment;

use crate::errors::{difference, refusal, ColorTraceError};
use crate::events::{CommitmentReset, NumberReopened, PacketRestored};
use crate::pda::Funder;
use crate::state::{Deployment, InboxPage, Note, OpenRing, Outbox, Ring, Route};
use crate::versions::Versioned;

#[derive(Accounts)]
pub struct Recovery<'info> {
    pub admin: Signer<'info>,
    #[account(
        mut,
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

impl Recovery<'_> {
    pub(crate) fn reset_commitment(&self, commitment: Commitment) -> Result<()> {
        require_gte!(commitment.end, commitment.first, ColorTraceError::WrongCommitment);
        let Route { mint, chain: source_chain, .. } = *self.route.load()?;
        let mut data = self.route.as_ref().try_borrow_mut_data()?;
        let was = std::mem::replace(&mut Route::tail_mut(&mut data)?.landed, commitment);
        emit!(CommitmentReset { mint, source_chain, was, commitment });
        Ok(())
    }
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
        self.recovery.deployment.load_mut()?.end_epoch()?;
        emit!(NumberReopened { mint: route.mint, source_chain: route.chain, sequence });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct RestorePacket<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub recovery: Recovery<'info>,
    /// CHECK: checked by its contents, or created at its derived address.
    #[account(mut)]
    pub ring: UncheckedAccount<'info>,
    /// CHECK: its address. An earlier release may have kept the packet there.
    #[cfg(not(feature = "idl-build"))]
    pub outbox: UncheckedAccount<'info>,
    /// Where an earlier release may have kept the packet.
    // The IDL describes only the account types that some instruction names.
    #[cfg(feature = "idl-build")]
    pub outbox: Account<'info, Outbox>,
    pub system_program: Program<'info, System>,
}

impl RestorePacket<'_> {
    pub(crate) fn run(
        &self,
        sequence: u64,
        body: Body,
        memo: String,
        sender: Pubkey,
    ) -> Result<()> {
        let (mut deployment, mut route) =
            (self.recovery.deployment.load_mut()?, self.recovery.route.load_mut()?);
        let (mint, destination_chain, funder) = (route.mint, route.chain, Funder(&self.payer));
        let packet =
            Packet { memo, ..Packet::new(route.outbound_path(&deployment), sequence, body) };
        packet.validate().map_err(refusal)?;
        let (chain, number) = (destination_chain.0.to_le_bytes(), sequence.to_le_bytes());
        let seeds = [Outbox::SEED, mint.as_ref(), &chain, &number];
        let (numbered, _) = Pubkey::find_program_address(&seeds, &crate::ID);
        let outbox: &AccountInfo = self.outbox.as_ref();
        require_keys_eq!(outbox.key(), numbered, ColorTraceError::WrongAddress);
        let has_left = outbox.data_is_empty() && sequence < route.sent.packets;

        Ring::ensure(&self.ring, funder, &deployment, &route)?;
        let places = route.ring_used.saturating_add(1);
        let mut ring = OpenRing::grown(&self.ring, &mut route, places)?;
        require!(has_left && ring.find(sequence)?.is_none(), ColorTraceError::NotErased);
        ring.put(&packet, sender, &Clock::get()?)?;
        drop(ring);
        funder.top_up(&self.ring, self.ring.data_len())?;
        route.reclaimed_packets = difference(route.reclaimed_packets, 1)?;
        deployment.end_epoch()?;
        emit!(PacketRestored { mint, destination_chain, sequence, body: packet.body });
        Ok(())
    }
}
