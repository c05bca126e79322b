//! The packets that a transaction sent, from what nobody can cut short.

use anchor_lang::solana_program::system_instruction;
use color_token::events::PacketSent;
use colortrace_core::packet::Packet;
use solana_sdk_ids::system_program;

use crate::events::events;
use crate::record::Record;
use crate::{Addresses, Client, Error, Pubkey, Result};

/// A packet, as its transaction recorded it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// With its number and memo.
    pub packet: Packet,
    /// The owner of a transfer's tokens, or who called for any other packet. An earlier release
    /// did not record it.
    pub sender: Option<Pubkey>,
}

impl Record {
    /// The sends of this release, which each leave a record behind the arguments of their payment.
    /// `None` if the node keeps no inner instructions.
    pub fn departures(&self, at: &Addresses) -> Option<Vec<Departure>> {
        let arguments = system_instruction::transfer(&at.mint, &at.mint, 0).data.len();
        let made = self.calls_made_by(at.programs.token)?.into_iter();
        let payments = made.filter(|call| call.program == system_program::ID && !self.failed);
        let departures = payments.filter_map(|call| {
            let (sender, packet) = call.data.get(arguments..)?.split_first_chunk::<32>()?;
            let packet = Packet::decode(packet).ok()?;
            let is_ours = packet.path.source_mint.0 == at.mint.to_bytes();
            is_ours.then(|| Departure { packet, sender: Some((*sender).into()) })
        });
        Some(departures.collect())
    }
}

impl Client {
    /// The packets that a transaction sent. One of an earlier release has them only in its log.
    pub async fn departures(&self, record: &Record) -> Result<Vec<Departure>> {
        let recorded = record.departures(&self.at);
        let logs = match (recorded, &record.logs) {
            (Some(found), _) if !found.is_empty() => return Ok(found),
            (_, Some(logs)) if !record.failed => logs,
            (None, None) => return Err(no_inner_calls()),
            _ => return Ok(Vec::new()),
        };
        let mut found = Vec::new();
        for event in events(&self.at, logs) {
            if let Some(PacketSent { destination_chain, sequence, body, .. }) = event.decode() {
                let (route, deployment) =
                    futures::try_join!(self.route(destination_chain), self.deployment())?;
                // This release's log lacks the memo, and a packet without that is another packet.
                if route.commitment.covers(sequence) {
                    return Err(no_inner_calls());
                }
                let packet = Packet::new(route.outbound_path(&deployment), sequence, body);
                found.push(Departure { packet, sender: None });
            }
        }
        Ok(found)
    }
}

fn no_inner_calls() -> Error {
    Error::invalid(
        "the node does not keep the transaction's inner instructions: use one with \
         --enable-extended-tx-metadata-storage",
    )
}
