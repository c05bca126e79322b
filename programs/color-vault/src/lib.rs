//! The ColorTrace vault, on the primary chain: collateral, each color's mint, the remint pool and
//! yield. Amounts are in our token's units, whatever the collateral's decimals.

#![deny(clippy::arithmetic_side_effects, clippy::unwrap_used)]

use anchor_lang::prelude::*;
use color_token::instructions::RemintArgs;
use colortrace_core::packet::RemintBody;
use colortrace_core::ColorId;

pub mod events;
pub mod instructions;
pub mod state;

// The vault returns the token program's errors. This lists them in its own IDL too.
#[cfg(feature = "idl-build")]
#[allow(dead_code)]
mod errors {
    // Anchor's source parser cannot follow `#[path]`.
    include!("../../color-token/src/errors.rs");
}

use instructions::*;
use state::VaultSettings;

declare_id!("CoLorVau1tj5EeQhZC1YMpapHz1obuEeF7fUkG9iBGqe");

#[program]
pub mod color_vault {
    use super::*;

    /// Mint: takes collateral and credits a wallet. What the collateral is too coarse to pay for
    /// is neither charged nor minted.
    pub fn mint_tokens(ctx: Context<MintTokens>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }

    /// Redeem, by a wallet's owner or delegate. What the collateral is too coarse to pay for
    /// stays in the wallet.
    pub fn redeem(ctx: Context<Redeem>, amount: u64, min_payout: u64) -> Result<()> {
        ctx.accounts.run(amount, min_payout)
    }

    /// RemintSend and RemintReceive at once. Remaining accounts: each color's `ColorDelta` and
    /// `VaultColor`.
    pub fn remint<'info>(ctx: Context<'info, Remint<'info>>, args: RemintArgs) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args)
    }

    /// RemintReceive, after the attesters' ed25519 instruction. Remaining accounts: each color's
    /// `VaultColor`, or none to hold the packet for `release_remint`.
    pub fn receive_remint(
        ctx: Context<ReceiveRemint>,
        sequence: u64,
        remint: RemintBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, remint)
    }

    /// Applies what it can of a held remint. Remaining accounts: each color's `VaultColor`.
    pub fn release_remint(ctx: Context<ReleaseRemint>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Moves what it can of a color's pool into its mint. Anyone may.
    pub fn settle(ctx: Context<Settle>) -> Result<()> {
        ctx.accounts.run()
    }

    /// For the funder or the admin: deposits collateral, and streams it to the colors.
    pub fn fund(ctx: Context<Fund>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }

    /// For the funder or the admin: streams what was sent straight to a reserve.
    pub fn sweep(ctx: Context<FundStream>) -> Result<()> {
        ctx.accounts.sweep()
    }

    /// For a color's minter: pays out its yield.
    pub fn claim_yield(ctx: Context<ClaimYield>) -> Result<()> {
        ctx.accounts.run()
    }

    /// For the admin: pays out redeem fees and the issuer's share.
    pub fn claim_issuer(ctx: Context<Claim>) -> Result<()> {
        ctx.accounts.issuer()
    }

    /// For a color's minter: whether anyone may mint it.
    pub fn set_color_open(ctx: Context<ConfigureColor>, open: bool) -> Result<()> {
        ctx.accounts.set_open(open)
    }

    /// For a color's minter: the first step of a handover. The zero key withdraws an offer.
    pub fn propose_minter(ctx: Context<ConfigureColor>, successor: Pubkey) -> Result<()> {
        ctx.accounts.propose_minter(successor)
    }

    /// For the proposed successor: takes over a color, with its unclaimed yield.
    pub fn accept_minter(ctx: Context<ConfigureColor>) -> Result<()> {
        ctx.accounts.accept_minter()
    }

    /// For the admin of a primary deployment.
    pub fn initialize_vault(ctx: Context<InitializeVault>, settings: VaultSettings) -> Result<()> {
        ctx.accounts.run(settings, ctx.bumps.vault)
    }

    /// For the admin. Fundings that are streaming keep their period.
    pub fn configure_vault(ctx: Context<Administer>, settings: VaultSettings) -> Result<()> {
        ctx.accounts.vault.load_mut()?.configure(settings)
    }

    /// For the admin. `color` is the next free id.
    pub fn register_color(
        ctx: Context<RegisterColor>,
        color: ColorId,
        name: String,
        minter: Pubkey,
        open: bool,
    ) -> Result<()> {
        ctx.accounts.run(color, &name, minter, open)
    }

    /// For the admin: accepts an SPL Token or Token-2022 mint as collateral.
    pub fn add_collateral(ctx: Context<AddCollateral>, cap: u64) -> Result<()> {
        ctx.accounts.run(cap, ctx.bumps.reserve)
    }

    /// For the admin.
    pub fn set_collateral_cap(ctx: Context<ConfigureCollateral>, cap: u64) -> Result<()> {
        ctx.accounts.set_cap(cap)
    }

    /// Stops minting against a collateral. The pauser or admin pauses; the admin resumes.
    pub fn set_collateral_paused(ctx: Context<ConfigureCollateral>, paused: bool) -> Result<()> {
        ctx.accounts.set_paused(paused)
    }

    /// Stops minting of a color. The pauser or admin pauses; the admin resumes.
    pub fn set_color_paused(ctx: Context<ConfigureColor>, paused: bool) -> Result<()> {
        ctx.accounts.set_paused(paused)
    }
}
