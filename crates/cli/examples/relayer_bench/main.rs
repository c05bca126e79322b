//! Measures the relayer's process against what the same chain does with plain token transfers.
//!
//! Build the `colortrace` binary first. The arguments are the backlogs to drain, by default 1,000
//! and 10,000 packets. Memory and processor time are read from `/proc`, so it needs Linux.

mod baselines;
#[path = "../../tests/services/support/mod.rs"]
#[allow(dead_code)]
mod support;
mod usage;

use std::ops::Range;
use std::time::{Duration, Instant};

use clap::Parser;
use colortrace_client::token::state::Route;
use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_network::Chain;
use colortrace_sandbox::embedded::Slots;
use futures::future::join_all;
use rand::Rng;
use tokio::time::sleep;

use baselines::Rate;
use support::process::Service;
use support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};
use support::TOKEN;
use usage::{peak_megabytes, processor_ms};

const SLOT: Duration = Duration::from_millis(400);
const RECIPIENTS: usize = 50;
const LATENCY_SAMPLES: usize = 21;
/// The most transactions in one baseline.
const BASELINE_SIZE: u32 = 2_000;

#[derive(Parser)]
struct Arguments {
    #[arg(default_values_t = [1_000, 10_000], value_parser = clap::value_parser!(u32).range(1..=100_000))]
    backlogs: Vec<u32>,
}

struct Bench {
    attesters: Vec<Service>,
    world: World,
    /// Reaches the destination with the relayer's timings.
    east: Chain,
    holder: Keypair,
    recipients: Vec<Pubkey>,
}

#[tokio::main]
async fn main() {
    let Arguments { backlogs } = Arguments::parse();
    let bench = Bench::start().await;
    let profile = if cfg!(debug_assertions) { "development" } else { "release" };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!(
        "A {profile} build on {cores} cores. Slots of 400 ms, 2 of 3 attesters, opened recipients."
    );
    bench.latency().await;
    for backlog in backlogs {
        bench.drain(backlog).await;
    }
    bench.world.audit().await;
}

impl Bench {
    async fn start() -> Self {
        // The source makes a block for each transaction, so that a backlog is quick to build.
        let world = World::with_slots(&[Slots::PerTransaction, Slots::Every(SLOT)], "").await;
        world.publish(|_| {});
        let attesters = join_all((1..=3).map(|number| world.serve_attester(number))).await;
        world.publish(|file| {
            for (listed, attester) in file.attestation.attesters.iter_mut().zip(&attesters) {
                listed.url = attester.url.clone();
            }
        });
        let east = world.config.connect(&world.config.file.chains[1], |_| {}).unwrap();
        let holder = world.holder(BLUE, 1_000 * TOKEN).await;
        let recipients: Vec<_> = (0..RECIPIENTS).map(|_| Keypair::new().pubkey()).collect();
        let payments: Vec<_> = recipients.iter().map(|&owner| (owner, TOKEN)).collect();
        world.send_each(EASTWARD, &holder, &payments).await;
        world.send_each(EASTWARD, &holder, &[(world.admin.pubkey(), 900 * TOKEN)]).await;
        world.deliver_all().await;
        Self { attesters, world, east, holder, recipients }
    }

    async fn relayer(&self) -> Service {
        self.world.serve("relayer --keypair relayer.json").await
    }

    /// Sends packets and makes them final. Returns their numbers.
    async fn queue(&self, count: u32) -> Range<u64> {
        let first = self.world.outbound(EASTWARD).await.sent.packets;
        let payments = self.recipients.iter().cycle().zip(0..count).map(|(&owner, _)| (owner, 1));
        self.world.send_each(EASTWARD, &self.holder, &payments.collect::<Vec<_>>()).await;
        self.world.embedded(PRIMARY).finalize().await.unwrap();
        first..first + u64::from(count)
    }

    /// Read from the chain's memory, which shows a transaction as soon as it has been submitted.
    async fn received(&self) -> u64 {
        let address = self.east.client.at.route(PRIMARY);
        let account = self.world.embedded(EAST).account(address).await.unwrap();
        self.east
            .client
            .decode::<Route>(address, account.as_ref())
            .unwrap()
            .unwrap()
            .received
            .packets
    }

    async fn until_received(&self, count: u64, every: Duration) {
        let (mut last, mut moved_at) = (0, Instant::now());
        while last < count {
            sleep(every).await;
            let now = self.received().await;
            if now > last {
                (last, moved_at) = (now, Instant::now());
            }
            assert!(moved_at.elapsed() < support::PATIENCE, "the relayer has stalled");
        }
    }

    async fn latency(&self) {
        let _relayer = self.relayer().await;
        let (mut relayed, mut direct) = (Vec::new(), Vec::new());
        for _ in 0..LATENCY_SAMPLES {
            let count = self.received().await + 1;
            self.world.send_each(EASTWARD, &self.holder, &[(self.recipients[0], 1)]).await;
            // Finality falls anywhere between two of the relayer's polls.
            sleep(SLOT.mul_f64(rand::rng().random())).await;
            self.world.embedded(PRIMARY).finalize().await.unwrap();
            let start = Instant::now();
            self.until_received(count, Duration::from_millis(2)).await;
            relayed.push(start.elapsed());

            let payer = || self.world.embedded(EAST).account(self.world.admin.pubkey());
            let (before, draft, start) =
                (payer().await.unwrap(), self.bare_transfer(1), Instant::now());
            let submitted = async {
                while payer().await.unwrap() == before {
                    sleep(Duration::from_millis(2)).await;
                }
                start.elapsed()
            };
            let signers = [&self.world.admin];
            let (sent, time) = tokio::join!(self.east.rpc.send(&draft, &signers), submitted);
            direct.push(sent.map(|_| time).unwrap());
        }
        println!("\nIdle: slots until submitted, over {LATENCY_SAMPLES} samples (target: 2)");
        for (name, mut times) in
            [("a packet, from its finality", relayed), ("an SPL transfer, from the call", direct)]
        {
            times.sort();
            let [median, worst] =
                [times.len() / 2, times.len() - 1].map(|at| times[at].div_duration_f64(SLOT));
            println!("  {name:34} median {median:.2}, worst {worst:.2}");
        }
    }

    async fn drain(&self, backlog: u32) {
        let size = backlog.min(BASELINE_SIZE);
        let baselines = [
            ("transfers of the token", self.token_transfers(size).await),
            ("SPL transfers, with no hook", self.bare_transfers(size).await),
            ("deliveries prepared beforehand", self.prepared_deliveries(size).await),
        ];
        let sent = self.queue(backlog).await.end;

        let attesters_ms = || self.attesters.iter().map(|it| processor_ms(it.pid())).sum::<f64>();
        let (before, start) = ((processor_ms(std::process::id()), attesters_ms()), Instant::now());
        let relayer = self.relayer().await;
        self.until_received(sent, Duration::from_millis(50)).await;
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
        println!("\nA backlog of {backlog} packets, drained in {seconds:.1} s (target: half the transfers' rate)");
        println!("  {:34} a second  relayer's share  processor ms each", "");
        println!("  {:34} {rate:8.0} {:16} {total_ms:18.1}", "relayed packets", "");
        for (name, Rate { per_second, processor_ms }) in baselines {
            println!("  {name:34} {per_second:8.0} {:16.2} {processor_ms:18.1}", rate / per_second);
        }
        println!("  A packet's ms: chains {chains_ms:.1}, relayer {relayer_ms:.1}, attesters {attesters_ms:.1}");
        println!(
            "  Peak memory: relayer {peak:.0} MB (target: 200), an attester {attester_peak:.0} MB"
        );
    }
}
