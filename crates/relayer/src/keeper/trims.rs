//! Dropping the fingerprints of packets that their source has reclaimed, which returns their rent.

use std::cmp::Reverse;
use std::ops::Range;

use colortrace_client::rpc::locked;
use colortrace_client::{Draft, Inbox, Signer};

use super::snapshot::Found;
use super::{transaction_lamports, Keeper};
use crate::{Lane, Result};

/// With fewer, the rent is not worth a transaction, and a page is still cheap to read.
const FEWEST_FINGERPRINTS: u32 = 256;

impl Keeper {
    pub(super) async fn trim_inboxes(&self, found: &Found) {
        for &(lane, count) in found.inboxes.iter().filter(|(_, n)| *n >= FEWEST_FINGERPRINTS) {
            if let Err(error) = self.trim(lane, count, found.now).await {
                tracing::warn!(kind = "trim", %lane, %error, "failed; will try again");
            }
        }
    }

    /// Trims the longest run of each page that has fingerprints, from the newest page back.
    async fn trim(&self, lane: Lane, mut unseen: u32, now: i64) -> Result<()> {
        let source = self.network.chain(lane.source)?.client.finalized();
        let (chain, key) = (self.network.chain(lane.destination)?, self.key.pubkey());
        let sent = source.route(lane.destination).await?.sent.packets;
        for first in Inbox::pages(sent).rev() {
            let inbox = chain.client.inbox(lane.source, first).await?;
            let mut numbers: Vec<u64> = inbox.fingerprints.into_keys().collect();
            unseen = unseen.saturating_sub(numbers.len().try_into().unwrap_or(u32::MAX));
            let outboxes = source.outboxes(lane.destination, &numbers).await?;
            numbers.retain(|&number| number < outboxes.sent && outboxes.packet(number).is_none());
            if let Some(run) = longest_run(&numbers) {
                if locked(&self.purse).spend(0, transaction_lamports(chain), now).is_err() {
                    return Ok(());
                }
                let trim = chain.client.at.trim_inbox(key, lane.source, run);
                chain.rpc.send(&Draft::new(key, [trim]), &[&self.key]).await?;
                self.metrics.attempted(&chain.name, "trim", "landed");
            }
            if unseen == 0 {
                break;
            }
        }
        Ok(())
    }
}

fn longest_run(numbers: &[u64]) -> Option<Range<u64>> {
    let run = numbers.chunk_by(|a, b| a + 1 == *b).min_by_key(|run| Reverse(run.len()))?;
    Some(*run.first()?..run.last()? + 1)
}
