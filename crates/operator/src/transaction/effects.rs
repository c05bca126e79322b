//! What a transaction moved, from the events in its log.

use anchor_lang::{AnchorDeserialize, Discriminator};
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::amount::{self, tokens};
use colortrace_client::token::events as token;
use colortrace_client::vault::events as vault;
use colortrace_client::Addresses;
use colortrace_config::{Chain, Config};
use colortrace_core::{ColorId, Deficit};
use serde_json::{json, Value};

use crate::names::Colors;
use crate::output::{text, words};

/// One event of a deployment: its discriminator, and then its fields.
pub struct Event(Vec<u8>);

impl Event {
    pub fn decode<T: Discriminator + AnchorDeserialize>(&self) -> Option<T> {
        T::deserialize(&mut self.0.strip_prefix(T::DISCRIMINATOR)?).ok()
    }
}

/// The events of the deployment at `at`. Any program can log the same bytes, so each line counts
/// only while one of ours is running.
pub fn events(at: &Addresses, logs: &[String]) -> Vec<Event> {
    let ours = [at.programs.token, at.programs.vault].map(|program| program.to_string());
    let (mut running, mut events) = (Vec::new(), Vec::new());
    for line in logs {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["Program", "data:", data] if running.last() == Some(&true) => {
                events.extend(BASE64_STANDARD.decode(data));
            }
            ["Program", word, ..] if word.ends_with(':') => {}
            ["Program", id, "invoke", _] => running.push(ours.iter().any(|ours| ours == id)),
            ["Program", _, "success" | "failed:", ..] => drop(running.pop()),
            _ => {}
        }
    }
    let names_our_mint = |bytes: &Vec<u8>| bytes.get(8..40) == Some(at.mint.as_ref());
    events.into_iter().filter(names_our_mint).map(Event).collect()
}

pub struct Effects<'a> {
    config: &'a Config,
    colors: Colors,
}

impl<'a> Effects<'a> {
    /// Never fails: without a log there are none, and a color that cannot be read goes by its id.
    pub async fn of(config: &'a Config, chain: &Chain, logs: &[String]) -> Vec<Value> {
        let events = events(&chain.client.at, logs);
        let mut effects = Self { config, colors: Colors::default() };
        if events.iter().any(|event| effects.effect(event).is_some()) {
            effects.colors = Colors::read(&chain.client).await.unwrap_or_default();
        }
        events.iter().filter_map(|event| effects.effect(event)).collect()
    }

    pub fn describe(effect: &Value) -> String {
        let mut fields = effect.as_object().cloned().unwrap_or_default();
        let kind = fields.remove("kind").unwrap_or_default();
        format!("  {}: {}", words(&text(&kind)), text(&fields.into()))
    }

    fn effect(&self, event: &Event) -> Option<Value> {
        let color = |id: ColorId| self.colors.name(id);
        Some(if let Some(vault::Minted { color: id, amount, .. }) = event.decode() {
            json!({ "kind": "minted", "color": color(id), "amount": tokens(amount) })
        } else if let Some(vault::Redeemed { amount, fee, .. }) = event.decode() {
            let (amount, fee, payout) =
                (tokens(amount), tokens(fee), tokens(amount.saturating_sub(fee)));
            json!({ "kind": "redeemed", "amount": amount, "fee": fee, "payout": payout })
        } else if let Some(vault::Funded { streamed, issuer_share, .. }) = event.decode() {
            let (streamed, issuer_share) = (tokens(streamed), tokens(issuer_share));
            json!({ "kind": "funded", "streamed": streamed, "issuer_share": issuer_share })
        } else if let Some(vault::Claimed { amount, .. }) = event.decode() {
            json!({ "kind": "claimed", "amount": tokens(amount) })
        } else if let Some(token::Reminted { color: id, deficits, fee, .. }) = event.decode() {
            let (amount, fee) = (tokens(Deficit::total(&deficits).ok()?), tokens(fee));
            json!({ "kind": "reminted", "color": color(id), "amount": amount, "fee": fee })
        } else if let Some(token::PacketSent { destination_chain, sequence, .. }) = event.decode() {
            let destination = self.config.chain_name(destination_chain);
            json!({ "kind": "packet-sent", "destination": destination, "number": sequence })
        } else if let Some(token::PacketHeld { throttled, unpaid, .. }) = event.decode() {
            held(throttled, unpaid)?
        } else if let Some(token::PacketReleased { throttled, unpaid, .. }) = event.decode() {
            held(throttled, unpaid)?
        } else {
            let token::DeliveryFeesCollected { lamports, .. } = event.decode()?;
            json!({ "kind": "fees-collected", "sol": amount::format(lamports, 9) })
        })
    }
}

fn held(throttled: u64, unpaid: u64) -> Option<Value> {
    (throttled > 0 || unpaid > 0).then(|| {
        json!({ "kind": "packet-held", "throttled": tokens(throttled), "unpaid": tokens(unpaid) })
    })
}

#[cfg(test)]
mod tests {
    use colortrace_client::{Programs, Pubkey};

    use super::*;

    #[test]
    fn only_our_programs_and_our_mint_give_events() {
        let at = Addresses::new(Programs::default(), Pubkey::new_unique());
        let (ours, other) = (at.programs.token, Pubkey::new_unique());
        let data = |mint, lamports| {
            let event = token::DeliveryFeesCollected { mint, chain: Default::default(), lamports };
            format!("Program data: {}", BASE64_STANDARD.encode(anchor_lang::Event::data(&event)))
        };
        let logs = [
            format!("Program {other} invoke [1]"),
            data(at.mint, 1),
            format!("Program {ours} invoke [2]"),
            "Program log: success".into(),
            data(at.mint, 2),
            data(other, 3),
            format!("Program {ours} success"),
            data(at.mint, 4),
        ];
        let decoded = |event: &Event| event.decode::<token::DeliveryFeesCollected>().unwrap();
        let found: Vec<_> = events(&at, &logs).iter().map(|it| decoded(it).lamports).collect();
        assert_eq!(found, [2]);
    }
}
