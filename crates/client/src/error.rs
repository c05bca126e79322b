use colortrace_core::RuleError;

use crate::{ColorTraceError, Pubkey, Refusal, Signature, Warning};

/// What the client's fallible calls return.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. After `OutcomeUnknown`, look the transaction up before trying again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A program or the runtime refused a transaction, which changed nothing.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// One of core's rules refused, before anything was sent.
    #[error(transparent)]
    Rule(#[from] RuleError),
    /// These warnings were not allowed, so nothing was signed.
    #[error("{}", refused(.0))]
    Warned(Vec<Warning>),
    /// No endpoint gave a usable answer in time. The text says what went wrong.
    #[error("cannot reach the chain: {0}")]
    Unreachable(String),
    /// Every endpoint has another genesis hash, or lacks the deployment.
    #[error("{0}")]
    WrongChain(String),
    /// Every endpoint runs without `--enable-rpc-transaction-history`. The text names them.
    #[error(
        "no transaction history is kept at {0}: use a node with --enable-rpc-transaction-history"
    )]
    NoHistory(String),
    /// The transaction's blockhash ran out, so it can never land.
    #[error("transaction {0} expired before it landed, so it is safe to try again")]
    Expired(Signature),
    /// The transaction was sent, and seen neither to land nor to expire.
    #[error("transaction {0} may still land: look it up before you try again")]
    OutcomeUnknown(Signature),
    /// An account that the call needs does not exist.
    #[error("there is no {kind} at {address}")]
    NotFound {
        /// What was expected, in words, such as "route".
        kind: &'static str,
        /// Where it was looked for.
        address: Pubkey,
    },
    /// The account has another owner or type, or a later version.
    #[error("the account at {address} is not a {kind} that this client can read")]
    WrongAccount {
        /// What was expected, in words, such as "route".
        kind: &'static str,
        /// Where it was looked for.
        address: Pubkey,
    },
    /// The transaction's size in bytes, which is over the limit.
    #[error("the transaction takes {0} bytes, and at most 1,232 fit")]
    TooLarge(usize),
    /// The chains were too busy, or not all given, for a reading that adds up.
    #[error("no consistent reading: {0}")]
    Inconclusive(String),
    /// The request cannot succeed as it is. The text says why.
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
        let stale = ["ColorChanged", "MissingColor", "OutOfCompute"];
        matches!(self, Self::Refused(refusal) if stale.contains(&refusal.reason()))
    }

    pub(crate) fn invalid(cause: impl ToString) -> Self {
        Self::Invalid(cause.to_string())
    }
}

fn refused(warnings: &[Warning]) -> String {
    let named = |it: &Warning| format!("{} ({})", it.message, it.kind);
    warnings.iter().map(named).collect::<Vec<_>>().join("; ")
}
