//! Proxies between the services and everything that they talk to.

use colortrace_core::ChainId;
use futures::future::join_all;

use super::process::Service;
use super::proxy::{Fault, Proxy};
use super::world::World;

pub struct Wiring {
    /// Each chain's endpoints.
    endpoints: Vec<Vec<Proxy>>,
    pub attesters: Vec<Proxy>,
}

impl Wiring {
    /// Publishes a config in which each chain has `count` endpoints, and every URL is a proxy's.
    pub async fn new(world: &World, count: usize, poll_ms: u64) -> Self {
        let mut endpoints = Vec::new();
        for id in world.network.ids() {
            let url = world.embedded(id).rpc_url();
            endpoints.push(join_all((0..count).map(|_| Proxy::to(&url))).await);
        }
        let attesters = join_all((0..3).map(|_| Proxy::dangling())).await;
        world.publish(|file| {
            for (chain, proxies) in file.chains.iter_mut().zip(&endpoints) {
                chain.rpc = proxies.iter().map(|proxy| proxy.url.clone().into()).collect();
            }
            for (attester, proxy) in file.attestation.attesters.iter_mut().zip(&attesters) {
                attester.url = proxy.url.clone();
            }
            file.services.relayer = Some("relayer.json".parse().unwrap());
            file.services.poll_ms = Some(poll_ms);
            file.services.keeper_interval_ms = Some(5 * poll_ms);
        });
        Self { endpoints, attesters }
    }

    pub fn endpoints(&self, chain: ChainId) -> &[Proxy] {
        &self.endpoints[usize::from(chain.0) - 1]
    }

    pub fn all_endpoints(&self) -> impl Iterator<Item = &Proxy> {
        self.endpoints.iter().flatten()
    }

    pub fn set_chain(&self, chain: ChainId, fault: Fault) {
        self.endpoints(chain).iter().for_each(|proxy| proxy.always(fault.clone()));
    }

    pub async fn start_attester(&self, world: &World, index: usize) -> Service {
        let attester = world.serve_attester(index + 1).await;
        self.attesters[index].point_at(Some(attester.url.clone()));
        attester
    }

    pub async fn start_attesters(&self, world: &World) -> Vec<Service> {
        join_all((0..3).map(|index| self.start_attester(world, index))).await
    }
}
