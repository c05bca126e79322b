use anchor_lang::prelude::*;
use colortrace_core::packet::{Body, Packet};

use crate::attestation::verify;
use crate::errors::{refusal, sum, ColorTraceError};
use crate::events::{PacketHeld, PacketReceived};
use crate::pda::{borrow_as, Funder};
use crate::state::{Deployment, Held, InboxPage, Note, Pending, Route, ACCOUNT_VERSION};

/// A page's rent is paid for eight fingerprints at a time, as a payment is a tenth of a delivery.
const RENT_STEP: usize = 8 * size_of::<Note>();

/// What every delivery needs: an open route, a quorum's signatures and a place in the inbox.
#[derive(Accounts)]
pub struct Landing<'info> {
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
    /// CHECK: checked, or created at its derived address, by `with_inbox`.
    #[account(mut)]
    pub inbox: UncheckedAccount<'info>,
    /// CHECK: created at its derived address, if part of the packet has to wait.
    #[account(mut)]
    pub held: UncheckedAccount<'info>,
    /// CHECK: by `verify`. It is a batch's account, or the instructions sysvar.
    pub proof: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl Landing<'_> {
    /// Accepts a packet exactly once, lets `apply` do what it can of it, and holds the rest.
    pub(crate) fn land<R>(
        &self,
        sequence: u64,
        (body, memo): (Body, &str),
        apply: impl FnOnce(&mut Pending) -> Result<R>,
    ) -> Result<R> {
        let mut pending = Pending { throttled: self.accept(sequence, body, memo)?, unpaid: 0 };
        let result = apply(&mut pending)?;
        if pending.amounts()? != (0, 0) {
            self.hold(sequence, pending, memo)?;
        }
        Ok(result)
    }

    /// The path comes from our own accounts, so signatures for another chain or mint cannot match.
    fn accept(&self, sequence: u64, body: Body, memo: &str) -> Result<Body> {
        let (deployment, mut route) = (self.deployment.load()?, self.route.load_mut()?);
        let path = route.inbound_path(&deployment);
        let packet = Packet { memo: memo.into(), ..Packet::new(path, sequence, body) };
        let digest = packet.validate().and_then(|()| packet.digest()).map_err(refusal)?;
        verify(&self.proof, &deployment, &route, digest)?;
        self.with_inbox(&route, sequence, |inbox| {
            require!(!inbox.is_delivered(sequence), ColorTraceError::AlreadyDelivered);
            inbox.set_delivered(sequence, true);
            Ok(())
        })?;
        // The bit alone would let a false packet pass for the true one with its number.
        Note::append(&self.inbox, &[Note::landed(sequence, &digest)])?;
        Funder(&self.payer)
            .top_up(&self.inbox, self.inbox.data_len().next_multiple_of(RENT_STEP))?;
        route.fingerprints = route.fingerprints.saturating_add(1);
        route.received.packets = sum(route.received.packets, 1)?;
        let (mint, source_chain) = (route.mint, route.chain);
        emit!(PacketReceived { mint, source_chain, sequence, body: packet.body.clone() });
        Ok(packet.body)
    }

    fn hold(&self, sequence: u64, pending: Pending, memo: &str) -> Result<()> {
        let mut route = self.route.load_mut()?;
        route.held_packets = sum(route.held_packets, 1)?;
        self.with_inbox(&route, sequence, |inbox| {
            inbox.set_held(sequence, true);
            Ok(())
        })?;
        let (mint, source_chain) = (route.mint, route.chain);
        let (throttled, unpaid) = pending.amounts()?;
        emit!(PacketHeld { mint, source_chain, sequence, throttled, unpaid });
        let held = Held {
            version: ACCOUNT_VERSION,
            mint,
            source_chain,
            sequence,
            payer: self.payer.key(),
            held_at: Clock::get()?.unix_timestamp,
            pending,
        };
        let seeds =
            [Held::SEED, mint.as_ref(), &source_chain.0.to_le_bytes(), &sequence.to_le_bytes()];
        Funder(&self.payer).create_with(&self.held, &seeds, &held, memo.as_bytes())
    }

    fn with_inbox(
        &self,
        route: &Route,
        sequence: u64,
        change: impl FnOnce(&mut InboxPage) -> Result<()>,
    ) -> Result<()> {
        if let Some(mut inbox) = borrow_as::<InboxPage>(&self.inbox) {
            require!(
                inbox.covers(&route.mint, route.chain, sequence),
                ColorTraceError::WrongAddress
            );
            return change(&mut inbox);
        }
        let page = InboxPage::page_of(sequence);
        let seeds = [
            InboxPage::SEED,
            route.mint.as_ref(),
            &route.chain.0.to_le_bytes(),
            &page.to_le_bytes(),
        ];
        let mut inbox = Funder(&self.payer).create_zeroed::<InboxPage>(&self.inbox, &seeds)?;
        inbox.version = ACCOUNT_VERSION;
        inbox.source_chain = route.chain;
        inbox.mint = route.mint;
        inbox.page = page;
        change(&mut inbox)
    }
}
