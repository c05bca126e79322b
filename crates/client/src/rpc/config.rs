//! How to reach one chain.

use std::time::Duration;

use url::Url;

use crate::{Hash, Pubkey};

/// It has no `Debug`, because an endpoint's URL often holds an API key.
#[derive(Clone)]
pub struct RpcConfig {
    /// In order of preference.
    pub endpoints: Vec<Url>,
    /// An endpoint with another genesis hash is never used. With `None`, no endpoint is used once
    /// two have shown different hashes.
    pub genesis_hash: Option<Hash>,
    /// With no `genesis_hash`, whether the others wait until the first endpoint has shown its own.
    pub first_decides: bool,
    /// An endpoint that lacks this account is never used. Name the deployment, once it exists.
    pub deployment: Option<Pubkey>,
    /// A fixed priority fee. At zero it follows the market: see [`Rpc::set_fee_cap`](super::Rpc).
    pub micro_lamports_per_unit: u64,
    /// How long one endpoint may take to answer.
    pub request_timeout: Duration,
    /// How long a call goes on trying endpoints, beside the pauses that they ask for.
    pub retry_timeout: Duration,
    /// How long to follow a transaction before reporting that its outcome is unknown.
    pub confirm_timeout: Duration,
    /// How often to ask about transactions under way.
    pub poll_interval: Duration,
    /// How long transactions may share a blockhash, if that is longer than `poll_interval`.
    pub blockhash_reuse: Duration,
}

impl RpcConfig {
    /// Timings for a public cluster, where a blockhash lasts about a minute, and an endpoint takes 40
    /// calls of a method in 10 s.
    pub fn new(endpoints: impl IntoIterator<Item = Url>) -> Self {
        Self {
            endpoints: endpoints.into_iter().collect(),
            genesis_hash: None,
            first_decides: false,
            deployment: None,
            micro_lamports_per_unit: 0,
            request_timeout: Duration::from_secs(15),
            retry_timeout: Duration::from_secs(10),
            confirm_timeout: Duration::from_secs(120),
            poll_interval: Duration::from_millis(300),
            blockhash_reuse: Duration::ZERO,
        }
    }
}
