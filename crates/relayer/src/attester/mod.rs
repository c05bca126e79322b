//! Attesters: each holds one key, and signs only what it has read at finalized commitment.

mod http;
mod local;
mod quorum;
pub(crate) mod wire;

use std::ops::Range;

use async_trait::async_trait;
use colortrace_core::attestation::Attestation;

pub use http::HttpAttester;
pub use local::LocalAttester;
pub(crate) use quorum::{Attesters, Gathered};

use crate::{Lane, Result};

/// The most packets in one request, which is what one RPC call can read.
pub const MAX_BATCH: usize = 100;

/// A source of signatures. A relayer verifies whatever it returns.
#[async_trait]
pub trait Attester: Send + Sync {
    /// How logs and metrics refer to it.
    fn name(&self) -> String;

    /// Fails unless it could sign now.
    async fn check(&self) -> Result<()> {
        Ok(())
    }

    /// One entry for each of up to `MAX_BATCH` packets: `None` unless it is final in the outbox.
    async fn packets(&self, lane: Lane, sequences: &[u64]) -> Result<Vec<Option<Attestation>>>;

    /// `None` unless the delivery of every packet in `range` is final, and no false one has taken
    /// its place. The range must lie within one inbox page.
    async fn receipt(&self, lane: Lane, range: Range<u64>) -> Result<Option<Attestation>>;
}
