//! Streaming a funding between two rounds of reports, so that each color earns its exact share.

use anyhow::Result;
use colortrace_client::{Draft, Signer};
use colortrace_core::packet::{MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::ColorId;
use colortrace_relayer::Lane;

use super::transactions::Transaction;
use super::Player;
use crate::setup::{SPAN_SECONDS, STREAM_SECONDS};
use colortrace_network::scenario::{ChainIndex, PRIMARY};

impl Player<'_> {
    /// Makes each meter's next touch open a span. A span is shared by slots, and a funding streams
    /// in seconds that have none, so it must not share one with earlier steps.
    pub(super) async fn end_spans(&self) -> Result<()> {
        self.stage.pass(SPAN_SECONDS).await
    }

    /// Streams all that is funded, if the last step has let it start.
    pub(super) async fn finish_streaming(&mut self) -> Result<()> {
        if !self.is_funded {
            return Ok(());
        }
        let ledger = self.chain(PRIMARY).client.vault().await?.ledger;
        if ledger.total_mint > 0 && ledger.supply()?.surplus() > 0 {
            let start = u64::try_from(ledger.stream.updated_at)?;
            self.report_all(start).await?;
            self.report_all(start.saturating_add(STREAM_SECONDS.into())).await?;
            self.is_funded = false;
        }
        Ok(())
    }

    /// Reports every color on every chain, with the clocks held at `time`.
    async fn report_all(&mut self, time: u64) -> Result<()> {
        let colors: Vec<ColorId> = self.names.colors().map(|(color, _)| color).collect();
        for chain in 0..self.stage.chains.len() {
            let most = if chain == PRIMARY { MAX_LOCAL_READINGS } else { MAX_READINGS };
            for colors in colors.chunks(most) {
                self.report(chain, colors, time).await?;
            }
        }
        Ok(())
    }

    async fn report(&mut self, chain: ChainIndex, colors: &[ColorId], time: u64) -> Result<()> {
        let (client, payer) = (&self.chain(chain).client, self.stage.issuer.pubkey());
        let draft = Draft::new(payer, client.report(payer, colors).await?);
        self.stage.embedded[chain].set_time(time).await?;
        self.submit(report_kind(chain), &Transaction::new(chain, draft)).await?;
        if chain == PRIMARY {
            return Ok(());
        }
        let lane = Lane { source: self.chain(chain).id, destination: self.chain(PRIMARY).id };
        let sent = self.chain(chain).client.route(lane.destination).await?.sent.packets;
        self.stage.embedded[PRIMARY].set_time(time).await?;
        self.deliver(lane.packet(sent.saturating_sub(1))).await
    }
}

/// What a report from `chain` counts as in `compute`.
pub(super) fn report_kind(chain: ChainIndex) -> &'static str {
    if chain == PRIMARY {
        "report"
    } else {
        "send_report"
    }
}
