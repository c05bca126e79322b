//! One success is one payment, whatever a node says.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::{Connection, Error};
use futures::future::join_all;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::common::proxy::{Call, Fault};
use crate::network::TOKEN;
use crate::timeouts::{expire_blockhashes, funded};

#[tokio::test]
async fn equal_payments_from_two_processes_are_two_payments() {
    let (network, endpoints) = funded(&["primary"]).await;
    network.ok("transfer @bob 1 -k @alice").await;
    // Each process is given the same blockhash, as within one slot.
    let first = std::sync::OnceLock::new();
    let same =
        Fault::edit(move |it| it["value"] = first.get_or_init(|| it["value"].clone()).clone());
    endpoints.0[0].on("getLatestBlockhash", same);
    for _ in 0..5 {
        join_all([0, 1].map(|_| network.ok("transfer @bob 1 -k @alice"))).await;
    }
    assert_eq!(network.balance(0, "bob").await, 11 * TOKEN);
}

#[tokio::test]
async fn a_height_that_cannot_be_true_proves_no_expiry() {
    let (network, endpoints) = funded(&["primary"]).await;
    endpoints.0[0].set(|call| match call.method.as_str() {
        "getEpochInfo" => too_high(),
        "sendTransaction" => Fault::Late(Duration::from_secs(3)),
        _ => Fault::None,
    });
    network.ok("transfer @bob 1 -k @alice").await;
    assert_eq!((network.balance(0, "bob").await, endpoints.transactions().len()), (TOKEN, 1));
}

#[tokio::test]
async fn a_node_without_the_history_proves_no_expiry() {
    let none =
        json!({"error": {"code": -32011, "message": "Transaction history is not available"}});
    let (network, endpoints) = funded(&["primary"]).await;
    for (paid, cause) in [(1, "has pruned what came before"), (2, "keeps no transaction history")] {
        let (none, sent) = (Fault::Answer(none.to_string()), endpoints.broadcasts());
        endpoints.0[0].set(move |call| match call.method.as_str() {
            "getTransaction" if paid == 2 => none.clone(),
            "getSignatureStatuses" if paid == 2 && !call.params[1].is_null() => none.clone(),
            _ => Fault::pruned(call, 1_000_000),
        });
        let expire = async {
            endpoints.until(|it| it.broadcasts() > sent).await;
            expire_blockhashes(&network).await;
        };
        let (run, ()) = tokio::join!(network.run("transfer @bob 1 -k @alice"), expire);
        run.says(4, &[cause, "do not repeat it"]);
        assert_eq!(network.balance(0, "bob").await, paid * TOKEN);
    }
    let unknown = format!("confirm {}", "1".repeat(64));
    network.refuses(&unknown, 4, &["--enable-rpc-transaction-history"]).await;
}

fn too_high() -> Fault {
    Fault::edit(|it| it["blockHeight"] = (it["blockHeight"].as_u64().unwrap() + 22_000_000).into())
}

/// Drops, delays, prunes, throttles and garbles. `slot` follows the chain.
fn chaos(seed: u64, slot: Arc<AtomicU64>) -> impl FnMut(&Call) -> Fault {
    let (mut random, mut floor) = (ChaCha8Rng::seed_from_u64(seed), 0);
    move |call| {
        if random.random_ratio(1, 60) {
            floor = slot.load(Ordering::Relaxed);
        }
        let is_pruning = ["getSignatureStatuses", "getTransaction"].contains(&&*call.method);
        // Every copy of a transaction meets the same fate.
        let fate = call.transaction().map(|wire| wire.as_bytes()[8] % 4);
        match (random.random_range(0..40), fate) {
            (_, Some(0)) => Fault::result("accepted".into()),
            (_, Some(1)) => Fault::Late(Duration::from_millis(random.random_range(0..2_000))),
            (0, _) => Fault::Drop,
            (1, _) => Fault::LoseReply,
            (2, _) => Fault::BadGateway,
            (3, _) => Fault::TooManyRequests,
            (4, _) if random.random_ratio(1, 10) => Fault::RetryAfter(1),
            (5, _) => Fault::Answer(r#"{"jsonrpc":"2.0","resu"#.into()),
            (6, _) => Fault::result(json!({ "context": { "slot": 1 }, "value": [] })),
            (7..10, _) if !is_pruning => {
                Fault::Delay(Duration::from_millis(random.random_range(0..200)))
            }
            (10..25, _) if call.method == "getEpochInfo" => too_high(),
            (10..25, _) if call.method == "getSignatureStatuses" => Fault::BadGateway,
            _ => Fault::pruned(call, floor),
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn tokens_moved_are_the_successes_and_at_most_the_unknowns() {
    let (network, endpoints) = funded(&["primary"]).await;
    let (alice, bob, slot) = (network.keypair("alice"), network.address("bob"), Arc::default());
    let config = network.config();
    let (mut successes, mut unknowns) = (0u64, 0);
    for seed in 0..3 {
        endpoints.0[0].set(chaos(seed, Arc::clone(&slot)));
        let pay = |bit: u64| {
            let chain = config.connect(&config.file.chains[0], |rpc| {
                rpc.poll_interval = Duration::from_millis(20);
                rpc.confirm_timeout = Duration::from_secs(15);
            });
            let (chain, alice) = (chain.unwrap(), &alice);
            let connection = Connection { rpc: chain.rpc, client: chain.client, allow: Vec::new() };
            async move { (1 << bit, connection.transfer(alice, bob, 1 << bit).await) }
        };
        let tick = async {
            loop {
                tokio::time::sleep(Duration::from_millis(15)).await;
                network.advance(1).await;
                slot.store(network.slots().await[0], Ordering::Relaxed);
            }
        };
        // Each payment has a bit of its own, so the balance says how often each one landed.
        let before = network.balance(0, "bob").await;
        let payments = join_all((0..12).map(|index| pay(2 * index)));
        let outcomes = tokio::select! { outcomes = payments => outcomes, never = tick => never };
        expire_blockhashes(&network).await;
        let moved = network.balance(0, "bob").await - before;
        for (amount, outcome) in outcomes {
            let times = moved / amount % 4;
            match outcome {
                Ok(_) => assert_eq!(times, 1, "seed {seed}"),
                Err(Error::OutcomeUnknown(_)) => assert!(times <= 1, "seed {seed}"),
                Err(ref error) => assert_eq!(times, 0, "seed {seed}: {error}"),
            }
            successes += u64::from(outcome.is_ok());
            unknowns += u64::from(matches!(outcome, Err(Error::OutcomeUnknown(_))));
        }
    }
    println!("{successes} successes and {unknowns} unknowns of 36");
    assert!(successes > 0);
}
