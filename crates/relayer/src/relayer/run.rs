//! The relayer's endless loops. Each chain is watched once, and each lane works apart, so that
//! trouble on one holds up no other.

use std::collections::BTreeMap;
use std::time::Duration;

use colortrace_client::Commitment;
use colortrace_core::ChainId;
use futures::future::join_all;
use tokio::sync::watch;
use tokio::time::{sleep, Instant};

use super::deliveries::Deliveries;
use super::reclaims::Reclaims;
use super::releases::Releases;
use super::Relayer;
use crate::pace::Pace;
use crate::{Chain, Lane};

/// A route's counters, as last seen at finalized commitment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Counters {
    sent: u64,
    received: u64,
    reclaimed: u64,
    held: u64,
}

type Watch = watch::Sender<BTreeMap<ChainId, Counters>>;

impl Relayer {
    /// Never returns, and can be dropped at any moment. When idle it makes one request to each
    /// chain per poll, however long the history.
    pub(crate) async fn run(&self) {
        let watches: BTreeMap<ChainId, Watch> =
            self.network.ids().into_iter().map(|id| (id, Watch::default())).collect();
        let chains = self.network.chains().map(|chain| self.watch(chain, &watches[&chain.id]));
        let lanes = self.network.lanes().into_iter().map(|lane| {
            let (source, destination) = (&watches[&lane.source], &watches[&lane.destination]);
            async move {
                tokio::join!(
                    self.keep_delivering(lane, source, destination),
                    self.keep_releasing(lane, source, destination),
                    self.keep_reclaiming(lane, source),
                )
            }
        });
        tokio::join!(join_all(chains), join_all(lanes));
    }

    fn pace(&self, interval: Duration, task: String) -> Pace {
        Pace::new(task, interval, self.options.backoff())
    }

    async fn watch(&self, chain: &Chain, watch: &Watch) {
        let mut pace = self.pace(self.options.poll_interval, format!("watch {}", chain.name));
        loop {
            let Some(view) = pace.step(self.view(chain, Commitment::Finalized)).await else {
                continue;
            };
            let mut counters = BTreeMap::new();
            for (&other, route) in &view.routes {
                let (sent, received) = (route.sent.packets, route.received.packets);
                let (reclaimed, held) = (route.reclaimed_packets, route.held_packets);
                counters.insert(other, Counters { sent, received, reclaimed, held });
                self.metrics.set_packets_held(Lane { source: other, destination: chain.id }, held);
            }
            watch.send_replace(counters);
        }
    }

    async fn keep_delivering(&self, lane: Lane, source: &Watch, destination: &Watch) {
        let (mut deliveries, mut polls) = (Deliveries::new(self, lane), source.subscribe());
        let mut pace = self.pace(Duration::ZERO, format!("deliver {lane}"));
        let (mut landed, mut counted_at) = (0, Instant::now());
        loop {
            tokio::select! {
                _ = polls.changed() => {}
                Some(_) = deliveries.next_outcome() => deliveries.collect_outcomes(),
            }
            // What had landed that long ago is final by now, unless a fork or a node took it back.
            if counted_at.elapsed() >= self.options.reclaim_interval {
                if counters(destination, lane.source).received < landed {
                    deliveries.rescan();
                }
                (landed, counted_at) = (deliveries.landed(), Instant::now());
            }
            pace.step(deliveries.step(counters(source, lane.destination).sent)).await;
        }
    }

    async fn keep_releasing(&self, lane: Lane, source: &Watch, destination: &Watch) {
        let mut releases = Releases::new(self, lane);
        let mut pace = self.pace(self.options.release_interval, format!("release {lane}"));
        loop {
            if counters(destination, lane.source).held == 0 {
                sleep(self.options.poll_interval).await;
                continue;
            }
            pace.step(releases.step(counters(source, lane.destination).sent)).await;
        }
    }

    async fn keep_reclaiming(&self, lane: Lane, source: &Watch) {
        let mut reclaims = Reclaims::new(self, lane);
        let mut pace = self.pace(self.options.reclaim_interval, format!("reclaim {lane}"));
        loop {
            let Counters { sent, reclaimed, .. } = counters(source, lane.destination);
            if sent == reclaimed {
                sleep(self.options.poll_interval).await;
                continue;
            }
            pace.step(reclaims.step()).await;
        }
    }
}

fn counters(watch: &Watch, route: ChainId) -> Counters {
    watch.borrow().get(&route).copied().unwrap_or_default()
}
