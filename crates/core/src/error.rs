use thiserror::Error;

/// What every rule returns.
pub type Result<T> = core::result::Result<T, RuleError>;

/// Why a rule refused.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum RuleError {
    /// A sum left its type's range, or more was taken than there is.
    #[error("the amount is too large to record")]
    Overflow,
    /// A mint, burn, funding or listed deficit was of nothing.
    #[error("the amount must be above zero")]
    ZeroAmount,
    /// Color 0 was minted, pinned, announced or listed as a deficit.
    #[error("the color `redeemed` cannot be used here")]
    ReservedColor,
    /// The [`Book`](crate::Book) has no entry for a color that the rule needs.
    #[error("a color's account is missing")]
    MissingColor,
    /// A name is empty, is over 32 bytes, or has a control character.
    #[error("a color's name is 1 to 32 bytes of text without control characters")]
    InvalidName,
    /// A list is empty, or longer than [`MAX_DEFICITS`](crate::MAX_DEFICITS).
    #[error("a list holds 1 to 8 deficits")]
    DeficitCount,
    /// A list names a color twice, or names the color that is being reminted.
    #[error("a color is listed twice")]
    RepeatedColor,
    /// More was listed than the color's live deficit.
    #[error("the color's deficit is smaller than the amount")]
    DeficitTooSmall,
    /// The deficit is there, but the last slot did not end with that much of it.
    #[error("the deficit has not reached the end of a slot")]
    DeficitTooRecent,
    /// The list adds up to more than the color's live surplus.
    #[error("the color's surplus is smaller than the amount")]
    SurplusTooSmall,
    /// The surplus is there, but the last slot did not end with that much of it.
    #[error("the surplus has not reached the end of a slot")]
    SurplusTooRecent,
    /// A partial remint found no surplus, or no listed deficit, that it may take.
    #[error("nothing listed can be reminted")]
    NothingToRemint,
    /// A partial sync found no Δθ, or no listed deficit, that it may take.
    #[error("nothing listed can be synced")]
    NothingToSync,
    /// A sync's list adds up to more than the chain's Δθ.
    #[error("the chain's theta is smaller than the amount")]
    ThetaTooSmall,
    /// A [`Bucket`](crate::Bucket) holds less than the amount. It refills with time.
    #[error("the rate limit allows {available} now")]
    RateLimited {
        /// The most that it would have allowed, in base units.
        available: u64,
    },
    /// A period is zero, a fee is out of range, or a token has over 18 decimals.
    #[error("a setting is out of range")]
    InvalidSetting,
    /// After the fee, less than one unit of the collateral would be paid.
    #[error("the amount rounds to nothing in this collateral")]
    AmountTooSmall,
    /// Every place in the stream is taken until a funding ends.
    #[error("16 fundings are streaming already")]
    TooManyFundings,
    /// The bytes do not decode, have another version, or carry more surplus than tokens.
    #[error("the packet is malformed")]
    MalformedPacket,
    /// No set of the attesters could meet the threshold, or it is zero.
    #[error("the threshold is at least 1, and at most the number of attesters")]
    InvalidThreshold,
    /// There are over 16 keys, or one is zero or repeated.
    #[error("attesters are at most 16 distinct keys, none of them zero")]
    InvalidAttesters,
    /// The precompile's data is cut short, or points into another instruction.
    #[error("the signature instruction is missing or malformed")]
    MalformedSignatures,
    /// A signature is not over the expected digest.
    #[error("a signature is over other bytes")]
    WrongMessage,
    /// A signer is not in the quorum, as after a rotation.
    #[error("a signer is not an attester")]
    UnknownAttester,
    /// One key appears twice among the signatures.
    #[error("an attester signed twice")]
    RepeatedAttester,
    /// The signatures are all good, but do not make a quorum.
    #[error("there are fewer signatures than the threshold")]
    TooFewSignatures,
    /// A report lists no color, or more than fit.
    #[error("a report lists 1 to 3 colors, or up to 8 on the primary chain")]
    ReadingCount,
    /// More was to be streamed again than is spare.
    #[error("the arrears are smaller than the amount, or colors are owed them")]
    ArrearsOwed,
    /// A color's earnings were to be lowered below what it has been paid.
    #[error("the color has less than the amount left to claim")]
    AlreadyClaimed,
    /// A send's memo is over 32 bytes, or has a control character.
    #[error("a send's memo is at most 32 bytes of text without control characters")]
    InvalidMemo,
    /// A batch or a receipt is empty or too long, or its numbers do not rise.
    #[error("a batch has 1 to 256 packets, and a receipt rising numbers within 512 of its first")]
    InvalidBatch,
}

/// Turns the `None` of checked arithmetic into an error.
pub(crate) trait Checked<T> {
    fn or_overflow(self) -> Result<T>;
}

impl<T> Checked<T> for Option<T> {
    fn or_overflow(self) -> Result<T> {
        self.ok_or(RuleError::Overflow)
    }
}

pub(crate) fn ensure(condition: bool, error: RuleError) -> Result<()> {
    condition.then_some(()).ok_or(error)
}
