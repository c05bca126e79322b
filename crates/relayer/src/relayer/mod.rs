//! The relayer: delivers packets, releases those that are held, and reclaims their outboxes.

mod batch;
mod deliveries;
mod delivery;
mod proof;
mod reclaims;
mod releases;
mod retries;
mod run;

use std::sync::Arc;
use std::time::Duration;

use colortrace_client::rpc::Landed;
use colortrace_client::token::state::Held;
use colortrace_client::{
    AddressLookupTableAccount, ColorTraceError, Commitment, Draft, Keypair, Signer, Verifier,
};
use colortrace_core::packet::Packet;
use colortrace_network::{Chain, Chains};
use futures::future::try_join_all;

use self::deliveries::Deliveries;
pub use self::delivery::Delivery;
use self::proof::{Places, Proof};
use self::reclaims::Reclaims;
use crate::attester::Attesters;
use crate::metrics::Metrics;
use crate::problem::Problem;
use crate::reads::{ensure_converted, Reads, View};
use crate::{checks, Attester, Error, Lane, PacketId, Result, Subject};

#[derive(Clone, Copy, Debug)]
pub struct RelayerOptions {
    /// How often the service reads each chain's routes. Half a slot keeps its latency under two.
    pub poll_interval: Duration,
    /// How often the service looks at held packets.
    pub release_interval: Duration,
    /// How often the service reclaims, unless a ring is filling. A longer wait fills each
    /// transaction better.
    pub reclaim_interval: Duration,
    /// A packet that keeps failing is retried after this long, plus up to as much jitter.
    pub longest_backoff: Duration,
    /// The most packets under way on one lane.
    pub concurrency: usize,
}

impl RelayerOptions {
    /// About as many packets as one route's account can take in a block.
    pub const CONCURRENCY: usize = 1_024;

    /// Every other wait in proportion to `poll_interval`, so that they suit the chains' speed.
    pub fn polling(poll_interval: Duration) -> Self {
        Self {
            poll_interval,
            release_interval: poll_interval.saturating_mul(25),
            reclaim_interval: poll_interval.saturating_mul(300),
            longest_backoff: poll_interval.saturating_mul(150),
            concurrency: Self::CONCURRENCY,
        }
    }
}

impl Default for RelayerOptions {
    fn default() -> Self {
        Self::polling(colortrace_network::POLL_INTERVAL)
    }
}

/// What came of one attempt to deliver or release a packet.
#[derive(Debug)]
pub struct Outcome {
    pub id: PacketId,
    pub result: Result<Landed>,
}

#[derive(Clone)]
pub struct Relayer {
    pub(crate) network: Chains,
    pub(crate) payer: Arc<Keypair>,
    pub(crate) metrics: Metrics,
    attesters: Arc<Attesters>,
    places: Arc<Places>,
    pub(crate) options: RelayerOptions,
}

impl Relayer {
    /// `payer` pays fees and rent on every chain, and needs no role.
    pub fn new(
        network: Chains,
        payer: Arc<Keypair>,
        attesters: Vec<Arc<dyn Attester>>,
        options: RelayerOptions,
    ) -> Self {
        let metrics = Metrics::default();
        let attesters = Arc::new(Attesters { all: attesters, metrics: metrics.clone() });
        Self { network, payer, metrics, attesters, places: Arc::default(), options }
    }

    /// Gathers one packet's signatures, whether or not it has landed already.
    pub async fn delivery(&self, id: PacketId) -> Result<Delivery> {
        let source = self.network.chain(id.lane.source)?;
        let destination = self.network.chain(id.lane.destination)?;
        let outbox = source.client.outbox(id.lane.destination, id.sequence).await?;
        let packet = outbox.ok_or(Error::NotInOutbox(id))?.packet;
        ensure_converted(source, &source.client.deployment().await?)?;
        let view = destination.view(&[source.id], Commitment::Confirmed).await?;
        let verifier = view.verifier(destination, source)?;
        let table = destination.client.lookup_table(&view.deployment).await?;
        let proof = self.prove(id.lane, &verifier, table, &mut vec![packet.clone()]).await?;
        Ok(Delivery { packet, proof })
    }

    /// Delivers one packet. It may land held; see `release`.
    pub async fn deliver(&self, id: PacketId) -> Result<Landed> {
        self.delivery(id).await?.land().await
    }

    /// Applies as much of one held packet as the chain allows now.
    pub async fn release(&self, id: PacketId) -> Result<Landed> {
        let destination = self.network.chain(id.lane.destination)?;
        let held = destination.held(id.lane.source, &[id.sequence]).await?.pop().flatten();
        let held: Held = held.ok_or(Error::NotHeld(id))?;
        let (client, payer) = (&destination.client, self.payer.pubkey());
        let table = client.lookup_table(&client.deployment().await?).await?;
        let build = || async {
            let instructions = client.release(payer, &held).await?;
            Ok(Draft::new(payer, instructions).with_lookup_table(table.clone()))
        };
        Ok(destination.rpc.send_rebuilding(build, &[&self.payer]).await?)
    }

    /// Tries once to deliver each packet that is final and has not landed.
    pub async fn deliver_due(&self) -> Result<Vec<Outcome>> {
        self.on_every_lane(|lane, sent| Deliveries::new(self, lane).drain(sent)).await
    }

    /// Takes each packet whose delivery is final out of its outbox, and returns those.
    pub async fn reclaim_due(&self) -> Result<Vec<PacketId>> {
        self.on_every_lane(|lane, _| async move { Reclaims::new(self, lane).step().await }).await
    }

    /// It reads a chain only for a lane on which packets wait.
    pub(crate) async fn problems(&self, threshold: u8) -> Vec<Problem> {
        let mut problems = Vec::from_iter(checks::quorum(&self.attesters.all, threshold).await);
        for lane in Lane::all(&self.network)
            .into_iter()
            .filter(|&lane| self.metrics.has_packets_waiting(lane))
        {
            let found = async {
                let (source, destination) =
                    (self.network.chain(lane.source)?, self.network.chain(lane.destination)?);
                checks::old_packet(source, destination, checks::MAX_AGE_SECONDS).await
            };
            problems.extend(checks::or_unreachable("the packets in flight", found.await));
        }
        problems
    }

    /// Runs `step` at once on the lanes that have carried a packet, with how many each has.
    async fn on_every_lane<T, Step: std::future::Future<Output = Result<Vec<T>>>>(
        &self,
        step: impl Fn(Lane, u64) -> Step,
    ) -> Result<Vec<T>> {
        let views = self.network.chains().map(|chain| self.view(chain, Commitment::Finalized));
        let views = try_join_all(views).await?;
        let lanes = views.iter().flat_map(|view| {
            let source = view.deployment.chain;
            let used = view.routes.values().filter(|route| route.sent.packets > 0);
            used.map(move |route| (Lane { source, destination: route.chain }, route.sent.packets))
        });
        let steps: Vec<Step> = lanes.map(|(lane, sent)| step(lane, sent)).collect();
        Ok(try_join_all(steps).await?.into_iter().flatten().collect())
    }

    async fn view(&self, chain: &Chain, commitment: Commitment) -> Result<View> {
        chain.view(&self.network.ids(), commitment).await
    }

    /// Has a quorum sign `packets` as one batch, and takes out those that it will not sign yet.
    async fn prove(
        &self,
        lane: Lane,
        verifier: &Verifier,
        table: Option<AddressLookupTableAccount>,
        packets: &mut Vec<Packet>,
    ) -> Result<Proof> {
        let mut numbers = Vec::from_iter(packets.iter().map(|packet| packet.sequence));
        let is_among =
            |packet: &Packet, numbers: &[u64]| numbers.binary_search(&packet.sequence).is_ok();
        let digests = |numbers: &[u64]| {
            packets.iter().filter(|it| is_among(it, numbers)).map(Packet::digest).collect()
        };
        let attested = self
            .attesters
            .gather((Subject::Packets, lane), verifier, &mut numbers, digests)
            .await?;
        packets.retain(|it| is_among(it, &numbers));
        Ok(Proof::new(self, self.network.chain(lane.destination)?, attested, table))
    }

    /// Logs and counts an attempt. Returns whether it needs no other.
    fn record(&self, kind: &str, Outcome { id, result }: &Outcome) -> bool {
        let outcome = match result {
            Ok(Landed { signature, slot }) => {
                tracing::info!(kind, packet = %id, %signature, slot, "landed");
                "landed"
            }
            Err(error) if error.is(ColorTraceError::AlreadyDelivered) => "overtaken",
            Err(Error::NotHeld(_)) => "overtaken",
            Err(error) => {
                tracing::warn!(kind, packet = %id, %error, "failed; will try again");
                "failed"
            }
        };
        if let Ok(chain) = self.network.chain(id.lane.destination) {
            self.metrics.attempted(&chain.name, kind, outcome);
        }
        outcome != "failed"
    }
}
