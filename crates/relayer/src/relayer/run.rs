//! The relayer's endless loops. Each chain is watched once, and each lane works apart, so that
//! trouble on one holds up no other.

use std::collections::BTreeMap;
use std::time::Duration;

use colortrace_client::token::state::Route;
use colortrace_client::Commitment;
use colortrace_core::ChainId;
use colortrace_network::Chain;
use futures::future::join_all;
use tokio::sync::watch;
use tokio::time::{sleep, Instant};

use super::deliveries::Deliveries;
use super::reclaims::Reclaims;
use super::releases::Releases;
use super::Relayer;
use crate::pace::Pace;
use crate::reads::View;
use crate::Lane;

/// A chain whose routes stand still for this many polls is idle.
const POLLS_UNTIL_IDLE: u32 = 25;
/// An idle chain is read this many times less often.
const IDLE_SLOWDOWN: u32 = 5;

/// A route's counters, as last seen at finalized commitment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Counters {
    sent: u64,
    received: u64,
    reclaimed: u64,
    held: u64,
    /// The deployment's. A number may have been reopened when it changes.
    epoch: u32,
    /// A quarter of the ring is taken.
    is_filling: bool,
}

impl Counters {
    fn of(view: &View) -> BTreeMap<ChainId, Self> {
        let count = |route: &Route| Self {
            sent: route.sent.packets,
            received: route.received.packets,
            reclaimed: route.reclaimed_packets,
            held: route.held_packets,
            epoch: view.deployment.epoch,
            is_filling: route.ring_used > route.ring_places / 4,
        };
        view.routes.iter().map(|(&other, route)| (other, count(route))).collect()
    }
}

type Watch = watch::Sender<BTreeMap<ChainId, Counters>>;

impl Relayer {
    /// Never returns, and can be dropped at any moment. When idle it makes one request to each
    /// chain in five polls, however long the history.
    pub(crate) async fn run(&self) {
        let watches: BTreeMap<ChainId, Watch> =
            self.network.ids().into_iter().map(|id| (id, Watch::default())).collect();
        let chains = self.network.chains().map(|chain| {
            futures::future::join(self.watch(chain, &watches[&chain.id]), self.keep_closing(chain))
        });
        let lanes = Lane::all(&self.network).into_iter().map(|lane| {
            let (source, destination) = (&watches[&lane.source], &watches[&lane.destination]);
            async move {
                tokio::join!(
                    self.keep_delivering(lane, source, destination),
                    self.keep_releasing(lane, source, destination),
                    self.keep_reclaiming(lane, source, destination),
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
        let mut still_polls = 0;
        loop {
            // An idle chain is read at confirmed commitment, which shows a packet long before it
            // is final. So the slow pace delays no delivery.
            let is_idle = still_polls >= POLLS_UNTIL_IDLE;
            let commitment = if is_idle { Commitment::Confirmed } else { Commitment::Finalized };
            let Some(view) = pace.step(self.view(chain, commitment)).await else { continue };
            let counters = Counters::of(&view);
            still_polls =
                if counters == *watch.borrow() { still_polls.saturating_add(1) } else { 0 };
            if still_polls >= POLLS_UNTIL_IDLE {
                pace.pause(self.options.poll_interval.saturating_mul(IDLE_SLOWDOWN));
            }
            if is_idle {
                watch.send_modify(|_| {});
                continue;
            }
            for (&source, Counters { held, .. }) in &counters {
                self.metrics.set_packets_held(Lane { source, destination: chain.id }, *held);
            }
            watch.send_replace(counters);
        }
    }

    async fn keep_closing(&self, chain: &Chain) {
        let mut pace = self.pace(self.options.release_interval, format!("close {}", chain.name));
        loop {
            pace.step(self.close_left_behind(chain)).await;
        }
    }

    async fn keep_delivering(&self, lane: Lane, source: &Watch, destination: &Watch) {
        let (mut deliveries, mut polls) = (Deliveries::new(self, lane), source.subscribe());
        let mut pace = self.pace(Duration::ZERO, format!("deliver {lane}"));
        let (mut landed, mut counted_at) = (0, Instant::now());
        let mut epoch = 0;
        loop {
            tokio::select! {
                _ = polls.changed() => {}
                () = sleep(self.options.poll_interval), if deliveries.awaits_finality => {}
                Some(_) = deliveries.next_outcome() => deliveries.collect_outcomes(),
            }
            let now = counters(destination, lane.source).epoch;
            if std::mem::replace(&mut epoch, now) != now {
                deliveries.rescan();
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

    async fn keep_reclaiming(&self, lane: Lane, source: &Watch, destination: &Watch) {
        let mut reclaims = Reclaims::new(self, lane);
        let mut pace = self.pace(Duration::ZERO, format!("reclaim {lane}"));
        let (mut due, mut received, mut backlog_end) = (Instant::now(), 0, 0);
        loop {
            let (near, far) =
                (counters(source, lane.destination), counters(destination, lane.source));
            if near.is_filling {
                backlog_end = near.sent;
            }
            // A backlog is followed to its end, but one of stuck packets is no reason to look again.
            let is_urgent = received < backlog_end && far.received != received;
            if near.sent != near.reclaimed && (is_urgent || Instant::now() >= due) {
                (due, received) = (Instant::now() + self.options.reclaim_interval, far.received);
                pace.step(reclaims.step()).await;
                pace.pause(self.options.poll_interval.saturating_mul(IDLE_SLOWDOWN));
            }
            sleep(self.options.poll_interval).await;
        }
    }
}

fn counters(watch: &Watch, route: ChainId) -> Counters {
    watch.borrow().get(&route).copied().unwrap_or_default()
}
