//! The ColorTrace vault, on the primary chain: collateral, each color's mint, the remint pool and
//! yield. Amounts are in our token's units, whatever the collateral's decimals.

#![deny(clippy::arithmetic_side_effects, clippy::unwrap_used)]

use anchor_lang::prelude::*;
use color_token::instructions::RemintArgs;
use colortrace_core::packet::{RemintBody, ReportBody};
use colortrace_core::ColorId;

pub mod events;
pub mod extensions;
pub mod instructions;
mod reserve;
pub mod state;

// The vault returns the token program's errors. This lists them in its own IDL too.
#[cfg(feature = "idl-build")]
#[allow(dead_code)]
mod errors {
    // Anchor's source parser cannot follow `#[path]`.
    include!("../../color-token/src/errors.rs");
}

use instructions::*;
use state::{CollateralTerms, ReservePolicy, VaultSettings};

declare_id!("CoLorVau1tj5EeQhZC1YMpapHz1obuEeF7fUkG9iBGqe");

/// Amounts are in our token's base units, whatever the collateral's decimals. Where an instruction
/// has a `payer`, it signs too and pays the rent. The errors are the token program's. Any
/// instruction may fail with `Overflow`, or refuse an account that is not the right one:
/// `WrongDeployment`, `WrongAddress`, `WrongTag` or one of Anchor's errors. One that moves
/// collateral converts at its price, and may also fail with an error of the collateral's own
/// program. A deposit may fail with `PriceStale`, `PriceJumped` or `DepositFellShort`.
#[program]
pub mod color_vault {
    use super::*;

    /// Mint: takes collateral, and credits a wallet with tokens in the color of `vault_color`.
    ///
    /// - Signer: the depositor. Unless the color is open, that must be its minter.
    /// - `amount`: what to mint. What the collateral is too coarse to pay for is neither charged
    ///   nor minted.
    /// - Errors: `Paused`, `ZeroAmount`, `AmountTooSmall`, `ColorPaused`, `ColorRestricted`,
    ///   `RateLimited`, `CollateralPaused`, `CollateralClosed`, `CollateralCapReached`,
    ///   `Undercovered`, `BelowParFloor`, `MissingColor`, `WalletFrozen` or Token-2022's `AccountFrozen`.
    pub fn mint_tokens(ctx: Context<MintTokens>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }

    /// Redeem: burns tokens, and pays out collateral less the redeem fee. While the reserves do not
    /// cover the supply, each token is paid its share of them.
    ///
    /// - Signer: the wallet's owner or delegate.
    /// - `amount`: the most to burn. What the collateral is too coarse to pay for stays in the
    ///   wallet.
    /// - `min_payout`: the least that the holder accepts, after the fee. It also covers a jump in
    ///   the collateral's price, and its transfer fee.
    /// - Errors: `Unauthorized`, `Paused`, `ZeroAmount`, `AmountTooSmall`, `PayoutBelowMinimum`,
    ///   `InsufficientBalance`, `MissingColor`, `RateLimited`, `PayoutToReserve`,
    ///   `InsufficientCollateral`, `CollateralClosed`, `RedemptionsPaused`, and Token-2022's `AccountFrozen`.
    pub fn redeem(ctx: Context<Redeem>, amount: u64, min_payout: u64) -> Result<()> {
        ctx.accounts.run(amount, min_payout)
    }

    /// RemintSend and RemintReceive at once: cancels a color's surplus on the primary chain against
    /// deficits, and moves that much of their mint to it.
    ///
    /// - Signer: anyone. It pays the remint fee, unless it is the keeper.
    /// - `args`: the color, 1 to 8 deficits, whether less will do, and a cap on the fee.
    /// - Remaining accounts: each color's `ColorDelta` and, but for `redeemed`, its `VaultColor`.
    /// - Errors: those of the token program's `take_remint`.
    pub fn remint<'info>(ctx: Context<'info, Remint<'info>>, args: RemintArgs) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args)
    }

    /// RemintReceive: moves mint from the packet's deficits to its color. What is over the rate
    /// limit is held.
    ///
    /// - Signer: any payer.
    /// - `sequence`, `remint`: the packet's number and body.
    /// - Remaining accounts: each color's `VaultColor`.
    /// - Errors: the token program's delivery errors, `MissingColor`.
    pub fn receive_remint(
        ctx: Context<ReceiveRemint>,
        sequence: u64,
        remint: RemintBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, remint)
    }

    /// Applies what the rate limit now allows of a held remint.
    ///
    /// - Signer: none.
    /// - Remaining accounts: each color's `VaultColor`.
    /// - Errors: `Paused`, `RoutePaused`, `WrongHeldPacket`, `NothingToRelease`, `MissingColor`.
    pub fn release_remint(ctx: Context<ReleaseRemint>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Moves what it can of a color's pool into its mint. It succeeds even if that is nothing.
    ///
    /// - Signer: none.
    /// - Errors: `Paused`.
    pub fn settle(ctx: Context<Settle>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Report on the primary chain: adds what some colors' meters show, and trues up each in turn.
    /// It works during a pause.
    ///
    /// - Signer: any payer. It pays the rent of a color's first entry.
    /// - `colors`: 1 to 8 distinct colors.
    /// - Remaining accounts: each color's `ColorDelta` and `VaultColor`.
    /// - Errors: `ReadingCount`, `RepeatedColor`, `ReservedColor`, `MissingColor`.
    pub fn report<'info>(ctx: Context<'info, Report<'info>>, colors: Vec<ColorId>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, colors)
    }

    /// The same for another chain's report. It always lands, although a stale reading or an unknown
    /// color adds nothing.
    ///
    /// - Signer: any payer.
    /// - `sequence`, `report`: the packet's number and body.
    /// - Remaining accounts: each color's `VaultColor`.
    /// - Errors: the token program's delivery errors, `MissingColor`.
    pub fn receive_report<'info>(
        ctx: Context<'info, ReceiveReport<'info>>,
        sequence: u64,
        report: ReportBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, report)
    }

    /// Gives a color its own issuer's share, of what streams from now on.
    ///
    /// - Signer: the admin.
    /// - `bps`: the share, or none for the vault's default.
    /// - Errors: `Unauthorized`, `NotConverted`, and `InvalidSetting` above 10,000.
    pub fn set_issuer_share(ctx: Context<AdministerColor>, bps: Option<u16>) -> Result<()> {
        ctx.accounts.set_share(bps)
    }

    /// Takes back what a false report showed for a color. The issuer also gives up the part of its
    /// share of that color that it has not collected.
    ///
    /// - Signer: the admin.
    /// - `amount`: at most what the color has earned and not claimed.
    /// - Errors: `Unauthorized`, `ZeroAmount`, `AlreadyClaimed`.
    pub fn lower_earned(ctx: Context<AdministerColor>, amount: u64) -> Result<()> {
        ctx.accounts.lower_earned(amount)
    }

    /// Streams arrears that no report has shown a claim to, as a funding. Report every meter first.
    ///
    /// - Signer: the admin.
    /// - Errors: `Unauthorized`, `ZeroAmount`, `ArrearsOwed`, `TooManyFundings`.
    pub fn stream_arrears(ctx: Context<Administer>, amount: u64) -> Result<()> {
        ctx.accounts.stream_arrears(amount)
    }

    /// Deposits collateral, and streams it to the colors as yield. It makes
    /// good any shortfall first, and later gains repay that to the issuer. It works during a pause.
    ///
    /// - Signer: the funder or the admin.
    /// - `amount`: what to deposit, rounded down to what the collateral can express.
    /// - Errors: `Unauthorized`, `ZeroAmount`, `AmountTooSmall`, `CollateralClosed`, `TooManyFundings`.
    pub fn fund(ctx: Context<Fund>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }

    /// As `fund`, with what a reserve has gained by its price, or was sent unasked. What the issuer
    /// has put in to cover a shortfall is repaid first.
    ///
    /// - Signer: the funder, the admin or, seven times in a stream's period, the keeper.
    /// - Errors: `Unauthorized`, `Paused`, `SweepNotDue`, `Shortfall`, `ZeroAmount` if there is
    ///   none, `TooManyFundings`.
    pub fn sweep(ctx: Context<FundStream>) -> Result<()> {
        ctx.accounts.sweep()
    }

    /// Trues up a color, and pays what its reports have shown, as far as its cover and the chosen
    /// collateral go. The rest stays owed. Put a `report` in front.
    ///
    /// - Signer: the color's minter.
    /// - Remaining accounts: each other `Collateral` with its reserve and, if that sets its price,
    ///   its mint. A loss in any of them, booked or not, is a `Shortfall`.
    /// - Errors: `Unauthorized`, `Paused`, `ClaimsHeld`, `NothingToClaim`, `CollateralClosed`,
    ///   `MissingCollateral`,
    ///   `InsufficientCollateral`, `PayoutToReserve`, `Shortfall`, `PriceJumped`.
    pub fn claim_yield(ctx: Context<ClaimYield>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Pays out redeem fees and the issuer's share, as far as the chosen collateral goes.
    ///
    /// - Signer: the admin.
    /// - Remaining accounts and errors: as for `claim_yield`.
    pub fn claim_issuer(ctx: Context<Claim>) -> Result<()> {
        ctx.accounts.issuer(ctx.remaining_accounts)
    }

    /// Chooses who may mint a color.
    ///
    /// - Signer: the color's minter.
    /// - `open`: true for anyone, false for the minter alone.
    /// - Errors: `Unauthorized`.
    pub fn set_color_open(ctx: Context<ConfigureColor>, open: bool) -> Result<()> {
        ctx.accounts.set_open(open)
    }

    /// Offers a color to another key. The minter keeps it until `accept_minter`.
    ///
    /// - Signer: the color's minter.
    /// - `successor`: who may accept. The zero key withdraws an offer.
    /// - Errors: `Unauthorized`.
    pub fn propose_minter(ctx: Context<ConfigureColor>, successor: Pubkey) -> Result<()> {
        ctx.accounts.propose_minter(successor)
    }

    /// Takes over a color, with its unclaimed yield.
    ///
    /// - Signer: the proposed successor.
    /// - Errors: `Unauthorized`.
    pub fn accept_minter(ctx: Context<ConfigureColor>) -> Result<()> {
        ctx.accounts.accept_minter()
    }

    /// Creates the vault of a primary deployment, with no colors and no collateral.
    ///
    /// - Signer: the admin.
    /// - `settings`: as for `configure_vault`.
    /// - Errors: `Unauthorized`, `NotPrimary`, `InvalidSetting`.
    pub fn initialize_vault(ctx: Context<InitializeVault>, settings: VaultSettings) -> Result<()> {
        ctx.accounts.run(settings, ctx.bumps.vault)
    }

    /// Replaces the vault's settings. Fundings that are streaming keep their period.
    ///
    /// - Signer: the admin.
    /// - `settings`: the funder, the stream's period, the fee, the issuer's share and two limits.
    ///   The share applies to what streams from now on.
    /// - Errors: `Unauthorized`, and `InvalidSetting` for a period of zero, a fee of 10,000 basis
    ///   points or more, or a share above that.
    pub fn configure_vault(ctx: Context<Administer>, settings: VaultSettings) -> Result<()> {
        ctx.accounts.vault.load_mut()?.configure(settings)
    }

    /// Adds a color. Other chains learn its name from the token program's `send_announcement`.
    ///
    /// - Signer: the admin.
    /// - `color`: the next free id, one more than the vault's `color_count`.
    /// - `name`: 1 to 32 bytes of text, which never change.
    /// - `minter`, `open`: who earns its yield, and whether others may mint it too.
    /// - Errors: `Unauthorized`, `InvalidName`, `InvalidSetting` for a zero minter, `WrongAddress`
    ///   for a later id.
    pub fn register_color<'info>(
        ctx: Context<'info, RegisterColor<'info>>,
        color: ColorId,
        name: String,
        minter: Pubkey,
        open: bool,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, color, &name, minter, open)
    }

    /// Accepts an SPL Token or Token-2022 mint as collateral, and creates its reserve.
    ///
    /// - Signer: the admin.
    /// - `cap`: as for `set_collateral_cap`.
    /// - `terms`: its kind of price, the trust in its issuer, and its limits.
    /// - Errors: `Unauthorized`, `TooManyCollaterals`, `TooManyDecimals`,
    ///   `CollateralHasTransferFee`, `CollateralHasTransferHook`, `CollateralHasPermanentDelegate`,
    ///   `CollateralIsRebasing`, `CollateralHasUnsupportedExtension`, `CollateralCannotBePriced`,
    ///   `InvalidSetting`.
    pub fn add_collateral(
        ctx: Context<AddCollateral>,
        cap: u64,
        terms: CollateralTerms,
    ) -> Result<()> {
        ctx.accounts.run(cap, terms, ctx.bumps.reserve)
    }

    /// Limits how much may be minted against a collateral.
    ///
    /// - Signer: the admin.
    /// - `cap`: no mint may take the collateral's backing above it. It may be below the backing.
    /// - Errors: `Unauthorized`.
    pub fn set_collateral_cap(ctx: Context<ConfigureCollateral>, cap: u64) -> Result<()> {
        ctx.accounts.set_cap(cap)
    }

    /// Stops or resumes minting against a collateral. Redeeming goes on.
    ///
    /// - Signer: the admin, or the pauser if it pauses.
    /// - `paused`: true to stop, false to resume.
    /// - Errors: `Unauthorized`.
    pub fn set_collateral_paused(ctx: Context<ConfigureCollateral>, paused: bool) -> Result<()> {
        ctx.accounts.set_paused(paused)
    }

    /// Stops or resumes minting of a color. Its tokens still move, and it still earns.
    ///
    /// - Signer: the admin, or the pauser if it pauses.
    /// - `paused`: true to stop, false to resume.
    /// - Errors: `Unauthorized`.
    pub fn set_color_paused(ctx: Context<ConfigureColor>, paused: bool) -> Result<()> {
        ctx.accounts.set_paused(paused)
    }

    /// Holds or releases a color's claims. It goes on earning, and nothing that it is owed is lost.
    ///
    /// - Signer: the admin, or the pauser if it holds.
    /// - `held`: true to hold, false to release.
    /// - Errors: `Unauthorized`.
    pub fn set_claims_held(ctx: Context<ConfigureColor>, held: bool) -> Result<()> {
        ctx.accounts.set_claims_held(held)
    }

    /// Takes a color from a stolen or lost key, and withdraws any offer that the key has made.
    ///
    /// - Signer: the admin.
    /// - `minter`: the new key, which gets the unclaimed yield once the claims are released.
    /// - Errors: `Unauthorized`, `ClaimsNotHeld`, `InvalidSetting` for the zero key.
    pub fn replace_minter(ctx: Context<ConfigureColor>, minter: Pubkey) -> Result<()> {
        ctx.accounts.replace_minter(minter)
    }

    /// Brings a collateral or a color of an earlier release to this one's version and size. Doing so
    /// again is harmless.
    ///
    /// - Signer: any payer.
    /// - Errors: only those of a wrong account.
    pub fn convert_in_vault(ctx: Context<ConvertInVault>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Replaces a collateral's limits. Its kind of price never changes, and trust is never withdrawn.
    ///
    /// - Signer: the admin.
    /// - Errors: `Unauthorized`, `InvalidSetting`.
    pub fn set_collateral_terms(
        ctx: Context<ConfigureCollateral>,
        terms: CollateralTerms,
    ) -> Result<()> {
        ctx.accounts.set_terms(terms)
    }

    /// Replaces the pricer and the floor of par collateral.
    ///
    /// - Signer: the admin.
    /// - Errors: `Unauthorized`, and `InvalidSetting` for a floor above 10,000 basis points.
    pub fn set_reserve_policy(ctx: Context<Administer>, policy: ReservePolicy) -> Result<()> {
        ctx.accounts.set_policy(policy)
    }

    /// Posts a collateral's price, and revalues it. One beyond the daily limit is kept as a jump.
    ///
    /// - Signer: the pricer or the admin. The first price needs the admin.
    /// - `price`: of a whole token in ours, with 12 decimals.
    /// - Errors: `Unauthorized`, `FirstPriceNeedsAdmin`, `ZeroAmount`, and `WrongPrice` unless its
    ///   price is posted.
    pub fn post_price(ctx: Context<SetPrice>, price: u64) -> Result<()> {
        ctx.accounts.post(price)
    }

    /// Ends a jump: takes `price`, however far it is from the last.
    ///
    /// - Signer: the admin.
    /// - `price`: as for `post_price`. If the mint sets it, within a day's move of what that says.
    /// - Errors: `Unauthorized`, `ZeroAmount`, `WrongPrice`.
    pub fn accept_price(ctx: Context<SetPrice>, price: u64) -> Result<()> {
        ctx.accounts.accept(price)
    }

    /// Books what a reserve has lost as a shortfall, or repays that from what it has gained.
    ///
    /// - Signer: none.
    /// - Errors: only those of a wrong account.
    pub fn revalue(ctx: Context<Revalue>) -> Result<()> {
        ctx.accounts.custody.revalue_aloud()
    }

    /// Takes a part of a reserve's worth off the books, as when it is frozen or has lost its peg.
    /// Nothing is then minted against it, and only an exchange pays it out.
    ///
    /// - Signer: the admin.
    /// - `bps`: the part, which replaces any earlier one. Zero writes it up again.
    /// - Errors: `Unauthorized`, `NotConverted`, and `InvalidSetting` above 10,000.
    pub fn write_down(ctx: Context<SetPrice>, bps: u16) -> Result<()> {
        ctx.accounts.write_down(bps)
    }

    /// Stops or resumes redemptions, and nothing else.
    ///
    /// - Signer: the admin, or the pauser if it pauses.
    /// - `paused`: true to stop, false to resume.
    /// - Errors: `Unauthorized`.
    pub fn set_redemptions_paused(ctx: Context<SetRedemptionsPaused>, paused: bool) -> Result<()> {
        ctx.accounts.run(paused)
    }

    /// Takes one collateral from the admin, and pays out as much value of another, with no fee.
    ///
    /// - Signer: the admin.
    /// - `amount`: the value of each side, rounded down to what both can express.
    /// - Errors: `Unauthorized`, `Paused`, `ZeroAmount`, `AmountTooSmall`, `CollateralPaused`,
    ///   `CollateralCapReached`, `InsufficientCollateral`, `PayoutToReserve`, `BelowParFloor`, and
    ///   a deposit's errors for either price.
    pub fn exchange(ctx: Context<Exchange>, amount: u64) -> Result<()> {
        ctx.accounts.run(amount)
    }
}
