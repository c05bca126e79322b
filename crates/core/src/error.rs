use thiserror::Error;

pub type Result<T> = core::result::Result<T, RuleError>;

/// Why a rule refused.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum RuleError {
    #[error("the amount is too large to record")]
    Overflow,
    #[error("the amount must be above zero")]
    ZeroAmount,
    #[error("the color `redeemed` cannot be used here")]
    ReservedColor,
    #[error("a color's account is missing")]
    MissingColor,
    #[error("a color's name is 1 to 32 bytes of text without control characters")]
    InvalidName,
    #[error("a list holds 1 to 8 deficits")]
    DeficitCount,
    #[error("a color is listed twice")]
    RepeatedColor,
    #[error("the color's deficit is smaller than the amount")]
    DeficitTooSmall,
    #[error("the deficit has not reached the end of a slot")]
    DeficitTooRecent,
    #[error("the deficit arrived by sync and is still cooling down")]
    DeficitCoolingDown,
    #[error("the color's surplus is smaller than the amount")]
    SurplusTooSmall,
    #[error("the surplus has not stood for the timelock")]
    SurplusTooRecent,
    #[error("nothing listed can be reminted")]
    NothingToRemint,
    #[error("nothing listed can be synced")]
    NothingToSync,
    #[error("the chain's theta is smaller than the amount")]
    ThetaTooSmall,
    #[error("the rate limit allows {available} now")]
    RateLimited { available: u64 },
    #[error("a setting is out of range")]
    InvalidSetting,
    #[error("the amount rounds to nothing in this collateral")]
    AmountTooSmall,
    #[error("16 fundings are streaming already")]
    TooManyFundings,
    #[error("the packet is malformed")]
    MalformedPacket,
    #[error("the threshold is 1 to 5, and at most the number of attesters")]
    InvalidThreshold,
    #[error("attesters are at most 16 distinct keys, none of them zero")]
    InvalidAttesters,
    #[error("the signature instruction is missing or malformed")]
    MalformedSignatures,
    #[error("a signature is over other bytes")]
    WrongMessage,
    #[error("a signer is not an attester")]
    UnknownAttester,
    #[error("an attester signed twice")]
    RepeatedAttester,
    #[error("there are fewer signatures than the threshold")]
    TooFewSignatures,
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
