//! How long one chain's packets have waited.

use std::collections::BTreeMap;

use anyhow::Result;
use colortrace_client::ChainState;
use colortrace_core::ChainId;
use colortrace_network::Chain;

/// What the status needs to know beside a chain's accounts.
#[derive(Default)]
pub struct Waits {
    /// By route, in seconds.
    oldest_held: Vec<(ChainId, u64)>,
    /// By destination, in seconds.
    pub oldest_in_flight: BTreeMap<ChainId, u64>,
}

impl Waits {
    pub async fn read(chain: &Chain, state: &ChainState) -> Result<Self> {
        let mut oldest_held = Vec::new();
        for route in state.routes.values() {
            let held = chain.client.held_packets(route, route.received.packets).await?;
            let since = held.iter().map(|held| held.held_at).min();
            let age = |since| state.clock.unix_timestamp.saturating_sub(since).max(0);
            oldest_held.extend(since.map(|since| (route.chain, age(since).unsigned_abs())));
        }
        Ok(Self { oldest_held, ..Self::default() })
    }

    pub fn oldest_held(&self, peer: ChainId) -> Option<u64> {
        self.oldest_held.iter().find(|(chain, _)| *chain == peer).map(|(_, age)| *age)
    }
}

/// In its two largest units, such as `1h 30m`. Nothing is a dash.
pub fn time(seconds: Option<u64>) -> String {
    let Some(mut left) = seconds else { return "-".into() };
    let parts = [(86_400, 'd'), (3_600, 'h'), (60, 'm'), (1, 's')].map(|(size, unit)| {
        let count = left / size;
        left %= size;
        (count, unit)
    });
    let shown = parts.into_iter().skip_while(|(count, _)| *count == 0).take(2);
    let shown: Vec<_> =
        shown.filter(|part| part.0 > 0).map(|(n, unit)| format!("{n}{unit}")).collect();
    if shown.is_empty() {
        "0s".into()
    } else {
        shown.join(" ")
    }
}
