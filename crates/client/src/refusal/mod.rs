//! Turns a failed transaction into words.

mod token_errors;

use anchor_lang::error::{ErrorCode, ERROR_CODE_OFFSET};
use anchor_lang::solana_program::instruction::error::InstructionError;
use anchor_spl::{associated_token, token, token_2022};
use solana_sdk_ids::system_program;
use solana_transaction_error::TransactionError;
use spl_tlv_account_resolution::error::AccountResolutionError;

use crate::{ColorTraceError, Pubkey};

/// From Token-2022: the hook's accounts no longer match the tags.
const STALE_HOOK_ACCOUNT: u32 = AccountResolutionError::IncorrectAccount as u32;
/// From Token-2022: there is no tag to read a color's address from.
const MISSING_TAG: u32 = AccountResolutionError::AccountDataTooSmall as u32;
/// From Anchor: the program has no such instruction.
const UNKNOWN_INSTRUCTION: u32 = ErrorCode::InstructionFallbackNotFound as u32;
/// The system program's codes end here, so a later one needs no log to be known as a token's.
const LAST_SYSTEM_CODE: u32 = 8;

const OLD_PROGRAM: (&str, &str) =
    ("OldProgram", "The chain's program is older than this client; the issuer must upgrade it");

/// A transaction's failure, in a simulation or on the chain, with a name and a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} ({name})")]
pub struct Refusal {
    /// The error's name in the program that gave it, such as `RateLimited` or `InsufficientFunds`.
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
        let (name, mut message) = (code == Some(UNKNOWN_INSTRUCTION))
            .then_some(OLD_PROGRAM)
            .or_else(|| token_error(&cause, &logs))
            .map(|(name, message)| (name.into(), message.into()))
            .or_else(|| describe_code(code?, &logs))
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
        self.code.and_then(our_error).filter(|error| error.name() == self.name)
    }

    /// One name for each cause, whichever program found it: the TypeScript client's `refusal`.
    pub fn reason(&self) -> &str {
        use TransactionError as Runtime;
        let is_exhausted =
            |line: &String| failure(line).is_some_and(|it| it.1.contains("CUs meter"));
        match (&self.cause, self.code) {
            (Runtime::AccountNotFound | Runtime::InsufficientFundsForFee, _)
            | (Runtime::InsufficientFundsForRent { .. }, _) => "InsufficientSol",
            (_, Some(1)) if failed_program(&self.logs) == Some(system_program::ID) => {
                "InsufficientSol"
            }
            (Runtime::MaxLoadedAccountsDataSizeExceeded, _)
            | (Runtime::InstructionError(_, InstructionError::ComputationalBudgetExceeded), _) => {
                "OutOfCompute"
            }
            _ if self.logs.iter().any(is_exhausted) => "OutOfCompute",
            (_, Some(STALE_HOOK_ACCOUNT | MISSING_TAG)) => "ColorChanged",
            (_, Some(UNKNOWN_INSTRUCTION)) => &self.name,
            _ if self.error().is_some() => &self.name,
            _ => match token_error(&self.cause, &self.logs) {
                Some(("InsufficientFunds", _)) => "InsufficientBalance",
                Some(("AccountFrozen", _)) => "WalletFrozen",
                Some((name, _)) => name,
                None => "Other",
            },
        }
    }
}

fn our_error(code: u32) -> Option<ColorTraceError> {
    ColorTraceError::try_from(code.checked_sub(ERROR_CODE_OFFSET)?).ok()
}

/// Lines are matched from their start, since a memo puts anybody's text in the log.
fn logged<'a>(logs: &'a [String], prefix: &str) -> Option<&'a str> {
    logs.iter().find_map(|line| line.strip_prefix("Program log: ")?.strip_prefix(prefix))
}

/// The program that a line says has failed, and why.
fn failure(line: &str) -> Option<(Pubkey, &str)> {
    let (program, why) = line.strip_prefix("Program ")?.split_once(" failed: ")?;
    Some((program.parse().ok()?, why))
}

/// A failure inside a CPI is logged first by the program that failed.
fn failed_program(logs: &[String]) -> Option<Pubkey> {
    logs.iter().find_map(|line| Some(failure(line)?.0))
}

fn token_error(cause: &TransactionError, logs: &[String]) -> Option<(&'static str, &'static str)> {
    let TransactionError::InstructionError(_, error) = cause else { return None };
    match (failed_program(logs), error) {
        (_, &InstructionError::Custom(code @ (STALE_HOOK_ACCOUNT | MISSING_TAG)))
        | (Some(token::ID | token_2022::ID), &InstructionError::Custom(code)) => {
            token_errors::by_code(code)
        }
        (None, &InstructionError::Custom(code)) if code > LAST_SYSTEM_CODE => {
            token_errors::by_code(code)
        }
        (Some(associated_token::ID), InstructionError::Custom(0)) => {
            Some(token_errors::INVALID_OWNER)
        }
        (Some(token::ID | token_2022::ID | associated_token::ID), error) => {
            token_errors::built_in(&format!("{error:?}"))
        }
        _ => None,
    }
}

/// Every Anchor program numbers its errors from the same start, so the log has the last word.
fn describe_code(code: u32, logs: &[String]) -> Option<(String, String)> {
    let told = logged(logs, "AnchorError").and_then(describe_anchor);
    let is_ours = |error: &ColorTraceError| told.as_ref().is_none_or(|told| told.0 == error.name());
    our_error(code).filter(is_ours).map(|error| (error.name(), error.to_string())).or(told)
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
