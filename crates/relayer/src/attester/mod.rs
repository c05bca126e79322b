//! Attesters: each holds one key, and signs only what it has read at finalized commitment.

mod http;
mod local;
mod quorum;
pub(crate) mod wire;

use async_trait::async_trait;
use colortrace_core::attestation::Attestation;
use serde::Deserialize;

pub use http::HttpAttester;
pub use local::LocalAttester;
pub(crate) use quorum::Attesters;

use crate::{Lane, Result};

/// What is to be signed about some packets. It is also a part of the request's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Subject {
    /// That they are final in their source's outbox. A batch has up to 256.
    #[serde(rename = "packets")]
    Packets,
    /// That they have landed for good, as they are in that outbox. They lie within 512 of the first.
    #[serde(rename = "receipts")]
    Receipt,
}

/// An attester signs for all the packets that it was asked about, or for none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Signed(Attestation),
    /// The numbers that it cannot sign for now.
    Lacks(Vec<u64>),
}

/// A source of signatures. A relayer verifies whatever it returns.
#[async_trait]
pub trait Attester: Send + Sync {
    /// How logs and metrics refer to it.
    fn name(&self) -> String;

    /// Fails unless it could sign now.
    async fn check(&self) -> Result<()> {
        Ok(())
    }

    /// `sequences` must rise.
    async fn attest(&self, subject: Subject, lane: Lane, sequences: &[u64]) -> Result<Answer>;
}

impl Subject {
    fn path(self) -> &'static str {
        match self {
            Self::Packets => "packets",
            Self::Receipt => "receipts",
        }
    }
}
