//! A proxy in front of each chain of a network, and the ways in which a payment goes astray there.

use serde_json::json;

use crate::common::eventually;
use crate::common::proxy::{Fault, Proxy};
use crate::network::Network;

pub struct Endpoints(pub Vec<Proxy>);

impl Endpoints {
    /// Points the config's chains at proxies.
    pub async fn install(network: &Network) -> Self {
        let mut proxies = Vec::new();
        for (index, chain) in network.chains.iter().enumerate() {
            let proxy = Proxy::to(&chain.rpc_url()).await;
            network.edit(|file| file.chains[index].rpc = vec![proxy.url.clone().into()]);
            proxies.push(proxy);
        }
        Self(proxies)
    }

    pub fn heal(&self) {
        self.0.iter().for_each(|proxy| proxy.always(Fault::None));
    }

    /// Transactions reach the chain, but nothing is heard of them.
    pub fn hide_outcomes(&self) {
        for proxy in &self.0 {
            proxy.set(|call| match call.method.as_str() {
                "sendTransaction" | "getSignatureStatuses" => Fault::BadGateway,
                _ => Fault::None,
            });
        }
    }

    /// Transactions reach the chain, but each status says that they have not.
    pub fn lag(&self) {
        let unseen = Fault::result(json!({ "context": { "slot": 0 }, "value": [null] }));
        self.0.iter().for_each(|proxy| proxy.on("getSignatureStatuses", unseen.clone()));
    }

    /// A chain's first transaction is accepted and lost, however often it is sent.
    pub fn lose_first(&self) {
        for proxy in &self.0 {
            let mut first = None;
            proxy.set(move |call| match call.transaction() {
                Some(sent) if sent == first.get_or_insert_with(|| sent.to_owned()).as_str() => {
                    Fault::result("1".repeat(64).into())
                }
                _ => Fault::None,
            });
        }
    }

    pub fn broadcasts(&self) -> usize {
        self.0.iter().map(|proxy| proxy.broadcasts().len()).sum()
    }

    /// Each distinct transaction, in base64.
    pub fn transactions(&self) -> Vec<String> {
        let mut distinct = Vec::new();
        for sent in self.0.iter().flat_map(Proxy::broadcasts) {
            if !distinct.contains(&sent) {
                distinct.push(sent);
            }
        }
        distinct
    }

    pub async fn until(&self, condition: impl Fn(&Self) -> bool) {
        eventually("enough has been sent", || async { condition(self) }).await;
    }
}
