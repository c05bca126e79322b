//! Getting packets across, and bringing the network to rest.

use std::collections::BTreeMap;

use anyhow::{bail, Context, Result};
use colortrace_client::Refusal;
use colortrace_core::packet::Body;
use colortrace_core::planner::Action;
use colortrace_relayer::{Lane, PacketId};

use super::funding::report_kind;
use super::transactions::Transaction;
use super::Player;

/// The keeper needs a handful of rounds. Past this many, it is going in circles.
const MAX_ROUNDS: usize = 200;

impl Player<'_> {
    /// Makes a packet final, and has the attesters sign it and the relayer land it.
    pub(super) async fn deliver(&mut self, id: PacketId) -> Result<()> {
        let ((source, destination), kind) = (self.stage.ends(id.lane)?, self.kind(id).await?);
        self.stage.embedded[source].finalize().await?;
        let landed = self.stage.relayer.deliver(id).await.context("the delivery failed")?;
        self.count(kind, destination, landed).await?;
        Ok(())
    }

    /// What a packet's delivery counts as in `compute`.
    async fn kind(&self, id: PacketId) -> Result<&'static str> {
        let source = &self.chain(self.stage.index_of(id.lane.source)?).client;
        let outbox = source.outbox(id.lane.destination, id.sequence).await?;
        Ok(match outbox.context("the packet is not in its outbox")?.packet.body {
            Body::Transfer(_) => "receive",
            Body::Report(_) => "receive_report",
            Body::Sync(_) | Body::Remint(_) | Body::Announce(_) => "deliver",
        })
    }

    pub(super) async fn deliver_named(
        &mut self,
        name: &str,
        refused: bool,
    ) -> Result<Option<Refusal>> {
        if let Some(sent) = self.held.shift_remove(name) {
            self.delivered.insert(name.into(), sent);
            if !refused {
                return self.deliver(sent).await.map(|()| None);
            }
        }
        // The relayer stops at a dry run that fails, so its transaction is sent from here.
        let sent = *self.delivered.get(name).context("the packet was never sent")?;
        let (source, destination) = self.stage.ends(sent.lane)?;
        self.stage.embedded[source].finalize().await?;
        let draft = self.stage.relayer.delivery(sent).await?.draft().await?;
        let transaction = Transaction::new(destination, draft);
        if refused {
            self.submit_refused(&transaction).await.map(Some)
        } else {
            self.submit(self.kind(sent).await?, &transaction).await.map(|()| None)
        }
    }

    pub(super) async fn converge(&mut self) -> Result<()> {
        for (name, sent) in std::mem::take(&mut self.held) {
            self.deliver(sent).await.with_context(|| format!("the packet {name:?}"))?;
            self.delivered.insert(name, sent);
        }
        for _ in 0..MAX_ROUNDS {
            if self.keeper_round().await? {
                return Ok(());
            }
        }
        bail!("the network is not at rest after {MAX_ROUNDS} rounds of the keeper")
    }

    /// Returns whether the network was at rest.
    pub(super) async fn keeper_round(&mut self) -> Result<bool> {
        for chain in 0..self.stage.chains.len() {
            self.stage.end_slot(chain).await?;
        }
        let before = self.packets_sent().await?;
        let round = self.stage.keeper.round().await?;
        if round.outcomes.is_empty() && !round.agenda.at_rest && !round.agenda.waiting {
            bail!("the keeper has nothing to do, and yet the network is not at rest");
        }
        for (action, landed) in round.outcomes {
            let chain = self.stage.index_of(round.agenda.chain_of(&action))?;
            let kind = match action {
                Action::Report { .. } => report_kind(chain),
                _ => action.name(),
            };
            let landed = landed.with_context(|| format!("the keeper's {kind} failed"))?;
            self.count(kind, chain, landed).await?;
        }
        // One at a time and in a fixed order, so that every run costs the same.
        for (lane, end) in self.packets_sent().await? {
            for sequence in before.get(&lane).copied().unwrap_or(0)..end {
                self.deliver(lane.packet(sequence)).await?;
            }
        }
        Ok(round.agenda.at_rest)
    }

    async fn packets_sent(&self) -> Result<BTreeMap<Lane, u64>> {
        let mut counts = BTreeMap::new();
        for chain in &self.stage.chains {
            for route in chain.client.routes(&chain.client.deployment().await?).await? {
                let lane = Lane { source: chain.id, destination: route.chain };
                counts.insert(lane, route.sent.packets);
            }
        }
        Ok(counts)
    }
}
