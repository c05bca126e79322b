//! A payment happens at most once, whatever becomes of its confirmation.

use crate::endpoints::Endpoints;
use crate::network::{Network, TOKEN};

pub async fn funded(chains: &[&str]) -> (Network, Endpoints) {
    let network = Network::start(chains).await;
    network.ok("mint blue 100 -k @alice").await;
    let endpoints = Endpoints::install(&network).await;
    (network, endpoints)
}

/// A blockhash lasts 150 blocks, and the proof that it has expired must be final.
pub async fn expire_blockhashes(network: &Network) {
    for _ in 0..200 {
        network.advance(1).await;
    }
}

#[tokio::test]
async fn a_payment_whose_confirmation_times_out_is_never_sent_twice() {
    let (network, endpoints) = funded(&["primary", "east"]).await;
    let payments = ["transfer @bob 10", "send east @bob 10", "redeem 10"];
    for (payment, count) in payments.into_iter().zip(1..) {
        // The endpoint either falls silent or keeps saying that it has seen nothing.
        if count == 2 {
            endpoints.hide_outcomes();
        } else {
            endpoints.lag();
        }
        let run = network.run(&format!("{payment} -k @alice --timeout 4")).await;
        run.says(4, &["may still land", "do not repeat it"]);
        assert_eq!(endpoints.transactions().len() as u64, count);
        assert_eq!(network.balance(0, "alice").await, (100 - 10 * count) * TOKEN);

        // The advice works as it is printed, and the signature came before the wait.
        let advice = run.stderr.split('`').nth(1).unwrap().strip_prefix("colortrace ").unwrap();
        let signature = network.ok(advice).await["signature"].take();
        assert!(run.stderr.starts_with(&format!("Sending {}\n", signature.as_str().unwrap())));
    }
    assert_eq!(network.balance(0, "bob").await, 10 * TOKEN);
}

#[tokio::test]
async fn a_payment_that_landed_unseen_is_not_signed_again_when_its_blockhash_expires() {
    let (network, endpoints) = funded(&["primary"]).await;
    endpoints.hide_outcomes();
    let faults = async {
        endpoints.until(|it| it.broadcasts() > 0).await;
        expire_blockhashes(&network).await;
        let seen = endpoints.broadcasts();
        endpoints.until(|it| it.broadcasts() > seen).await;
        endpoints.heal();
    };
    let (paid, ()) = tokio::join!(network.ok("transfer @bob 10 -k @alice --timeout 300"), faults);
    assert_eq!(paid["status"], "confirmed");
    assert_eq!(endpoints.transactions().len(), 1);
    assert_eq!(network.balance(0, "bob").await, 10 * TOKEN);
}

#[tokio::test]
async fn a_lost_payment_is_signed_again_only_once_it_can_never_land() {
    let (network, endpoints) = funded(&["primary"]).await;
    endpoints.lose_first();
    let faults = async {
        endpoints.until(|it| it.broadcasts() >= 3).await;
        assert_eq!(endpoints.transactions().len(), 1);
        assert_eq!(network.balance(0, "bob").await, 0);
        expire_blockhashes(&network).await;
    };
    tokio::join!(network.ok("transfer @bob 10 -k @alice --timeout 300"), faults);
    assert_eq!(endpoints.transactions().len(), 2);
    assert_eq!(network.balance(0, "bob").await, 10 * TOKEN);
}
