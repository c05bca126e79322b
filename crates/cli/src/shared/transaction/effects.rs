//! What a transaction moved, from the events in its log.

use colortrace_client::amount::{self, tokens};
use colortrace_client::events::{events, Event};
use colortrace_client::token::events as token;
use colortrace_client::vault::events as vault;
use colortrace_core::price::PRICE_DECIMALS;
use colortrace_core::Deficit;
use colortrace_network::{Chain, Colors, Config, Decimal, Tokens};
use serde::Serialize;

use crate::shared::output::Text;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Effect {
    Minted {
        /// What the tokens have become.
        color: String,
        /// What was minted, if the wallet kept another color.
        #[serde(skip_serializing_if = "Option::is_none")]
        minted_as: Option<String>,
        amount: String,
    },
    Redeemed {
        amount: String,
        fee: String,
        /// Its share of what the reserves have lost.
        #[serde(skip_serializing_if = "Option::is_none")]
        loss: Option<String>,
        payout: String,
    },
    Funded {
        streamed: String,
        /// Only releases 1 and 2 took it at the funding.
        #[serde(skip_serializing_if = "Option::is_none")]
        issuer_share: Option<String>,
    },
    AdvanceRepaid {
        amount: String,
    },
    Claimed {
        amount: Tokens,
    },
    Reminted {
        color: String,
        amount: String,
        fee: String,
    },
    PacketSent {
        destination: String,
        number: u64,
    },
    PacketHeld {
        throttled: String,
        unpaid: String,
    },
    FeesCollected {
        sol: String,
    },
    Revalued {
        price: String,
        backing: String,
        shortfall: String,
    },
    Exchanged {
        amount: String,
    },
    Seized {
        amount: String,
        order: String,
    },
}

impl Effect {
    /// Never fails: without a log there are none, and a color that cannot be read goes by its id.
    pub async fn all(config: &Config, chain: &Chain, logs: &[String]) -> Vec<Self> {
        let (events, mut colors) = (events(&chain.client.at, logs), Colors::default());
        if events.iter().any(|event| Self::of(event, &events, config, &colors).is_some()) {
            colors = Colors::read(&chain.client).await.unwrap_or_default();
        }
        events.iter().filter_map(|event| Self::of(event, &events, config, &colors)).collect()
    }

    fn of(event: &Event, all: &[Event], config: &Config, colors: &Colors) -> Option<Self> {
        let mut after = all.iter().skip_while(|other| !std::ptr::eq(*other, event));
        Some(if let Some(vault::Minted { color, amount, .. }) = event.decode() {
            // The token program tells of the credit just after the vault tells of the mint.
            let credit = after.find_map(Event::decode::<token::Credited>);
            let recolor =
                credit.map(|it| it.recolor).filter(|it| it.amount > 0 && it.from == color);
            Self::Minted {
                color: colors.name(recolor.map_or(color, |recolor| recolor.to)),
                minted_as: recolor.map(|_| colors.name(color)),
                amount: tokens(amount),
            }
        } else if let Some(vault::Redeemed { amount, fee, .. }) = event.decode() {
            let loss = after.nth(1).and_then(Event::decode).map(|it: vault::LossBorne| it.amount);
            let payout = tokens(amount.saturating_sub(fee).saturating_sub(loss.unwrap_or(0)));
            Self::Redeemed {
                amount: tokens(amount),
                fee: tokens(fee),
                loss: loss.map(tokens),
                payout,
            }
        } else if let Some(vault::AdvanceRepaid { amount, .. }) = event.decode() {
            Self::AdvanceRepaid { amount: tokens(amount) }
        } else if let Some(vault::Funded { streamed, issuer_share, .. }) = event.decode() {
            let issuer_share = (issuer_share > 0).then(|| tokens(issuer_share));
            Self::Funded { streamed: tokens(streamed), issuer_share }
        } else if let Some(vault::Claimed { amount, .. }) = event.decode() {
            Self::Claimed { amount: Decimal(amount) }
        } else if let Some(vault::Revalued { quoted, backing, shortfall, .. }) = event.decode() {
            let price = amount::format(quoted, PRICE_DECIMALS);
            Self::Revalued { price, backing: tokens(backing), shortfall: tokens(shortfall) }
        } else if let Some(vault::Exchanged { amount, .. }) = event.decode() {
            Self::Exchanged { amount: tokens(amount) }
        } else if let Some(token::Seized { amount, order, .. }) = event.decode() {
            Self::Seized { amount: tokens(amount), order }
        } else if let Some(token::Reminted { color, deficits, fee, .. }) = event.decode() {
            let amount = tokens(Deficit::total(&deficits).ok()?);
            Self::Reminted { color: colors.name(color), amount, fee: tokens(fee) }
        } else if let Some(token::PacketSent { destination_chain, sequence, .. }) = event.decode() {
            Self::PacketSent { destination: config.chain_name(destination_chain), number: sequence }
        } else if let Some(token::PacketHeld { throttled, unpaid, .. }) = event.decode() {
            Self::held(throttled, unpaid)?
        } else if let Some(token::PacketReleased { throttled, unpaid, .. }) = event.decode() {
            Self::held(throttled, unpaid)?
        } else {
            let token::DeliveryFeesCollected { lamports, .. } = event.decode()?;
            Self::FeesCollected { sol: amount::format(lamports, 9) }
        })
    }

    fn held(throttled: u64, unpaid: u64) -> Option<Self> {
        (throttled > 0 || unpaid > 0)
            .then(|| Self::PacketHeld { throttled: tokens(throttled), unpaid: tokens(unpaid) })
    }
}

impl Text for Effect {
    fn text(&self) -> String {
        let line = match self {
            Self::Minted { color, amount, .. } => format!("minted: amount {amount}, color {color}"),
            Self::Redeemed { amount, fee, loss, payout } => {
                let loss = loss.as_ref().map(|loss| format!(", loss {loss}")).unwrap_or_default();
                format!("redeemed: amount {amount}, fee {fee}{loss}, payout {payout}")
            }
            Self::AdvanceRepaid { amount } => format!("repaid to the issuer: amount {amount}"),
            Self::Funded { streamed, issuer_share } => {
                let share = issuer_share.as_ref().map(|share| format!("issuer share {share}, "));
                format!("funded: {}streamed {streamed}", share.unwrap_or_default())
            }
            Self::Claimed { amount } => format!("claimed: amount {amount}"),
            Self::Reminted { color, amount, fee } => {
                format!("reminted: amount {amount}, color {color}, fee {fee}")
            }
            Self::PacketSent { destination, number } => {
                format!("packet sent: destination {destination}, number {number}")
            }
            Self::PacketHeld { throttled, unpaid } => {
                format!("packet held: throttled {throttled}, unpaid {unpaid}")
            }
            Self::Revalued { price, backing, shortfall } => {
                format!("revalued: price {price}, backing {backing}, shortfall {shortfall}")
            }
            Self::Exchanged { amount } => format!("exchanged: amount {amount}"),
            Self::Seized { amount, order } => format!("seized: amount {amount}, order {order}"),
            Self::FeesCollected { sol } => format!("fees collected: sol {sol}"),
        };
        line.text()
    }
}
