use colortrace_core::RuleError;

use crate::{ColorTraceError, Pubkey, Refusal, Signature};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A program or the runtime refused a transaction, which changed nothing.
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Rule(#[from] RuleError),
    #[error("cannot reach the chain: {0}")]
    Unreachable(String),
    #[error("no RPC endpoint is on the right chain: {0}")]
    WrongChain(String),
    #[error("transaction {0} expired before it landed, so it is safe to try again")]
    Expired(Signature),
    #[error("transaction {0} may still land: look it up before you try again")]
    OutcomeUnknown(Signature),
    #[error("there is no {kind} at {address}")]
    NotFound { kind: &'static str, address: Pubkey },
    #[error("the account at {address} is not a {kind} that this client can read")]
    WrongAccount { kind: &'static str, address: Pubkey },
    #[error("the transaction takes {0} bytes, and at most 1,232 fit")]
    TooLarge(usize),
    #[error("no consistent reading: {0}")]
    Inconclusive(String),
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// Whether one of our programs refused with `error`.
    pub fn is(&self, error: ColorTraceError) -> bool {
        matches!(self, Self::Refused(refusal) if refusal.error() == Some(error))
    }

    /// Whether the chain moved on after the transaction was built, so that a new one may succeed.
    pub fn is_stale(&self) -> bool {
        self.is(ColorTraceError::MissingColor)
            || self.is(ColorTraceError::StaleSequence)
            || matches!(self, Self::Refused(refusal) if refusal.is_stale_hook_account())
    }

    pub(crate) fn invalid(cause: impl ToString) -> Self {
        Self::Invalid(cause.to_string())
    }
}
