//! Packets that leave together, and share what can be shared: one set of signatures, one read of
//! their recipients, their transactions, and one simulation for those that do the same work.

use std::collections::BTreeMap;
use std::sync::Arc;

use colortrace_client::rpc::{Allowance, Landed, Preflight};
use colortrace_client::token::state::Deployment;
use colortrace_client::Error::{Expired, Refused};
use colortrace_client::{
    AddressLookupTableAccount, Draft, Instruction, Pubkey, Verifier, WalletState,
};
use colortrace_core::packet::{Body, Packet};
use futures::future::join_all;
use futures::{stream, StreamExt};
use tokio::sync::mpsc::UnboundedSender;
use tokio::sync::OnceCell;

use super::proof::Proof;
use super::{Delivery, Outcome, Relayer};
use crate::{Error, Lane, Result};

/// For each account that a borrowed simulation may have found sooner: six more tries at its bump.
const SPARE_UNITS: u32 = 9_000;
/// More transfers than a transaction has room for.
const MOST_TOGETHER: usize = 8;
/// With more, a transaction's log could pass the 10 kB that nodes keep, and that the indexer reads.
const MOST_OPENED: usize = 3;
/// The most signatures that fit beside a transfer.
const MOST_UNPOSTED: u8 = 5;
/// How many suspects ask the attesters at once.
const CONCURRENT_SUSPECTS: usize = 16;

#[derive(Clone)]
pub struct Batch {
    pub relayer: Relayer,
    pub lane: Lane,
    pub deployment: Deployment,
    pub verifier: Verifier,
    pub table: Option<AddressLookupTableAccount>,
    /// By rising number.
    pub packets: Vec<Packet>,
    /// They have been refused before, so each is simulated alone.
    pub is_suspect: bool,
    /// The route's limit does not let all of them in, so any may be held.
    pub is_throttled: bool,
    pub outcomes: UnboundedSender<Outcome>,
}

/// A transfer that can share a transaction.
struct Payment<'a> {
    packet: &'a Packet,
    call: Instruction,
    opens: bool,
    is_held: bool,
}

/// How many payments a transaction has, how many open a wallet, and how many are held.
type Shape = [usize; 3];

impl Batch {
    /// Reports one outcome for each packet, as soon as it is known.
    pub async fn deliver(mut self) {
        if !self.is_suspect || self.verifier.quorum.threshold > MOST_UNPOSTED {
            return self.deliver_as_one().await;
        }
        // A batch of one is not posted, so failing again costs no fee.
        let packets = std::mem::take(&mut self.packets).into_iter();
        let lone = Vec::from_iter(packets.map(|it| Self { packets: vec![it], ..self.clone() }));
        stream::iter(lone).for_each_concurrent(CONCURRENT_SUSPECTS, Self::deliver_as_one).await;
    }

    async fn deliver_as_one(mut self) {
        let asked = self.packets.clone();
        let (proof, wallets) = tokio::join!(
            self.relayer.prove(self.lane, &self.verifier, self.table.clone(), &mut self.packets),
            recipients(&self.relayer, self.lane, if self.is_suspect { &[] } else { &asked }),
        );
        let mut proof = match proof {
            Ok(proof) => proof,
            Err(error) => return self.fail(&asked, error),
        };
        let is_left = |it: &&Packet| {
            self.packets.binary_search_by_key(&it.sequence, |it| it.sequence).is_err()
        };
        let left = Vec::from_iter(asked.iter().filter(is_left).cloned());
        self.fail(&left, Error::NoQuorum { found: 0, needed: self.verifier.quorum.threshold });
        if let [packet] = &self.packets[..] {
            let landed = Delivery { packet: packet.clone(), proof }.land().await;
            return self.report(packet, landed);
        }
        match proof.post().await {
            Ok(()) => self.land_all(&proof, &wallets).await,
            Err(error) => self.fail(&self.packets, error),
        }
        proof.close().await;
    }

    async fn land_all(&self, proof: &Proof, wallets: &BTreeMap<Pubkey, WalletState>) {
        let (mut payments, mut others) = (Vec::new(), Vec::new());
        for packet in &self.packets {
            // One with a memo goes alone, so that nobody takes the memo for another payment's.
            let owner = recipient(packet).filter(|_| packet.memo.is_empty());
            match owner.and_then(|owner| wallets.get(&owner)) {
                Some(wallet) => payments.push(self.payment(proof, packet, wallet)),
                None => others.push(packet),
            }
        }
        let groups = groups(proof, &payments);
        let budgets: BTreeMap<_, _> =
            groups.iter().map(|it| (shape(it), OnceCell::new())).collect();
        tokio::join!(
            join_all(groups.iter().map(|it| self.land_together(proof, it, &budgets[&shape(it)]))),
            join_all(others.iter().map(|packet| self.land_alone(proof, packet))),
        );
    }

    fn payment<'a>(&self, proof: &Proof, packet: &'a Packet, wallet: &WalletState) -> Payment<'a> {
        let (at, payer) = (&proof.chain.client.at, proof.payer());
        let call = at.receive(payer, &self.deployment, packet, Some(wallet), proof.address());
        let (opens, is_held) = (!wallet.is_open(), self.is_throttled || wallet.is_frozen());
        Payment { packet, call, opens, is_held }
    }

    /// If the transaction is refused, each packet gets a look of its own.
    async fn land_together(
        &self,
        proof: &Proof,
        group: &[Payment<'_>],
        budget: &OnceCell<Option<Allowance>>,
    ) {
        let (rpc, draft) = (&proof.chain.rpc, draft(proof, group));
        let [_, opening, held] = shape(group);
        let new_accounts = u32::try_from(1 + 2 * opening + 2 * held).unwrap_or(u32::MAX);
        let budget = budget.get_or_init(|| async { rpc.allowance(&draft).await.ok() }).await;
        if let Some(mut allowance) = *budget {
            let spare = SPARE_UNITS.saturating_mul(new_accounts);
            allowance.budget.units = allowance.budget.units.saturating_add(spare);
            let packets = Vec::from_iter(group.iter().map(|it| it.packet.clone()));
            match rpc.send_within(&draft, &[&self.relayer.payer], allowance, Preflight::Skip).await
            {
                Ok(landed) => return packets.iter().for_each(|it| self.report(it, Ok(landed))),
                Err(error @ (Refused(_) | Expired(_))) => {
                    tracing::debug!(%error, "building each delivery again");
                }
                Err(error) => return self.fail(&packets, error.into()),
            }
        }
        join_all(group.iter().map(|it| self.land_alone(proof, it.packet))).await;
    }

    async fn land_alone(&self, proof: &Proof, packet: &Packet) {
        self.report(packet, proof.land(packet).await);
    }

    fn fail(&self, packets: &[Packet], error: Error) {
        let error = Arc::new(error);
        for packet in packets {
            let own = match *error {
                Error::NoQuorum { found, needed } => Error::NoQuorum { found, needed },
                _ => Error::Batch(error.clone()),
            };
            self.report(packet, Err(own));
        }
    }

    fn report(&self, packet: &Packet, result: Result<Landed>) {
        // Nobody listens once the relayer has stopped.
        self.outcomes.send(Outcome { id: self.lane.packet(packet.sequence), result }).ok();
    }
}

/// Each transfer's recipient. If they cannot be read together, each packet reads its own.
async fn recipients(
    relayer: &Relayer,
    lane: Lane,
    packets: &[Packet],
) -> BTreeMap<Pubkey, WalletState> {
    let Some(chain) = relayer.network.chain(lane.destination).ok().filter(|_| packets.len() > 1)
    else {
        return BTreeMap::new();
    };
    let mut owners = Vec::from_iter(packets.iter().filter_map(recipient));
    owners.sort_unstable();
    owners.dedup();
    let addresses = Vec::from_iter(owners.iter().map(|&owner| chain.client.at.wallet(owner)));
    owners.into_iter().zip(chain.client.wallets_at(&addresses).await.unwrap_or_default()).collect()
}

/// Cuts `payments` into as few transactions as their order allows.
fn groups<'a, 'b>(proof: &Proof, mut payments: &'a [Payment<'b>]) -> Vec<&'a [Payment<'b>]> {
    let mut groups = Vec::new();
    while !payments.is_empty() {
        let is_logged = |&count: &usize| shape(&payments[..count])[1] <= MOST_OPENED;
        let most = (1..=payments.len().min(MOST_TOGETHER)).take_while(is_logged).count();
        let count = Draft::room_for(most, |count| draft(proof, &payments[..count])).max(1);
        let (group, rest) = payments.split_at(count);
        groups.push(group);
        payments = rest;
    }
    groups
}

fn draft(proof: &Proof, group: &[Payment]) -> Draft {
    proof.draft(group.iter().map(|it| it.call.clone()))
}

fn shape(group: &[Payment]) -> Shape {
    let count = |is: fn(&&Payment) -> bool| group.iter().filter(is).count();
    [group.len(), count(|it| it.opens), count(|it| it.is_held)]
}

fn recipient(packet: &Packet) -> Option<Pubkey> {
    match &packet.body {
        Body::Transfer(transfer) => Some(transfer.recipient.0.into()),
        _ => None,
    }
}
