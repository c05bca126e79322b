//! Measures the relayer's process: what a packet costs, how soon a lone one lands, and how fast a
//! backlog drains beside plain token transfers.
//!
//! Build the `colortrace` binary first. Memory and processor time are read from `/proc`, so it needs
//! Linux.

mod backlogs;
mod baselines;
mod lone;
#[path = "../../tests/services/support/mod.rs"]
#[allow(dead_code)]
mod support;
mod usage;

use std::time::{Duration, Instant};

use clap::Parser;
use colortrace_client::token::state::Route;
use colortrace_client::{Client, Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_network::Chain;
use colortrace_sandbox::embedded::Slots;
use futures::future::join_all;
use tokio::time::sleep;

use support::process::Service;
use support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};
use support::TOKEN;

const SLOT: Duration = Duration::from_millis(400);
const RECIPIENTS: usize = 50;

#[derive(Parser)]
struct Arguments {
    /// The backlogs to time. A ring holds 16,384
    #[arg(default_values_t = [1_000, 10_000], value_parser = clap::value_parser!(u32).range(100..=16_000))]
    backlogs: Vec<u32>,
    /// How many lone packets to time with each quorum
    #[arg(long, default_value_t = 21, value_parser = clap::value_parser!(u32).range(1..=100))]
    samples: u32,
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
    let Arguments { mut backlogs, samples } = Arguments::parse();
    // A relayer is in no hurry to reclaim from a ring that a longer backlog has enlarged.
    backlogs.sort_unstable();
    let mut bench = Bench::start().await;
    let profile = if cfg!(debug_assertions) { "development" } else { "release" };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("A {profile} build on {cores} cores. Slots of 400 ms, and opened recipients.");

    bench.lone_packets(samples).await;
    bench.backlog_costs().await;
    bench.set_quorum(2, 3).await;
    let mut times = Vec::new();
    for &backlog in &backlogs {
        times.push(bench.drain(backlog).await / f64::from(backlog));
    }
    if let ([short, .., long], [first, .., last]) = (&backlogs[..], &times[..]) {
        let ratio = last / first;
        println!(
            "\nTime for each packet at {long}, over that at {short}: {ratio:.2} (target: 1.2)"
        );
    }
    bench.world.audit().await;
}

impl Bench {
    async fn start() -> Self {
        // The source makes a block for each transaction, so that a backlog is quick to build.
        let world = World::with_slots(&[Slots::PerTransaction, Slots::Every(SLOT)], "").await;
        let east = world.config.connect(&world.config.file.chains[1], |_| {}).unwrap();
        let holder = world.holder(BLUE, 1_000 * TOKEN).await;
        let recipients: Vec<_> = (0..RECIPIENTS).map(|_| Keypair::new().pubkey()).collect();
        let payments: Vec<_> = recipients.iter().map(|&owner| (owner, TOKEN)).collect();
        world.send_each(EASTWARD, &holder, &payments).await;
        world.send_each(EASTWARD, &holder, &[(world.admin.pubkey(), 900 * TOKEN)]).await;
        world.deliver_all().await;
        Self { attesters: Vec::new(), world, east, holder, recipients }
    }

    /// Starts a process for each attester, and empties the ring for the next measurement.
    async fn set_quorum(&mut self, threshold: u8, count: usize) {
        let world = &self.world;
        let names = world.set_quorum(threshold, count).await;
        world.finalize().await;
        let local = names.iter().map(|name| world.attester(name)).collect();
        world.relayer(local).reclaim_due().await.unwrap();
        assert_eq!(world.outbound(EASTWARD).await.ring_used, 0);

        world.publish(|_| {});
        self.attesters = join_all((1..=count).map(|number| world.serve_attester(number))).await;
        world.publish(|file| {
            let listed = &mut file.attestation.attesters;
            listed.resize(count, listed[0].clone());
            for ((listed, name), service) in listed.iter_mut().zip(&names).zip(&self.attesters) {
                listed.key = world.key(name).pubkey().to_string().parse().unwrap();
                listed.url = service.url.clone();
            }
            file.attestation.threshold = threshold;
        });
    }

    async fn relayer(&self, payer: &str) -> Service {
        self.world.serve(&format!("relayer --keypair {payer}.json")).await
    }

    /// Read from the chain's memory, which shows a transaction as soon as it has been submitted.
    async fn route(&self, here: ChainId, far: ChainId) -> Route {
        let client = Client::new(self.world.embedded(here).memory(), self.world.client(here).at);
        client.route(far).await.unwrap()
    }

    async fn until_received(&self, count: u64, every: Duration) {
        until(count, every, async || self.route(EAST, PRIMARY).await.received.packets).await;
    }
}

async fn until(goal: u64, every: Duration, count: impl AsyncFn() -> u64) {
    let (mut last, mut moved_at) = (0, Instant::now());
    while last < goal {
        sleep(every).await;
        let now = count().await;
        if now > last {
            (last, moved_at) = (now, Instant::now());
        }
        assert!(moved_at.elapsed() < support::PATIENCE, "the relayer has stalled");
    }
}
