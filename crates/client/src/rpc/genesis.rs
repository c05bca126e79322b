//! Which cluster a chain's endpoints are on, where no genesis hash was recorded.
//!
//! A rehearsal with the same keys has a deployment at the same address, so only the hash tells the
//! two apart. Nothing says which of two hashes is meant, so a disagreement stops every endpoint.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::transport::Fault;
use super::{locked, RpcConfig};
use crate::Hash;

/// The name and the hash of each endpoint that has answered, by its place in the list.
#[derive(Default)]
pub(super) struct Agreement(Mutex<BTreeMap<usize, (String, Hash)>>);

impl Agreement {
    pub fn is_needed(config: &RpcConfig) -> bool {
        config.genesis_hash.is_none() && config.endpoints.len() > 1
    }

    pub fn add(&self, place: usize, name: String, hash: Hash) {
        locked(&self.0).insert(place, (name, hash));
    }

    pub fn dispute(&self) -> Option<String> {
        let heard = locked(&self.0);
        let (one, hash) = heard.values().next()?;
        let (other, its) = heard.values().find(|(_, its)| its != hash)?;
        Some(format!(
            "the endpoints are on different clusters, so none is used: {one} has genesis hash \
             {hash}, and {other} has {its}"
        ))
    }

    /// Whether an endpoint that has shown its own hash may be used.
    pub fn check(&self, config: &RpcConfig) -> Result<(), Fault> {
        if let Some(dispute) = self.dispute() {
            return Err(Fault::WrongChain(dispute));
        }
        if config.first_decides && Self::is_needed(config) && !locked(&self.0).contains_key(&0) {
            let why = "with no genesis_hash, a spare waits until the first endpoint has answered";
            return Err(Fault::Unavailable(why.into()));
        }
        Ok(())
    }
}
