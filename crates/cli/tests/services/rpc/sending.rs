//! A transaction lands once, whatever happens to its requests.

use std::time::Duration;

use colortrace_client::rpc::{Preflight, Rpc, RpcConfig};
use colortrace_client::{Error, Signer};
use serde_json::json;

use super::Bench;
use crate::support::proxy::Fault;
use crate::support::{eventually, PATIENCE, SOL};

#[tokio::test]
async fn asks_for_the_compute_that_it_needs_and_pays_the_priority_fee() {
    let bench = Bench::start().await;
    let rpc = Rpc::new(RpcConfig { micro_lamports_per_unit: 1_000_000, ..bench.config() }).unwrap();
    let needed = rpc.simulate(&bench.payment(SOL)).await.unwrap();
    assert_eq!(bench.paid().await, 0);
    let landed = rpc.send(&bench.payment(SOL), &[&bench.payer]).await.unwrap();
    let units = u64::from(rpc.budget_for(&needed).units);
    assert!(units < 5_000);
    assert_eq!(rpc.balance(&bench.payer.pubkey()).await.unwrap(), 99 * SOL - 5_000 - units);
    let execution = rpc.transaction(&landed.signature).await.unwrap().unwrap();
    // The price and the limit on loaded data are two more instructions than were simulated.
    assert_eq!((execution.slot, execution.units), (landed.slot, Some(needed.units + 300)));
}

#[tokio::test]
async fn a_refusal_is_the_same_at_each_stage() {
    let bench = Bench::start().await;
    let (rpc, draft, signers) = (bench.rpc(), bench.payment(101 * SOL), [&bench.payer]);
    for sent in [
        rpc.send(&draft, &signers).await,
        rpc.send_with(&draft, &signers, rpc.budget(1_000), Preflight::Run).await,
    ] {
        assert!(matches!(&sent, Err(Error::Refused(it)) if it.code == Some(1)), "{sent:?}");
        assert_eq!(rpc.balance(&bench.payer.pubkey()).await.unwrap(), 100 * SOL);
    }
    let sent = rpc.send_with(&draft, &signers, rpc.budget(1_000), Preflight::Skip).await;
    let message = sent.unwrap_err().to_string();
    assert!(message.contains("insufficient lamports"), "{message}");
    assert_eq!(rpc.balance(&bench.payer.pubkey()).await.unwrap(), 100 * SOL - 5_000);
    assert_eq!(bench.paid().await, 0);
}

#[tokio::test]
async fn equal_payments_at_once_all_land() {
    let bench = Bench::start().await;
    let (rpc, draft, signers) = (bench.rpc(), bench.payment(SOL), [&bench.payer]);
    let sends = (0..20).map(|_| rpc.send(&draft, &signers));
    futures::future::try_join_all(sends).await.unwrap();
    assert_eq!(bench.paid().await, 20 * SOL);
}

#[tokio::test]
async fn payments_that_are_signed_at_once_share_one_call_for_a_blockhash() {
    let bench = Bench::start().await;
    let rpc = Rpc::new(RpcConfig { blockhash_reuse: PATIENCE, ..bench.config() }).unwrap();
    let (draft, signers) = (bench.payment(SOL), [&bench.payer]);
    let sends =
        (0..20).map(|_| rpc.send_with(&draft, &signers, rpc.budget(1_000), Preflight::Skip));
    futures::future::try_join_all(sends).await.unwrap();
    assert_eq!((bench.paid().await, bench.proxy.count("getLatestBlockhash")), (20 * SOL, 1));
}

#[tokio::test]
async fn a_payment_whose_reply_is_lost_lands_once() {
    let bench = Bench::start().await;
    bench.proxy.on("sendTransaction", Fault::LoseReply);
    bench
        .rpc()
        .send_rebuilding(|| async { Ok(bench.payment(SOL)) }, &[&bench.payer])
        .await
        .unwrap();
    assert_eq!((bench.paid().await, bench.transactions().len()), (SOL, 1));
}

#[tokio::test]
async fn a_dropped_payment_is_sent_again_as_the_same_bytes() {
    let bench = Bench::start().await;
    let mut sends = 0;
    bench.proxy.set(move |call| {
        sends += usize::from(call.method == "sendTransaction");
        match (call.method.as_str(), sends) {
            ("sendTransaction", 1) => Fault::Drop,
            ("sendTransaction", 2) => Fault::Answer(json!({"result": "accepted"}).to_string()),
            _ => Fault::None,
        }
    });
    bench.rpc().send(&bench.payment(SOL), &[&bench.payer]).await.unwrap();
    assert!(bench.proxy.count("sendTransaction") >= 3);
    assert_eq!((bench.paid().await, bench.transactions().len()), (SOL, 1));
}

#[tokio::test]
async fn an_unconfirmed_payment_is_never_signed_again() {
    let bench = Bench::start().await;
    bench.proxy.on("getSignatureStatuses", Fault::Drop);
    let config = RpcConfig {
        confirm_timeout: Duration::from_secs(8),
        retry_timeout: Duration::ZERO,
        ..bench.config()
    };
    let (rpc, signers) = (Rpc::new(config).unwrap(), [&bench.payer]);
    let (sent, ()) =
        tokio::join!(rpc.send_rebuilding(|| async { Ok(bench.payment(SOL)) }, &signers), async {
            eventually("it lands", || async { bench.paid().await > 0 }).await;
            bench.expire_blockhashes().await;
        });
    let Err(Error::OutcomeUnknown(signature)) = sent else { panic!("{sent:?}") };
    assert_eq!((bench.paid().await, bench.transactions().len()), (SOL, 1));
    assert_eq!(bench.rpc().transaction(&signature).await.unwrap().unwrap().error, None);
}

#[tokio::test]
async fn a_payment_is_built_again_only_after_it_has_expired() {
    let bench = Bench::start().await;
    let mut first = None;
    bench.proxy.set(move |call| {
        let is_send = call.method == "sendTransaction";
        if is_send && *first.get_or_insert(call.params[0].clone()) == call.params[0] {
            return Fault::Answer(json!({"result": "accepted"}).to_string());
        }
        Fault::None
    });
    let (rpc, signers) = (bench.rpc(), [&bench.payer]);
    let (sent, ()) =
        tokio::join!(rpc.send_rebuilding(|| async { Ok(bench.payment(SOL)) }, &signers), async {
            eventually("it repeats", || async { bench.proxy.count("sendTransaction") > 2 }).await;
            assert_eq!((bench.paid().await, bench.transactions().len()), (0, 1));
            bench.expire_blockhashes().await;
        });
    sent.unwrap();
    assert_eq!(bench.paid().await, SOL);
}
