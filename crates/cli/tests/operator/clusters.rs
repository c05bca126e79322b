//! Public clusters: rate limits, a market for priority, and chains that are down.

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::json;
use solana_transaction::versioned::VersionedTransaction;

use crate::common::proxy::Fault;
use crate::endpoints::Endpoints;
use crate::network::TOKEN;
use crate::shell::column;
use crate::timeouts::funded;

const PRICE: u8 = 3;
const LOADED_LIMIT: u8 = 4;

/// What the latest transaction gives one of the compute budget's settings.
fn latest(endpoints: &Endpoints, setting: u8) -> Option<u64> {
    let wire = BASE64_STANDARD.decode(endpoints.transactions().pop().unwrap()).unwrap();
    let sent: VersionedTransaction = bincode::deserialize(&wire).unwrap();
    let calls = sent.message.instructions();
    let mut budget = calls.iter().filter(|it| it.program_id_index == calls[0].program_id_index);
    let data = &budget.find(|it| it.data[0] == setting)?.data[1..];
    Some(data.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

#[tokio::test]
async fn a_pause_that_an_endpoint_asks_for_is_waited_out_aloud() {
    let (network, endpoints) = funded(&["primary"]).await;
    let mut faults = [Fault::RetryAfter(10)].into_iter();
    endpoints.0[0].set(move |_| faults.next().unwrap_or(Fault::None));
    network
        .run("transfer @bob 1 -k @alice")
        .await
        .says(0, &["limits our rate (HTTP 429); waiting"]);
    assert_eq!(network.balance(0, "bob").await, TOKEN);
}

#[tokio::test]
async fn the_priority_fee_follows_the_market_under_a_cap() {
    let (network, endpoints) = funded(&["primary"]).await;
    let market = |fee: u64| {
        let recent = [0, 1, fee, fee].map(|fee| json!({"slot": 1, "prioritizationFee": fee}));
        endpoints.0[0].on("getRecentPrioritizationFees", Fault::result(json!(recent)));
    };
    let price = async |flags: &str| {
        network.ok(&format!("transfer @bob 1 -k @alice {flags}")).await;
        latest(&endpoints, PRICE)
    };
    market(7_000);
    assert_eq!(price("").await, Some(7_000));
    assert!(latest(&endpoints, LOADED_LIMIT).is_some_and(|limit| limit < 8 << 20));
    assert_eq!(price("--priority-fee 0").await, None);
    market(u64::MAX);
    assert_eq!(price("").await, Some(100_000));
    assert_eq!(price("--max-priority-fee 9").await, Some(9));
    network.edit(|file| file.services.priority_fee = Some(40));
    assert_eq!(price("").await, Some(40));
    network.append("[priority_fees]\ncap = 600\nchains = { primary = 500 }\n");
    assert_eq!(price("").await, Some(500));
    assert_eq!(network.ok("network").await["chains"][0]["maxPriorityFee"], 500);
    endpoints.0[0].on("getRecentPrioritizationFees", Fault::Drop);
    assert_eq!(price("").await, Some(40));
}

#[tokio::test]
async fn with_a_chain_down_the_live_ones_are_shown() {
    let (network, endpoints) = funded(&["primary", "east", "west"]).await;
    network.ok("send east @bob 7 -k @alice").await;
    endpoints.0[2].always(Fault::Drop);
    let balance = network.run("balance @alice --json").await;
    let balance = balance.says(3, &["chain west", "still trying"]).json();
    assert_eq!(column(&balance["wallets"], "balance"), ["93", "0"]);
    assert_eq!(column(&balance["unreachable"], "chain"), ["west"]);
    let list = network.run("packets list --json").await.says(3, &[]).json();
    assert_eq!(column(&list["packets"], "amount"), ["7"]);
    assert_eq!(column(&list["unreachable"], "chain"), ["west"]);
    network.refuses("send west @bob 1 -k @alice", 3, &["Nothing was signed", "west"]).await;
}
