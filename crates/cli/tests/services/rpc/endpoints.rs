//! Choosing among endpoints that are down, throttled, behind or on another chain.

use std::time::{Duration, Instant};

use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Cluster, Commitment, Error, Hash, Signer};
use serde_json::json;

use super::Bench;
use crate::support::proxy::Fault;
use crate::support::{rpc_config, SOL};

#[tokio::test]
async fn every_kind_of_bad_endpoint_is_passed_over() {
    let bench = Bench::start().await;
    let behind = json!({"error": {"code": -32005, "message": "Node is behind"}}).to_string();
    let faults = [
        Fault::Drop,
        Fault::TooManyRequests,
        Fault::Delay(Duration::from_secs(600)),
        Fault::Answer("<html>".into()),
        Fault::Answer(json!({"result": 7}).to_string()),
        Fault::Answer(behind),
    ];
    for fault in faults {
        bench.proxy.always(fault.clone());
        let endpoints = [bench.proxy.url.clone(), bench.chain.rpc_url().parse().unwrap()];
        let config = RpcConfig { request_timeout: Duration::from_secs(2), ..rpc_config(endpoints) };
        let rpc = Rpc::new(config).unwrap();
        assert_eq!(rpc.balance(&bench.payer.pubkey()).await.unwrap(), 100 * SOL, "{fault:?}");
        assert!(rpc.stats()[0].failures > 0, "{fault:?}");
    }
}

#[tokio::test]
async fn reads_see_our_own_writes_and_leave_a_stalled_node() {
    let bench = Bench::start().await;
    let endpoints = [bench.proxy.url.clone(), bench.chain.rpc_url().parse().unwrap()];
    let rpc = Rpc::new(rpc_config(endpoints)).unwrap();
    let paid = || async {
        let found = rpc.accounts(&[bench.payee], Commitment::Confirmed).await.unwrap();
        found.accounts[0].as_ref().map_or(0, |account| account.lamports)
    };
    assert_eq!(paid().await, 0);
    bench.proxy.always(Fault::Stale);
    rpc.send(&bench.payment(SOL), &[&bench.payer]).await.unwrap();
    assert_eq!(paid().await, SOL);
    assert_eq!(rpc.stats()[0].failures, 1);

    let other = Rpc::new(rpc.config().clone()).unwrap();
    let read = || async { other.accounts(&[bench.payee], Commitment::Confirmed).await.unwrap() };
    assert_eq!(read().await.accounts, [None]);
    bench.chain.advance_slots(100).await.unwrap();
    other.survey().await;
    assert_eq!(read().await.accounts[0].as_ref().unwrap().lamports, SOL);
}

#[tokio::test]
async fn an_endpoint_on_another_chain_is_asked_nothing_else() {
    let (bench, right) = tokio::join!(Bench::start(), Bench::start());
    let genesis_hash = Some(right.rpc().genesis_hash().await.unwrap());
    let endpoints = [bench.proxy.url.clone(), right.proxy.url.clone()];
    let rpc = Rpc::new(RpcConfig { genesis_hash, ..rpc_config(endpoints) }).unwrap();
    rpc.send(&right.payment(SOL), &[&right.payer]).await.unwrap();
    assert_eq!(right.paid().await, SOL);
    assert!(bench.proxy.take_calls().iter().all(|call| call.method == "getGenesisHash"));

    // Lamports alone do not make a deployment.
    let lacking = RpcConfig { deployment: Some(bench.payer.pubkey()), ..bench.config() };
    let foreign = RpcConfig { genesis_hash: Some(Hash::default()), ..bench.config() };
    for (config, cause) in [(lacking, "no deployment at"), (foreign, "its genesis hash is")] {
        let read = Rpc::new(config).unwrap().balance(&bench.payee).await;
        assert!(matches!(&read, Err(Error::WrongChain(why)) if why.contains(cause)), "{read:?}");
    }
}

#[tokio::test]
async fn errors_hide_an_endpoints_key() {
    let bench = Bench::start().await;
    let url = bench.proxy.url.join("v2/pathsecret?key=querysecret").unwrap();
    let echo = json!({"error": {"code": -32000, "message": "bad key querysecret"}}).to_string();
    for fault in [Fault::Drop, Fault::TooManyRequests, Fault::Answer(echo)] {
        bench.proxy.always(fault);
        let config = RpcConfig { retry_timeout: Duration::ZERO, ..rpc_config([url.clone()]) };
        let error = Rpc::new(config).unwrap().balance(&bench.payee).await.unwrap_err();
        let text = format!("{error} {error:?}");
        assert!(matches!(error, Error::Unreachable(_)) && text.contains("127.0.0.1"), "{text}");
        assert!(!text.contains("secret"), "{text}");
    }
}

#[tokio::test]
async fn a_failed_endpoint_is_left_alone_until_a_survey_hears_from_it() {
    let bench = Bench::start().await;
    let endpoints = [bench.proxy.url.clone(), bench.chain.rpc_url().parse().unwrap()];
    let rpc = Rpc::new(rpc_config(endpoints)).unwrap();
    // It shows its chain first, so that what fails is the read.
    rpc.survey().await;
    bench.proxy.always(Fault::Drop);
    for _ in 0..5 {
        rpc.balance(&bench.payee).await.unwrap();
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    assert_eq!(bench.proxy.count("getBalance"), 1);
    bench.proxy.always(Fault::None);
    rpc.survey().await;
    rpc.balance(&bench.payee).await.unwrap();
    assert_eq!(bench.proxy.count("getBalance"), 2);
}

#[tokio::test]
async fn retry_after_rests_the_whole_endpoint() {
    let bench = Bench::start().await;
    let mut faults = [Fault::RetryAfter(2)].into_iter();
    bench.proxy.set(move |_| faults.next().unwrap_or(Fault::None));
    let start = Instant::now();
    bench.rpc().balance(&bench.payee).await.unwrap();
    assert!(start.elapsed() >= Duration::from_secs(2));
    assert_eq!(bench.proxy.take_calls().len(), 2);

    // A pause that is longer than a call may take fails that call, and the next, unasked.
    bench.proxy.always(Fault::RetryAfter(100));
    let config = RpcConfig { retry_timeout: Duration::from_secs(5), ..bench.config() };
    let rpc = Rpc::new(config).unwrap();
    for _ in 0..3 {
        let read = rpc.balance(&bench.payee).await;
        assert!(matches!(&read, Err(Error::Unreachable(why)) if why.contains("429")), "{read:?}");
    }
    assert_eq!(bench.proxy.take_calls().len(), 1);
}

#[tokio::test]
async fn a_lone_endpoint_that_fails_is_asked_less_and_less() {
    let bench = Bench::start().await;
    bench.proxy.always(Fault::TooManyRequests);
    let config = RpcConfig { retry_timeout: Duration::from_secs(2), ..bench.config() };
    let read = Rpc::new(config).unwrap().balance(&bench.payee).await;
    assert!(matches!(read, Err(Error::Unreachable(_))), "{read:?}");
    // Delays that double from 25 ms pass two seconds at the seventh.
    assert!(bench.proxy.count("getBalance") <= 8);
}
