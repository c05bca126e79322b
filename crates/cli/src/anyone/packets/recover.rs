//! Undoing what a stolen quorum did to true packets.
//!
//! A chain cannot tell a false packet from a true one, so these check both ends first. A mistake
//! here would pay a packet twice.

use anyhow::{bail, ensure, Context as _, Result};
use clap::Args;
use colortrace_client::{Commitment, PacketState, Signature};
use colortrace_host::Exit;

use super::{trace, Action};
use crate::shared::output::ask;
use crate::shared::transaction::Signing;
use crate::shared::{names, Context};

#[derive(Args, Debug)]
pub struct Restore {
    #[command(flatten)]
    action: Action,
    /// The transaction that sent it [default: search the route's history]
    #[arg(long, value_name = "SIGNATURE")]
    sent_in: Option<Signature>,
}

#[derive(Args, Debug)]
pub struct Realign {
    /// The chain that sends, by name or id
    source: String,
    /// The chain whose commitment is replaced
    destination: String,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    signing: Signing,
}

pub async fn reopen(context: &Context, Action { packet, signing }: &Action) -> Result<Exit> {
    let sender = signing.as_role(context, Some(&packet.destination), |roles| &roles.admin)?;
    let ((source, destination), number) = (packet.ends(&context.config)?, packet.number);
    // In this order, a true packet that has landed is among those that were sent.
    let inbox = destination.client.finalized().inbox(source.id, number).await?;
    let outboxes = source.client.finalized().outboxes(destination.id, &[number]).await?;
    match inbox.state(number, outboxes.known(number).map(|it| &it.packet)) {
        PacketState::Blocked => {}
        PacketState::InFlight => bail!("nothing has landed as {packet}, or it is not final yet"),
        _ if number >= outboxes.sent => {
            let why = "so a packet that it seems not to have sent may be true";
            ensure!(
                source.client.is_advancing().await?,
                "chain {} has stalled, {why}",
                source.name
            );
        }
        _ if outboxes.known(number).is_some() => bail!("{packet} has landed as it was sent"),
        _ => bail!(
            "{packet} has landed and left its outbox; if both were forged, start with \
             `colortrace packets restore`"
        ),
    }
    let no_trace = || format!("what landed as {packet} left no fingerprint");
    let fingerprint = *inbox.fingerprints.get(&number).with_context(no_trace)?;
    let reopen =
        sender.chain.client.at.reopen_number(sender.signer, source.id, number, fingerprint);
    sender.run_one(format!("reopen the number of {packet}"), reopen).await
}

impl Restore {
    pub(super) async fn run(&self, context: &Context) -> Result<Exit> {
        let Action { packet, signing } = &self.action;
        let sender = signing.as_role(context, Some(&packet.source), |roles| &roles.admin)?;
        let ((source, destination), number) = (packet.ends(&context.config)?, packet.number);
        let (client, name) = (&source.client, &source.name);
        let sent = match &self.sent_in {
            Some(signature) => {
                let record = source.rpc.record_at(signature, Commitment::Confirmed).await?;
                let record =
                    record.with_context(|| format!("chain {name} has no record of {signature}"))?;
                let own = client.departures(&record).await?.into_iter().find(|it| {
                    (it.packet.path.destination_chain, it.packet.sequence)
                        == (destination.id, number)
                });
                own.with_context(|| format!("{signature} did not send {packet}"))?
            }
            None => {
                let mut found = trace::search(
                    &source,
                    &destination,
                    &[number].into(),
                    trace::MOST_TRANSACTIONS,
                )
                .await?;
                let unknown =
                    || format!("{packet} is not in the history that chain {name}'s node keeps");
                found.remove(&number).with_context(unknown)?.1
            }
        };

        // A landing that is not final yet counts too.
        let inbox = destination.client.inbox(source.id, number).await?;
        ensure!(!inbox.has(&sent.packet), "{packet} has landed, so there is nothing to restore");
        let owner = sent.sender.unwrap_or(sender.signer);
        let restore = client.at.restore_packet(sender.payer, sender.signer, &sent.packet, owner);
        sender.run_one(format!("restore {packet}"), restore).await
    }
}

impl Realign {
    pub(super) async fn run(&self, context: &Context) -> Result<Exit> {
        let sender =
            self.signing.as_role(context, Some(&self.destination), |roles| &roles.admin)?;
        let (source, far) = (names::chain(&context.config, Some(&self.source))?, &sender.chain);
        let (near, lane) = (source.client.finalized(), (source.id, far.id));
        let (route, found) = (near.route(far.id).await?, near.compare(lane, &far.client).await?);
        let first = "recover those first, as `colortrace audit` names them";
        let is_recovered = found.blocked.is_empty() && found.erased.is_empty();
        ensure!(is_recovered, "some packets are blocked or erased: {first}");
        ensure!(found.differs, "the route's two commitments agree, so there is nothing to realign");
        let flying = near.in_flight(source.id, &route, &far.client).await?.len();
        ensure!(flying == 0, "{flying} packet(s) are in flight: let them land first");
        if sender.is_sending() && !self.yes {
            ask("Drop all evidence of false packets on the route so far, for good?")?;
        }
        let reset = far.client.at.reset_commitment(sender.signer, source.id, route.commitment);
        sender.run_one(format!("realign the route from {}", source.name), reset).await
    }
}
