use crate::setup::SetupError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file, a key or a name cannot be used. The text says why.
    #[error("{0}")]
    BadInput(String),
    /// The server of a `network.json` gave no answer.
    #[error("{0}")]
    Unreachable(String),
    #[error(transparent)]
    Client(#[from] colortrace_client::Error),
    #[error(transparent)]
    Setup(#[from] SetupError),
}

impl Error {
    /// With each of its causes.
    pub(crate) fn bad_input(why: impl std::fmt::Display) -> Self {
        Self::BadInput(format!("{why:#}"))
    }
}
