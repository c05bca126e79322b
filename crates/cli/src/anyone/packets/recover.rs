//! Undoing what a stolen quorum did to true packets.
//!
//! A chain cannot tell a false packet from a true one, so these check both ends first. A mistake
//! here would pay a packet twice.

use anyhow::{bail, ensure, Context as _, Result};
use clap::Args;
use colortrace_client::events::events;
use colortrace_client::token::events::PacketSent;
use colortrace_client::{PacketState, Signature};
use colortrace_core::packet::Packet;
use colortrace_host::Exit;

use super::Action;
use crate::shared::Context;

#[derive(Args, Debug)]
pub struct Restore {
    #[command(flatten)]
    action: Action,
    /// The transaction that sent it
    #[arg(long, value_name = "SIGNATURE")]
    sent_in: Signature,
}

pub async fn reopen(context: &Context, Action { packet, signing }: &Action) -> Result<Exit> {
    let sender = signing.as_role(context, Some(&packet.destination), |roles| &roles.admin)?;
    let ((source, destination), number) = (packet.ends(&context.config)?, packet.number);
    // In this order, a true packet that has landed is among those that were sent.
    let inbox = destination.client.finalized().inbox(source.id, number).await?;
    let outboxes = source.client.finalized().outboxes(destination.id, &[number]).await?;
    match inbox.state(number, outboxes.packet(number)) {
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
        _ if outboxes.packet(number).is_some() => bail!("{packet} has landed as it was sent"),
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
        let (client, signature) = (&source.client, &self.sent_in);
        let execution = source.rpc.transaction(signature).await?;
        let logs = execution.filter(|it| it.error.is_none()).map(|it| it.logs).unwrap_or_default();
        let sent = events(&client.at, &logs).into_iter().filter_map(|it| it.decode::<PacketSent>());
        let mut own =
            sent.filter(|it| (it.destination_chain, it.sequence) == (destination.id, number));
        let unknown =
            || format!("chain {} has no log of {signature} that shows {packet}", source.name);
        let body = own.next().with_context(unknown)?.body;

        let path = client.route(destination.id).await?.outbound_path(&client.deployment().await?);
        // A landing that is not final yet counts too.
        let inbox = destination.client.inbox(source.id, number).await?;
        let has_landed = inbox.has(&Packet::new(path, number, body.clone()));
        ensure!(!has_landed, "{packet} has landed, so there is nothing to restore");
        let restore =
            client.at.restore_packet(sender.payer, sender.signer, destination.id, number, body);
        sender.run_one(format!("restore {packet}"), restore).await
    }
}
