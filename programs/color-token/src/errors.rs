use anchor_lang::prelude::*;
use colortrace_core::RuleError;

/// The errors of both programs, so a code means one thing whichever of them returns it.
/// Codes follow the order here: add new ones at the end, and leave a gap where one is removed.
#[error_code]
#[derive(PartialEq, Eq, num_enum::TryFromPrimitive)]
pub enum ColorTraceError {
    #[msg("The amount is too large to record")]
    Overflow,
    #[msg("The amount must be above zero")]
    ZeroAmount,
    #[msg("The color `redeemed` cannot be used here")]
    ReservedColor,
    #[msg("A color's account is missing; if a wallet changed color, rebuild the transaction")]
    MissingColor,
    #[msg("A color's name is 1 to 32 bytes of text without control characters")]
    InvalidName,
    #[msg("A list holds 1 to 8 deficits")]
    DeficitCount,
    #[msg("A color is listed twice")]
    RepeatedColor,
    #[msg("The color's deficit is smaller than the amount")]
    DeficitTooSmall,
    #[msg("The deficit has not reached the end of a slot; try again in the next one")]
    DeficitTooRecent,
    #[msg("The color's surplus is smaller than the amount")]
    SurplusTooSmall = 10,
    #[msg("The surplus has not reached the end of a slot; try again in the next one")]
    SurplusTooRecent,
    #[msg("Nothing listed can be reminted now")]
    NothingToRemint,
    #[msg("Nothing listed can be synced now")]
    NothingToSync,
    #[msg("The chain's theta is smaller than the amount")]
    ThetaTooSmall,
    #[msg("The amount is above what the rate limit allows now; wait, or use a smaller one")]
    RateLimited,
    #[msg("A setting is out of range")]
    InvalidSetting,
    #[msg("The amount rounds to nothing in this collateral")]
    AmountTooSmall,
    #[msg("16 fundings are streaming already; wait for one to end")]
    TooManyFundings,
    #[msg("The packet is malformed")]
    MalformedPacket,
    #[msg("The threshold is at least 1, and at most the number of attesters")]
    InvalidThreshold,
    #[msg("Attesters are at most 16 distinct keys, none of them zero")]
    InvalidAttesters,
    #[msg("The previous instruction must be a well-formed ed25519 signature check")]
    MalformedSignatures,
    #[msg("A signature is over other bytes, or for another chain or mint")]
    WrongMessage,
    #[msg("A signer is not an attester of this deployment")]
    UnknownAttester,
    #[msg("An attester signed twice")]
    RepeatedAttester,
    #[msg("There are fewer signatures than the threshold")]
    TooFewSignatures,

    #[msg("The signer does not hold the role that this needs")]
    Unauthorized,
    #[msg("An account belongs to another deployment")]
    WrongDeployment,
    #[msg("An account is not at the address that this instruction derives")]
    WrongAddress,
    #[msg("The deployment is paused; the admin can resume it")]
    Paused,
    #[msg("The route is paused; the admin can resume it")]
    RoutePaused,
    #[msg("The route is retired and takes no new transfers")]
    RouteRetired,
    #[msg("Pause the route before voiding or recovering its packets")]
    RouteNotPaused,
    #[msg("A route leads to another chain, and names the mint there")]
    InvalidRoute,
    #[msg("A deployment has at most 32 routes")]
    TooManyRoutes,
    #[msg("This needs the primary chain")]
    NotPrimary,
    #[msg("A token's name is 1 to 32 bytes, its symbol 1 to 10 and its URI at most 200")]
    InvalidMetadata,
    #[msg("The hook runs only inside a transfer of this token")]
    NotTransferring,
    #[msg("The tag belongs to another wallet")]
    WrongTag,
    #[msg("The wallet holds less than the amount")]
    InsufficientBalance,
    #[msg("The wallet still holds tokens")]
    WalletNotEmpty,
    #[msg(
        "The admin can appoint a colorer only for a program's wallet whose owner has not chosen"
    )]
    OwnerHasChosen,
    #[msg("The recipient can never hold tokens")]
    InvalidRecipient,
    #[msg("The fee is above the cap that the caller named")]
    FeeAboveCap = 45,
    #[msg("The remint fee is paid in the deployment's fee token, to an account of its treasury")]
    WrongFeeAccount,
    #[msg("This route is closed to the caller's syncs")]
    SyncNotAllowed,
    #[msg("The sync is below the minimum size")]
    SyncTooSmall,
    #[msg("The packet has been delivered already")]
    AlreadyDelivered,
    #[msg("The held packet is of another kind or from another route")]
    WrongHeldPacket,
    #[msg("Nothing can be released now: the rate limit is used up or the recipient is frozen")]
    NothingToRelease,
    #[msg("The receipt does not cover this packet")]
    NotInReceipt,

    #[msg("Only the color's minter may mint it")]
    ColorRestricted,
    #[msg("Minting of this color is paused; the admin can resume it")]
    ColorPaused,
    #[msg("Minting against this collateral is paused; the admin can resume it")]
    CollateralPaused,
    #[msg("The mint would take this collateral past its cap")]
    CollateralCapReached,
    #[msg("The vault holds too little of this collateral; choose another, or a smaller amount")]
    InsufficientCollateral,
    #[msg("The payout is below the minimum that the caller named")]
    PayoutBelowMinimum,
    #[msg("There is nothing to claim")]
    NothingToClaim,
    #[msg("A payout cannot go to the vault's own reserve")]
    PayoutToReserve,
    #[msg("A vault has at most 8 collateral tokens")]
    TooManyCollaterals,
    #[msg("A collateral or fee token has at most 18 decimals")]
    TooManyDecimals,
    #[msg("A token with a transfer fee cannot be collateral")]
    CollateralHasTransferFee,
    #[msg("A token with a transfer hook cannot be collateral")]
    CollateralHasTransferHook,
    #[msg("A token with a permanent delegate cannot be collateral")]
    CollateralHasPermanentDelegate,
    #[msg("An interest-bearing or scaled token cannot be collateral")]
    CollateralIsRebasing,
    #[msg("The token has an extension that collateral cannot have; the log names it")]
    CollateralHasUnsupportedExtension,

    #[msg("The wallet is frozen; compliance can thaw it")]
    WalletFrozen,

    #[msg("This color's claims are held; the admin can release them")]
    ClaimsHeld,
    #[msg("The admin can replace a minter only while its claims are held")]
    ClaimsNotHeld,

    #[msg("16,384 packets wait on this route, the most that its ring holds; try again once some have landed")]
    RingFull,
    #[msg("The color has not been announced to this chain")]
    ColorNotAnnounced = 73,
    #[msg("The packet that landed under this number is not the one named")]
    WrongFingerprint,
    #[msg("Part of the packet is still held; void it first")]
    StillHeld,
    #[msg("Only a packet that was sent, and is no longer in the outbox, can be restored")]
    NotErased,

    #[msg("A shared ledger has room for 1,024 colors")]
    TooManyColors,
    #[msg("On a shared ledger the house color never changes")]
    HouseIsFixed,

    #[msg("The collateral has no fresh price; its pricer must post one")]
    PriceStale,
    #[msg("The collateral's price has moved more than its daily limit; the admin can accept it")]
    PriceJumped,
    #[msg("The collateral's price is not of this kind, or is not the one named")]
    WrongPrice,
    #[msg("A priced collateral needs 6 decimals or more, and one priced by its mint needs a rate there")]
    CollateralCannotBePriced,
    #[msg(
        "A reserve has lost value or is frozen; no yield is swept or paid until that is made good"
    )]
    Shortfall,
    #[msg("Less collateral arrived than was sent, as when its issuer has switched on a fee")]
    DepositFellShort,
    #[msg("That would leave too small a share of the reserves in par collateral")]
    BelowParFloor,
    #[msg("The keeper may sweep seven times in a stream's period, and the next is not due")]
    SweepNotDue,
    #[msg("This deployment was created without seizure")]
    NotSeizable,
    #[msg("Only a frozen wallet can be seized")]
    NotFrozen,
    #[msg("An order's reference is 1 to 64 bytes of text without control characters")]
    InvalidOrder,

    #[msg("An account is of an earlier release; anyone can run `colortrace convert`")]
    NotConverted,

    #[msg("The reserves do not cover the supply; nothing is minted until they do")]
    Undercovered,
    #[msg("Redemptions are paused; the admin can resume them")]
    RedemptionsPaused,
    #[msg("This collateral is closed: it is written down, or it has a price and is not open to minting")]
    CollateralClosed,
    #[msg("A collateral's first price needs the admin")]
    FirstPriceNeedsAdmin,
    #[msg("A claim must name every collateral with its reserve; rebuild the transaction")]
    MissingCollateral,

    #[msg("A report lists 1 to 3 colors, or up to 8 on the primary chain")]
    ReadingCount,
    #[msg("The arrears are smaller than the amount, or colors are owed them")]
    ArrearsOwed,
    #[msg("The color has less than the amount left to claim")]
    AlreadyClaimed,

    #[msg("A send's memo is at most 32 bytes of text without control characters")]
    InvalidMemo,
    #[msg("A batch has 1 to 256 packets, and a receipt rising numbers within 512 of its first")]
    InvalidBatch,
    #[msg("The batch lacks this packet or receipt, or some of its digests are missing or wrong")]
    NotInBatch,
    #[msg("The batch is from before a rotation or a recovery; gather new signatures")]
    OldEpoch,
    #[msg("The payer has another batch at this place; close it, or choose another place")]
    BatchInUse,
    #[msg(
        "The route lacks its far end's network id, which the keeper or `colortrace apply` gives it"
    )]
    RouteNotBound,
    #[msg("The packets that have landed do not give the commitment that was named")]
    WrongCommitment,
}

/// A rule's refusal as a program error.
#[cold]
pub fn refusal(rule: RuleError) -> Error {
    macro_rules! same_names {
        ($($name:ident),*) => {
            match rule {
                $(RuleError::$name => ColorTraceError::$name,)*
                RuleError::RateLimited { available } => {
                    msg!("Available: {}", available);
                    ColorTraceError::RateLimited
                }
            }
        };
    }
    same_names!(
        Overflow,
        ZeroAmount,
        ReservedColor,
        MissingColor,
        InvalidName,
        DeficitCount,
        RepeatedColor,
        DeficitTooSmall,
        DeficitTooRecent,
        SurplusTooSmall,
        SurplusTooRecent,
        NothingToRemint,
        NothingToSync,
        ThetaTooSmall,
        InvalidSetting,
        AmountTooSmall,
        TooManyFundings,
        MalformedPacket,
        InvalidThreshold,
        InvalidAttesters,
        MalformedSignatures,
        WrongMessage,
        UnknownAttester,
        RepeatedAttester,
        TooFewSignatures,
        ReadingCount,
        ArrearsOwed,
        AlreadyClaimed,
        InvalidMemo,
        InvalidBatch
    )
    .into()
}

/// `a + b`, or `Overflow`.
pub fn sum(a: u64, b: u64) -> Result<u64> {
    a.checked_add(b).ok_or_else(|| ColorTraceError::Overflow.into())
}

/// `a - b`, or `Overflow`.
pub fn difference(a: u64, b: u64) -> Result<u64> {
    a.checked_sub(b).ok_or_else(|| ColorTraceError::Overflow.into())
}
