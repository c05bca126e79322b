//! Exit codes, and how an error is shown.

use std::process::ExitCode;

use colortrace_client::{Error, WarningKind};
use serde::Serialize;

use crate::terminal;

/// How a command ended. Scripts depend on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// A chain refused the action, or a check did not hold. An error means this unless it is marked.
    Failed = 1,
    /// An argument or a file cannot be used.
    BadInput = 2,
    /// No endpoint of a chain answered.
    Unreachable = 3,
    /// The outcome is not known: a transaction was not confirmed in time, or an audit's reads
    /// never agreed.
    Inconclusive = 4,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// An error that knows its exit code. It reads exactly as the error inside it.
#[derive(Debug, thiserror::Error)]
#[error("{error:#}")]
struct Marked {
    exit: Exit,
    error: anyhow::Error,
    refusal: Option<String>,
}

impl Exit {
    /// Marks an error, so that the process ends with this code.
    pub fn because(self, error: impl Into<anyhow::Error>) -> anyhow::Error {
        Marked { exit: self, error: error.into(), refusal: None }.into()
    }

    /// Puts a client's error in other words. It keeps its exit code, and the name of its refusal.
    pub fn reword(cause: Error, words: impl FnOnce(&Error) -> String) -> anyhow::Error {
        let error = anyhow::anyhow!(words(&cause));
        let refusal = match &cause {
            Error::Refused(refusal) => Some(refusal.reason().to_owned()),
            _ => None,
        };
        Marked { exit: Self::of(&cause), error, refusal }.into()
    }

    /// The code that an error was marked with, if it was.
    pub fn marked(error: &anyhow::Error) -> Option<Self> {
        error.chain().find_map(|cause| Some(cause.downcast_ref::<Marked>()?.exit))
    }

    pub fn of(error: &Error) -> Self {
        match error {
            Error::Unreachable(_) | Error::WrongChain(_) => Self::Unreachable,
            Error::OutcomeUnknown(_) | Error::Inconclusive(_) | Error::NoHistory(_) => {
                Self::Inconclusive
            }
            Error::Warned(warnings)
                if warnings.iter().any(|it| it.kind == WarningKind::DestinationUnchecked) =>
            {
                Self::Unreachable
            }
            _ => Self::Failed,
        }
    }
}

/// An error for an argument or a file that cannot be used.
pub fn bad_input(why: impl Into<String>) -> anyhow::Error {
    Exit::BadInput.because(anyhow::anyhow!(why.into()))
}

pub trait OrExit<T> {
    /// Marks the error, if there is one, with an exit code.
    fn or_exit(self, exit: Exit) -> anyhow::Result<T>;
}

impl<T, E: Into<anyhow::Error>> OrExit<T> for Result<T, E> {
    fn or_exit(self, exit: Exit) -> anyhow::Result<T> {
        self.map_err(|error| exit.because(error))
    }
}

#[derive(Serialize)]
struct Failure {
    error: String,
    exit_code: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<String>,
}

/// Writes an error and its causes to standard error, and returns `exit`.
pub fn report(error: &anyhow::Error, exit: Exit, json: bool) -> Exit {
    let message = format!("{error:#}");
    if json {
        let refusal =
            error.chain().find_map(|cause| cause.downcast_ref::<Marked>()?.refusal.clone());
        terminal::note_json(&Failure { error: message, exit_code: exit as u8, refusal });
    } else {
        let lines: Vec<_> = message.lines().map(terminal::safe).collect();
        terminal::note(format_args!("error: {}", lines.join("\n")));
    }
    exit
}
