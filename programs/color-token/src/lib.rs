//! One deployment of a ColorTrace token: its colors, wallet tags, transfer hook, outbox and inbox.
//!
//! An instruction checks accounts, calls `colortrace_core`, moves tokens and emits an event.

#![deny(clippy::arithmetic_side_effects, clippy::unwrap_used)]

use anchor_lang::prelude::*;
use colortrace_core::packet::{AnnounceBody, RemintBody, SyncBody, TransferBody};
use colortrace_core::{ChainId, ColorId, ColorName};
use spl_discriminator::SplDiscriminate;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;

pub mod attestation;
pub mod color_accounts;
pub mod errors;
pub mod events;
pub mod instructions;
pub mod pda;
pub mod state;
pub mod token;

use instructions::*;
use state::{Role, RouteSettings, Settings};

declare_id!("CoLorTokenXinWhRRB44BDCimHGATpTBK7tes1Eq6i3c");

#[program]
pub mod color_token {
    use super::*;

    /// The transfer hook: recolors what Token-2022 has just moved. It comes first because
    /// instructions are matched in order.
    #[instruction(discriminator = ExecuteInstruction::SPL_DISCRIMINATOR_SLICE)]
    pub fn execute(ctx: Context<Execute>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }

    /// Gives a token account its tag, so that it can be paid. Anyone may, and again is harmless.
    pub fn open_wallet(ctx: Context<OpenWallet>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Closes the tag of an empty or closed token account, unless it is frozen.
    pub fn close_wallet(ctx: Context<CloseWallet>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Recolors a wallet's balance and keeps it in that color. For its owner or colorer.
    pub fn pin(ctx: Context<Pin>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Lifts a wallet's pin. For its owner or colorer.
    pub fn unpin(ctx: Context<Coloring>) -> Result<()> {
        ctx.accounts.unpin()
    }

    /// Appoints who may pin for a wallet. For its owner, or for the admin if a program owns the
    /// wallet and has not chosen.
    pub fn set_colorer(ctx: Context<Coloring>, colorer: Option<Pubkey>) -> Result<()> {
        ctx.accounts.set_colorer(colorer)
    }

    /// TransferSend, by a wallet's owner or delegate. `recipient` is an owner on the other chain.
    pub fn send_transfer(
        ctx: Context<SendTransfer>,
        recipient: Pubkey,
        amount: u64,
        max_delivery_fee: u64,
    ) -> Result<()> {
        ctx.accounts.run(recipient, amount, max_delivery_fee)
    }

    /// SyncSend. Remaining accounts: the `ColorDelta` of each deficit.
    pub fn send_sync(ctx: Context<SendSync>, args: SyncArgs) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args)
    }

    /// RemintSend, away from the primary chain. Remaining accounts: each color's `ColorDelta`.
    pub fn send_remint(ctx: Context<SendRemint>, args: RemintArgs) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args)
    }

    /// Tells another chain about a color. For the admin or the keeper, on the primary chain.
    pub fn send_announcement(ctx: Context<SendAnnouncement>) -> Result<()> {
        ctx.accounts.run()
    }

    /// TransferReceive. Like every delivery, it follows the attesters' ed25519 instruction.
    pub fn receive_transfer(
        ctx: Context<ReceiveTransfer>,
        sequence: u64,
        transfer: TransferBody,
    ) -> Result<()> {
        ctx.accounts.run(sequence, transfer)
    }

    /// SyncReceive. Remaining accounts: the `ColorDelta` of each deficit in order, or none to
    /// hold the packet for `release_sync`.
    pub fn receive_sync<'info>(
        ctx: Context<'info, ReceiveSync<'info>>,
        sequence: u64,
        sync: SyncBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, sync)
    }

    /// Names a color that the primary chain announced.
    pub fn receive_announcement(
        ctx: Context<ReceiveAnnouncement>,
        sequence: u64,
        announcement: AnnounceBody,
    ) -> Result<()> {
        ctx.accounts.run(sequence, announcement)
    }

    /// Pays what can now be paid of a held transfer, to its recipient. Anyone may.
    pub fn release_transfer(ctx: Context<ReleaseTransfer>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Applies what it can of a held sync. Remaining accounts: as for `receive_sync`.
    pub fn release_sync<'info>(ctx: Context<'info, ReleaseSync<'info>>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Closes outbox accounts on an attested receipt for the packets from `first` up to `end`.
    /// Remaining accounts: each outbox account, followed by its payer.
    pub fn reclaim_outbox<'info>(
        ctx: Context<'info, ReclaimOutbox<'info>>,
        first: u64,
        end: u64,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, first, end)
    }

    /// Moves a route's prepaid delivery fees to the treasury. Anyone may.
    pub fn collect_delivery_fees(ctx: Context<CollectDeliveryFees>) -> Result<()> {
        ctx.accounts.run()
    }

    /// For the vault: the chain's side of Mint.
    pub fn issue(ctx: Context<Issue>, color: ColorId, amount: u64) -> Result<()> {
        ctx.accounts.run(color, amount)
    }

    /// For the vault: the chain's side of Redeem.
    pub fn burn_redeemed(ctx: Context<BurnRedeemed>, amount: u64) -> Result<RedeemedTokens> {
        ctx.accounts.run(amount)
    }

    /// For the vault: RemintSend on the primary chain.
    pub fn remint_local(ctx: Context<RemintLocal>, args: RemintArgs) -> Result<RemintBody> {
        let deployment = ctx.accounts.deployment.load()?;
        ctx.accounts.reminter.remint(&deployment, ctx.remaining_accounts, args)
    }

    /// For the vault: lands a remint packet. With `defer`, all of it is held.
    pub fn admit_remint(
        ctx: Context<AdmitRemint>,
        sequence: u64,
        remint: RemintBody,
        defer: bool,
    ) -> Result<RemintBody> {
        ctx.accounts.run(sequence, remint, defer)
    }

    /// For the vault: releases what it can of a held remint.
    pub fn admit_held_remint(ctx: Context<AdmitHeldRemint>) -> Result<RemintBody> {
        ctx.accounts.run()
    }

    /// For the vault: creates a new color's account.
    pub fn add_color(ctx: Context<AddColor>, color: ColorId, name: ColorName) -> Result<()> {
        ctx.accounts.run(color, name)
    }

    /// Creates a mint and its deployment, with the production settings.
    pub fn initialize(ctx: Context<Initialize>, args: InitializeArgs) -> Result<()> {
        ctx.accounts.run(args, ctx.bumps.deployment)
    }

    /// For the admin.
    pub fn set_settings(ctx: Context<Configure>, settings: Settings) -> Result<()> {
        ctx.accounts.set_settings(settings)
    }

    /// For the admin.
    pub fn set_metadata(ctx: Context<SetMetadata>, metadata: Metadata) -> Result<()> {
        ctx.accounts.run(metadata)
    }

    /// For the admin. Packets in flight stay in their outboxes, where the new attesters sign them.
    pub fn set_attesters(
        ctx: Context<Configure>,
        attesters: Vec<Pubkey>,
        threshold: u8,
    ) -> Result<()> {
        ctx.accounts.set_attesters(attesters, threshold)
    }

    /// For the admin: the first step of a handover. The zero key withdraws an offer.
    pub fn propose_role(ctx: Context<Configure>, role: Role, successor: Pubkey) -> Result<()> {
        ctx.accounts.propose_role(role, successor)
    }

    /// For the proposed successor: the second step of a handover.
    pub fn accept_role(ctx: Context<AcceptRole>, role: Role) -> Result<()> {
        ctx.accounts.run(role)
    }

    /// For the admin: links this deployment to another. A route's far end never changes.
    pub fn add_route(
        ctx: Context<AddRoute>,
        chain: ChainId,
        remote_mint: Pubkey,
        settings: RouteSettings,
    ) -> Result<()> {
        ctx.accounts.run(chain, remote_mint, settings)
    }

    /// For the admin.
    pub fn configure_route(ctx: Context<ConfigureRoute>, settings: RouteSettings) -> Result<()> {
        ctx.accounts.route.load_mut()?.configure(settings)
    }

    /// Stops every movement of tokens and deltas. The pauser or admin pauses; the admin resumes.
    pub fn set_paused(ctx: Context<SetPaused>, paused: bool) -> Result<()> {
        ctx.accounts.run(paused)
    }

    /// Stops a route in both directions. The pauser or admin pauses; the admin resumes.
    pub fn set_route_paused(ctx: Context<SetRoutePaused>, paused: bool) -> Result<()> {
        ctx.accounts.run(paused)
    }

    /// For compliance: freezes or thaws a wallet, which must be open.
    pub fn set_frozen(ctx: Context<SetFrozen>, frozen: bool) -> Result<()> {
        ctx.accounts.run(frozen)
    }

    /// For the admin: destroys a packet held from a paused route. Remaining accounts: the
    /// `ColorDelta` of a transfer whose tokens wait for a frozen wallet.
    pub fn void_held(ctx: Context<VoidHeld>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }
}
