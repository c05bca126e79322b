//! A packet that finds the relayer idle.

use std::time::{Duration, Instant};

use colortrace_client::Signer;
use rand::Rng;
use tokio::time::sleep;

use crate::support::world::{EAST, EASTWARD, PRIMARY};
use crate::{Bench, SLOT};

const GLANCE: Duration = Duration::from_millis(2);

impl Bench {
    pub async fn lone_packets(&mut self, samples: u32) {
        println!("\nA lone packet, over {samples} samples (target: 2 slots, 1 transaction, 25,000 units)");
        println!("  {:34} slots until submitted  transactions  most units", "");
        for (threshold, count) in [(2, 3), (5, 7)] {
            self.set_quorum(threshold, count).await;
            let name = format!("lone-{threshold}");
            let payer = self.world.new_payer(&name).await;
            let _relayer = self.relayer(&name).await;
            let mut times = Vec::new();
            for _ in 0..samples {
                times.push(self.time_packet().await);
            }
            // A node lists a transaction only once it is in a block.
            self.world.embedded(EAST).finalize().await.unwrap();
            let costs = self.world.costs(payer, &[EAST]).await;
            let transactions = costs.len() as f64 / f64::from(samples);
            let units = costs.iter().map(|it| it.units).max().unwrap();
            let name = format!("{threshold} signatures, from finality");
            println!("  {name:32} {} {transactions:13.2} {units:11}", spread(times));
        }
        let mut times = Vec::new();
        for _ in 0..samples {
            times.push(self.time_bare_transfer().await);
        }
        println!("  {:32} {}", "an SPL transfer, from the call", spread(times));
    }

    async fn time_packet(&self) -> Duration {
        self.world.send_each(EASTWARD, &self.holder, &[(self.recipients[0], 1)]).await;
        let sent = self.world.outbound(EASTWARD).await.sent.packets;
        // Finality falls anywhere between two of the relayer's polls.
        sleep(SLOT.mul_f64(rand::rng().random())).await;
        self.world.embedded(PRIMARY).finalize().await.unwrap();
        let start = Instant::now();
        self.until_received(sent, GLANCE).await;
        start.elapsed()
    }

    async fn time_bare_transfer(&self) -> Duration {
        let payer = || self.world.embedded(EAST).account(self.world.admin.pubkey());
        let (before, draft, start) =
            (payer().await.unwrap(), self.bare_transfer(1), Instant::now());
        let submitted = async {
            while payer().await.unwrap() == before {
                sleep(GLANCE).await;
            }
            start.elapsed()
        };
        let signers = [&self.world.admin];
        let (sent, time) = tokio::join!(self.east.rpc.send(&draft, &signers), submitted);
        sent.map(|_| time).unwrap()
    }
}

fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let [median, worst] =
        [times.len() / 2, times.len() - 1].map(|at| times[at].div_duration_f64(SLOT));
    format!("median {median:.2}, worst {worst:.2}")
}
