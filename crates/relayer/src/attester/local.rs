//! An attester whose key is in this process.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use colortrace_client::token::attestation::{packet_digest, receipt_digest};
use colortrace_client::token::state::InboxPage;
use colortrace_client::{Commitment, Keypair, Signer};
use colortrace_core::attestation::{Attestation, Digest};
use colortrace_core::packet::Receipt;
use colortrace_core::WireAddress;

use super::{Attester, MAX_BATCH};
use crate::metrics::Metrics;
use crate::reads::Sending;
use crate::{Chains, Error, Lane, Result};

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

    fn sign(&self, kind: &str, digest: Digest) -> Attestation {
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
        let packets = source.final_packets(lane.destination, sequences).await?;
        let sign = |sending| match sending {
            Sending::Final(packet) => Ok(Some(self.sign("packet", packet_digest(&packet)?))),
            Sending::Early | Sending::Absent => Ok(None),
        };
        packets.into_iter().map(sign).collect()
    }

    async fn receipt(&self, lane: Lane, range: Range<u64>) -> Result<Option<Attestation>> {
        let page = InboxPage::page_of(range.start);
        if range.clone().next_back().is_none_or(|last| InboxPage::page_of(last) != page) {
            return Err(Error::BadRequest(format!(
                "a receipt covers at least one packet, within one page of {}",
                InboxPage::PACKETS
            )));
        }
        let destination = self.network.chain(lane.destination)?;
        let inbox = destination.inbox(lane.source, page, Commitment::Finalized).await?;
        if !inbox.is_some_and(|inbox| range.clone().all(|number| inbox.is_delivered(number))) {
            return Ok(None);
        }
        let view = destination.view([lane.source], Commitment::Finalized).await?;
        let route = view.routes.get(&lane.source).ok_or(Error::NoRoute(lane))?;
        let receipt = Receipt::new(route.inbound_path(&view.deployment), range.start, range.end);
        Ok(Some(self.sign("receipt", receipt_digest(&receipt)?)))
    }
}
