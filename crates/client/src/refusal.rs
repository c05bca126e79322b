//! Turns a failed transaction into words.

use anchor_lang::error::ERROR_CODE_OFFSET;
use anchor_lang::solana_program::instruction::error::InstructionError;
use anchor_spl::{token, token_2022};
use solana_transaction_error::TransactionError;
use spl_tlv_account_resolution::error::AccountResolutionError;
use spl_token_2022_interface::error::TokenError;

use crate::ColorTraceError;

/// From Token-2022: the hook's accounts no longer match the tags.
const STALE_HOOK_ACCOUNT: u32 = AccountResolutionError::IncorrectAccount as u32;
/// From Token-2022: there is no tag to read a color's address from.
const MISSING_TAG: u32 = AccountResolutionError::AccountDataTooSmall as u32;

/// A transaction's failure, in a simulation or on the chain, with a name and a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} ({name})")]
pub struct Refusal {
    /// The error's name, such as `RateLimited` or `InsufficientFunds`.
    pub name: String,
    /// A sentence for people, which often gives the remedy.
    pub message: String,
    /// The program's own error code.
    pub code: Option<u32>,
    /// What a rate limit would have allowed, in base units.
    pub available: Option<u64>,
    /// The runtime's own error, with the index of the instruction if one failed.
    pub cause: TransactionError,
    /// The transaction's log lines. Empty if it never ran, or the node kept none.
    pub logs: Vec<String>,
}

impl Refusal {
    /// Finds the name and message in `cause`, or in `logs` if the code is not one of ours.
    pub fn new(cause: TransactionError, logs: Vec<String>) -> Self {
        let code = match cause {
            TransactionError::InstructionError(_, InstructionError::Custom(code)) => Some(code),
            _ => None,
        };
        let available = logged(&logs, "Available: ").and_then(|amount| amount.parse().ok());
        let (name, mut message) = code
            .and_then(|code| describe_code(code, &logs))
            .unwrap_or_else(|| describe_runtime(&cause, &logs));
        if let Some(available) = available {
            message = format!("{message}. Available: {available} base units");
        }
        if let Some(extension) = logged(&logs, "Extension: ") {
            message = format!("{message}. Extension: {extension}");
        }
        Self { name, message, code, available, cause, logs }
    }

    /// The error, if it is one of our programs' own.
    pub fn error(&self) -> Option<ColorTraceError> {
        self.code.and_then(our_error)
    }

    pub(crate) fn is_stale_hook_account(&self) -> bool {
        matches!(self.code, Some(STALE_HOOK_ACCOUNT | MISSING_TAG))
    }
}

fn our_error(code: u32) -> Option<ColorTraceError> {
    ColorTraceError::try_from(code.checked_sub(ERROR_CODE_OFFSET)?).ok()
}

fn logged<'a>(logs: &'a [String], prefix: &str) -> Option<&'a str> {
    logs.iter().find_map(|line| line.strip_prefix("Program log: ")?.strip_prefix(prefix))
}

fn describe_code(code: u32, logs: &[String]) -> Option<(String, String)> {
    if let Some(error) = our_error(code) {
        return Some((error.name(), error.to_string()));
    }
    if code == STALE_HOOK_ACCOUNT {
        let message = "A wallet was never opened, or changed color; rebuild the transaction";
        return Some(("IncorrectAccount".into(), message.into()));
    }
    if code == MISSING_TAG {
        let message = "A wallet was never opened; open it in the same transaction";
        return Some(("AccountDataTooSmall".into(), message.into()));
    }
    // A failure inside a CPI is logged first by the program that failed.
    let failed = logs.iter().find(|line| line.contains(" failed: "))?;
    if [token::ID, token_2022::ID].iter().any(|program| failed.contains(&program.to_string())) {
        if let Ok(error) = TokenError::try_from(code) {
            return Some((format!("{error:?}"), error.to_string()));
        }
    }
    logs.iter().find_map(|line| describe_anchor(line))
}

fn describe_anchor(line: &str) -> Option<(String, String)> {
    let (origin, rest) = line.split_once(". Error Code: ")?;
    let (name, rest) = rest.split_once(". Error Number: ")?;
    let message = rest.split_once("Error Message: ")?.1.trim_end_matches('.');
    let account = origin.split_once("account: ").map(|(_, account)| format!(": `{account}`"));
    Some((name.into(), format!("{message}{}", account.unwrap_or_default())))
}

fn describe_runtime(cause: &TransactionError, logs: &[String]) -> (String, String) {
    let (debug, message) = match cause {
        TransactionError::InstructionError(_, error) => (format!("{error:?}"), error.to_string()),
        TransactionError::AccountNotFound | TransactionError::InsufficientFundsForFee => {
            (format!("{cause:?}"), "The fee payer has too little SOL; send it some".into())
        }
        _ => (format!("{cause:?}"), cause.to_string()),
    };
    // Built-in programs explain themselves in a line without the usual prefix.
    let explanation = logs.iter().rev().find(|line| !line.starts_with("Program "));
    let name = debug.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    (name.into(), explanation.cloned().unwrap_or(message))
}
