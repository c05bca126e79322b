//! A backoff for each packet that has failed, so that it waits alone.

use std::collections::BTreeMap;

use colortrace_client::rpc::Backoff;

use super::RelayerOptions;

pub struct Retries {
    options: RelayerOptions,
    failed: BTreeMap<u64, Backoff>,
}

impl Retries {
    pub fn new(options: RelayerOptions) -> Self {
        Self { options, failed: BTreeMap::new() }
    }

    pub fn fail(&mut self, sequence: u64) {
        self.failed.entry(sequence).or_insert_with(|| self.options.backoff()).fail();
    }

    pub fn forget(&mut self, sequence: u64) {
        self.failed.remove(&sequence);
    }

    pub fn has_failed(&self, sequence: u64) -> bool {
        self.failed.contains_key(&sequence)
    }

    pub fn is_ready(&self, sequence: u64) -> bool {
        self.failed.get(&sequence).is_none_or(Backoff::is_ready)
    }

    /// The failed packets whose wait is over.
    pub fn ready(&self) -> impl Iterator<Item = u64> + '_ {
        self.failed.iter().filter(|(_, backoff)| backoff.is_ready()).map(|(&sequence, _)| sequence)
    }

    pub fn count(&self) -> usize {
        self.failed.len()
    }
}

impl RelayerOptions {
    pub(super) fn backoff(&self) -> Backoff {
        Backoff::new(self.poll_interval, self.longest_backoff.max(self.poll_interval))
    }
}
