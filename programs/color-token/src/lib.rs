//! One deployment of a ColorTrace token: its colors, wallet tags, transfer hook, outbox and inbox.
//!
//! An instruction checks accounts, calls `colortrace_core`, moves tokens and emits an event.

#![deny(clippy::arithmetic_side_effects, clippy::unwrap_used)]

use anchor_lang::prelude::*;
use colortrace_core::packet::{AnnounceBody, Body, RemintBody, ReportBody, SyncBody};
use colortrace_core::{ChainId, ColorId, ColorName, Commitment, Receipt};
use spl_discriminator::SplDiscriminate;
use spl_transfer_hook_interface::instruction::ExecuteInstruction;

mod attestation;
pub mod color_accounts;
pub mod errors;
pub mod events;
pub mod instructions;
pub mod pda;
pub mod state;
pub mod token;
pub mod versions;

use instructions::*;
use state::{Role, RouteSettings, Settings};

declare_id!("CoLorTokenXinWhRRB44BDCimHGATpTBK7tes1Eq6i3c");

/// Amounts are in base units, of which a token has 10⁶. Where an instruction has a `payer`, it
/// signs too and pays the rent. Any instruction may fail with `Overflow`, or refuse an account that
/// is not the right one: `WrongDeployment`, `WrongAddress`, `WrongTag` or one of Anchor's errors.
/// `MissingColor` means that a color's account was left out, as when a wallet changed color after
/// the transaction was built. Four groups of errors are named once:
///
/// - Send errors: `Paused`, `RoutePaused`, `FeeAboveCap`, and `RingFull` while 16,384 packets wait.
///   A send that finds the ring full pays the rent of one more place, beside its delivery fee.
/// - Signature errors: `NotConverted`, `RouteNotBound`, `TooFewSignatures`. If `proof` is a batch's
///   account, `OldEpoch` and `NotInBatch`. If it is the instructions sysvar, an ed25519 instruction
///   must come right before: `MalformedSignatures`, `WrongMessage`, `UnknownAttester`,
///   `RepeatedAttester`.
/// - Delivery errors: signature errors, `Paused`, `RoutePaused`, `AlreadyDelivered`, and for a body
///   that no chain sends `MalformedPacket`, `InvalidName`, `InvalidMemo` or a list error.
/// - List errors: `DeficitCount`, `ZeroAmount`, `ReservedColor`, `RepeatedColor`.
///
/// Where the deployment has a shared ledger, that is every wallet's `wallet_color`. An instruction
/// that uses a color and has no such account takes the ledger as its last remaining account.
#[program]
pub mod color_token {
    use super::*;

    /// The transfer hook: recolors what Token-2022 has just moved. It comes first because
    /// instructions are matched in order.
    ///
    /// - Signer: none. Token-2022 calls it during a transfer.
    /// - `amount`: what was transferred.
    /// - Errors: `NotTransferring`, `Paused`, `WalletFrozen`, `MissingColor`.
    #[instruction(discriminator = ExecuteInstruction::SPL_DISCRIMINATOR_SLICE)]
    pub fn execute<'info>(ctx: Context<'info, Execute<'info>>, amount: u64) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, amount)
    }

    /// Gives a token account its tag, so that it can be paid. Doing so again is harmless.
    /// A program's wallet that has no color takes the house color, if there is one.
    ///
    /// - Signer: any payer. It gets the rent back when the tag closes.
    /// - Errors: only those of a wrong account.
    pub fn open_wallet(ctx: Context<OpenWallet>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Closes the tag of an empty or closed token account, and refunds whoever paid for it.
    ///
    /// - Signer: the owner. Once the token account is gone, its last owner or, if nobody has chosen
    ///   a pin or a colorer for the wallet, the tag's payer.
    /// - Errors: `Unauthorized`, `WalletNotEmpty`, `WalletFrozen`.
    pub fn close_wallet(ctx: Context<CloseWallet>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Recolors a wallet's balance to the color of the account `color`, and keeps it so.
    ///
    /// - Signer: the wallet's owner or colorer.
    /// - Errors: `Unauthorized`, `Paused`, `WalletFrozen`, `ReservedColor`, `ColorNotAnnounced`,
    ///   `TooManyColors`, `MissingColor`.
    pub fn pin(ctx: Context<Pin>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Lifts a wallet's pin, so that a payment above its balance recolors it again.
    ///
    /// - Signer: the wallet's owner or colorer.
    /// - Errors: `Unauthorized`.
    pub fn unpin(ctx: Context<Coloring>) -> Result<()> {
        ctx.accounts.unpin()
    }

    /// Appoints who may pin and unpin for a wallet.
    ///
    /// - Signer: the owner, or the admin if a program owns the wallet and has not chosen.
    /// - `colorer`: the new colorer, or none to dismiss it.
    /// - Errors: `Unauthorized`, `OwnerHasChosen`.
    pub fn set_colorer(ctx: Context<Coloring>, colorer: Option<Pubkey>) -> Result<()> {
        ctx.accounts.set_colorer(colorer)
    }

    /// TransferSend: burns tokens here, and writes the packet that pays them on another chain.
    ///
    /// - Signer: the wallet's owner or delegate.
    /// - `recipient`: an owner on the other chain, not a token account.
    /// - `amount`: what to send.
    /// - `max_delivery_fee`: the most lamports that the payer will prepay for the delivery.
    /// - Errors: send errors, `Unauthorized`, `ZeroAmount`, `InsufficientBalance`, `MissingColor`,
    ///   `RouteRetired`, `InvalidRecipient`, `RateLimited`, and Token-2022's `AccountFrozen`.
    pub fn send_transfer(
        ctx: Context<SendTransfer>,
        recipient: Pubkey,
        amount: u64,
        max_delivery_fee: u64,
    ) -> Result<()> {
        ctx.accounts.run(recipient, amount, max_delivery_fee, String::new())
    }

    /// SyncSend: moves deficits to the route's far end, against this chain's Δθ.
    ///
    /// - Signer: anyone or only the keeper, as the route's sync policy says.
    /// - `args`: 1 to 8 deficits, and whether less than that will do.
    /// - `max_delivery_fee`: the most that the payer will prepay. The keeper prepays nothing.
    /// - Remaining accounts: the `ColorDelta` of each deficit.
    /// - Errors: send and list errors, `SyncNotAllowed`, `SyncTooSmall`, `ThetaTooSmall`,
    ///   `DeficitTooSmall`, `DeficitTooRecent`, `NothingToSync`,
    ///   `MissingColor`.
    pub fn send_sync(ctx: Context<SendSync>, args: SyncArgs, max_delivery_fee: u64) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args, max_delivery_fee)
    }

    /// RemintSend, away from the primary chain: cancels a color's surplus against deficits, and
    /// writes the packet that tells the vault.
    ///
    /// - Signer: anyone. It pays the remint fee, unless it is the keeper.
    /// - `args`: the color, 1 to 8 deficits, whether less will do, and a cap on the fee.
    /// - `max_delivery_fee`: as for `send_sync`.
    /// - Remaining accounts: the `ColorDelta` of the color and of each deficit.
    /// - Errors: send errors, `NotPrimary` if the route leads elsewhere, and those of
    ///   `take_remint` but `Unauthorized`.
    pub fn send_remint(
        ctx: Context<SendRemint>,
        args: RemintArgs,
        max_delivery_fee: u64,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, args, max_delivery_fee)
    }

    /// Report, away from the primary chain: writes a packet with what some meters show.
    ///
    /// - Signer: any payer. It prepays the delivery, unless it is the keeper.
    /// - `colors`: 1 to 3 distinct colors.
    /// - `max_delivery_fee`: the most that the payer will prepay, in lamports.
    /// - Remaining accounts: the `ColorDelta` of each color.
    /// - Errors: send errors, `NotPrimary` if the route leads elsewhere, `ReadingCount`,
    ///   `RepeatedColor`, `ReservedColor`, `MissingColor`.
    pub fn send_report(
        ctx: Context<SendReport>,
        colors: Vec<ColorId>,
        max_delivery_fee: u64,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, &colors, max_delivery_fee)
    }

    /// Tells another chain a color's name, from the primary chain.
    ///
    /// - Signer: the admin or the keeper.
    /// - `max_delivery_fee`: as for `send_sync`.
    /// - Errors: send errors, `Unauthorized`, `NotPrimary`, `ReservedColor`.
    pub fn send_announcement(ctx: Context<SendAnnouncement>, max_delivery_fee: u64) -> Result<()> {
        ctx.accounts.run(max_delivery_fee)
    }

    /// TransferReceive: pays a packet's recipient, opening its wallet if need be. What is over the
    /// rate limit, or due to a frozen wallet, is held for `release_transfer`.
    ///
    /// - Signer: any payer.
    /// - `sequence`, `transfer`: the packet's number, and its body and memo.
    /// - Errors: delivery errors, `MissingColor`.
    pub fn receive_transfer(
        ctx: Context<ReceiveTransfer>,
        sequence: u64,
        transfer: TransferArgs,
    ) -> Result<()> {
        ctx.accounts.run(sequence, transfer)
    }

    /// SyncReceive: takes in a packet's deficits. What is over the rate limit is held.
    ///
    /// - Signer: any payer.
    /// - `sequence`, `sync`: the packet's number and body.
    /// - Remaining accounts: the `ColorDelta` of each deficit, in order.
    /// - Errors: delivery errors, `MissingColor`.
    pub fn receive_sync<'info>(
        ctx: Context<'info, ReceiveSync<'info>>,
        sequence: u64,
        sync: SyncBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, sync)
    }

    /// Names a color that the primary chain announced. A color keeps its first name.
    ///
    /// - Signer: any payer.
    /// - `sequence`, `announcement`: the packet's number and body.
    /// - Errors: delivery errors, `NotPrimary` if the route comes from another chain.
    pub fn receive_announcement<'info>(
        ctx: Context<'info, ReceiveAnnouncement<'info>>,
        sequence: u64,
        announcement: AnnounceBody,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, sequence, announcement)
    }

    /// Pays what can now be paid of a held transfer, to its recipient.
    ///
    /// - Signer: any payer.
    /// - Errors: `Paused`, `RoutePaused`, `WrongHeldPacket`, `NothingToRelease`, `MissingColor`.
    pub fn release_transfer(ctx: Context<ReleaseTransfer>) -> Result<()> {
        ctx.accounts.run()
    }

    /// Applies what the rate limit now allows of a held sync.
    ///
    /// - Signer: any payer.
    /// - Remaining accounts: the `ColorDelta` of each deficit that is still held, in order.
    /// - Errors: as for `release_transfer`.
    pub fn release_sync<'info>(ctx: Context<'info, ReleaseSync<'info>>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Frees the ring's places of packets that have landed.
    ///
    /// - Signer: none. The attesters' receipt is the authority.
    /// - `receipt`: which packets.
    /// - Remaining accounts: each numbered account of an earlier release, followed by its payer.
    /// - Errors: signature errors, `Paused`, `RoutePaused`, `NotInReceipt`.
    pub fn reclaim_outbox<'info>(
        ctx: Context<'info, ReclaimOutbox<'info>>,
        receipt: Receipt,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, receipt)
    }

    /// Adds digests or signatures to a batch, whose first part creates its account. Once it has all
    /// its digests and a quorum, it is the `proof` of their deliveries and reclaims.
    ///
    /// - Signer: any payer.
    /// - `part`: which batch, and some of its digests.
    /// - Errors: signature errors, `InvalidBatch`, `BatchInUse`.
    pub fn post_batch(ctx: Context<PostBatch>, part: BatchPart) -> Result<()> {
        ctx.accounts.run(part)
    }

    /// Closes a batch's account, and refunds its rent.
    ///
    /// - Signer: its payer.
    /// - Errors: `Unauthorized`.
    pub fn close_batch(ctx: Context<CloseBatch>) -> Result<()> {
        ctx.accounts.run()
    }

    /// As `send_transfer`, with a memo that the recipient's transaction shows.
    ///
    /// - Signer: the wallet's owner or delegate.
    /// - `memo`: up to 32 bytes of text.
    /// - Errors: those of `send_transfer`, and `InvalidMemo`.
    pub fn send_with_memo(
        ctx: Context<SendTransfer>,
        recipient: Pubkey,
        amount: u64,
        max_delivery_fee: u64,
        memo: String,
    ) -> Result<()> {
        ctx.accounts.run(recipient, amount, max_delivery_fee, memo)
    }

    /// Moves a route's prepaid delivery fees to the treasury.
    ///
    /// - Signer: none.
    /// - Errors: only those of a wrong account.
    pub fn collect_delivery_fees(ctx: Context<CollectDeliveryFees>) -> Result<()> {
        ctx.accounts.run()
    }

    /// The chain's side of Mint: creates tokens and credits them to a wallet.
    ///
    /// - Signer: the vault, by CPI.
    /// - `color`, `amount`: what to mint.
    /// - Errors: `Unauthorized`, `Paused`, `ZeroAmount`, `ReservedColor`, `MissingColor`,
    ///   `WalletFrozen` or Token-2022's `AccountFrozen`.
    pub fn issue(ctx: Context<Issue>, color: ColorId, amount: u64) -> Result<()> {
        ctx.accounts.run(color, amount)
    }

    /// The chain's side of Redeem. Returns the tokens' color, and the surplus among them.
    ///
    /// - Signers: the vault, by CPI, and the wallet's owner or delegate.
    /// - `amount`: what to burn.
    /// - Errors: `Unauthorized`, `Paused`, `ZeroAmount`, `InsufficientBalance`, `MissingColor`, and
    ///   Token-2022's `AccountFrozen`.
    pub fn burn_redeemed(ctx: Context<BurnRedeemed>, amount: u64) -> Result<RedeemedTokens> {
        ctx.accounts.run(amount)
    }

    /// RemintSend on the primary chain. Returns what it took, for the vault to apply.
    ///
    /// - Signers: the vault, by CPI, and the caller, who pays the remint fee.
    /// - `args` and remaining accounts: as for `send_remint`.
    /// - Errors: list errors, `Unauthorized`, `Paused`, `SurplusTooSmall`, `SurplusTooRecent`,
    ///   `DeficitTooSmall`, `DeficitTooRecent`, `NothingToRemint`, `MissingColor`, `FeeAboveCap`,
    ///   `WrongFeeAccount`, `TooManyDecimals`, `ColorNotAnnounced`.
    pub fn take_remint(ctx: Context<TakeRemint>, args: RemintArgs) -> Result<RemintBody> {
        let deployment = ctx.accounts.deployment.load()?;
        ctx.accounts.reminter.remint(&deployment, ctx.remaining_accounts, args)
    }

    /// Lands a remint packet. Returns what the rate limit lets in, and holds the rest.
    ///
    /// - Signer: the vault, by CPI.
    /// - `sequence`, `remint`: the packet's number and body.
    /// - Errors: delivery errors, `Unauthorized`.
    pub fn land_remint(
        ctx: Context<LandForVault>,
        sequence: u64,
        remint: RemintBody,
    ) -> Result<RemintBody> {
        ctx.accounts.remint(sequence, remint)
    }

    /// Releases, and returns, what the rate limit now allows of a held remint.
    ///
    /// - Signer: the vault, by CPI.
    /// - Errors: `Unauthorized`, `Paused`, `RoutePaused`, `WrongHeldPacket`, `NothingToRelease`.
    pub fn take_held_remint(ctx: Context<TakeHeldRemint>) -> Result<RemintBody> {
        ctx.accounts.run()
    }

    /// Report on the primary chain. Returns what the meters show. It works during a pause.
    ///
    /// - Signer: the vault, by CPI.
    /// - `colors`: 1 to 8 distinct colors.
    /// - Remaining accounts: the `ColorDelta` of each color.
    /// - Errors: `Unauthorized`, `ReadingCount`, `RepeatedColor`, `ReservedColor`, `MissingColor`.
    pub fn read_meters(ctx: Context<ReadMeters>, colors: Vec<ColorId>) -> Result<ReportBody> {
        ctx.accounts.run(ctx.remaining_accounts, &colors)
    }

    /// Lands a report's packet, which is never held. Returns the chain that it came from.
    ///
    /// - Signer: the vault, by CPI.
    /// - `sequence`, `report`: the packet's number and body.
    /// - Errors: delivery errors, `Unauthorized`.
    pub fn land_report(
        ctx: Context<LandForVault>,
        sequence: u64,
        report: ReportBody,
    ) -> Result<ChainId> {
        ctx.accounts.report(sequence, report)
    }

    /// Creates the account of a color that the vault is registering.
    ///
    /// - Signer: the vault, by CPI.
    /// - `color`, `name`: the id and name that the vault gave it.
    /// - Errors: `Unauthorized`, `TooManyColors`.
    pub fn add_color<'info>(
        ctx: Context<'info, AddColor<'info>>,
        color: ColorId,
        name: ColorName,
    ) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts, color, name)
    }

    /// Creates a mint and its deployment, with the production settings and a network id that no
    /// other deployment can have.
    ///
    /// - Signer: the new mint's key.
    /// - `args`: this chain's id and the primary's, the metadata, roles, attesters and layout.
    /// - Errors: `InvalidMetadata`, `InvalidAttesters`, `InvalidThreshold`, `TooManyColors`, and
    ///   `InvalidSetting` for a zero admin, for a house color without a shared ledger or the reverse,
    ///   or unless `vault_program` is given on the primary chain and only there.
    pub fn initialize(ctx: Context<Initialize>, args: InitializeArgs) -> Result<()> {
        ctx.accounts.run(args, ctx.bumps.deployment)
    }

    /// Replaces the deployment's settings.
    ///
    /// - Signer: the admin.
    /// - `settings`: all of them, changed or not.
    /// - Errors: `Unauthorized`, and `InvalidSetting` for a bad span, a fee above 10,000 basis
    ///   points or in our own token, or a zero treasury.
    pub fn set_settings(ctx: Context<Configure>, settings: Settings) -> Result<()> {
        ctx.accounts.set_settings(settings)
    }

    /// Replaces what wallets and explorers show.
    ///
    /// - Signer: the admin.
    /// - `metadata`: a name of 1 to 32 bytes, a symbol of 1 to 10, and a URI of at most 200.
    /// - Errors: `Unauthorized`, `InvalidMetadata`.
    pub fn set_metadata(ctx: Context<SetMetadata>, metadata: Metadata) -> Result<()> {
        ctx.accounts.run(metadata)
    }

    /// Replaces the attesters, and ends the epoch. Packets in flight stay in their outboxes, where
    /// the new attesters sign them.
    ///
    /// - Signer: the admin.
    /// - `attesters`, `threshold`: up to 16 distinct keys, and how many must sign.
    /// - Errors: `Unauthorized`, `InvalidAttesters`, `InvalidThreshold`.
    pub fn set_attesters(
        ctx: Context<Configure>,
        attesters: Vec<Pubkey>,
        threshold: u8,
    ) -> Result<()> {
        ctx.accounts.set_attesters(attesters, threshold)
    }

    /// Offers a role to another key. The holder keeps it until `accept_role`.
    ///
    /// - Signer: the admin.
    /// - `role`, `successor`: what is offered, and to whom. The zero key withdraws an offer.
    /// - Errors: `Unauthorized`.
    pub fn propose_role(ctx: Context<Configure>, role: Role, successor: Pubkey) -> Result<()> {
        ctx.accounts.propose_role(role, successor)
    }

    /// Takes over a role. A new admin thereby withdraws the offers that the old one made.
    ///
    /// - Signer: the proposed successor.
    /// - `role`: the one that it was offered.
    /// - Errors: `Unauthorized`.
    pub fn accept_role(ctx: Context<AcceptRole>, role: Role) -> Result<()> {
        ctx.accounts.run(role)
    }

    /// Links this deployment to another.
    ///
    /// - Signer: the admin.
    /// - `chain`, `remote_mint`: the far end, which never changes.
    /// - `settings`: as for `configure_route`.
    /// - Errors: `Unauthorized`, `InvalidRoute`, `TooManyRoutes`, `InvalidSetting`.
    pub fn add_route(
        ctx: Context<AddRoute>,
        chain: ChainId,
        remote_mint: Pubkey,
        settings: RouteSettings,
    ) -> Result<()> {
        ctx.accounts.run(chain, remote_mint, settings)
    }

    /// Tells a route its far end's network id. Nothing lands or is reclaimed until then.
    ///
    /// - Signer: the admin or the keeper. Only the admin can correct it, on a paused route.
    /// - `network_id`: that of the far deployment.
    /// - Errors: `Unauthorized`, `NotConverted`, `InvalidRoute`, `RouteNotPaused`.
    pub fn bind_route(ctx: Context<BindRoute>, network_id: [u8; 32]) -> Result<()> {
        ctx.accounts.run(network_id)
    }

    /// Replaces a route's settings. What was used of a rate limit stays used.
    ///
    /// - Signer: the admin.
    /// - `settings`: the delivery fee, the sync policy, retirement and three rate limits.
    /// - Errors: `Unauthorized`, and `InvalidSetting` for a limit with a period of zero.
    pub fn configure_route(ctx: Context<ConfigureRoute>, settings: RouteSettings) -> Result<()> {
        ctx.accounts.route.load_mut()?.configure(settings)
    }

    /// Stops or resumes every movement of tokens and deltas, plain transfers included.
    ///
    /// - Signer: the admin, or the pauser if it pauses.
    /// - `paused`: true to stop, false to resume.
    /// - Errors: `Unauthorized`.
    pub fn set_paused(ctx: Context<SetPaused>, paused: bool) -> Result<()> {
        ctx.accounts.run(paused)
    }

    /// Stops or resumes a route, in both directions.
    ///
    /// - Signer: the admin, or the pauser if it pauses.
    /// - `paused`: true to stop, false to resume.
    /// - Errors: `Unauthorized`.
    pub fn set_route_paused(ctx: Context<SetRoutePaused>, paused: bool) -> Result<()> {
        ctx.accounts.run(paused)
    }

    /// Freezes or thaws a wallet, which must be open. Packets for a frozen wallet are held.
    ///
    /// - Signer: the holder of the compliance role.
    /// - `frozen`: true to freeze, false to thaw.
    /// - Errors: `Unauthorized`.
    pub fn set_frozen(ctx: Context<SetFrozen>, frozen: bool) -> Result<()> {
        ctx.accounts.run(frozen)
    }

    /// Destroys what is held of a packet from a paused route. This cannot be undone.
    ///
    /// - Signer: the admin.
    /// - Remaining accounts: the `ColorDelta` of a transfer whose tokens wait for a frozen wallet.
    /// - Errors: `Unauthorized`, `RouteNotPaused`, `WrongHeldPacket`, `MissingColor`.
    pub fn void_held(ctx: Context<VoidHeld>) -> Result<()> {
        ctx.accounts.run(ctx.remaining_accounts)
    }

    /// Chooses the color that a program's wallet takes when it is opened, so that the first dust
    /// to reach a pool does not decide whom it earns for. Wallets with a color keep theirs.
    ///
    /// - Signers: the admin, and a payer for the color's account if it is not announced yet.
    /// - `color`: a registered color, or `redeemed` for none.
    /// - Errors: `Unauthorized`, `HouseIsFixed`, and on the primary chain `MissingColor`.
    pub fn set_house_color(ctx: Context<SetHouseColor>, color: ColorId) -> Result<()> {
        ctx.accounts.run(color)
    }

    /// Brings a deployment, route or ring of an earlier release to this one's version and size.
    /// Doing so again is harmless.
    ///
    /// - Signer: any payer.
    /// - `salt`: random bytes, for a deployment that has no network id yet.
    /// - Errors: only those of a wrong account.
    pub fn convert(ctx: Context<Convert>, salt: [u8; 32]) -> Result<()> {
        ctx.accounts.run(salt)
    }

    /// Creates a route's ring or enlarges it, by up to 60 places, so that senders need not pay for
    /// them. A ring never shrinks.
    ///
    /// - Signer: the admin or the keeper.
    /// - `places`: the size to grow towards, from 1 to 16,384.
    /// - Errors: `Unauthorized`, `InvalidSetting`, `NotConverted`.
    pub fn grow_ring(ctx: Context<GrowRing>, places: u32) -> Result<()> {
        ctx.accounts.run(places)
    }

    /// Folds up to 1,024 of a page's fingerprints into the route's commitment, in order of number,
    /// and drops those that it then covers. Their rent joins the route's delivery fees.
    ///
    /// - Signer: the admin or the keeper, who has compared them with the source.
    /// - `commitment`: what the route's must come to.
    /// - Errors: `Unauthorized`, `Paused`, `RoutePaused`, `NotConverted`, `WrongCommitment`.
    pub fn trim_inbox(ctx: Context<TrimInbox>, commitment: Commitment) -> Result<()> {
        ctx.accounts.run(commitment)
    }

    /// Frees a number that a false packet has taken, so that the true one can land.
    ///
    /// - Signer: the admin of the destination.
    /// - `sequence`, `fingerprint`: the number, and what the inbox recorded of the false packet.
    /// - Errors: `Unauthorized`, `RouteNotPaused`, `StillHeld`, `WrongFingerprint`.
    pub fn reopen_number(
        ctx: Context<ReopenNumber>,
        sequence: u64,
        fingerprint: [u8; 12],
    ) -> Result<()> {
        ctx.accounts.run(sequence, fingerprint)
    }

    /// Puts a packet that a false receipt has erased back in the outbox.
    ///
    /// - Signer: the admin of the source.
    /// - `sequence`, `body`, `memo`, `sender`: as the send's record has them. The program cannot
    ///   check these, and the audit does.
    /// - Errors: `Unauthorized`, `RouteNotPaused`, `NotErased`, `RingFull`, `NotConverted`, and
    ///   those of a malformed body.
    pub fn restore_packet(
        ctx: Context<RestorePacket>,
        sequence: u64,
        body: Body,
        memo: String,
        sender: Pubkey,
    ) -> Result<()> {
        ctx.accounts.run(sequence, body, memo, sender)
    }

    /// Replaces a route's commitment to what has landed, when no recovery can make it match its
    /// source's again. Until then, the audit could not show a further false packet.
    ///
    /// - Signer: the admin of the destination.
    /// - `commitment`: the source's, once all its packets have landed.
    /// - Errors: `Unauthorized`, `RouteNotPaused`, `NotConverted`, `WrongCommitment`.
    pub fn reset_commitment(ctx: Context<Recovery>, commitment: Commitment) -> Result<()> {
        ctx.accounts.reset_commitment(commitment)
    }

    /// Moves tokens from a frozen wallet to another, as a transfer would. It stays frozen.
    ///
    /// - Signers: compliance and the admin.
    /// - `order`: 1 to 64 bytes that refer to the lawful order. The event has them.
    /// - Errors: `Unauthorized`, `Paused`, `NotSeizable`, `NotFrozen`, `InvalidOrder`, `ZeroAmount`,
    ///   `InsufficientBalance`, `MissingColor`, and `WalletFrozen` for the destination.
    pub fn seize(ctx: Context<Seize>, amount: u64, order: String) -> Result<()> {
        ctx.accounts.run(amount, order)
    }
}
