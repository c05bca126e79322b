//! Seeded faults for the proxies, and checks of what passed through them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use colortrace_client::{Keypair, Signer};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::support::proxy::{Fault, Proxy};
use crate::support::wiring::Wiring;
use crate::support::world::World;

type Tally = BTreeMap<&'static str, u64>;

pub struct RandomFaults {
    seeds: ChaCha8Rng,
    tally: Arc<Mutex<Tally>>,
}

impl RandomFaults {
    pub fn new(seed: u64) -> Self {
        Self { seeds: ChaCha8Rng::seed_from_u64(seed), tally: Arc::default() }
    }

    /// Spoils about one request in six, and more of the transactions.
    pub fn inject(&mut self, proxy: &Proxy) {
        let (mut random, tally) = (ChaCha8Rng::from_rng(&mut self.seeds), self.tally.clone());
        proxy.set(move |call| {
            let (name, fault) = match random.random_range(0..200) {
                0..6 => ("dropped", Fault::Drop),
                6..12 => ("throttled", Fault::TooManyRequests),
                12 => ("throttled", Fault::RetryAfter(1)),
                13..22 => {
                    ("delayed", Fault::Delay(Duration::from_millis(random.random_range(0..400))))
                }
                22..28 => ("stale", Fault::Stale),
                28..32 => ("reply lost", Fault::LoseReply),
                32..70 if call.method == "sendTransaction" => ("reply lost", Fault::LoseReply),
                _ => ("untouched", Fault::None),
            };
            *tally.lock().unwrap().entry(name).or_default() += 1;
            fault
        });
    }

    /// Answers for an attester, by turns with noise and with its own signature over other bytes.
    pub fn garble(&self, proxy: &Proxy, key: Keypair) {
        let signature = key.sign_message(b"not a packet").to_string();
        let signed = json!({"attester": key.pubkey().to_string(), "signature": signature});
        let forged = json!({"attestations": [signed], "missing": []}).to_string();
        let (mut answers, tally) =
            ([forged, "\0<html>".into()].into_iter().cycle(), self.tally.clone());
        proxy.set(move |_| {
            *tally.lock().unwrap().entry("garbage").or_default() += 1;
            Fault::Answer(answers.next().unwrap())
        });
    }

    /// How often each fault struck. Panics if one never did.
    pub fn tally(&self) -> Tally {
        let tally = self.tally.lock().unwrap().clone();
        for name in ["dropped", "throttled", "delayed", "stale", "reply lost", "garbage"] {
            assert!(tally.contains_key(name), "no request was {name}");
        }
        tally
    }
}

/// The transactions that succeeded while their reply was lost. Panics if there are none.
pub async fn count_unheard_landings(world: &World, wiring: &Wiring) -> usize {
    let mut count = 0;
    for chain in world.network.chains() {
        for signature in wiring.endpoints(chain.id).iter().flat_map(Proxy::lost_replies) {
            let execution = chain.rpc.transaction(&signature).await.unwrap();
            count += usize::from(execution.is_some_and(|found| found.error.is_none()));
        }
    }
    assert!(count > 0);
    count
}

pub fn assert_within_rpc_limits(wiring: &Wiring) {
    for call in wiring.all_endpoints().flat_map(Proxy::take_calls) {
        let listed = call.params[0].as_array().map_or(0, Vec::len);
        match call.method.as_str() {
            "getMultipleAccounts" => assert!(listed <= 100),
            "getSignatureStatuses" => assert!(listed <= 256),
            "getAccountInfo"
            | "getBalance"
            | "getEpochInfo"
            | "getFirstAvailableBlock"
            | "getGenesisHash"
            | "getLatestBlockhash"
            | "getRecentPrioritizationFees"
            | "getSignaturesForAddress"
            | "getSlot"
            | "getTransaction"
            | "minimumLedgerSlot"
            | "sendTransaction"
            | "simulateTransaction" => {}
            other => panic!("{other} is not a method that the services are documented to use"),
        }
    }
}
