//! Paying across chains.

use std::cell::Cell;

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_client::amount::tokens;
use colortrace_client::{Warning, WarningKind};
use colortrace_config::exit::bad_input;
use colortrace_config::{Chain, Exit, Key};
use colortrace_core::ChainId;

use super::holder::Spending;
use super::names;
use super::transaction::OnChain;
use super::whereabouts::{PacketState, Whereabouts};
use super::Context;

#[derive(Args, Debug)]
pub struct SendTokens {
    /// The chain to send to, by name or id
    destination: String,
    /// The owner to pay there
    recipient: Key,
    #[command(flatten)]
    spending: Spending,
    /// Wait for the packet to land, for up to --timeout
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    on: OnChain,
}

impl SendTokens {
    pub(super) async fn run(self, context: &Context) -> Result<Exit> {
        let (config, sending) = (&context.config, &self.on.signing.sending);
        let (sender, recipient) = (self.on.sender(context)?, names::address(&self.recipient)?);
        let far = config.chain(Some(&self.destination))?;
        let far = config.connect_with(far, |rpc| sending.waiting.adjust(config, rpc))?;
        let (source, client) = (&sender.chain, &sender.chain.client);
        ensure_route(source, &far).await?;
        let (from, amount) = self.spending.resolve(&sender).await?;
        let action = format!("send {} to {recipient} at chain {}", tokens(amount), far.name);
        let review =
            client.review_send(&far.client, &format!("chain {}", far.name), recipient).await;
        // Scripts have always been stopped here, and a token account there would take the tokens.
        let is_blind = |it: &&Warning| it.kind == WarningKind::DestinationUnchecked;
        if let Some(blind) = review.iter().flatten().find(is_blind) {
            return Err(Exit::Unreachable.because(anyhow!("nothing was sent: {}", blind.message)));
        }
        sender.review(&action, review)?;

        let number = Cell::new(0);
        let build = || async {
            let (wallet, route) =
                futures::try_join!(client.wallet_at(from.token_account), client.route(far.id))?;
            number.set(route.sent.packets);
            let (payer, holder) = (sender.payer, from.authority);
            Ok(vec![client.at.send_transfer(payer, holder, &wallet, &route, recipient, amount)])
        };
        let mut outcome = sender.submit(action, build).await?;
        if !sender.is_sending() {
            return outcome.finish(context);
        }

        let (number, mut state) = (number.get(), None);
        if self.wait {
            let arrival = arrival(&far, source.id, number);
            state = tokio::time::timeout(sending.waiting.timeout(), arrival).await.ok();
        }
        let known = state.unwrap_or(PacketState::InFlight);
        outcome.packet = Some(Whereabouts::new(source, &far, number, known));
        outcome.finish(context)?;
        if self.wait && state.is_none() {
            return Err(Exit::Inconclusive.because(anyhow!(
                "the tokens were sent and have not arrived yet, so do not send them again: follow \
                 them with `colortrace packets show {} {} {number}`",
                source.name,
                far.name
            )));
        }
        Ok(Exit::Success)
    }
}

pub async fn ensure_route(on: &Chain, peer: &Chain) -> Result<()> {
    if on.id == peer.id {
        let advice = "name another chain, or choose where to start with --chain";
        return Err(bad_input(format!("both ends are chain {}: {advice}", on.name)));
    }
    if !on.client.deployment().await?.route_chains().contains(&peer.id) {
        return Err(anyhow!("chain {} has no route to chain {}", on.name, peer.name));
    }
    Ok(())
}

/// Waits until the packet has landed or is held. A read that fails is tried again.
async fn arrival(far: &Chain, source: ChainId, number: u64) -> PacketState {
    loop {
        if let Ok(true) = far.client.is_delivered(source, number).await {
            if let Ok(held) = far.client.held(source, number).await {
                return if held.is_some() { PacketState::Held } else { PacketState::Landed };
            }
        }
        tokio::time::sleep(far.rpc.config().poll_interval).await;
    }
}
