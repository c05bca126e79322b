//! An attester whose key is in this process.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use colortrace_client::token::attestation::bound_digest;
use colortrace_client::token::state::Deployment;
use colortrace_client::{Commitment, Inbox, Keypair, PacketState, Signer};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::Receipt;
use colortrace_core::WireAddress;
use colortrace_network::Chains;

use super::{Attester, MAX_BATCH};
use crate::metrics::Metrics;
use crate::reads::{ensure_converted, Reads, Sending};
use crate::{Error, Lane, Result};

/// It is told only which packets to look at. What it signs, it reads from the chain itself.
pub struct LocalAttester {
    pub(crate) network: Chains,
    pub(crate) metrics: Metrics,
    key: Arc<Keypair>,
}

impl LocalAttester {
    pub fn new(network: Chains, key: Arc<Keypair>) -> Self {
        Self { network, metrics: Metrics::default(), key }
    }

    fn sign(&self, kind: &str, verifier: &Deployment, digest: Digest) -> Attestation {
        let digest = bound_digest(verifier, digest);
        self.metrics.signed(kind);
        Attestation {
            attester: WireAddress(self.key.pubkey().to_bytes()),
            signature: self.key.sign_message(&digest).into(),
        }
    }
}

#[async_trait]
impl Attester for LocalAttester {
    fn name(&self) -> String {
        self.key.pubkey().to_string()
    }

    async fn packets(&self, lane: Lane, sequences: &[u64]) -> Result<Vec<Option<Attestation>>> {
        if !(1..=MAX_BATCH).contains(&sequences.len()) {
            return Err(Error::BadRequest(format!("ask for 1 to {MAX_BATCH} packets at once")));
        }
        let source = self.network.chain(lane.source)?;
        let destination = self.network.chain(lane.destination)?;
        // Confirmed will do: a signature for an id that a fork takes back is valid nowhere.
        let (packets, near, far) = tokio::try_join!(
            source.final_packets(lane.destination, sequences),
            source.view(&[], Commitment::Confirmed),
            destination.view(&[], Commitment::Confirmed),
        )?;
        ensure_converted(source, &near.deployment)?;
        ensure_converted(destination, &far.deployment)?;
        let sign = |sending| match sending {
            Sending::Final(packet) => {
                Ok(Some(self.sign("packet", &far.deployment, packet.digest()?)))
            }
            Sending::Early | Sending::Absent => Ok(None),
        };
        packets.into_iter().map(sign).collect()
    }

    async fn receipt(&self, lane: Lane, range: Range<u64>) -> Result<Option<Attestation>> {
        if range.is_empty() || range.end > Inbox::page_of(range.start).end {
            return Err(Error::BadRequest(format!(
                "a receipt covers at least one packet, within one page of {}",
                Inbox::PACKETS
            )));
        }
        let destination = self.network.chain(lane.destination)?;
        let source = self.network.chain(lane.source)?;
        let inbox = destination.client.finalized().inbox(lane.source, range.start).await?;
        if range.clone().any(|number| inbox.state(number, None) == PacketState::InFlight) {
            return Ok(None);
        }
        // A false packet sets the same bit as the true one, even before that is sent.
        let recorded: Vec<u64> = inbox.fingerprints.range(range.clone()).map(|(&n, _)| n).collect();
        let sent = source.client.finalized().outboxes(lane.destination, &recorded).await?;
        let is_blocked =
            |&number: &u64| inbox.state(number, sent.packet(number)) == PacketState::Blocked;
        if range.end > sent.sent || recorded.iter().any(is_blocked) {
            return Ok(None);
        }
        let view = source.view(&[lane.destination], Commitment::Confirmed).await?;
        ensure_converted(source, &view.deployment)?;
        let route = view.routes.get(&lane.destination);
        let route = route.filter(|route| route.remote_mint == destination.client.at.mint);
        let path = route.ok_or(Error::NoRoute(lane))?.outbound_path(&view.deployment);
        let digest = Receipt::new(path, range.start, range.end).digest()?;
        Ok(Some(self.sign("receipt", &view.deployment, digest)))
    }
}
