//! Paying across chains.

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_client::amount::tokens;
use colortrace_client::PacketState;
use colortrace_core::packet::{validate_memo, Body, Packet};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Chain, Key};
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::holders::tokens::Spending;
use crate::shared::transaction::OnChain;
use crate::shared::whereabouts::Whereabouts;
use crate::shared::{names, Context};

#[derive(Args, Debug)]
pub struct SendTokens {
    /// The chain to send to, by name or id
    destination: String,
    /// The owner to pay there
    recipient: Key,
    #[command(flatten)]
    spending: Spending,
    /// Up to 32 bytes of public text, which the recipient's transaction shows
    #[arg(long, value_name = "TEXT", value_parser = memo)]
    memo: Option<String>,
    /// Wait until the recipient has all of it, for up to --timeout
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    on: OnChain,
}

impl SendTokens {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (config, sending) = (&context.config, &self.on.signing.sending);
        let (sender, recipient) = (self.on.sender(context)?, names::address(&self.recipient)?);
        let far = config.chain(Some(&self.destination))?;
        let far = config.connect(far, |rpc| sending.waiting.adjust(config, rpc))?;
        let (source, client) = (&sender.chain, &sender.chain.client);
        ensure_route(source, &far).await?;
        let (from, amount) = self.spending.resolve(&sender).await?;
        let action = format!("send {} to {recipient} at chain {}", tokens(amount), far.name);
        let review =
            client.review_send(&far.client, &format!("chain {}", far.name), recipient).await;
        sender.review(&action, review)?;

        let memo = self.memo.as_deref().unwrap_or_default();
        // Read once, so that a rebuilt send cannot prepay more than is shown.
        let route = client.route(far.id).await.map_err(|error| sender.explain(error, &action))?;
        let build = || async {
            let wallet = client.wallet_at(from.token_account).await?;
            let (payer, holder, to) = (sender.payer, from.authority, (recipient, memo));
            Ok(vec![client.at.send_with_memo(payer, holder, &wallet, &route, to, amount)])
        };
        let mut outcome = sender.submit(action, build).await?.with_delivery_fee(route.delivery_fee);
        let Some((slot, logged)) = outcome.departure() else { return outcome.finish(context) };

        let mut number = logged;
        if number.is_none() {
            let is_ours = |packet: &&Packet| {
                matches!(packet.body, Body::Transfer(it)
                    if it.amount == amount && it.recipient.0 == recipient.to_bytes())
            };
            let sent = async {
                let account: TokenAccount = client.read(from.token_account).await?;
                client.sent_in(far.id, account.owner, slot).await
            };
            let sent = sent.await.unwrap_or_default();
            number = sent.iter().filter(is_ours).map(|packet| packet.sequence).max();
        }
        let mut state = PacketState::InFlight;
        if let Some(number) = number {
            if self.wait {
                let arrival = arrival(source, &far, number, &mut state);
                let _ = tokio::time::timeout(sending.waiting.timeout(), arrival).await;
            }
            outcome.packet = Some(Whereabouts::new(source, &far, number, state));
        }
        outcome.finish(context)?;
        let fate = match state {
            PacketState::InFlight if self.wait => "have not arrived yet",
            PacketState::Held => "some or all are held for a rate limit or a thaw",
            PacketState::Blocked => "wait for the issuer, as a false packet has their number",
            PacketState::Voided => "the issuer has voided what was held of them",
            PacketState::InFlight | PacketState::Landed => return Ok(Exit::Success),
        };
        let look =
            number.map_or("list".into(), |it| format!("show {} {} {it}", source.name, far.name));
        Err(Exit::Inconclusive.because(anyhow!(
            "the tokens were sent and {fate}, so do not send them again: follow them with \
             `colortrace packets {look}`"
        )))
    }
}

fn memo(text: &str) -> colortrace_core::Result<String> {
    validate_memo(text).map(|()| text.into())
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

/// Waits while the services alone may yet pay the packet. A read that fails is tried again.
async fn arrival(source: &Chain, far: &Chain, number: u64, state: &mut PacketState) {
    loop {
        let read = source.client.fate((source.id, far.id), &far.client, number).await;
        *state = read.unwrap_or(*state);
        if !matches!(state, PacketState::InFlight | PacketState::Held) {
            return;
        }
        tokio::time::sleep(far.rpc.config().poll_interval).await;
    }
}
