//! Where the public finds a network's history: its indexer, and an explorer for each chain.

use std::collections::BTreeMap;

use anyhow::{ensure, Result};
use serde::{Deserialize, Serialize};
use url::Url;

const SIGNATURE: &str = "{signature}";

/// `[links]`. All of it is published in `network.json`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct LinksTable {
    pub indexer: Option<Url>,
    /// The URL of a transaction's page, with `{signature}` in it, by the chain's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub explorers: BTreeMap<String, String>,
}

impl LinksTable {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.indexer.iter().all(|url| is_public(url.as_str())),
            "links: the indexer must be an http or https URL with no password, as it is published"
        );
        for (chain, page) in &self.explorers {
            ensure!(
                is_explorer(page),
                "links: the explorer of {chain:?} must be an http or https URL with {SIGNATURE} in it"
            );
        }
        Ok(())
    }
}

pub(super) fn is_public(text: &str) -> bool {
    Url::parse(text).is_ok_and(|url| {
        matches!(url.scheme(), "http" | "https")
            && url.username().is_empty()
            && url.password().is_none()
    })
}

pub(super) fn is_explorer(page: &str) -> bool {
    is_public(page) && page.contains(SIGNATURE)
}
