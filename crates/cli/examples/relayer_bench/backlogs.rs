//! Packets that wait when the relayer starts, followed to their last reclaim.

use std::time::{Duration, Instant};

use crate::baselines::Rate;
use crate::support::costs::Cost;
use crate::support::eventually;
use crate::support::world::{EAST, EASTWARD, PRIMARY};
use crate::usage::{peak_megabytes, processor_ms};
use crate::{until, Bench};

/// The backlog whose fees and compute are counted.
const COUNTED: u32 = 300;
/// The most transactions in one baseline.
const BASELINE_SIZE: u32 = 2_000;
const GLANCE: Duration = Duration::from_millis(25);

impl Bench {
    pub async fn backlog_costs(&mut self) {
        println!("\nA packet in a backlog of {COUNTED}, with all the relayer's transactions on both chains");
        println!(
            "  {:18} lamports of fees  target  compute units  target  transactions in all",
            ""
        );
        for (threshold, count, target) in [(2, 3, 2_500), (13, 16, 4_000)] {
            self.set_quorum(threshold, count).await;
            let name = format!("backlog-{threshold}");
            let (payer, sent) = (self.world.new_payer(&name).await, self.queue(COUNTED).await);
            let _relayer = self.relayer(&name).await;
            self.until_reclaimed(sent).await;
            eventually("all rent is back", || async { self.world.open_batches(payer).await == 0 })
                .await;
            self.world.finalize().await;
            let costs = self.world.costs(payer, &[PRIMARY, EAST]).await;
            let (Cost { fee, units }, all) =
                (Cost::total(&costs).shared_by(COUNTED.into()), costs.len());
            let name = format!("{threshold} of {count} attesters");
            println!("  {name:18} {fee:16} {target:7} {units:14} {:7} {all:20}", 15_000);
        }
    }

    /// Returns the seconds that it took.
    pub async fn drain(&self, backlog: u32) -> f64 {
        let size = backlog.min(BASELINE_SIZE);
        let baselines = [
            ("transfers of the token", self.token_transfers(size).await),
            ("SPL transfers, with no hook", self.bare_transfers(size).await),
        ];
        let sent = self.queue(backlog).await;

        let attesters_ms = || self.attesters.iter().map(|it| processor_ms(it.pid())).sum::<f64>();
        let (before, start) = ((processor_ms(std::process::id()), attesters_ms()), Instant::now());
        let relayer = self.relayer("relayer").await;
        let delivered = (self.until_reclaimed(sent).await - start).as_secs_f64();
        let (seconds, count) = (start.elapsed().as_secs_f64(), f64::from(backlog));
        let [chains_ms, attesters_ms, relayer_ms] = [
            processor_ms(std::process::id()) - before.0,
            attesters_ms() - before.1,
            processor_ms(relayer.pid()),
        ]
        .map(|total| total / count);
        let [peak, attester_peak] =
            [&relayer, &self.attesters[0]].map(|it| peak_megabytes(it.pid()));

        let (rate, total_ms) = (count / seconds, chains_ms + attesters_ms + relayer_ms);
        println!("\nA backlog of {backlog} packets, delivered in {delivered:.1} s and reclaimed by {seconds:.1} s (target: 0.75 of the token's rate)");
        println!("  {:34} a second  relayer's share  processor ms each", "");
        println!("  {:34} {rate:8.0} {:16} {total_ms:18.1}", "relayed packets", "");
        for (name, Rate { per_second, processor_ms }) in baselines {
            println!("  {name:34} {per_second:8.0} {:16.2} {processor_ms:18.1}", rate / per_second);
        }
        println!("  A packet's ms: chains {chains_ms:.1}, relayer {relayer_ms:.1}, attesters {attesters_ms:.1}");
        println!(
            "  Peak memory: relayer {peak:.0} MB (target: 200), an attester {attester_peak:.0} MB"
        );
        seconds
    }

    /// Sends packets and makes them final. Returns how many the route has sent by then.
    async fn queue(&self, count: u32) -> u64 {
        let payments = self.recipients.iter().cycle().zip(0..count).map(|(&owner, _)| (owner, 1));
        self.world.send_each(EASTWARD, &self.holder, &payments.collect::<Vec<_>>()).await;
        self.world.embedded(PRIMARY).finalize().await.unwrap();
        self.world.outbound(EASTWARD).await.sent.packets
    }

    /// Returns when the last packet landed. The 13 s that it takes to become final are skipped.
    async fn until_reclaimed(&self, sent: u64) -> Instant {
        self.until_received(sent, GLANCE).await;
        let delivered_at = Instant::now();
        self.world.embedded(EAST).finalize().await.unwrap();
        until(sent, GLANCE, async || self.route(PRIMARY, EAST).await.reclaimed_packets).await;
        delivered_at
    }
}
