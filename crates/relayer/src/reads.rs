//! What the services read from a chain. Each takes one call per hundred accounts.

use std::collections::BTreeMap;

use colortrace_client::token::state::{Deployment, Route};
use colortrace_client::{Client, Clock, Commitment, Pubkey, Stored, Verifier};
use colortrace_core::packet::Packet;
use colortrace_core::ChainId;
use colortrace_network::Chain;

use crate::{Error, Lane, Result};

/// A deployment and some of its routes, at one instant.
pub struct View {
    pub now: i64,
    pub deployment: Deployment,
    pub routes: BTreeMap<ChainId, Route>,
}

pub enum Sending {
    Final(Packet),
    /// Some nodes answer a finalized read with newer accounts.
    Early,
    Absent,
}

impl View {
    /// The route to `far`, if packets can pass this end of it.
    pub fn open_route(&self, far: &Chain) -> Option<&Route> {
        self.routes.get(&far.id).filter(|route| {
            let is_paused = self.deployment.paused.is_set() || route.paused.is_set();
            !is_paused && self.deployment.is_converted() && route.remote_mint == far.client.at.mint
        })
    }

    /// How this chain, `here`, checks what attesters have read on `far`.
    pub fn verifier(&self, here: &Chain, far: &Chain) -> Result<Verifier> {
        ensure_converted(here, &self.deployment)?;
        let lane = Lane { source: here.id, destination: far.id };
        let route = self.routes.get(&far.id).ok_or(Error::NoRoute(lane))?;
        Verifier::new(&self.deployment, route)
            .map_err(|_| Error::NotBound(here.name.clone(), far.name.clone()))
    }
}

/// The services take a route's packets only once both of its ends are on this release.
pub fn ensure_converted(chain: &Chain, deployment: &Deployment) -> Result<()> {
    deployment.is_converted().then_some(()).ok_or_else(|| Error::NotConverted(chain.name.clone()))
}

pub trait Reads {
    /// Reads the routes to `others` that exist.
    async fn view(&self, others: &[ChainId], commitment: Commitment) -> Result<View>;

    /// Each packet to `destination`, at finalized commitment.
    async fn final_packets(&self, destination: ChainId, sequences: &[u64]) -> Result<Vec<Sending>>;

    async fn held<T: Stored>(&self, source: ChainId, sequences: &[u64]) -> Result<Vec<Option<T>>>;
}

impl Reads for Chain {
    async fn view(&self, others: &[ChainId], commitment: Commitment) -> Result<View> {
        let (client, at) = (client_at(self, commitment), &self.client.at);
        let mut addresses = vec![solana_sdk_ids::sysvar::clock::ID, at.deployment()];
        addresses.extend(others.iter().map(|&chain| at.route(chain)));
        let accounts = client.accounts(&addresses).await?.accounts;
        let mut routes = BTreeMap::new();
        for (&address, account) in addresses.iter().zip(&accounts).skip(2) {
            let route: Option<Route> = client.decode(address, account.as_ref())?;
            routes.extend(route.map(|route| (route.chain, route)));
        }
        let clock: Clock =
            required(addresses[0], client.decode(addresses[0], accounts[0].as_ref())?)?;
        let deployment =
            required(addresses[1], client.decode(addresses[1], accounts[1].as_ref())?)?;
        Ok(View { now: clock.unix_timestamp, deployment, routes })
    }

    async fn final_packets(&self, destination: ChainId, sequences: &[u64]) -> Result<Vec<Sending>> {
        let found = self.client.finalized().outboxes(destination, sequences).await?;
        let sending = |sequence: &u64| match found.packets.get(sequence) {
            Some(outbox) if outbox.sent_slot <= found.slot => Sending::Final(outbox.packet.clone()),
            Some(_) => Sending::Early,
            None => Sending::Absent,
        };
        Ok(sequences.iter().map(sending).collect())
    }

    async fn held<T: Stored>(&self, source: ChainId, sequences: &[u64]) -> Result<Vec<Option<T>>> {
        let addresses: Vec<Pubkey> =
            sequences.iter().map(|&sequence| self.client.at.held(source, sequence)).collect();
        Ok(self.client.read_many(&addresses).await?.1)
    }
}

fn client_at(chain: &Chain, commitment: Commitment) -> Client {
    match commitment {
        Commitment::Confirmed => chain.client.clone(),
        Commitment::Finalized => chain.client.finalized(),
    }
}

fn required<T: Stored>(address: Pubkey, value: Option<T>) -> colortrace_client::Result<T> {
    value.ok_or(colortrace_client::Error::NotFound { kind: T::KIND, address })
}
