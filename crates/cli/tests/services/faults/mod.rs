//! Real processes on three chains, while everything that can go wrong around them does.
//!
//! `COLORTRACE_FAULT_PACKETS` sets the number of transfers, and `COLORTRACE_FAULT_SEED` the seed.

mod random_faults;
mod traffic;

use std::cell::Cell;
use std::time::Duration;

use colortrace_core::ChainId;
use colortrace_relayer::Lane;
use colortrace_sandbox::embedded::Slots;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::random_faults::RandomFaults;
use self::traffic::Traffic;
use crate::support::eventually;
use crate::support::process::Service;
use crate::support::proxy::Fault;
use crate::support::wiring::Wiring;
use crate::support::world::World;

const SLOT_MS: u64 = 100;
const BLOCKHASH_SLOTS: u64 = 150;
/// Each cycle takes one attester through its outages, and then one chain.
const ROUNDS_PER_CYCLE: u64 = 7;
const WORKERS: [&str; 4] = ["relayer", "relayer --keypair relayer-2.json", "keeper", "keeper"];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

async fn landed(world: &World) -> u64 {
    let mut count = 0;
    for lane in Lane::all(&world.network) {
        count += world.inbound(lane).await.received.packets;
    }
    count
}

struct Processes<'a> {
    world: &'a World,
    wiring: &'a Wiring,
    faults: RandomFaults,
    attesters: Vec<Service>,
    workers: Vec<Service>,
    random: ChaCha8Rng,
    kills: usize,
}

impl Processes<'_> {
    async fn change_outages(&mut self, round: u64) {
        let (index, chain) =
            (usize::try_from(round / ROUNDS_PER_CYCLE % 3).unwrap(), self.cut_chain(round));
        let attester = &self.wiring.attesters[index];
        match round % ROUNDS_PER_CYCLE {
            1 => {
                attester.point_at(None);
                self.attesters[index].kill().await;
            }
            2 => self.faults.garble(attester, self.world.key(&format!("attester-{}", index + 1))),
            4 => {
                self.attesters[index] = self.wiring.start_attester(self.world, index).await;
                self.faults.inject(attester);
                self.wiring.set_chain(chain, Fault::Drop);
            }
            6 => {
                let embedded = self.world.embedded(chain);
                let end = embedded.slot().await + BLOCKHASH_SLOTS;
                eventually("its blockhashes expire", || async { embedded.slot().await > end })
                    .await;
                assert!(self.world.audit().await.packets_in_flight > 0);
                self.wiring.endpoints(chain).iter().for_each(|proxy| self.faults.inject(proxy));
            }
            _ => {}
        }
    }

    fn cut_chain(&self, round: u64) -> ChainId {
        self.world.network.ids()[usize::try_from((round / ROUNDS_PER_CYCLE + 1) % 3).unwrap()]
    }

    /// Packets must land under every outage. Once one has, others are under way: time to kill.
    async fn kill_at_work(&mut self) {
        let (world, before) = (self.world, landed(self.world).await);
        eventually("another packet lands", || async { landed(world).await > before }).await;
        for index in [self.random.random_range(0..2), self.random.random_range(2..4)] {
            self.workers[index].kill().await;
            self.workers[index] = self.world.serve(WORKERS[index]).await;
            self.kills += 1;
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn every_packet_lands_exactly_once_and_the_audit_holds_throughout() {
    let packets = setting("COLORTRACE_FAULT_PACKETS", 1);
    let seed = setting("COLORTRACE_FAULT_SEED", 1);
    let rounds =
        packets.div_ceil(Traffic::PACKETS_PER_ROUND).max(1).next_multiple_of(ROUNDS_PER_CYCLE);
    let slots = [Slots::Every(Duration::from_millis(SLOT_MS)); 3];
    let world = &World::with_slots(&slots, "").await;
    let mut traffic = Traffic::new(world, seed).await;

    let wiring = &Wiring::new(world, 2, SLOT_MS).await;
    let mut faults = RandomFaults::new(seed);
    wiring.all_endpoints().chain(&wiring.attesters).for_each(|proxy| faults.inject(proxy));
    let attesters = wiring.start_attesters(world).await;
    let workers = futures::future::join_all(WORKERS.map(|it| world.serve(it))).await;
    let random = ChaCha8Rng::seed_from_u64(seed);
    let mut processes = Processes { world, wiring, faults, attesters, workers, random, kills: 0 };

    let (audits, audits_in_flight) = (Cell::new(0), Cell::new(0));
    let keep_auditing = async {
        loop {
            // It exits 0 only if the invariants hold.
            let report = world.json("audit --config direct.toml").await;
            let is_busy = report["packets_in_flight"].as_u64().unwrap() > 0;
            audits.set(audits.get() + 1);
            audits_in_flight.set(audits_in_flight.get() + u32::from(is_busy));
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
    };
    let run = async {
        for round in 0..rounds {
            processes.change_outages(round).await;
            tokio::join!(traffic.send_round(), processes.kill_at_work());
        }
        // Requests go on being dropped and delayed to the end.
        eventually("the network is at rest", || async {
            tokio::time::sleep(Duration::from_secs(1)).await;
            world.is_swept().await && processes.workers[2].metric("at_rest", "").await == 1
        })
        .await;
    };
    tokio::select! {
        () = run => {}
        () = keep_auditing => {}
    }

    traffic.assert_each_was_paid_once().await;
    let report = world.audit().await;
    assert!(report.checked_each_color && report.packets_in_flight == 0);
    for chain in &report.chains {
        assert!(chain.colors.values().all(|color| color.ledger.delta.get() == 0));
    }
    assert!(audits_in_flight.get() > 0);
    for service in processes.workers.iter_mut().chain(&mut processes.attesters) {
        service.kill().await;
    }
    random_faults::assert_within_rpc_limits(wiring);
    println!(
        "seed {seed}: {} transfers, {} packets in all, {} kills, {} audits ({} with packets in flight), {} landed transactions whose reply was lost, faults {:?}",
        rounds * Traffic::PACKETS_PER_ROUND,
        landed(world).await,
        processes.kills,
        audits.get(),
        audits_in_flight.get(),
        random_faults::count_unheard_landings(world, wiring).await,
        processes.faults.tally(),
    );
}
