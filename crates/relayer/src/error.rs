use std::sync::Arc;

use colortrace_client::ColorTraceError;
use colortrace_core::RuleError;
use colortrace_network::UnknownChain;

use crate::{Lane, PacketId};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Client(#[from] colortrace_client::Error),
    #[error(transparent)]
    Rule(#[from] RuleError),
    #[error(transparent)]
    UnknownChain(#[from] UnknownChain),
    #[error("the routes of lane {0} are missing or lead to other mints; run `colortrace apply`")]
    NoRoute(Lane),
    #[error(
        "packet {0} is not in the outbox: it was never sent, or has landed and been reclaimed"
    )]
    NotInOutbox(PacketId),
    #[error(
        "chain {0} is on an earlier release, so its packets wait: upgrade its programs, and run \
         `colortrace convert`"
    )]
    NotConverted(String),
    #[error(
        "the route from chain {0} to chain {1} is not bound to that chain's network id, so its \
         packets wait: start the keeper, or run `colortrace apply`"
    )]
    NotBound(String, String),
    /// What stopped a whole batch.
    #[error(transparent)]
    Batch(Arc<Error>),
    #[error("packet {0} is not held")]
    NotHeld(PacketId),
    #[error(
        "{found} of the {needed} signatures needed were given; \
         wait for finality, or check the attesters"
    )]
    NoQuorum { found: usize, needed: u8 },
    /// What was wrong with an attester's answer.
    #[error("{0}")]
    Attester(String),
    #[error("{0}")]
    BadRequest(String),
}

impl Error {
    /// Whether a program refused for this reason.
    pub fn is(&self, reason: ColorTraceError) -> bool {
        matches!(self, Self::Client(error) if error.is(reason))
            || matches!(self, Self::Batch(error) if error.is(reason))
    }
}
