//! How long a chain's slots last. It differs between chains, and changes over the years.

use std::time::Duration;

use serde_json::json;
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::RpcPerfSample;

use super::Rpc;

/// Each of a validator's samples is a minute.
const SAMPLES: usize = 10;
const LONGEST_SPAN_SLOTS: u64 = 1_000;
/// Anything else is a clock that has jumped.
const PLAUSIBLE_MS: std::ops::RangeInclusive<u64> = 1..=10_000;

impl Rpc {
    /// The mean length of recent slots, to the millisecond. `None` if the node does not say: this
    /// asks only once, since nothing waits on the answer.
    pub async fn slot_time(&self) -> Option<Duration> {
        let (seconds, slots) = match self.sampled_pace().await {
            Some(pace) => pace,
            None => self.pace_of_blocks().await?,
        };
        let milliseconds =
            seconds.checked_mul(1_000)?.checked_add(slots / 2)?.checked_div(slots)?;
        PLAUSIBLE_MS.contains(&milliseconds).then(|| Duration::from_millis(milliseconds))
    }

    async fn sampled_pace(&self) -> Option<(u64, u64)> {
        let samples: Vec<RpcPerfSample> =
            self.ask_once(RpcRequest::GetRecentPerformanceSamples, json!([SAMPLES])).await?;
        // An embedded chain calls each block a sample of one second, whatever it took.
        let real = samples.iter().filter(|sample| sample.num_slots > 1);
        real.map(|sample| (u64::from(sample.sample_period_secs), sample.num_slots))
            .reduce(|a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
    }

    async fn pace_of_blocks(&self) -> Option<(u64, u64)> {
        let latest: u64 =
            self.ask_once(RpcRequest::GetSlot, json!([{ "commitment": "confirmed" }])).await?;
        let last = latest.checked_sub(1)?;
        // Block times are whole seconds, and so are ten slots of most chains.
        let slots = last.min(LONGEST_SPAN_SLOTS) / 10 * 10;
        let time = |slot: u64| self.ask_once::<u64>(RpcRequest::GetBlockTime, json!([slot]));
        let (end, start) = (time(last).await?, time(last.checked_sub(slots)?).await?);
        Some((end.checked_sub(start)?, slots))
    }
}
