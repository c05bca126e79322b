//! What a relayer has spent, by the chains' own records.

use colortrace_client::token::state::Batch;
use colortrace_client::{Commitment, Pubkey};
use colortrace_core::ChainId;
use serde_json::json;

use super::world::World;

/// The most signatures that a node lists at once.
const PAGE: usize = 1_000;

/// In lamports and compute units, whether or not a transaction succeeded.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub fee: u64,
    pub units: u64,
}

impl Cost {
    pub fn total(costs: &[Self]) -> Self {
        let sum = |part: fn(&Self) -> u64| costs.iter().map(part).sum();
        Self { fee: sum(|it| it.fee), units: sum(|it| it.units) }
    }

    pub fn shared_by(self, packets: u64) -> Self {
        Self { fee: self.fee.div_ceil(packets), units: self.units.div_ceil(packets) }
    }
}

impl World {
    /// Every transaction that names `payer` on each of `chains`.
    pub async fn costs(&self, payer: Pubkey, chains: &[ChainId]) -> Vec<Cost> {
        let mut costs = Vec::new();
        for &id in chains {
            let rpc = &self.chain(id).rpc;
            let listed =
                rpc.signatures(&payer, None, PAGE, Commitment::Confirmed, 0).await.unwrap();
            assert!(listed.len() < PAGE, "some transactions are not listed");
            for signature in listed.iter().map(|it| it.signature.to_string()) {
                let options =
                    json!({"commitment": "confirmed", "maxSupportedTransactionVersion": 0});
                let found = self.ask(id, "getTransaction", json!([signature, options])).await;
                let field = |name: &str| found["meta"][name].as_u64().unwrap();
                costs.push(Cost { fee: field("fee"), units: field("computeUnitsConsumed") });
            }
        }
        costs
    }

    /// How many of `payer`'s batches still hold rent, on all chains.
    pub async fn open_batches(&self, payer: Pubkey) -> usize {
        let mut count = 0;
        for client in self.network.chains().map(|chain| &chain.client) {
            let addresses = Vec::from_iter((0..=u8::MAX).map(|it| client.at.batch(payer, it)));
            count +=
                client.read_many::<Batch>(&addresses).await.unwrap().1.iter().flatten().count();
        }
        count
    }
}
